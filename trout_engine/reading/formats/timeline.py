"""One time axis for channels that begin at different times, or that pause."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import counted, listed
from ...signals import later
from ..series import Findings, Sampling
from ..stretch import moved
from .recordings import Channel, Loader, Marks

ONE_SESSION = 10
"""A recorder that was only paused keeps to one series, unless that would be nearly all gap."""


class Run(NamedTuple):
    """So many samples without a pause, from the second `start` of the file's clock."""

    start: float
    length: int


class _Stored(NamedTuple):
    """A run of the `channel` at this index, which is stored from that one's sample `first` on."""

    start: float
    end: float
    channel: int
    first: int
    length: int


@dataclass
class _Part:
    """Runs that become one sweep. The last of its stretches without a pause `resumed` then."""

    start: float
    resumed: float
    end: float
    runs: dict[int, list[_Stored]] = field(default_factory=dict)


def runs_from(starts: np.ndarray, lengths: np.ndarray, rate: float) -> list[Run]:
    """Blocks that are stored end to end, each with the second at which it began, as runs.

    A block that claims to begin before the last has ended follows it: clocks are set, and many
    programs write the first block's time again.
    """
    firsts = np.cumsum(lengths) - lengths
    delays = np.maximum.accumulate(np.rint((starts - starts[0]) * rate - firsts))
    breaks = np.flatnonzero(np.diff(delays, prepend=-1) > 0)
    sizes = np.add.reduceat(lengths, breaks)
    return list(map(Run, starts[breaks].tolist(), sizes.tolist()))


def seconds_at(samples: np.ndarray, runs: Sequence[Run], rate: float) -> np.ndarray:
    """When some of the stored samples were taken, on the file's clock."""
    starts, lengths = np.array(runs).T
    firsts = np.cumsum(lengths) - lengths
    which = (np.searchsorted(firsts, samples + 1e-3, "right") - 1).clip(0)
    return starts[which] + (samples - firsts[which]) / rate


def on_one_clock(
    channels: Sequence[Channel],
    runs: Sequence[Sequence[Run]],
    load: Loader,
    findings: Findings,
    reach: float = 1,
) -> tuple[list[Channel], Loader]:
    """Each sweep's channels from one first sample, with NaN wherever one was not recorded.

    The channels come with their samples end to end, which `runs` place in time; one without runs
    stays as it is. Their marks, and the date that they `began` at, are by the file's clock. A pause
    more than `reach` times as long as the data beside it begins a new sweep.
    """
    sweeps: dict[str, list[_Stored]] = defaultdict(list)
    for index, (channel, own) in enumerate(zip(channels, runs, strict=True)):
        first, rate = 0, channel.sampling.rate or 1
        for start, length in own:
            sweeps[channel.sweep].append(
                _Stored(start, start + length / rate, index, first, length)
            )
            first += length
    parts = {sweep: _parts(own, reach) for sweep, own in sweeps.items()}
    check_size(sum(len(part.runs) for own in parts.values() for part in own), 1)
    homes: dict[int, list[tuple[_Part, str]]] = defaultdict(list)
    for sweep, own_parts in parts.items():
        for number, part in enumerate(own_parts, 1):
            name = f"{sweep} part {number}".strip() if own_parts[1:] else sweep
            for index in part.runs:
                homes[index].append((part, name))

    laid: list[Channel] = []
    layouts: list[tuple[int, list[tuple[int, int, int]]]] = []
    marks: dict[tuple[int, int], Marks] = {}
    for index, channel in enumerate(channels):
        if index not in homes:
            laid.append(channel)
            layouts.append((index, [(0, 0, channel.length)]))
        for part, name in homes.get(index, ()):
            layout = _layout(part.runs[index], part.start, channel.sampling.rate or 1)
            if (key := (id(channel.marks), id(part))) not in marks:
                own_marks = channel.marks
                if parts[channel.sweep][1:]:
                    own_marks = [m for m in own_marks if part.start <= m[0] < part.end]
                marks[key] = moved(own_marks, -part.start)
            is_plain = layout == [(0, 0, channel.length)]
            laid.append(
                replace(
                    channel,
                    length=layout[-1][0] + layout[-1][2],
                    sampling=channel.sampling if is_plain else Sampling(channel.sampling.rate),
                    marks=marks[key],
                    sweep=name,
                    began=later(channel.began, part.start),
                )
            )
            layouts.append((index, layout))
    _report(channels, laid, layouts, findings)

    def load_laid(indices: list[int], stretch: slice) -> Iterator[np.ndarray]:
        # Channels that lie alike are loaded at once.
        alike: dict[tuple[tuple[int, int, int], ...], list[int]] = defaultdict(list)
        for index in indices:
            alike[tuple(layouts[index][1])].append(index)
        found: dict[int, np.ndarray] = {}
        for layout, own in alike.items():
            values = _with_gaps(load, [layouts[index][0] for index in own], layout, stretch)
            found.update(zip(own, values, strict=True))
        return (found[index] for index in indices)

    return laid, load_laid


