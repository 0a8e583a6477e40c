"""How long computations report on themselves, and are cancelled.

A caller gives a `Progress`, and cancels by raising from it. Solvers call it themselves, through
`stage`. Readers and detectors lie too deep to be handed one: whoever has it runs them `during` a
stage, and they count their work with `each` and `portion`. Any long loop calls `checkpoint`. Those
three do nothing in a thread that nobody is `watching`.
"""

import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TypeAlias, TypeVar

Item = TypeVar("Item")

_PAUSE = 0.05  # seconds between the reports of checkpoints

Progress: TypeAlias = Callable[[str, float], None]
"""Called with the current stage, in plain words, and the share of the whole job that is done.

Raising an exception from it cancels the computation.
"""

Report: TypeAlias = Callable[[float], None]
"""Called with the share of one stage that is done."""


def ignore(share: float) -> None:
    """Report to nobody."""


def stage(progress: Progress | None, name: str, start: float, stop: float) -> Report:
    """Announce a stage that spans ``start`` to ``stop`` of the job, and return its reporter."""
    if progress is None:
        return ignore
    progress(name, start)
    return lambda share: progress(name, start + (stop - start) * min(share, 1.0))


def part(report: Report, start: float, stop: float) -> Report:
    """The reporter of a step that spans ``start`` to ``stop`` of a stage."""
    return lambda share: report(start + (stop - start) * share)


def scaled(progress: Progress | None, start: float, stop: float) -> Progress | None:
    """The `Progress` of a job that spans ``start`` to ``stop`` of a larger one."""
    if progress is None:
        return None
    return lambda name, share: progress(name, start + (stop - start) * share)


class _Cancelled(BaseException):
    """Carries what a `Progress` raised past the readers, which blame any error on their file."""

    def __init__(self, watch: "_Watch", error: Exception) -> None:
        self.watch, self.error = watch, error


class _Watch:
    """A `Progress` that remembers its last report, and the ``span`` of the work at hand."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._due = progress, 0.0
        self.name, self.share, self.span = "", 0.0, (0.0, 0.0)

    def __call__(self, name: str, share: float) -> None:
        self.name, self.share, self._due = name, share, time.monotonic() + _PAUSE
        try:
            self._progress(name, share)
        except Exception as error:
            raise _Cancelled(self, error) from None

    def reach(self, share: float) -> None:
        self.share = max(self.share, share)
        if time.monotonic() >= self._due:
            self(self.name, self.share)


class _Local(threading.local):
    """A context variable would follow a report into the event loop, and cancel its work too."""

    watch: _Watch | None = None


_local = _Local()


@contextmanager
def watching(progress: Progress | None) -> Iterator[Progress | None]:
    """Have each `checkpoint` repeat the last report that was made to the `Progress` this yields.

    Before the first report, the stage has no name.
    """
    if progress is None:
        yield None
        return
    watch, error = _Watch(progress), None
    outer, _local.watch = _local.watch, watch
    try:
        yield watch
    except _Cancelled as cancelled:
        if cancelled.watch is not watch:
            raise
        error = cancelled.error
    finally:
        _local.watch = outer
    if error is not None:
        raise error


@contextmanager
def during(progress: Progress | None, name: str, start: float, stop: float) -> Iterator[None]:
    """Announce a stage that spans ``start`` to ``stop`` of the job, for `portion` to share out."""
    with watching(progress) as watch:
        if isinstance(watch, _Watch):
            watch.span = (start, stop)
            watch(name, start)
        yield


@contextmanager
def portion(start: float, stop: float) -> Iterator[None]:
    """The block does the part from ``start`` to ``stop`` of the work at hand."""
    if (watch := _local.watch) is None:
        yield
        return
    low, high = watch.span
    watch.span = own = (low + (high - low) * start, low + (high - low) * stop)
    try:
        watch.reach(own[0])
        yield
        watch.reach(own[1])
    finally:
        watch.span = (low, high)


def each(items: Collection[Item]) -> Iterator[Item]:
    """The items, each of which is an equal `portion` of the work at hand."""
    for done, item in enumerate(items):
        with portion(done / len(items), (done + 1) / len(items)):
            yield item


def checkpoint(share: float = 0.0) -> None:
    """Let the work be cancelled here, and tell the ``share`` of it that is done, if it is known."""
    if (watch := _local.watch) is not None:
        low, high = watch.span
        watch.reach(low + (high - low) * min(share, 1.0))
