import numpy as np
import pytest
from planted import band_limited, complex_normal, delayed

from trout_engine.alignment import GROUPS
from trout_engine.spectra import Fourier


def distances_after(group, rows, targets):
    return np.linalg.norm(group.align(rows, targets) - targets, axis=(1, 2))


def test_the_phase_is_the_best_of_a_fine_search():
    rows, targets = complex_normal(np.random.default_rng(0), 2, 20, 2, 7)
    turns = np.exp(1j * np.linspace(0, 2 * np.pi, 20_000))[:, None, None, None]
    searched = np.linalg.norm(turns * rows - targets, axis=(2, 3)).min(axis=0)
    found = distances_after(GROUPS["phase"](np.arange(7)), rows, targets)
    assert found == pytest.approx(searched, rel=1e-7)


@pytest.mark.parametrize("max_shift", [0.5, 0.11, 0.004])
@pytest.mark.parametrize(
    "cycles",
    [np.arange(1, 33), np.array([3, 6, 40]), np.arange(28, 33), np.array([1, 2, 3, -3, -2, -1])],
    ids=["broadband", "sparse", "narrow band", "two-sided"],
)
def test_the_shift_is_the_best_of_a_fine_search(cycles, max_shift):
    rows, targets = complex_normal(np.random.default_rng(1), 2, 60, 2, len(cycles))
    ramps = np.exp(2j * np.pi * np.outer(cycles, np.linspace(-max_shift, max_shift, 40_001)))
    overlaps = ((rows * targets.conj()).sum(axis=1) @ ramps).real.max(axis=1)
    energies = (np.abs(rows) ** 2 + np.abs(targets) ** 2).sum(axis=(1, 2))
    group = GROUPS["shift"](cycles, max_shift)
    assert distances_after(group, rows, targets) ** 2 == pytest.approx(
        energies - 2 * overlaps, abs=1e-5 * energies.max()
    )
    assert np.abs(group.estimate(rows, targets).shifts).max() <= max_shift


@pytest.mark.parametrize("samples", [64, 65])
def test_planted_delays_come_back_with_their_sign(samples):
    x = band_limited(np.random.default_rng(2), samples, cycles=25)
    delays = np.array([0, 0.3, -0.5, 7.77, -20.01, 31.2])
    fourier = Fourier.of(x)
    rows = fourier.forward(delayed(x, delays))[:, None]
    moves = GROUPS["shift"](fourier.cycles).estimate(rows, np.broadcast_to(rows[0], rows.shape))
    assert moves.shifts * samples == pytest.approx(delays, abs=1e-6)


def test_a_periodic_signal_takes_the_smallest_of_its_equal_shifts():
    cycles = np.array([4, 8])
    target = np.array([[[1, 0.5j]]])
    row = target * np.exp(-2j * np.pi * cycles * 0.28)
    assert GROUPS["shift"](cycles).estimate(row, target).shifts == pytest.approx([0.03])


@pytest.mark.parametrize("name", GROUPS)
def test_nothing_to_align_to_leaves_a_finite_row_of_the_same_norm(name):
    rows = complex_normal(np.random.default_rng(3), 2, 2, 5)
    aligned = GROUPS[name](np.arange(1, 6)).align(rows, np.zeros_like(rows))
    assert np.linalg.norm(aligned, axis=(1, 2)) == pytest.approx(np.linalg.norm(rows, axis=(1, 2)))


@pytest.mark.parametrize("name", GROUPS)
def test_moves_compose(name):
    rows, first, second = complex_normal(np.random.default_rng(4), 3, 4, 3, 6)
    group = GROUPS[name](np.arange(1, 7))
    a, b = group.estimate(rows, first), group.estimate(first, second)
    in_turn = b.apply(a.apply(rows, group.cycles), group.cycles)
    assert np.allclose(a.then(b).apply(rows, group.cycles), in_turn)


@pytest.mark.parametrize("max_shift", [0.5, 0.1])
def test_rough_distances_are_close_to_exact_ones(max_shift):
    random = np.random.default_rng(5)
    X = np.array([band_limited(random, 64) * random.uniform(0.5, 2) for _ in range(30)])
    fourier = Fourier.of(X)
    rows, group = fourier.forward(X)[:, None], GROUPS["shift"](fourier.cycles, max_shift)
    pairs = np.triu_indices(30, 1)
    errors = group.rough_distances(rows, *pairs) / group.distances(rows, *pairs) - 1
    assert np.abs(errors).mean() < 0.01