def _parts(runs: list[_Stored], reach: float) -> list[_Part]:
    blocks: list[_Part] = []
    for run in sorted(runs):
        if not blocks or run.start >= blocks[-1].end - 0.5 * (run.end - run.start) / run.length:
            blocks.append(_Part(run.start, run.start, run.end))
        blocks[-1].end = max(blocks[-1].end, run.end)
        blocks[-1].runs.setdefault(run.channel, []).append(run)
    parts = blocks[:1]
    for block in blocks[1:]:
        last = parts[-1]
        beside = max(last.end - last.resumed, block.end - block.start)
        if block.start - last.end >= reach * beside or last.runs.keys().isdisjoint(block.runs):
            parts.append(block)
            continue
        last.resumed, last.end = block.start, block.end
        for index, own in block.runs.items():
            last.runs.setdefault(index, []).extend(own)
    return parts


def _layout(runs: list[_Stored], origin: float, rate: float) -> list[tuple[int, int, int]]:
    """Each run's place on the axis, its place among the stored samples, and its length."""
    layout, end = [], 0
    for run in runs:
        place = max(round((run.start - origin) * rate), end)
        layout.append((place, run.first, run.length))
        end = place + run.length
    return layout


def _with_gaps(
    load: Loader, indices: list[int], layout: Sequence[tuple[int, int, int]], stretch: slice
) -> list[np.ndarray]:
    spans = [
        (start - stretch.start, first + start - place, stop - start)
        for place, first, length in layout
        if (start := max(place, stretch.start)) < (stop := min(place + length, stretch.stop))
    ]
    size = stretch.stop - stretch.start
    if not spans:
        return [np.full(size, np.nan) for _ in indices]
    low, high = spans[0][1], spans[-1][1] + spans[-1][2]
    loaded = list(load(indices, slice(low, high)))
    if high - low == size:
        return loaded
    for row, stored in enumerate(loaded):
        loaded[row] = np.full(size, np.nan, np.result_type(stored, float))
        for place, first, length in spans:
            loaded[row][place : place + length] = stored[first - low : first - low + length]
    return loaded


def _report(
    channels: Sequence[Channel],
    laid: list[Channel],
    layouts: list[tuple[int, list[tuple[int, int, int]]]],
    findings: Findings,
) -> None:
    late: dict[str, float] = {}
    gaps: dict[str, int] = defaultdict(int)
    parts: dict[int, list[Channel]] = defaultdict(list)
    for channel, (index, layout) in zip(laid, layouts, strict=True):
        parts[index].append(channel)
        places, _, lengths = np.array(layout).T
        gaps[channel.name] += int(np.sum(places[1:] > (places + lengths)[:-1]))
        if places[0]:
            late[channel.name] = places[0] / (channel.sampling.rate or 1)
    if late:
        findings.note(
            "The channels begin at different times, and were put on one clock, with a gap of up to "
            f"{max(late.values()):.4g} s before {listed(late)}."
        )
    if paused := [name for name, count in gaps.items() if count]:
        who = "The recording" if len(paused) == len(gaps) else listed(paused)
        findings.note(f"{who} has {counted(max(gaps.values()), 'gap')}, where it paused.")
    if (most := max(map(len, parts.values()), default=0)) > 1:
        findings.note(f"It was recorded in {most:,} parts that lie far apart, each its own series.")
    for index, own in parts.items():
        if lost := len(channels[index].marks) - sum(len(one.marks) for one in own):
            findings.note(f"Left out {counted(lost, 'annotation')} between its parts.")
