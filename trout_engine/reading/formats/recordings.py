"""What recorders' formats share: channels in sweeps, of which some are chosen and then loaded."""

import io
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import counted, listed
from ...errors import TroutError
from ..channels import choose, join, wanted_signals
from ..options import ReadOptions
from ..series import Findings, NoNumbersError, Sampling, Series
from ..stretch import placed, stretch_of

Marks = Sequence[tuple[float, str]]
"""Events, each as seconds since the first sample and a label."""
Loader = Callable[[list[int], slice], Iterable[np.ndarray]]
"""Gives a stretch of each of the channels with these indices, in their units."""


@dataclass(frozen=True, eq=False)
class Channel:
    """One channel of one sweep. `aside` says why it is left out unless it is asked for."""

    name: str
    length: int
    sampling: Sampling
    unit: str | None = None
    marks: Marks = ()
    sweep: str = ""
    aside: str = ""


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
    series = [_series(channels[i], values[i], stretch) for i, stretch in stretches.items()]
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
    for why in dict.fromkeys(channel.aside for channel in channels if channel.aside):
        findings.left_out(list({c.name: None for c in channels if c.aside == why}), why)
    return [index for index in chosen if not channels[index].aside]


def _series(channel: Channel, values: np.ndarray, stretch: slice) -> Series:
    sampling = channel.sampling
    if sampling.rate or sampling.times is None:
        rate = sampling.rate or 1
        events = [(round(seconds * rate, 6), label) for seconds, label in channel.marks]
    else:
        places = np.searchsorted(sampling.times, [seconds for seconds, _ in channel.marks])
        events = [
            (at, label) for at, (_, label) in zip(places.tolist(), channel.marks, strict=True)
        ]
    if sampling.times is not None:
        sampling = replace(sampling, times=sampling.times[stretch])
    one = Series(
        values,
        channel.name,
        sampling,
        channel.unit or None,
        events=tuple(events),
        sweep=channel.sweep,
        channel=channel.name,
        together=True,
    )
    return placed(one, stretch, channel.length)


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
