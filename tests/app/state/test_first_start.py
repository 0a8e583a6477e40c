"""What a page does while another process compiles."""

import copy
import threading

import numpy as np
import pytest

from trout_app.state import Store, compiling
from trout_engine import analyse
from trout_engine._utils import cluster_means, waiting_for_compiler, watching
from trout_engine._utils.compiling import Kernel
from trout_engine.datasets import make_heartbeats


@pytest.fixture
def compiler(monkeypatch):
    """A first start whose other process goes on until the event that this gives is set."""
    ended = threading.Event()
    monkeypatch.setattr(compiling, "_compiler", None)
    monkeypatch.setattr(compiling, "_HEAD_START", 0)
    monkeypatch.setattr(compiling, "is_compiled", lambda: False)
    monkeypatch.setattr(compiling, "warm_up", lambda report: None)
    monkeypatch.setattr(compiling, "_compile_apart", lambda report: ended.wait())
    assert compiling.start_compiling()
    yield ended
    ended.set()
    compiling._compiler.join()


def until(store, holds):
    while not holds():
        store.worker._results.get(timeout=120)()


def test_the_opening_example_comes_uncompiled_and_is_the_same(compiler):
    store = Store()
    store.jobs.follow_compiler()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Kernel, "compiled", property(lambda self: 1 / 0))
        store.open_example("heartbeats")
        until(store, lambda: store.analysis or store.problem)
    assert (store.problem, store.is_compiling) == (None, True)
    compiler.set()
    store.finish()
    assert not store.is_compiling

    early, usual = store.analysis, analyse(make_heartbeats().signals)
    np.testing.assert_array_equal(early.clustering.labels, usual.clustering.labels)
    np.testing.assert_allclose(early.clustering.shifts, usual.clustering.shifts, atol=1e-3)
    np.testing.assert_allclose(early.path.linkage[:, 2], usual.path.linkage[:, 2], rtol=1e-3)


@pytest.mark.parametrize("is_saved", [False, True])
def test_other_data_waits_and_says_why(compiler, is_saved):
    store, signals = Store(), make_heartbeats(per_class=3).signals
    store.reopen(lambda: (analyse(signals), None)) if is_saved else store.open_signals(signals)
    until(store, lambda: store.status[0] == compiling.FIRST_START)
    compiler.set()
    store.finish()
    assert len(store.analysis.signals.names) == 9


def test_large_arrays_wait_for_the_compiler_and_can_be_cancelled():
    def cancel(stage, share):
        raise InterruptedError

    with waiting_for_compiler(), pytest.raises(InterruptedError), watching(cancel):
        cluster_means(np.zeros((2, 2**20)), np.arange(2))


def arrays_in(value):
    return [a for one in value for a in arrays_in(one)] if isinstance(value, tuple) else [value]


@pytest.mark.parametrize("kind", [float, complex])
def test_each_kernel_does_the_same_uncompiled(monkeypatch, kind):
    calls, call = {}, Kernel.__call__

    def record(kernel, *arguments):
        calls[kernel] = copy.deepcopy(arguments)
        return call(kernel, *arguments)

    values = make_heartbeats(per_class=8).signals.values.astype(kind)
    with monkeypatch.context() as patch:
        patch.setattr(Kernel, "__call__", record)
        analyse(values + 1j * np.roll(values, 9) if kind is complex else values)
    assert len(calls) > 10
    for kernel, arguments in calls.items():
        own = copy.deepcopy(arguments)
        with waiting_for_compiler():
            found = (kernel(*own), own)
        for one, other in zip(
            *map(arrays_in, (found, (kernel(*arguments), arguments))), strict=True
        ):
            if other is not None:
                np.testing.assert_allclose(one, other, 1e-4, 1e-5, err_msg=kernel.__name__)


def test_the_other_process_reports_until_all_is_compiled():
    shares = []
    compiling._compile_apart(shares.append)
    assert shares[0] < shares[-1] == 1
