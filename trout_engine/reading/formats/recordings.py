"""What recorders' formats share: channels in sweeps, of which some are chosen and then loaded."""

import io
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import counted, listed
from ...errors import TroutError
from ..channels import choose, join, wanted_signals
from ..options import ReadOptions
from ..series import Event, Findings, NoNumbersError, Sampling, Series
from ..stretch import placed, stretch_of
from ..tables.column_names import DIGITAL, says_digital
from ..tables.rates import in_pause
from ..triggers import CODES, REACH, find_triggers, says_trigger

Marks = Sequence[Event]
"""Events whose times, since the first sample, and durations are in seconds."""
Loader = Callable[[list[int], slice], Iterable[np.ndarray]]
"""Gives a stretch of each of the channels with these indices, in their units."""


@dataclass(frozen=True, eq=False)
class Channel:
    """One channel of one sweep. `aside` says why it is left out unless it is asked for.

    `began` is the date and time of its first sample. A trigger channel has `codes`, which
    turns its values into the codes whose steps are events.
    """

    name: str
    length: int
    sampling: Sampling
    unit: str | None = None
    marks: Marks = ()
    sweep: str = ""
    aside: str = ""
    began: datetime | None = None
    codes: Callable[[np.ndarray], np.ndarray] | None = None


def read_channels(
    channels: Sequence[Channel], load: Loader, options: ReadOptions, findings: Findings
) -> list[Series]:
    """The chosen channels, each over the chosen stretch. Nothing is loaded past a limit."""
    if not channels:
        raise NoNumbersError("It holds no signals. Open the recording itself.")
    stretches = {}
    batches: dict[tuple[int, int], list[int]] = defaultdict(list)
    for index in chosen_channels(channels, options, findings):
        length, sampling = channels[index].length, channels[index].sampling
        stretch = stretch_of(options, length, sampling.rate if sampling.even else None)
        stretches[index] = stretch
        batches[stretch.start, stretch.stop].append(index)
    check_size(len(stretches), max(stop - start for start, stop in batches))
    values: dict[int, np.ndarray] = {}
    for (start, stop), batch in batches.items():
        loaded = load(batch, slice(start, stop)) if stop > start else np.empty((len(batch), 0))
        values.update(zip(batch, loaded, strict=True))
    senders: dict[str, list[int]] = defaultdict(list)
    for index, channel in enumerate(channels):
        if channel.codes:
            senders[channel.sweep].append(index)
    triggers = {
        sweep: _triggers(channels, own, load, options, findings) for sweep, own in senders.items()
    }
    series, marked = [], {}
    for index, stretch in stretches.items():
        channel = channels[index]
        key = id(channel.marks), channel.sampling.rate or id(channel.sampling.times)
        if key not in marked:
            marked[key] = _in_samples(channel.marks, channel.sampling, findings)
        codes = _in_samples(triggers.get(channel.sweep, ()), channel.sampling, findings)
        one = Series(
            values[index],
            channel.name,
            channel.sampling,
            channel.unit or None,
            events=marked[key],
            sweep=channel.sweep,
            channel=channel.name,
            together=True,
            triggers=codes,
            began=channel.began,
        )
        series.append(placed(one, stretch, channel.length))
    if options.channels is not None:
        sweeps = defaultdict(list)
        for one in series:
            sweeps[one.sweep].append(one)
        return [replace(join(members), name=sweep or "") for sweep, members in sweeps.items()]
    repeats = Counter(one.name for one in series)
    return [
        replace(one, name=f"{one.name} {one.sweep}".strip()) if repeats[one.name] > 1 else one
        for one in series
    ]


