"""Running jobs off the server's thread, so that no visitor's solve freezes a page."""

import logging
import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from trout_engine import TroutError
from trout_engine._utils import Progress, watching

Dispatch: TypeAlias = Callable[[Callable[[], None]], object]
"""Called from any thread, to have a function run on the page's own."""

_REPORT_EVERY = 0.15  # seconds

logger = logging.getLogger(__name__)


class _CancelledError(Exception):
    pass


@dataclass(eq=False)
class Job:
    """``run`` works in a thread. The other three are called on the page's, unless it is stale."""

    run: Callable[[Progress], Any]
    done: Callable[[Any], object]
    failed: Callable[[TroutError], None]
    report: Progress | None = None
    stale: bool = field(default=False, init=False)


class Worker:
    """Lanes that each run one job at a time. A new job makes the one before it in its lane stale.

    Without ``dispatch``, results wait until `finish` is called.
    """

    def __init__(self, dispatch: Dispatch | None = None) -> None:
        self._results: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._dispatch = dispatch or self._results.put
        self._lock = threading.Lock()
        self._latest: dict[str, Job] = {}
        self._waiting: dict[str, Job] = {}
        self._running: set[str] = set()
        self._closed = False

    def submit(self, lane: str, job: Job) -> None:
        self.cancel(lane)
        with self._lock:
            if self._closed:
                return
            self._latest[lane] = self._waiting[lane] = job
            if lane not in self._running:
                self._running.add(lane)
                name = f"trout-{lane}"
                threading.Thread(target=self._drain, args=(lane,), name=name, daemon=True).start()

    def cancel(self, lane: str) -> None:
        """Drop the lane's result, and stop its job at its next report or checkpoint."""
        with self._lock:
            self._waiting.pop(lane, None)
            if job := self._latest.pop(lane, None):
                job.stale = True

    def is_busy(self, lane: str) -> bool:
        return lane in self._latest

    def close(self) -> None:
        self._closed = True
        for lane in list(self._latest):
            self.cancel(lane)

    def dispatch_with(self, receiver: Callable[..., None], *arguments: Any) -> None:
        """From any thread, have ``receiver`` called on the page's, unless that has closed."""
        if not self._closed:
            self._dispatch(lambda: receiver(*arguments))

    def finish(self, timeout: float = 300) -> None:
        """Hand over results here, until no job is left. For a worker without ``dispatch``."""
        while self._latest:
            self._results.get(timeout=timeout)()

    def _drain(self, lane: str) -> None:
        while True:
            with self._lock:
                if (job := self._waiting.pop(lane, None)) is None:
                    self._running.remove(lane)
                    return
            self._run(lane, job)

    def _run(self, lane: str, job: Job) -> None:
        shown, percent, due = "", 0, 0.0

        def progress(stage: str, share: float) -> None:
            nonlocal shown, percent, due
            if job.stale:
                raise _CancelledError
            # Each report costs the browser a redrawing, so it must have something new to show.
            is_further = round(100 * share) != percent and time.monotonic() > due
            if job.report and stage and (stage != shown or is_further):
                shown, percent, due = stage, round(100 * share), time.monotonic() + _REPORT_EVERY
                self._deliver(job, job.report, stage, share)

        try:
            with watching(progress) as watched:
                result = job.run(watched or progress)
            self._deliver(job, self._settle, lane, job.done, result)
        except _CancelledError:
            pass
        except Exception as error:
            self._deliver(job, self._settle, lane, job.failed, _explained(error))

    def _deliver(self, job: Job, receiver: Callable[..., None], *arguments: Any) -> None:
        if not job.stale:
            self._dispatch(lambda: None if job.stale else receiver(*arguments))

    def _settle(self, lane: str, receiver: Callable[[Any], object], outcome: Any) -> None:
        self.cancel(lane)
        receiver(outcome)


def _explained(error: Exception) -> TroutError:
    if isinstance(error, TroutError):
        return error
    if isinstance(error, MemoryError):
        return TroutError("There is not enough memory for this. Use fewer or shorter series.")
    logger.error("A job failed.", exc_info=error)
    return TroutError(
        f"TROUT failed in a way that it should not ({type(error).__name__}: {error}). "
        "The terminal that started it shows the details."
    )
