"""Running many tasks, here or on any `concurrent.futures.Executor`."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import islice
from typing import TypeVar

from .progress import checkpoint

Task = TypeVar("Task")
Result = TypeVar("Result")

# Enough to keep a large cluster busy, and few enough to cancel at once.
_MOST_PENDING = 1024


def completed(
    run: Callable[[Task], Result],
    tasks: Iterable[Task],
    executor: Executor | None,
    meanwhile: Callable[[], None] = checkpoint,
) -> Generator[tuple[Task, Result], None, None]:
    """Each task with its result, as they finish. Closing the generator cancels the rest.

    While it waits, it calls ``meanwhile`` several times a second.
    """
    if executor is None:
        yield from ((task, run(task)) for task in tasks)
        return
    waiting = iter(tasks)
    pending: dict[Future[Result], Task] = {}
    try:
        while True:
            for task in islice(waiting, _MOST_PENDING - len(pending)):
                pending[executor.submit(run, task)] = task
            if not pending:
                return
            meanwhile()
            for future in wait(pending, timeout=0.1, return_when=FIRST_COMPLETED).done:
                yield pending.pop(future), future.result()
    finally:
        for future in pending:
            future.cancel()
