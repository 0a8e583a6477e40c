import numpy as np
import pytest
from hypothesis import given, strategies as st
from planted import band_limited, delayed
from scipy.spatial.distance import cdist

from trout_engine import TroutError, pairwise_distances

ALIGNMENTS = ["shift", "phase", "none", "unitary"]


@given(st.integers(0, 10_000), st.integers(2, 40), st.sampled_from(ALIGNMENTS))
def test_the_distance_is_a_metric(seed, samples, alignment):
    X = np.random.default_rng(seed).normal(size=(7, samples))
    D = pairwise_distances(X, alignment)
    # Reversed, every pair is measured the other way round.
    assert np.allclose(D, pairwise_distances(X[::-1], alignment)[::-1, ::-1])
    assert (np.diag(D) == 0).all()
    assert (D[:, None, :] <= D[:, :, None] + D[None] + 1e-6).all()


@pytest.mark.parametrize("samples", [16, 17])
def test_without_alignment_it_is_the_euclidean_distance_with_means_removed(samples):
    X = 1e3 * np.random.default_rng(0).normal(size=(5, samples)) + 7
    centred = X - X.mean(axis=1, keepdims=True)
    assert np.allclose(pairwise_distances(X, "none"), cdist(centred, centred))


def test_the_shift_distance_matches_a_search_in_time():
    random = np.random.default_rng(1)
    x, y = 3 * band_limited(random, 48), band_limited(random, 48)
    searched = np.linalg.norm(delayed(x, np.arange(0, 48, 0.002)) - y, axis=1).min()
    assert pairwise_distances([x, y])[0, 1] == pytest.approx(searched, rel=1e-6)


@pytest.mark.parametrize("alignment", ALIGNMENTS)
def test_duplicates_are_at_distance_zero(alignment):
    x = 1e6 * np.random.default_rng(2).normal(size=50)
    D = pairwise_distances([x, x, x[::-1]], alignment)
    assert D[0, 1] == 0 < D[0, 2]


def test_padding_does_not_wrap_round():
    x = np.zeros(40)
    x[[0, 1, 2, 3]] = [1, -1, 2, -2]
    X = [x, np.roll(x, 10), np.roll(x, -2)]
    assert pairwise_distances(X).max() == 0
    padded = pairwise_distances(X, boundary="pad")
    assert padded[0, 1] == 0
    assert padded[0, 2] > 1


def test_a_delay_past_the_largest_shift_is_not_undone():
    X = delayed(band_limited(np.random.default_rng(3), 64), [0, 3, 9])
    D = pairwise_distances(X, max_shift=4)
    assert D[0, 1] == 0
    assert D[0, 2] > 1


def test_an_unknown_alignment_is_named():
    with pytest.raises(TroutError, match=r"alignment='warp'.*'shift'"):
        pairwise_distances(np.eye(3), "warp")
