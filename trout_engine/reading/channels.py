"""Choosing among a file's series, and joining them as the channels of one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._utils.padding import pad
from .._utils.text import listed, unique_names
from .._utils.units import distinct_units
from ..errors import TroutError
from .options import Columns, ReadOptions, pick
from .series import Findings, Sampling, Series


def wanted_signals(options: ReadOptions) -> Columns | None:
    """The columns or channels that the options single out, if they do."""
    channels = None if options.channels == "all" else options.channels
    given = (options.columns, options.value_column, channels)
    return next((option for option in given if option is not None), None)


def choose(names: list[str], options: ReadOptions, findings: Findings) -> list[int]:
    """The indices of the channels to read, in a file that has nothing but channels."""
    findings.choices["columns"] = findings.choices["channels"] = tuple(names)
    wanted = wanted_signals(options)
    return list(range(len(names))) if wanted is None else pick(wanted, names, "channel")


def join(series: list[Series]) -> Series:
    """One multichannel series from channels that were sampled together."""
    first = series[0]
    for other in series[1:]:
        a, b = first.sampling, other.sampling
        if a is b:
            continue
        both_timed = a.times is not None and b.times is not None
        same_times = both_timed and np.array_equal(np.asarray(a.times), np.asarray(b.times))
        if a.rate != b.rate or not ((a.even and b.even) or same_times):
            raise TroutError(
                f"{listed([first.name, other.name])} were not sampled at the same times, so they "
                "cannot be channels of one series. Choose channels that share a rate."
            )
    series = _from_one_start(series)
    longest = max(series, key=lambda one: len(one.values))
    return replace(
        longest,
        values=pad([one.values for one in series]),
        name="",
        unit=first.unit if len(distinct_units(one.unit for one in series)) == 1 else None,
        group=first.group if all(one.group == first.group for one in series) else None,
        channel_names=unique_names([one.name or str(i + 1) for i, one in enumerate(series)]),
        channel_units=tuple(one.unit for one in series),
    )


def _delays(series: Sequence[Series]) -> list[int]:
    """By how many samples each begins after the first, where their own time axes say so."""
    axes = [(one.whole or one).sampling.times for one in series]
    timed = [axis for axis in axes if axis is not None and len(axis) > 1 and axis[-1] > axis[0]]
    if len(timed) < len(series) or len({one.sampling.unit for one in series}) > 1:
        return [0] * len(series)
    first = min(axis[0] for axis in timed)
    # Channels that one converter takes in turn lie within a sample of each other.
    return [
        int((axis[0] - first) * (len(axis) - 1) / (axis[-1] - axis[0]) + 0.01) for axis in timed
    ]


def have_one_start(series: Sequence[Series]) -> bool:
    return not any(_delays(series))


def _from_one_start(series: list[Series]) -> list[Series]:
    """Evenly sampled series that overlap in time, with a gap before those that begin late."""
    delays = _delays(series)
    if not 0 < max(delays) < min(len(one.values) for one in series):
        return series
    first = series[delays.index(0)]
    return [
        replace(
            first,
            values=np.concatenate([np.full(delay, np.nan), one.values]),
            sampling=Sampling(first.sampling.rate),
            name=one.name,
            unit=one.unit,
            group=one.group,
        )
        for one, delay in zip(series, delays, strict=True)
    ]


def together(series: list[Series], options: ReadOptions) -> list[Series]:
    """The chosen series as they are, or as one if the options ask for channels."""
    return series if options.channels is None else [join(series)]


def keep_channels(series: list[Series], options: ReadOptions, findings: Findings) -> list[Series]:
    """Multichannel series, with only the channels that the options ask for."""
    count = len(series[0].values)
    names = [f"channel {index + 1}" for index in range(count)]
    chosen = choose(names, options, findings)
    if len(chosen) == 1:
        return [replace(one, values=one.values[chosen[0]]) for one in series]
    kept = tuple(names[index] for index in chosen)
    return [replace(one, values=one.values[chosen], channel_names=kept) for one in series]
