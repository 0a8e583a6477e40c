"""A file of any length, block by block."""

import math
from bisect import bisect
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._utils.checks import check_finite
from .._utils.progress import each, portion
from ..errors import TroutError
from ..preparing.spans import in_samples
from ..signals import Signals
from .combining import combine, name_after_files
from .loading import read_source
from .options import ReadOptions
from .series import Findings
from .source import Source
from .sources import blaming
from .stretch import cropped

# Finding events takes some twenty times its input's memory.
_VALUES_A_BLOCK = 1_500_000
# The first samples, which say what a file holds before it is read in blocks.
_PROBE_SAMPLES = 100_000
# Blocks are counted only to show progress.
_MOST_COUNTED = 2**16
# Of the time that labelling a file takes, where it is read whole.
_READING_SHARE = 0.2


class Margin(NamedTuple):
    """So many `samples` at this `rate`; without one, or for series without one, of their own."""

    samples: int
    rate: float | None

    def at(self, rate: float | None) -> float:
        """In seconds for series of this rate, and in samples if they have none."""
        return self.samples / (self.rate or rate) if rate else self.samples


@dataclass(frozen=True, eq=False)
class Block:
    """A stretch of a file's series with a margin on either side, and the part that is its own.

    `first` and `last` bound that part: in seconds, or in samples where no rate is known.
    """

    signals: Signals
    first: float = -math.inf
    last: float = math.inf

    def owns(self, pieces: Signals) -> np.ndarray:
        """Which of the pieces that were cut from it (n,) have their mark in its own part."""
        if (events := pieces.events) is None:
            return np.ones(len(pieces.names), dtype=bool)
        rate = pieces.event_rate if self.signals.sample_rate or self.signals.rates else None
        times = events.marks / rate if rate else events.marks * events.scales
        return (self.first <= times) & (times < self.last)


def read_blocks(source: Source, options: ReadOptions, margin: Margin | None) -> Iterator[Block]:
    """Blocks that reach `margin` past their own parts, which follow each other without a gap.

    A format that cannot seek is read whole, once. Without a margin there is one block, and so
    there is for series that are unevenly sampled.
    """
    seeks = source.format.seeks and margin is not None
    opened = 0.0 if seeks else _READING_SHARE
    with blaming(source.label, source.format.title), np.errstate(all="ignore"), portion(0, opened):
        probe = replace(options, start=None, stop=_PROBE_SAMPLES if seeks else None)
        known = read_source(source, probe, Findings())
        # Which series belong together is settled once.
        named = name_after_files([(source, known)], Findings())

    def read(
        start: int | str | None, stop: int | str | None, *, is_part: bool = False
    ) -> Signals | None:
        stretch, findings = replace(options, start=start, stop=stop), Findings()
        with blaming(source.label, source.format.title), np.errstate(all="ignore"):
            found = read_source(source, stretch, findings) if seeks else known
            series = [cropped(one, stretch) for one in found]
            if start and not any(one.values.size for one in series):
                return None
            series = [
                replace(one, name=first.name, sweep=first.sweep, channel=first.channel)
                for one, first in zip(series, named, strict=True)
            ]
            if is_part:
                series = [replace(one, values=_bounded(one.values)) for one in series]
            signals = combine(series, options.sample_rate, findings)
            check_finite(signals.values, signals.names)
        return signals

    rates = [options.sample_rate or one.sampling.rate for one in known]
    is_even = all(one.sampling.even for one in known) and (all(rates) or not any(rates))
    if margin is None or not is_even:
        yield from (Block(signals) for signals in [read(options.start, options.stop)] if signals)
        return
    fastest = max(rate or 1.0 for rate in rates)
    channels = sum(len(np.atleast_2d(one.values)) for one in known)
    reach = margin.at(fastest if rates[0] else None)
    step = max(_VALUES_A_BLOCK / channels / fastest, 4 * reach)

    rate = fastest if rates[0] else None
    begin = in_samples("start", options.start or 0, rate) / fastest
    end = math.inf if options.stop is None else in_samples("stop", options.stop, rate) / fastest

    def spelt(at: float) -> int | str:
        return f"{at:.15g} s" if rate else math.ceil(at)

    def around(count: int, *, is_part: bool = True) -> Signals | None:
        """The stretch for the block of this number."""
        first = begin + max(count * step - reach, 0)
        last = min(begin + (count + 1) * step + reach, end)
        if first >= last:
            return None
        return read(spelt(first) if first else None, spelt(last), is_part=is_part)

    def is_past_end(count: int) -> bool:
        """Whether there is no block of this number, from a look just past the margin before."""
        first = begin + count * step + reach
        glimpse = replace(options, start=spelt(first), stop=spelt(first + 16 / fastest))
        with suppress(TroutError), blaming("", ""), np.errstate(all="ignore"):
            found = read_source(source, glimpse, Findings()) if seeks else known
            return first >= end or not any(cropped(one, glimpse).values.size for one in found)
        return True

    block, count, total = around(0), 0, 1
    if block is None:
        raise TroutError("start lies past its end. Give an earlier one.")
    while block is not None:
        count += 1
        following = around(count)
        if following is not None and following.values.shape[-1] < 2 * reach * fastest - 1:
            following = None  # this block's margin holds all that is left
        first = begin + (count - 1) * step if count > 1 else -math.inf
        last = math.inf if following is None else begin + count * step
        if count == 1 and following is None and np.isnan(block.values).any():
            block = around(0, is_part=False) or block
        if count == 1 and following is not None:
            total = _first_where(is_past_end)
        with portion(*np.interp([count - 1, count], [0, total], [opened, 1]).tolist()):
            yield Block(block, first, last)
        block = following


def _first_where(holds: Callable[[int], bool]) -> int:
    """The least number from 1 on of which something holds that then holds of all later ones."""
    beyond = 1
    while beyond < _MOST_COUNTED and not holds(beyond):
        beyond *= 2
    return bisect(range(beyond), False, beyond // 2 + 1, key=holds)


def _bounded(values: np.ndarray) -> np.ndarray:
    """A channel that is blank throughout a block is in a gap, not empty: it gets two ends."""
    if not values.size or not (is_blank := np.isnan(values).all(axis=-1, keepdims=True)).any():
        return values
    is_end = np.isin(np.arange(values.shape[-1]), (0, values.shape[-1] - 1))
    return np.where(is_blank & is_end, 0.0, values)


def blocks_of(signals: Signals, margin: Margin | None) -> Iterator[Block]:
    """The same for series in memory, so that cutting them takes no more memory than a file's."""
    length, rate = signals.values.shape[-1], signals.sample_rate or 1.0
    is_plain = signals.times is None and signals.rates is None and signals.starts is None
    reach = math.ceil(margin.at(signals.sample_rate) * rate) if margin else 0
    step = max(_VALUES_A_BLOCK * length // signals.values.size, 4 * reach, 1)
    if margin is None or not is_plain or length <= step + reach:
        yield Block(signals)
        return
    for first in each(range(0, length - reach, step)):
        start, stop = max(first - reach, 0), first + step + reach
        values = _bounded(signals.values[..., start:stop])
        marks = (a for a in signals.annotations if start <= a.sample < stop)
        stretch = replace(
            signals,
            values=values,
            annotations=tuple(replace(mark, sample=mark.sample - start) for mark in marks),
            sources=signals.names,
            starts=(start,) * len(values),
            start_times=signals.times_at(range(len(values)), [start] * len(values)),
        )
        last = math.inf if stop >= length else (first + step) / rate
        yield Block(stretch, first / rate, last)
