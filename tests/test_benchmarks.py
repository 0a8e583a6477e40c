"""The arithmetic that the scoreboard's verdicts rest on."""

import importlib
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse, stats
from scipy.sparse.csgraph import maximum_bipartite_matching


@pytest.fixture
def benchmark(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    return importlib.import_module


def test_an_interval_is_scipys_percentile_bootstrap(benchmark):
    scores = np.random.default_rng(0).random(40)
    expected = stats.bootstrap([scores], np.mean, method="percentile", rng=1).confidence_interval
    found = benchmark("intervals").interval([*scores, np.nan])
    np.testing.assert_allclose(found, [scores.mean(), *expected], atol=0.005)


def test_pairing_shows_a_gain_that_is_far_smaller_than_the_spread_of_the_sets(benchmark):
    hits = np.random.default_rng(0).integers(90, size=30)
    old, new = (np.column_stack([hits + more, np.full(30, 100)]) for more in (0, 1))
    np.testing.assert_allclose(benchmark("intervals").paired_interval(new, old), 0.01)


@pytest.mark.parametrize("seed", range(5))
def test_marks_are_paired_as_by_a_maximum_matching(benchmark, seed):
    truth, found = np.split(np.random.default_rng(seed).integers(500, size=70), [30])
    recording = benchmark("labelled").Recording(None, truth, None, 8, None, 0)
    is_near = sparse.csr_array(np.abs(truth[:, None] - found) <= 8)
    assert recording.f1(found) == 2 * (maximum_bipartite_matching(is_near) >= 0).sum() / 70
