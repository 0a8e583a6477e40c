"""The threads that run compiled kernels side by side.

Numba's own ``parallel=True`` can end the process when two threads enter it at once, as two
visitors of the dashboard would. So every kernel is serial and releases the interpreter's lock,
and threads share the work out in blocks. Blocks never depend on the number of threads, so neither
do results.
"""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ContextDecorator
from functools import cache, cached_property

from threadpoolctl import ThreadpoolController

from .progress import checkpoint

_VALUES_PER_BLOCK = 2**17
_local = threading.local()


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    # One per process, since a forked child inherits the pool but not its threads.
    return ThreadPoolExecutor(core_count(), thread_name_prefix="trout")


def in_blocks(
    work: Callable[[slice], None],
    count: int,
    *,
    width: int = 1,
    size: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> None:
    """Call ``work`` on slices that cover ``range(count)``, on all cores.

    ``width`` is about how many numbers one item touches, from which follows a slice's ``size``.
    The calling thread takes blocks too, so that a short job never queues behind someone else's
    long one, and it takes them all if it is itself working on a block. It alone calls
    ``progress``; if that raises, the other threads stop after their current block.
    """
    size = size or max(1, _VALUES_PER_BLOCK // max(width, 1))
    checkpoint()
    if count <= size:
        work(slice(0, count))
        return
    starts = list(range(0, count, size))[::-1]

    def drain(report: Callable[[float], None] | None) -> None:
        was_inside, _local.is_inside = getattr(_local, "is_inside", False), True
        try:
            while True:
                try:
                    start = starts.pop()
                except IndexError:
                    return
                work(slice(start, min(start + size, count)))
                if report is not None:
                    report(start / count)
                checkpoint()
        finally:
            starts.clear()
            _local.is_inside = was_inside

    n_helpers = 0 if getattr(_local, "is_inside", False) else min(core_count(), len(starts)) - 1
    helpers = [_pool(os.getpid()).submit(drain, None) for _ in range(n_helpers)]
    try:
        drain(progress)
    finally:
        for helper in helpers:
            if not helper.cancel():
                helper.result()


class _SerialBlas(ContextDecorator):
    """Keeps BLAS to one thread for as long as any of our threads is inside.

    Its own threads spin for a while after each product, and take the cores from the kernels.
    """

    def __init__(self) -> None:
        self._lock, self._inside = threading.Lock(), 0

    @cached_property
    def _controller(self) -> ThreadpoolController:
        return ThreadpoolController()

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._limit = self._controller.limit(limits=1, user_api="blas")
                self._let_go()
            self._inside += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._limit.restore_original_limits()
                self._let_go()

    def _let_go(self) -> None:
        """From threadpoolctl 3.8 on, OpenBLAS heeds no other thread until this one lets go."""
        for library in self._controller.lib_controllers:
            getattr(library, "clear_controlling_thread", lambda: None)()


serial_blas = _SerialBlas()
