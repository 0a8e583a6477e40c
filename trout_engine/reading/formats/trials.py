"""Trials that were cut from a recording, each with all its channels."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import counted, unique_names
from ..._utils.units import distinct_units
from ..options import ReadOptions
from ..series import Findings, Series
from .recordings import Channel, chosen_channels


def read_trials(
    trials: Sequence[np.ndarray] | np.ndarray,
    channels: Sequence[Channel],
    options: ReadOptions,
    findings: Findings,
    names: Sequence[str] | None = None,
    groups: Sequence[str] | None = None,
    began: Sequence[datetime | None] | None = None,
) -> list[Series]:
    """One series for each trial, which is (channels, samples). The channels' lengths are unused."""
    chosen = chosen_channels(channels, options, findings)
    check_size(len(trials), max(trial.shape[-1] for trial in trials), len(chosen))
    findings.note(
        f"Read {counted(len(trials), 'trial')}, each as a series of "
        f"{counted(len(chosen), 'channel')}."
    )
    units = tuple(channels[index].unit for index in chosen)
    unit = units[0] if len(distinct_units(units)) == 1 else None
    kept = unique_names([channels[index].name for index in chosen]) if chosen[1:] else None
    return [
        Series(
            trial[chosen if kept else chosen[0]],
            names[index] if names else f"trial {index + 1}",
            channels[0].sampling,
            unit,
            groups[index] if groups else None,
            kept,
            sweep=None,
            began=began[index] if began else None,
            channel_units=units,
        )
        for index, trial in enumerate(trials)
    ]