def chosen_channels(
    channels: Sequence[Channel], options: ReadOptions, findings: Findings
) -> list[int]:
    """Choosing a channel takes it in every sweep."""
    seen: Counter[tuple[str, str]] = Counter()
    offered: dict[tuple[str, int], list[int]] = defaultdict(list)
    for index, channel in enumerate(channels):
        seen[channel.sweep, channel.name] += 1
        offered[channel.name, seen[channel.sweep, channel.name]].append(index)
    members = list(offered.values())
    names = [name or f"channel {place + 1}" for place, (name, _) in enumerate(offered)]
    chosen = [index for place in choose(names, options, findings) for index in members[place]]
    if wanted_signals(options) is not None or all(channel.aside for channel in channels):
        return chosen
    whys = [channel.aside or DIGITAL * says_digital(channel.name) for channel in channels]
    if all(whys):
        whys = [channel.aside for channel in channels]
    for why in dict.fromkeys(filter(None, whys)):
        aside = (channel.name for channel, own in zip(channels, whys, strict=True) if own == why)
        findings.left_out(list(dict.fromkeys(aside)), why)
    return [index for index in chosen if not whys[index]]


def with_triggers(channels: Sequence[Channel]) -> list[Channel]:
    """The channels of an EEG recording, with those that are named like triggers taken as such.

    Marks that a file has besides are most often those same triggers, which then add no events.
    """
    return [
        replace(one, aside=CODES, codes=None if one.marks else np.asarray)
        if says_trigger(one.name) or one.name.lower() == "status"
        else one
        for one in channels
    ]


def _triggers(
    channels: Sequence[Channel],
    indices: list[int],
    load: Loader,
    options: ReadOptions,
    findings: Findings,
) -> Marks:
    """The events on some channels of one sweep, within the chosen stretch."""
    alike: dict[tuple[int, float | None], list[int]] = defaultdict(list)
    for index in indices:
        alike[channels[index].length, channels[index].sampling.rate].append(index)
    marks: list[Event] = []
    for (length, rate), own in alike.items():
        stretch = stretch_of(options, length, rate)
        first, last = max(stretch.start - REACH, 0), min(stretch.stop + REACH, length)
        if stretch.stop > stretch.start:
            check_size(len(own), last - first)
            codes = {
                channels[index].name: (channels[index].codes or np.asarray)(values)
                for index, values in zip(own, load(own, slice(first, last)), strict=True)
            }
            found = find_triggers(
                codes, findings, slice(stretch.start - first, stretch.stop - first)
            )
            sampling = channels[own[0]].sampling
            marks += [(sampling.seconds_to(int(e[0]) + first), e[1]) for e in found]
    return marks


def _in_samples(marks: Marks, sampling: Sampling, findings: Findings) -> tuple[Event, ...]:
    """Marks as events. Among uneven times, a pause has no sample for a mark to lie on."""
    if not marks:
        return ()
    spans = np.array([(mark[0], mark[0] + sum(mark[2:])) for mark in marks])
    is_lost = np.zeros(len(marks), dtype=bool)
    if sampling.rate or sampling.times is None:
        spans = spans * (sampling.rate or 1)
    else:
        clock = sampling.times - sampling.times[0]
        is_lost = in_pause(clock, spans[:, 0])
        spans = np.interp(spans, clock, np.arange(len(clock)))
        if is_lost.any():
            findings.note(f"Left out {counted(is_lost.sum(), 'annotation')} in a pause.")
    onsets, lengths = spans[:, 0].round(6).tolist(), np.diff(spans)[:, 0].round(6).tolist()
    # Several formats give a moment the length of one sample.
    return tuple(
        (onset, mark[1], length) if length > 1.01 else (onset, mark[1])
        for mark, onset, length, lost in zip(marks, onsets, lengths, is_lost, strict=True)
        if not lost
    )


def at_rate(rate: float, digits: int = 12) -> Sampling:
    """A header's rate. One that was kept in single precision is good to seven `digits`."""
    if not 0 < rate < np.inf:
        raise TroutError(f"Its header gives {listed([rate])} as the sample rate. Export it again.")
    rough = float(f"{rate:.{digits - 1}g}")
    return Sampling(rough if abs(rough - rate) <= 2 * 10.0**-digits * rate else float(rate))


def note_marks(count: int, findings: Findings) -> None:
    if count:
        findings.note(f"Read {counted(count, 'annotation')}.")


class BoundedFile(io.BufferedReader):
    """An open file for a library that asks for as many bytes as a header claims."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))
        self.size = path.stat().st_size

    def read(self, size: int | None = -1, /) -> bytes:
        return super().read(size if size is None else min(size, self.size))
