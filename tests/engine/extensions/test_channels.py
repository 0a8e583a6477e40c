import numpy as np
import pytest
from scipy.linalg import orthogonal_procrustes, polar
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT, pairwise_distances
from trout_engine.alignment import GROUPS
from trout_engine.alignment.procrustes import polar_factors
from trout_engine.datasets import make_mixed_channels, make_rotated_sensors, make_scenario
from trout_engine.datasets.planting import delay

MIXINGS = ["unitary", "rotation", "rotation+shift"]


def complex_noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=(*shape, 2)).view(complex)[..., 0]


@pytest.mark.parametrize("channels", [1, 2, 3, 8, 9])
@pytest.mark.parametrize("scale", [1e-150, 1, 1e150])
@pytest.mark.parametrize("part", [np.real, np.asarray])
def test_polar_factors_match_scipy(channels, scale, part):
    matrices = part(complex_noise(20, channels, channels))
    expected = [polar(matrix)[0] for matrix in matrices]
    np.testing.assert_allclose(polar_factors(scale * matrices), expected, atol=1e-10)


@pytest.mark.parametrize("rank", [0, 1, 2])
def test_singular_matrices_still_get_a_best_unitary(rank):
    matrices = complex_noise(20, 3, rank) @ complex_noise(20, rank, 3, seed=1)
    factors = polar_factors(matrices)
    np.testing.assert_allclose(factors @ factors.conj().mT, [np.eye(3)] * 20, atol=1e-10)
    overlaps = (factors.conj() * matrices).sum(axis=(1, 2))
    np.testing.assert_allclose(overlaps, np.linalg.svdvals(matrices).sum(axis=1), atol=1e-10)


@pytest.mark.parametrize("alignment", ["unitary", "rotation"])
def test_distances_match_scipys_procrustes(alignment):
    series = complex_noise(4, 3, 25) if alignment == "unitary" else complex_noise(4, 3, 25).real
    found = pairwise_distances(series, alignment)
    series = series - series.mean(axis=-1, keepdims=True)
    for i, j in np.ndindex(4, 4):
        turn = orthogonal_procrustes(series[j].T, series[i].T)[0]
        expected = np.linalg.norm(series[j].T @ turn - series[i].T)
        assert found[i, j] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("channels", [1, 2, 3])
@pytest.mark.parametrize("redness", [0, 1])
@pytest.mark.parametrize("reach", [0.5, 0.07, 0.0])
def test_rotation_with_shift_is_as_good_as_a_fine_search(channels, redness, reach):
    cycles, first = np.arange(1, 17), np.arange(30)
    rows = complex_noise(60, channels, 16) / cycles**redness
    group = GROUPS["rotation+shift"](cycles, reach)
    turns = np.exp(2j * np.pi * np.linspace(-reach, reach, 601)[:, None] * cycles)
    crosses = np.einsum("naf,nbf,sf->nsab", rows[30:].conj(), rows[:30], turns, optimize=True)
    energies = (np.abs(rows) ** 2).sum(axis=(1, 2))
    best = np.linalg.svdvals(crosses.real).sum(axis=-1).max(axis=1)
    searched = np.sqrt(energies[:30] + energies[30:] - 2 * best)

    found = group.distances(rows, first, first + 30)
    # Of two peaks less than a sample apart and all but equal, the lower may be taken.
    assert (found > searched * (1 + 1e-9)).mean() < 0.1
    np.testing.assert_allclose(found, searched, rtol=2e-3)
    np.testing.assert_allclose(group.rough_distances(rows, first, first + 30), found, rtol=0.15)
    assert np.abs(group.estimate(rows[:30], rows[30:]).shifts).max() <= reach


@pytest.mark.parametrize(("channels", "rank"), [(3, 3), (3, 1), (3, 2), (10, 10)])
def test_a_turned_and_delayed_copy_is_at_distance_zero(channels, rank):
    random = np.random.default_rng(0)
    series = random.normal(size=(channels, rank)) @ random.normal(size=(rank, 31))
    turn = np.linalg.qr(random.normal(size=(channels, channels)))[0]
    both = np.stack([series, turn @ delay(series[None], np.array([7.3]))[0]])
    assert pairwise_distances(both, "rotation+shift")[0, 1] == 0
    assert pairwise_distances(both, "rotation")[0, 1] > 1


@pytest.mark.parametrize(
    ("make", "alignment"),
    [(make_mixed_channels, "unitary"), (make_rotated_sensors, "rotation+shift")],
)
def test_mixed_channels_are_recovered_where_a_shift_fails(make, alignment):
    planted = make()
    model = TROUT(3, alignment=alignment).fit(planted.signals)
    assert adjusted_rand_score(planted.labels, model.labels_) == 1
    plain = TROUT(3).fit(planted.signals)
    assert adjusted_rand_score(planted.labels, plain.labels_) < 0.7
    assert plain.distances_.mean() > 1.5 * model.distances_.mean()
    assert model.cluster_centers_.shape == (3, 3, 128)
    # Each centre keeps its members' energy, which an unaligned mean would lose.
    np.testing.assert_allclose(
        np.sort(model.cluster_centers_.var(axis=-1).sum(axis=1)),
        np.sort(planted.templates.var(axis=-1).sum(axis=1)),
        rtol=0.1,
    )


def test_mixings_and_shifts_undo_what_was_planted():
    planted = make_rotated_sensors(snr=1000)
    model = TROUT(3, alignment="rotation+shift").fit(planted.signals)
    moved = model.mixings_ @ delay(planted.signals.values, -model.shifts_)
    np.testing.assert_allclose(moved, model.aligned_, atol=0.1)
    for label in range(3):
        members = model.labels_ == label
        assert (model.mixings_ @ planted.matrices)[members].std(axis=0).max() < 0.05
        assert np.ptp((model.shifts_ - planted.shifts)[members]) < 0.5


def test_with_one_channel_unitary_is_phase():
    signals = make_scenario(3, kappa=0.1).signals
    unitary, phase = (TROUT(3, alignment=name).fit(signals) for name in ("unitary", "phase"))
    np.testing.assert_array_equal(unitary.labels_, phase.labels_)
    np.testing.assert_allclose(unitary.path_.tree.heights, phase.path_.tree.heights, rtol=1e-6)
    np.testing.assert_allclose(
        pairwise_distances(signals, "unitary"), pairwise_distances(signals, "phase"), rtol=1e-10
    )


@pytest.mark.parametrize("alignment", MIXINGS)
def test_dead_channels_and_silent_series_do_no_harm(alignment):
    values = make_rotated_sensors(per_class=4).signals.values.copy()
    values[:, 2], values[0] = 0, 0
    model = TROUT(3, alignment=alignment).fit(values)
    np.testing.assert_allclose(
        model.mixings_ @ model.mixings_.conj().mT, [np.eye(3)] * 12, atol=1e-8
    )
    assert np.isfinite(model.aligned_).all()
