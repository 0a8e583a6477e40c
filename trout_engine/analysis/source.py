"""Where the series of an analysis came from."""

import os
from dataclasses import dataclass, field, replace
from typing import Any

from ..errors import TroutError
from ..preparing import Preparation, as_signals
from ..reading import ReadOptions
from ..signals import Signals


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    """How the clustered series came about.

    Attributes
    ----------
    signals : Signals
        As they were read or generated, before any preparation.
    files : tuple of str
        The files that they were read from.
    example : str or None
        Or the key of the generated example that they are.
    reading : ReadOptions
    preparation : Preparation
    left_out : tuple of str
        The names of prepared series that were not clustered.
    """

    signals: Signals
    files: tuple[str, ...] = ()
    example: str | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    preparation: Preparation = field(default_factory=Preparation)
    left_out: tuple[str, ...] = ()


def is_paths(data: Any) -> bool:
    items = data if isinstance(data, list | tuple) else [data]
    return bool(items) and all(isinstance(item, str | os.PathLike) for item in items)


def in_memory(data: Any, reading: dict[str, Any]) -> Signals:
    if others := sorted(reading.keys() - {"sample_rate"}):
        raise TroutError(f"{others[0]} is for files, and this data is in memory. Leave it out.")
    signals, rate = as_signals(data), ReadOptions(**reading).sample_rate
    return replace(signals, sample_rate=rate, rates=None, times=None) if rate else signals
