import gc
import io
import weakref
from dataclasses import replace

import holoviews as hv
import numpy as np
import pytest
from matplotlib import pyplot
from scipy.cluster.hierarchy import dendrogram

from trout_app import figures
from trout_app.figures.charts import Click, thinned
from trout_app.figures.finding_sheets import FINDINGS
from trout_app.figures.heat import heat_chart
from trout_app.figures.lanes import centre_series, centres_chart
from trout_app.figures.look import Look
from trout_app.figures.spectra import magnitude_chart, phase_chart
from trout_app.figures.tree import branches, height_limits, tree_chart
from trout_engine import TROUT, Signals, TroutError
from trout_engine.analysis import Analysis
from trout_engine.clustering import Cut, cut_path
from trout_engine.datasets import EXAMPLES, make_scenario


def analysed(data, k=3, **settings):
    return Analysis.from_model(TROUT(k, **settings).fit(data))


def at(analysis, lam):
    return replace(analysis, clustering=cut_path(analysis.path, Cut(lam=lam)), cluster_names=())


@pytest.fixture(scope="module")
def beats():
    return analysed(EXAMPLES["heartbeats"].make())


@pytest.mark.parametrize(
    "key", sorted(figures.FIGURES.keys() - {"recording", "rates", "intervals", "bands", *FINDINGS})
)
def test_every_figure_renders_in_both_backends_with_labelled_axes(beats, key):
    figure = figures.FIGURES[key].make(beats)
    drawn = hv.render(figure, backend="matplotlib")
    assert drawn.axes[0].get_xlabel()
    assert drawn.axes[0].get_title("left")
    pyplot.close(drawn)
    assert list(
        hv.render(figure, backend="bokeh").select({"axis_label": drawn.axes[0].get_xlabel()})
    )


def test_names_are_not_typeset_as_mathematics():
    signals = make_scenario(2, per_class=2, samples=32).signals
    names = (r"$\nonsense$", "{x}", "$$y$$", "d", "e", "f")
    figure = figures.dendrogram(analysed(replace(signals, names=names, unit="{$}")))
    drawn = hv.render(figure, backend="matplotlib")
    drawn.savefig(io.BytesIO())
    assert {r"$\nonsense$", "{x}"} <= {text.get_text().strip() for text in drawn.axes[0].texts}
    pyplot.close(drawn)


def test_figures_say_what_they_need(beats):
    with pytest.raises(TroutError, match="fit method"):
        figures.centres(TROUT())
    with pytest.raises(TroutError, match="channel is 1"):
        figures.centres(beats, channel=1)
    gathered = analysed(beats.signals, method="k-means")
    with pytest.raises(TroutError, match="k-means"):
        figures.dendrogram(gathered)
    assert not {"dendrogram", "paths", "bands"} & figures.figures_for(gathered).keys()


def test_a_figure_that_was_drawn_does_not_keep_the_data_alive():
    analysis = analysed(make_scenario(2, per_class=2, samples=32).signals)
    hv.render(figures.phases(analysis), backend="bokeh")
    path = weakref.ref(analysis.path)
    del analysis
    gc.collect()
    assert path() is None


def test_each_channel_gets_a_figure():
    model = TROUT(3, alignment="none").fit(EXAMPLES["rotated-sensors"].make())
    assert len(figures.centres(model)) == 3


def test_a_cluster_keeps_its_colour_until_it_fuses_into_a_larger_one(beats):
    tree = beats.path.tree
    colors = {}
    for lam in np.geomspace(tree.heights[-8], 2 * tree.heights[-1], 30):
        analysis = at(beats, lam)
        found = figures.cluster_colors(analysis)
        assert len(set(found)) == len(found)
        if len(found) <= 3:
            for node, color in zip(analysis.clustering.nodes, found, strict=True):
                assert colors.setdefault(tree.members(node)[0], color) == color
    assert len(colors) == 3


def test_the_dendrogram_has_scipys_leaves_and_heights(beats):
    tree, names = beats.path.tree, beats.signals.names
    reference = dendrogram(beats.path.linkage, no_plot=True)
    labels = tree_chart(beats, Look()).layers["names"]
    from_the_top = [labels.text[i].strip() for i in np.argsort(-labels.y)]
    assert from_the_top == [names[leaf] for leaf in reference["leaves"]]
    drawn = branches(tree)
    below_root = drawn.nodes != 2 * tree.n_series - 2
    expected = np.repeat(np.array(reference["dcoord"])[:, 1], 2)
    np.testing.assert_allclose(np.sort(drawn.x[below_root, 1]), np.sort(expected))


