"""The part of the store that runs one long job at a time, and says how it is going."""

from collections.abc import Callable
from typing import Any

import param

from trout_engine import TroutError
from trout_engine._utils import Progress

from .parameters import state
from .worker import Dispatch, Job, Worker


class Jobs(param.Parameterized):
    """Results arrive through ``dispatch``, or in `finish` without one."""

    status: tuple[str, float] | None = state(doc="The stage and share of a long job.")
    problem: TroutError | None = state()

    def __init__(self, dispatch: Dispatch | None = None, **params: Any) -> None:
        super().__init__(**params)
        self.worker = Worker(dispatch)
        self._is_loading = False

    def finish(self) -> None:
        """Wait for every job. For a store without ``dispatch``."""
        self.worker.finish()

    def refuse(self, error: TroutError) -> None:
        """Show why a request cannot be met."""
        self.problem = error

    def wait_for(self, stage: str, share: float) -> None:
        """Drop what is running, and show the progress of something else, such as an upload."""
        self._stop()
        self.param.update(status=(stage, share), problem=None)

    def give_up(self, error: TroutError) -> None:
        """Drop what is running, and show why."""
        self._stop()
        self.param.update(status=None, problem=error)

    def start(
        self, stage: str, run: Callable[[Progress], Any], done: Callable[[Any], None]
    ) -> None:
        """Drop what is running for a job that shows its progress, and can be cancelled."""
        self._start(stage, Job(run, done, self.give_up, self._report))

    def _start(self, stage: str, job: Job) -> None:
        self.wait_for(stage, 0.0)
        self.worker.submit("solve", job)

    def _stop(self) -> None:
        self._is_loading = False
        self.worker.cancel("solve")

    def _report(self, stage: str, share: float) -> None:
        self.status = (stage, share)
