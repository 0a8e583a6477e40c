"""How long computations report on themselves."""

from collections.abc import Callable
from typing import TypeAlias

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
