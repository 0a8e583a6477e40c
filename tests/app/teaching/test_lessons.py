"""Each claim in a lesson's text, question and answer, held against what it computes."""

import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from trout_app.figures.look import Look
from trout_app.teaching.controls import read_link
from trout_app.teaching.lessons import LESSONS, fusion, limits, phase
from trout_engine import TROUT
from trout_engine.datasets import make_calls


def scene(key, **changes):
    lesson = LESSONS[key]
    return lesson.compute(**read_link(lesson.controls, changes), look=Look())


def read(key, **changes):
    return {name: reading.value for name, reading in scene(key, **changes).readings.items()}


@pytest.mark.parametrize("other", ["same", "phase"])
def test_turning_by_hand_ends_at_the_closed_form(other):
    u, x = (np.fft.rfft(signal) for signal in phase.signal_pair(other))
    best = round(np.degrees(np.angle(np.vdot(x, u)))) % 360
    there = read("phase", other=other, theta=best)
    assert there["yours"] == pytest.approx(there["adaptive"], abs=1e-6)
    assert f"θ = {best}° without searching" in scene("phase", other=other, theta=best).remark
    for theta in range(5, 360, 50):
        assert read("phase", other=other, theta=theta)["yours"] > there["adaptive"]
    assert read("phase", other=other, theta=0)["yours"] == there["sensitive"]


def test_only_the_adaptive_distance_gets_both_pairs_right():
    copy, reshaped = read("phase", other="same"), read("phase", other="phase")
    assert copy["sensitive"] == pytest.approx(
        np.linalg.norm(np.subtract(*phase.signal_pair("same")))
    )
    assert copy["sensitive"] > 10
    assert reshaped["adaptive"] > 10
    assert max(copy["adaptive"], copy["oblivious"], reshaped["oblivious"]) < 1e-6
    assert "every angle" in scene("phase", other="tones").remark


def test_each_alignment_undoes_only_its_own_move():
    found = read("delay")
    assert max(found["delay-shift"], found["turn-phase"]) < 1e-5
    assert min(found["delay-phase"], found["turn-shift"]) > 0.2
    assert "same wave" not in scene("delay").remark


@pytest.mark.parametrize("setting", [{"tones": 1}, {"angle": 180}])
def test_a_rotation_is_a_delay_for_one_tone_and_at_half_a_turn(setting):
    assert max(read("delay", **setting).values()) < 1e-5
    assert "same wave" in scene("delay", **setting).remark


def test_plain_averaging_flattens_the_peak_unless_beats_are_in_step():
    found = read("averaging")
    assert found["plain-peak"] < 0.4
    assert found["peak"] == pytest.approx(1, abs=0.05)
    assert read("averaging", jitter=0)["plain-peak"] == pytest.approx(1, abs=0.05)


def test_the_aligned_average_is_drawn_on_the_true_beat():
    _, mean, truth = scene("averaging", beats=10).plots[1].chart.layers["beats"].strokes
    assert np.abs(mean.y - truth.y).max() < 0.1


def test_more_beats_help_only_the_aligned_average():
    series = [read("averaging", beats=count) for count in LESSONS["averaging"].controls[1].steps]
    assert min(found["plain-error"] for found in series) > 0.6
    assert (np.diff([found["error"] for found in series]) < 0).all()


@pytest.mark.parametrize("penalty", LESSONS["lambda"].controls[1].titles)
def test_lambda_runs_from_n_clusters_to_one_at_the_price_of_fit(penalty):
    path = [read("lambda", penalty=penalty, along=along) for along in range(0, 101, 20)]
    counts = [found["clusters"] for found in path]
    assert (counts[0], counts[-1]) == (30, 1)
    assert counts == sorted(counts, reverse=True)
    assert path[-1]["misfit"] > 2 * path[0]["misfit"]


def test_weights_decide_how_long_three_clusters_last_and_the_norm_when_they_fuse():
    spans = {
        key: read("lambda", penalty=key)["span"] for key in LESSONS["lambda"].controls[1].titles
    }
    assert min(spans, key=spans.get) == "uniform"
    assert max(spans, key=spans.get) == "adaptive"
    assert spans["uniform"] < 0.5
    heights = np.sort(
        [fusion.path_for(key).tree.heights[-3] for key in ("rbf", "rbf-1", "rbf-inf")]
    )
    assert heights[-1] > 1.2 * heights[0]


def test_adaptive_weights_all_but_cut_the_links_between_classes():
    path = fusion.path_for("adaptive")
    ends = np.array(path.problem.signals.groups)[path.graph.edges]
    across = ends[:, 0] != ends[:, 1]
    assert path.graph.weights[across].max() < 0.05 * path.graph.weights[~across].min()


def test_dtw_gets_past_the_warping_that_defeats_trout():
    assert read("limits", trouble="warping", level=0)["trout"] == 1
    for level in (6, 7):
        found = read("limits", trouble="warping", level=level)
        assert found["trout"] < 0.9 < found["rival"]


def test_the_heaviest_noise_defeats_even_the_oracle():
    assert read("limits", trouble="noise", level=0)["trout"] == 1
    worst = read("limits", trouble="noise", level=7)
    assert max(worst["trout"], worst["rival"]) < 0.35
    for outcome in limits.contest("noise", 7)[1:]:
        assert len(set(outcome.labels)) == 3


def test_noise_makes_the_starts_disagree():
    assert read("limits", trouble="optima", level=0)["distinct"] == 1
    noisy = read("limits", trouble="optima", level=7)
    assert noisy["distinct"] > 5
    assert noisy["gap"] > 0.3


def test_a_wobble_defeats_waveforms_and_spectra_but_not_spectrograms():
    steady, wobbling = read("spectrogram", wobble=0), read("spectrogram")
    assert (steady["waveform"], steady["spectrogram"], wobbling["spectrogram"]) == (1, 1, 1)
    assert wobbling["likeness"] < 0.6 < 0.99 < steady["likeness"]
    assert wobbling["waveform"] < 0.5
    calls = make_calls(per_class=10, wobble=0.08)
    by_spectrum = TROUT(3, representation="spectrum").fit_predict(calls.signals)
    assert adjusted_rand_score(calls.labels, by_spectrum) < 0.5


def test_more_trials_of_noise_keep_the_false_wave_and_flatten_the_weighed_centre():
    few, many = (read("noise", trials=count) for count in (25, 200))
    assert min(few["best"], many["best"]) > 0.45
    assert many["soft"] < min(0.1, few["soft"])
    assert "cannot be told from aligned noise" in scene("noise", trials=25).remark


def test_weighing_finds_a_faint_response_and_leaves_a_strong_one_as_it_is():
    faint, strong = read("noise", snr=0.2), read("noise", snr=2, trials=25)
    assert faint["soft"] < 0.15 < 0.3 < faint["best"]
    assert strong["soft"] == strong["best"]
