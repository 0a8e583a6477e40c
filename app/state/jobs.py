"""Running one long job at a time, and saying how it is going."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from trout_engine import TroutError
from trout_engine._utils import Progress, during

from .compiling import wait_for_compiler
from .worker import Job

if TYPE_CHECKING:
    from .store import Store


class Jobs:
    """It sets the store's ``status`` and ``problem``."""

    def __init__(self, store: "Store") -> None:
        self._store = store
        self.is_loading = False

    def wait_for(self, stage: str, share: float) -> None:
        """Drop what is running, and show the progress of something else, such as an upload."""
        self.stop()
        self._store.param.update(status=(stage, share), problem=None)

    def give_up(self, error: TroutError) -> None:
        """Drop what is running, and show why."""
        self.stop()
        self._store.param.update(status=None, problem=error)

    def start(
        self, stage: str, run: Callable[[Progress], Any], done: Callable[[Any], None]
    ) -> None:
        """Drop what is running for a job that shows its progress, and can be cancelled."""
        self.wait_for(stage, 0.0)
        self._store.worker.submit("solve", Job(run, done, self.give_up, self._report))

    def load(
        self,
        stage: str,
        run: Callable[[], Any],
        done: Callable[[Any], None],
        failed: Callable[[TroutError], None],
        *,
        needs_compiler: bool = False,
    ) -> None:
        """The same for a job that brings data, which a change of settings must wait for."""

        def finished(result: Any) -> None:
            self.is_loading = False
            done(result)

        def watched(progress: Progress) -> Any:
            if needs_compiler:
                wait_for_compiler(progress)
            with during(progress, stage, 0.0, 1.0):
                return run()

        self.wait_for(stage, 0.0)
        self._store.worker.submit("solve", Job(watched, finished, failed, self._report))
        self.is_loading = True

    def follow_compiler(self) -> None:
        """Have the page say that a first start's compiling is under way, for as long as it is."""
        store = self._store

        def ended(outcome: Any) -> None:
            store.is_compiling = False

        store.is_compiling = True
        wait = partial(wait_for_compiler, is_urgent=False)
        store.worker.submit("compile", Job(wait, ended, ended))

    def stop(self) -> None:
        self.is_loading = False
        self._store.worker.cancel("solve")

    def _report(self, stage: str, share: float) -> None:
        self._store.status = (stage, share)
