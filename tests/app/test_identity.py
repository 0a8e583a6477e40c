"""A family's name, number and colour: through edits, in a sketch, and to every eye."""

import io

import numpy as np
import pytest

from trout_app.figures.colors import _points_of, all_colors, cluster_colors
from trout_app.figures.family import overlay_chart
from trout_app.figures.lanes import centres_chart
from trout_app.figures.look import Look, tag_of
from trout_app.figures.scatter import map_chart
from trout_app.state import Store, sketch
from trout_engine import Signals, analyse
from trout_engine.clustering import Cut
from trout_engine.export import load_analysis, save_analysis


@pytest.fixture(scope="module")
def five():
    random = np.random.default_rng(0)
    shapes = np.fft.irfft(random.normal(size=(5, 9, 2)) @ [1, 1j], 64)
    values = shapes.repeat([30, 24, 18, 14, 10], axis=0)
    return analyse(values + random.normal(0, 0.03 * values.std(), values.shape), n_clusters=5)


@pytest.fixture
def store(five):
    store = Store()
    store.open_analysis(five)
    yield store
    store.close()


def looks(analysis, rows):
    colors = cluster_colors(analysis)
    labels = analysis.clustering.labels[rows]
    return [(analysis.cluster_names[c], tag_of(analysis, c), colors[c]) for c in labels]


def test_families_keep_name_number_and_colour_through_edits_answers_and_saving(store, five):
    def edit(rows, change):
        store.select(rows)
        change()
        store.finish()
        return store.analysis

    store.curation.rename(3, "Wide")
    others = [0, 72, 90]
    before = looks(store.analysis, others)
    merged = edit(range(30, 72), store.curation.merge)
    assert looks(merged, [*others, 60]) == [*before, *looks(five, [30])]
    assert merged.classes() == ("Wide",)
    assert "  Wide" in map_chart(merged, Look()).layers["numbers"].text

    # Most of the largest family joins the smallest, and both stay who they were.
    assert looks(edit(range(1, 30), lambda: store.curation.move(3)), others) == before
    split = edit(range(30, 72), store.curation.split)
    assert looks(split, others) == before
    assert len({tag_of(split, c) for c in range(5)}) == len(set(cluster_colors(split))) == 5

    file = io.BytesIO()
    save_analysis(split, file)
    file.seek(0)
    assert looks(load_analysis(file), range(96)) == looks(split, range(96))
    store.curation.answer(split, {35: "Narrow"})
    store.finish()
    assert looks(store.analysis, [72]) == before[1:2]


def test_the_first_dozen_colours_stay_apart_with_each_kind_of_colour_blindness():
    points = _points_of(all_colors()[:12].tolist())
    gaps = np.linalg.norm(points[:, :, None] - points[:, None], axis=-1) + np.eye(12)
    assert gaps.min() > 0.05  # a difference of 0.02 can just be seen
    # The simulation has teeth: Matplotlib's orange and green are one colour without red cones.
    assert np.linalg.norm(np.diff(_points_of(["#ff7f0e", "#2ca02c"]), axis=1)[1]) < 0.03


def test_a_sketch_has_the_families_of_the_full_cut_which_follows_it(store, five, monkeypatch):
    monkeypatch.setattr(sketch, "_FEWEST_SERIES", 50)
    monkeypatch.setattr(sketch, "_OF_ONE", 8)
    store.curation.rename(2, "Mine")
    seen = []
    store.param.watch(lambda event: seen.append(event.new), "sketch")
    store.cut_at(five.recut(Cut(n_clusters=7)).clustering.lam)
    store.finish()
    quick, full = seen[0], store.analysis
    assert (store.sketch, full.clustering.n_clusters) == (None, 7)
    assert len(quick.analysis.signals.names) < 60
    assert quick.analysis.cluster_names == full.cluster_names
    np.testing.assert_array_equal(quick.sizes, full.clustering.sizes)
    np.testing.assert_array_equal(cluster_colors(quick.analysis), cluster_colors(full))
    pairs = zip(quick.analysis.clustering.centers, full.clustering.centers, strict=True)
    assert min(np.corrcoef(*pair)[0, 1] for pair in pairs) > 0.99
    headings = centres_chart(quick.analysis, Look(sizes=quick.sizes)).layers["headings"]
    assert headings.text == centres_chart(full, Look()).layers["headings"].text


def test_overlaid_centres_are_lined_up_so_that_only_their_difference_is_left():
    times = np.arange(128)

    def bump(at):
        return np.exp(-(((times - at) / 3) ** 2))

    values = np.array([bump(30)] * 6 + [bump(70) + 0.3 * bump(90)] * 5)
    values += np.random.default_rng(0).normal(0, 0.002, values.shape)
    chart = overlay_chart(analyse(values, n_clusters=2), Look(), [0, 1])
    other, first = (line.y for line in chart.layers["curves"].strokes[:2])
    np.testing.assert_allclose(other - first, 0.3 * (bump(50) - bump(50).mean()), atol=0.02)


def test_scale_bars_and_bands_are_true_to_the_data():
    random = np.random.default_rng(0)
    tones = np.sin(2 * np.pi * np.outer(np.arange(1, 7), np.arange(128)) / 128)
    values = (tones * np.array([[40], [30], [20], [9], [7], [5]])).repeat(np.arange(20, 14, -1), 0)
    values += random.normal(0, 0.5, values.shape)
    signals = Signals(values, tuple(map(str, range(len(values)))), unit="mV")
    analysis = analyse(signals, n_clusters=6, alignment="none", amplitude="keep")
    chart = centres_chart(analysis, Look(members=False))
    bars, *centres = chart.layers["curves"].strokes
    heights = np.ptp(np.append(bars.y, np.nan).reshape(6, 3)[:, :2], axis=1)
    for label, text in enumerate(chart.layers["scales"].text):
        unit = float(text.removesuffix(" mV ")) / heights[label]
        truth = np.ptp(analysis.clustering.centers[label])
        assert np.ptp(centres[label].y) * unit == pytest.approx(truth, 0.02)
        low, high = np.split(chart.layers["errors"].strokes[label].y, 2)
        error = 0.5 / np.sqrt(20 - label)
        assert np.mean(high[::-1] - low) * unit == pytest.approx(2 * 1.96 * error, 0.15)
