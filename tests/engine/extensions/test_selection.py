import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT, TroutError
from trout_engine.datasets import make_faint_tones, make_scenario


@pytest.mark.parametrize(("norm", "strength"), [("group", 0.3), ("l1", 0.25)])
def test_the_planted_bins_are_picked_and_reveal_the_clusters(norm, strength):
    gains = []
    for seed in range(3):
        planted = make_faint_tones(seed=seed)
        model = TROUT(3, selection=strength, selection_norm=norm).fit(planted.signals)
        np.testing.assert_array_equal(model.frequencies_[model.selected_], planted.bins)
        plain = TROUT(3).fit(planted.signals)
        assert plain.selected_ is None
        gains.append([adjusted_rand_score(planted.labels, m.labels_) for m in (model, plain)])
    selected, unselected = np.mean(gains, axis=0)
    assert selected > 0.8
    assert selected > unselected + 0.2


def test_the_strength_runs_from_all_frequencies_to_none():
    signals = make_faint_tones().signals
    counts = [TROUT(3, selection=s).fit(signals).selected_.sum() for s in (1e-6, 0.1, 0.3, 0.99)]
    assert counts[0] == 64 > counts[1] > counts[2] > counts[3] == 0
    assert any("no frequency" in note for note in TROUT(3, selection=0.99).fit(signals).notes_)
    model = TROUT(selection=1).fit(signals)
    assert (model.n_clusters_, model.selected_.sum()) == (1, 0)
    with pytest.raises(TroutError, match="selection=1 drops every frequency"):
        TROUT(3, selection=1).fit(signals)


@pytest.mark.parametrize("solver", ["one-step", "exact"])
def test_centroids_on_the_path_agree_on_dropped_frequencies(solver):
    planted = make_faint_tones(per_class=8, snr=30)
    model = TROUT(3, selection=0.4, solver=solver, tol=1e-4, denoise=False).fit(planted.signals)
    path = model.path_
    rows = path.rows_at(path.tree.heights[-4])[:, 0]
    spreads = np.linalg.norm(rows - rows.mean(axis=0), axis=0)
    np.testing.assert_array_equal(1 + np.flatnonzero(spreads > 0.02 * spreads.max()), planted.bins)


def test_units_and_order_do_not_matter():
    values = make_faint_tones().signals.values
    order = np.random.default_rng(0).permutation(len(values))
    first, second = (TROUT(3, selection=0.3).fit(x) for x in (values, 1e9 * values[order] + 5))
    assert adjusted_rand_score(first.labels_[order], second.labels_) == 1
    np.testing.assert_array_equal(first.selected_, second.selected_)


def test_new_series_are_judged_on_the_selected_frequencies():
    model = TROUT(3, selection=0.3).fit(make_faint_tones().signals)
    new = make_faint_tones(seed=9)
    assert adjusted_rand_score(new.labels, model.predict(new.signals)) > 0.7


def test_bins_that_denoising_removed_keep_their_place():
    model = TROUT(3, selection=0.3).fit(make_scenario(2, kappa=0.1).signals)
    assert model.path_.problem.rows.shape[-1] < 64
    np.testing.assert_array_equal(1 + np.flatnonzero(model.selected_), [3, 5, 8])
