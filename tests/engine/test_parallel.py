from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from planted import shifted_classes
from threadpoolctl import threadpool_info

from trout_engine import TROUT
from trout_engine._utils import threads


def test_every_item_is_worked_on_once():
    visits = np.zeros(1003, dtype=int)

    def work(block):
        visits[block] += 1

    threads.in_blocks(work, 1003, width=10_000)
    assert (visits == 1).all()


def test_an_error_in_any_block_reaches_the_caller():
    def work(block):
        if block.start == 7:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        threads.in_blocks(work, 50, width=10**9)


def test_results_do_not_depend_on_cores_or_on_other_visitors(monkeypatch):
    sets = [shifted_classes(seed, sizes=(70, 50), samples=200, noise=0.0)[0] for seed in range(4)]
    sets = [X + np.random.default_rng(0).normal(size=X.shape).cumsum(axis=1) / 20 for X in sets]

    def linkage(X):
        return TROUT(2).fit(X).path_.linkage

    linkage(sets[0])  # so that this thread has limited BLAS before the others do
    with ThreadPoolExecutor(4) as visitors:
        together = list(visitors.map(linkage, sets))
    monkeypatch.setattr(threads, "core_count", lambda: 1)
    assert np.array_equal(together, [linkage(X) for X in sets])


def test_blas_gets_its_threads_back():
    def counts():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    TROUT().fit(shifted_classes(0)[0])
    before = counts()
    with threads.serial_blas:
        TROUT().fit(shifted_classes(0)[0])
        assert 1 in counts()
    assert counts() == before
