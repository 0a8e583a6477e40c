from itertools import groupby

import numpy as np
import pytest

from trout_app.components.track import track_state
from trout_app.figures.tree import cut_bars, height_limits
from trout_engine import TROUT
from trout_engine.analysis import Analysis
from trout_engine.clustering import choose_n_clusters
from trout_engine.datasets import make_heartbeats


@pytest.mark.parametrize("per_class", [20, 400])
def test_no_stretch_of_the_track_is_idle_and_its_marks_are_true(per_class):
    model = TROUT().fit(make_heartbeats(per_class=per_class).signals)
    choice, limits = choose_n_clusters(model.path_), height_limits(model.path_.tree)
    state = track_state(choice, limits, model.clustering_.lam, model.n_clusters_)
    places = np.linspace(0, 1, 1001)
    lambdas = np.exp(np.interp(places, state["knots"][0], np.log(state["knots"][1])))
    counts = np.array([choice.families.labels_at(lam).max() + 1 for lam in lambdas])
    assert (counts[0], counts[-1]) == (3 * per_class, 1)
    assert max(len(list(run)) for _, run in groupby(counts)) < 120
    assert np.mean(counts <= 8) > 0.4
    for _, lam, count in zip(*state["knots"], strict=True):
        assert choice.families.labels_at(lam).max() + 1 == count
    for low, high, k in state["marks"]:
        assert set(counts[(places > low) & (places < high)]) == {k}
    assert counts[round(1000 * state["place"])] == model.n_clusters_


def test_each_bar_of_the_dendrogram_crosses_one_clusters_branch():
    model = TROUT(9).fit(make_heartbeats(per_class=30, snr=3).signals)
    tree, crossed = model.path_.tree, set()
    heights, reaches = cut_bars(Analysis.from_model(model))
    assert len(heights) >= 9
    for (lam, _), reach in zip(heights, reaches, strict=True):
        series = tree.order[int(tree.n_series - reach.mean())]
        plain = model.path_.labels_at(lam)
        (label,) = set(model.labels_[plain == plain[series]])
        crossed.add(label)
    assert len(crossed) == 9
