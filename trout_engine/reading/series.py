"""What a reader gives for one file: its series, and what it found out on the way."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from .._utils.text import listed
from .._utils.units import SECONDS
from ..errors import TroutError

# Enough to show a preamble, the headers and the first data, and little to send to a page.
PREVIEW_ROWS = 30
PREVIEW_COLUMNS = 20
CUT_OFF = "It is shorter than its header says, so it was cut off. Copy or export it again."

Event = tuple[float, str] | tuple[float, str, float]
"""A sample, a label, and for one that lasts, its duration in samples."""


class Whole(NamedTuple):
    """The series that a stretch was taken from."""

    length: int
    has_events: bool
    sampling: "Sampling"


class NoNumbersError(TroutError):
    """A file holds nothing that could be a signal. In a folder, such a file is passed over."""


class NotTextError(TroutError):
    """A file that no format has claimed turns out to be binary."""


@dataclass(frozen=True, eq=False)
class Sampling:
    """When a series' samples were taken: `rate` in hertz, and `times` in `unit`, where known."""

    rate: float | None = None
    times: np.ndarray | None = None
    unit: str | None = None
    even: bool = True

    def seconds_to(self, sample: int) -> float:
        """How long after the first sample this one was taken; NaN if that is not known."""
        if not sample:
            return 0.0
        if self.times is None or self.unit not in SECONDS or sample >= len(self.times):
            return sample / (self.rate or np.nan)
        return float(self.times[sample] - self.times[0]) * SECONDS[self.unit]


@dataclass(frozen=True, eq=False)
class Series:
    """One series of one file.

    ``values`` is (samples,) or (channels, samples). An empty ``name`` stands for the file's name.
    The series of one ``sweep``, such as a trial or a sheet, may have been recorded together; None
    says that this one stands alone. ``channel`` is its name within that sweep, where that is not
    ``name``. ``start`` is the first sample, once a stretch was taken of the ``whole``. ``together``
    is set where the file says that its sweep was recorded at once. ``triggers`` are the events on
    a channel of codes, which give way to any marks. ``began`` is the date and time of the whole's
    first sample.
    """

    values: np.ndarray
    name: str = ""
    sampling: Sampling = Sampling()
    unit: str | None = None
    group: str | None = None
    channel_names: tuple[str, ...] | None = None
    events: tuple[Event, ...] = ()
    sweep: str | None = ""
    channel: str = ""
    start: int | None = None
    together: bool = False
    whole: Whole | None = None
    triggers: tuple[Event, ...] = ()
    began: datetime | None = None
    channel_units: tuple[str | None, ...] = ()


@dataclass
class Findings:
    """What a reader guessed, what else it could have chosen, and how the file begins.

    ``guesses`` and ``choices`` are keyed by the fields of `ReadOptions`.
    """

    notes: list[str] = field(default_factory=list)
    guesses: dict[str, Any] = field(default_factory=dict)
    choices: dict[str, tuple[str, ...]] = field(default_factory=dict)
    rows: tuple[tuple[str, ...], ...] = ()

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def left_out(self, names: Sequence[str], why: str) -> None:
        if names:
            self.note(f"Left out {listed(names)}: {why}.")

    def absorb(self, part: "Findings") -> None:
        """Add what was found in one part of a file. Earlier parts have the say."""
        for text in part.notes:
            self.note(text)
        self.guesses = part.guesses | self.guesses
        self.choices = part.choices | self.choices
        self.rows = self.rows or part.rows

    def show(self, rows: Sequence[Sequence[Any]] | np.ndarray) -> None:
        """Keep the top left corner of a table for the preview."""
        self.rows = tuple(
            tuple(str(cell)[:200] for cell in row[:PREVIEW_COLUMNS]) for row in rows[:PREVIEW_ROWS]
        )


def shared_start(sequences: Sequence[Sequence[Any]]) -> int:
    """How many items all the sequences begin with alike."""
    unlike = (i for i, items in enumerate(zip(*sequences, strict=False)) if len(set(items)) > 1)
    return next(unlike, min(map(len, sequences)))
