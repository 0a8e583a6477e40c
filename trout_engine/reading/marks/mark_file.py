"""What a file of marks holds, whichever program wrote it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from ..._utils.text import mend_bytes

UNLABELLED = "event"


class Mark(NamedTuple):
    """An event, in its file's unit. `recording` and `tier` are empty unless the file names them."""

    onset: float
    duration: float
    label: str
    recording: str = ""
    tier: str = ""


@dataclass(frozen=True, eq=False)
class MarkFile:
    """The marks of one file, or those of them that belong to one recording.

    Attributes
    ----------
    path : Path
    title : str
        The kind of file, for messages.
    marks : sequence of Mark
    unit : {"s", "samples"} or None
        None where the file does not say.
    is_plain : bool
        Whether it is no program's own format, so that its times may be on the recording's clock.
    is_certain : bool
        Whether it cannot be a signal. A bare column of rising numbers may be either.
    problem : str
        Why it cannot be used. This is told when its recording is read, so that it costs no other.
    notes : tuple of str
    is_given : bool
        False if it was only found beside a recording that was given.
    is_result : bool
        Whether TROUT wrote it.
    names_series : bool
        Whether its marks name no file, so that each must name a series of the one recording.
    """

    path: Path
    title: str
    marks: Sequence[Mark] = ()
    unit: Literal["s", "samples"] | None = "s"
    is_plain: bool = False
    is_certain: bool = True
    problem: str = ""
    notes: tuple[str, ...] = ()
    is_given: bool = True
    is_result: bool = False
    names_series: bool = False

    @property
    def name(self) -> str:
        return mend_bytes(self.path.name)
