import math
import threading

import numpy as np
import param
import pytest

from trout_app.figures.look import Look
from trout_app.state.worker import Worker
from trout_app.teaching import PAGES, Context, study
from trout_app.teaching.controls import read_link, write_link
from trout_app.teaching.lab import LAB
from trout_app.teaching.state import SheetState
from trout_engine import TROUT
from trout_engine.datasets import make_scenario
from trout_engine.study import Design, run_study, summarise


class Visitor(param.Parameterized):
    dark = param.Boolean(False)

    def __init__(self, **query):
        super().__init__()
        self.worker, self.sent, self.link = Worker(), [], {}
        self.context = Context(
            dark=self.param.dark,
            worker=self.worker,
            send_to_explorer=lambda *sample: self.sent.append(sample),
            query=query,
            set_query=self.link.update,
        )


def extremes(control):
    return list(getattr(control, "titles", ["-inf", "inf"]))


@pytest.mark.parametrize("key", [key for key in PAGES if key != "study"])
def test_a_page_draws_every_control_at_its_extremes(key):
    visitor = Visitor()
    view = PAGES[key].make(visitor.context)
    for control in view.state.sheet.controls:
        for value in (*extremes(control), control.default):
            earlier = view.state.scene
            view.state.change(control.key, value)
            visitor.worker.finish()
            assert view.state.problem is None
            assert view.state.scene is not earlier
            assert read_link(view.state.sheet.controls, visitor.link) == view.state.values


@pytest.mark.parametrize(
    ("key", "text", "expected"),
    [
        ("kappa", "inf", math.inf),
        ("kappa", "∞", math.inf),
        ("kappa", "1e300", 100),
        ("kappa", "-4", 0),
        ("snr", "0.32", 0.3),
        ("snr", "nan", 3),
        ("samples", "1e9", 512),
        ("per_class", "1e999", 50),
        ("per_class", "7.6", 8),
        ("seed", "-1", 0),
        ("seed", "9" * 5000, 999_999),
        ("scenario", "<script>", "1"),
        ("smooth", "true", True),
        ("smooth", "maybe", False),
    ],
)
def test_a_link_is_bounded(key, text, expected):
    values = read_link(LAB.controls, {key: text, "other": "ignored"})
    assert values[key] == expected
    assert read_link(LAB.controls, write_link(values)) == values


@pytest.mark.parametrize(("misalignment", "alignment"), [("phase", "phase"), ("delay", "shift")])
def test_the_explorer_gets_the_sample_and_the_score_that_the_lab_shows(misalignment, alignment):
    visitor = Visitor(scenario="3", kappa="0", snr="10", seed="4", misalignment=misalignment)
    state = SheetState(LAB, visitor.context)
    state.start()
    visitor.worker.finish()
    state.send_to_explorer()
    [(signals, settings)] = visitor.sent
    sample = make_scenario(3, kappa=0, snr=10, seed=4, misalignment=misalignment)
    np.testing.assert_array_equal(signals.values, sample.signals.values)
    assert settings == {"alignment": alignment}
    assert len(set(zip(TROUT(3, **settings).fit(signals).labels_, sample.labels, strict=True))) == 3
    assert state.scene.plots[0].chart.layers["words"].text[-2] == "1.00"


def test_the_smoother_is_the_mean_of_five_neighbours():
    values = read_link(LAB.controls, {"smooth": "true"})
    _, raw, smooth, *_ = LAB.compute(**values, look=Look()).plots[0].chart.layers["waves"].strokes
    observation = raw.y[:128]
    expected = np.convolve(observation, np.full(5, 0.2), "valid")
    np.testing.assert_allclose(smooth.y[129:][2:126], expected)


def test_the_live_study_grows_to_the_librarys_result():
    values = read_link(study.STUDY.controls, {"replicates": "1", "scenario": "3", "seed": "5"})
    scenes = list(study.compute(**values, look=Look()))
    assert [scene.share for scene in scenes] == [0.25, 0.5, 0.75, 1]
    assert len(scenes[0].plots[-1].chart.layers["means"].strokes) == 1  # only the guides
    design = Design(misalignments=["phase"], scenarios=[3], kappas=[0.1], replicates=1, seed=5)
    expected = summarise(run_study(design)).query("method == 'trout-shift'").ari
    np.testing.assert_array_equal(scenes[-1].plots[-1].chart.layers["means"].strokes[1].y, expected)


@pytest.mark.parametrize(
    "leave", [lambda view, worker: view.close(), lambda view, worker: worker.close()]
)
def test_leaving_stops_the_study(monkeypatch, leave):
    started, left, calls, scores = threading.Event(), threading.Event(), [], study._scores

    def held(trial):
        calls.append(threading.current_thread())
        started.set()
        assert left.wait(60)
        return scores(trial)

    monkeypatch.setattr(study, "_scores", held)
    visitor = Visitor(replicates="20")
    view = PAGES["study"].make(visitor.context)
    assert started.wait(60)
    leave(view, visitor.worker)
    left.set()
    calls[0].join(60)
    assert len(calls) <= len(Design.snrs)


def test_a_page_follows_the_theme_until_it_is_closed():
    visitor = Visitor()
    view = PAGES["averaging"].make(visitor.context)
    visitor.dark = True
    visitor.worker.finish()
    assert view.state.scene.plots[0].legend["True beat"] == Look(dark=True).ink
    view.close()
    visitor.dark = False
    assert view.state.dark
    assert view.state.stage is None