def test_a_large_tree_folds_but_keeps_every_cluster():
    analysis = analysed(make_scenario(2, per_class=150, samples=32).signals)
    drawn = branches(analysis.path.tree, analysis.clustering.nodes)
    assert 50 < drawn.n_tips < 110
    assert set(analysis.clustering.labels[drawn.nodes[: drawn.n_tips]]) == {0, 1, 2}
    # Every elbow but the root's ends where another branch begins.
    starts = set(zip(drawn.x[:, 0], drawn.y[:, 0], strict=True))
    assert sum(end not in starts for end in zip(drawn.x[:, 2], drawn.y[:, 2], strict=True)) == 1
    assert "Folded" in tree_chart(analysis, Look()).note


def test_a_click_on_a_branch_picks_its_series_and_one_beside_it_none(beats):
    tree, chart = beats.path.tree, tree_chart(beats, Look())
    node = beats.clustering.nodes[1]
    y = tree.n_series - tree.starts[node] - tree.sizes[node] / 2
    picked = chart.pick(Click(beats.clustering.lam, y, 0.01, 0.1))
    assert set(picked) == set(tree.members(node))
    assert chart.pick(Click(beats.clustering.lam, y + 2, 0.01, 0.1)) is None


def test_spectra_show_a_tones_amplitude_and_frequency():
    times = np.arange(200) / 100
    values = np.array([3 * np.cos(2 * np.pi * 7 * (times - lag)) for lag in (0, 0.01, 0.03)])
    analysis = analysed(Signals(values, ("a", "b", "c"), sample_rate=100.0), k=1)
    chart = magnitude_chart(analysis, Look())
    curve = chart.layers["curves"].strokes[-1]
    assert chart.x.label == "Frequency (Hz)"
    assert (curve.x[curve.y.argmax()], curve.y.max()) == pytest.approx((7, 3))
    phases = phase_chart(analysis, Look()).layers["phases"]
    assert phases.x == pytest.approx([7])
    assert abs(phases.y[0]) < 5


def test_selected_frequencies_are_marked():
    analysis = analysed(EXAMPLES["faint-tones"].make(), selection=0.6)
    marks = magnitude_chart(analysis, Look()).layers["curves"].strokes[0]
    assert set(marks.x[np.isfinite(marks.x)]) == {11, 23, 38}


def test_shrunken_centroids_lie_over_the_means(beats):
    means, shrunken = (centre_series(beats, Look(shrunken=flag)) for flag in (False, True))
    assert not np.allclose(means, shrunken)
    assert all(np.corrcoef(pair)[0, 1] > 0.95 for pair in zip(means, shrunken, strict=True))


def test_the_aligned_heat_map_is_more_even_than_the_raw_one(beats):
    raw, aligned = (
        heat_chart(beats, Look(aligned=flag)).layers["series"].values for flag in (0, 1)
    )
    assert np.diff(aligned, axis=0).var() < 0.5 * np.diff(raw, axis=0).var()


def test_few_members_are_drawn_and_the_note_says_so():
    analysis = analysed(make_scenario(2, per_class=150, samples=32).signals)
    chart = centres_chart(analysis, Look())
    assert np.isnan(chart.layers["curves"].strokes[0].y).sum() + 1 == 100
    assert "Up to 100" in chart.note


def test_thinning_keeps_a_lone_spike():
    y = np.zeros(100_001)
    y[[31_415, -1]] = 5, -2
    x, thin = thinned(np.arange(len(y)), y, 500)
    assert len(x) == len(thin) <= 502
    assert (thin.max(), thin.min()) == (5, -2)
    assert abs(x[thin.argmax()] - 31_415) < 400


AWKWARD = {
    "two series": np.array([[0, 1, 0, 2.0], [3, 0, 1, 0]]),
    "two samples": np.array([[0, 1.0], [2, 0], [5, 1]]),
    "all alike": np.tile(np.sin(np.arange(16.0)), (4, 1)),
    "all zero": np.zeros((3, 8)),
    "tiny": 1e-12 * np.random.default_rng(0).normal(size=(6, 16)),
    "huge offset": 1e12 + np.random.default_rng(0).normal(size=(6, 16)),
    "complex": np.random.default_rng(0).normal(size=(6, 2, 32)).view(complex),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("values", AWKWARD.values(), ids=AWKWARD)
def test_awkward_data_gets_finite_axes_at_both_ends_of_the_path(values):
    fitted = analysed(values, k=None)
    for lam in height_limits(fitted.path.tree):
        analysis = at(fitted, lam)
        for key, figure in figures.figures_for(analysis).items():
            if key in FINDINGS:  # these are only painted, and repeat the charts of the others
                assert np.min(figure.sheet(analysis).frames, axis=0)[2:].min() > 10
                continue
            for overlay in figure.make(analysis).traverse(specs=[hv.Overlay]):
                options = overlay.opts.get("plot", backend="bokeh").kwargs
                for low, high in (options["xlim"], options["ylim"]):
                    assert -np.inf < low < high < np.inf, figure.title
