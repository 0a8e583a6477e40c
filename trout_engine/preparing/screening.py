"""Find the bad moments of recordings before any detector sees them: glitches and dropouts.

By its shape alone, a glitch may be a very short event, and a dropout the silence between two
sounds. What tells them apart is that faults are exceptions. So suspects are first taken for gaps,
and are cleared unless the recording then still holds far more events than suspects.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from .._utils.progress import checkpoint, each, portion
from .._utils.rows import with_channels
from .._utils.text import counted
from ..signals import Signals
from .coverage import OnFaults
from .ragged import first_samples, named, noted
from .spans import moment
from .splicing import SHORTEST_GAP, runs_of, usual_step

# What happens this often is enough for a family of events, and is no accident.
_RECURRING = 10
# Faults leave more than this many events for each of them. Silences leave one at most.
_EVENTS_A_FAULT = 2
# A jump is this many times the largest of so many steps beside it, which noise all but never is.
_JUMP, _BESIDE = 4, 8
_LONGEST_GLITCH = 32
# What is this many times the usual height dwarfs the events.
_OUTSIZED = 10
# A dropout lasts this many times as long as any value that repeats through coarse rounding.
_BEYOND_CHANCE = 4
# Flat stretches that recur and fill this share of the time are what lies between the events.
_SILENT_SHARE = 0.2
# A sound fades into silence by the last digit, or by less than this share of its range.
_FADED = 1e-6
_MOST_LISTED = 5

Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class Suspects:
    """Where a recording may be faulty: two masks (channels, samples)."""

    glitches: np.ndarray
    dropouts: np.ndarray

    def given(self, events: int) -> "Suspects":
        """These, if so many `events` were found without them; else with one kind cleared."""
        glitches, dropouts = map(len, self.moments())
        if dropouts and events <= _EVENTS_A_FAULT * dropouts:
            return Suspects(self.glitches, np.zeros_like(self.dropouts))
        if glitches and events <= _EVENTS_A_FAULT * glitches:
            return Suspects(np.zeros_like(self.glitches), self.dropouts)
        return self

    def blank(self, values: np.ndarray) -> np.ndarray:
        """A copy of the recording, with NaN for them."""
        return np.where(self.glitches | self.dropouts, np.nan, values)

    def moments(self) -> list[np.ndarray]:
        """The starts and stops of the glitches, and those of the dropouts, in any channel."""
        return [runs_of(np.asarray(mask.any(axis=0))) for mask in (self.glitches, self.dropouts)]


def screened(
    recordings: list[np.ndarray], search: Callable[[list[Suspects]], tuple[Found, Sequence[int]]]
) -> Found:
    """What `search` finds when it takes the faults of `recordings` (channels, samples) for gaps.

    It also says how many whole events each recording holds, and is repeated if that clears any
    suspects.
    """
    with portion(0.0, 0.15):
        suspects = [_suspects_in(values) for values in each(recordings)]
    while True:
        with portion(0.15, 1.0):
            found, counts = search(suspects)
        left = [own.given(count) for own, count in zip(suspects, counts, strict=True)]
        if left == suspects:
            return found
        suspects = left


def _suspects_in(values: np.ndarray) -> Suspects:
    glitches, dropouts = np.zeros((2, *values.shape), dtype=bool)
    for channel, trace in enumerate(each(values)):
        known = np.flatnonzero(~np.isnan(trace))
        if len(known) > 2 * _LONGEST_GLITCH and (step := usual_step(trace[known])):
            checkpoint()
            glitches[channel, known] = _glitches(trace[known], step)
            checkpoint()
            known = known[~glitches[channel, known]]
            dropouts[channel, known] = _dropouts(trace[known], step)
    # A channel that mostly rests while others do not, as a trigger does, says nothing of gaps.
    if not (is_resting := dropouts.mean(axis=1) > 0.5).all():
        dropouts[is_resting] = False
    # Something must remain to bridge from.
    dropouts[(dropouts | glitches | np.isnan(values)).all(axis=1)] = False
    return Suspects(glitches, dropouts)


def _jumps(trace: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """Which steps between samples dwarf those before them, and which those after them."""
    steps = np.abs(np.diff(trace))
    ahead = np.pad(steps, (_BESIDE, 2 * _BESIDE))
    for reach in 2 ** np.arange(_BESIDE.bit_length() - 1):  # each doubles the steps that are seen
        ahead = np.maximum(ahead[:-reach], ahead[reach:])
    least = _JUMP * np.maximum(ahead, step)
    return steps > least[: len(steps)], steps > least[_BESIDE + 1 :][: len(steps)]


def _glitches(trace: np.ndarray, step: float) -> np.ndarray:
    """A mask of the short runs that jump out further than the events reach, and jump back."""
    # With a sample before and after, a glitch at either end has two jumps as well.
    ends = np.median(trace[: 2 * _BESIDE + 1]), np.median(trace[-2 * _BESIDE - 1 :])
    trace = np.concatenate([ends[:1], trace, ends[1:]])
    starts, stops = (np.flatnonzero(jumps) + 1 for jumps in _jumps(trace, step))
    stops = np.append(stops, 2 * len(trace))[np.searchsorted(stops, starts, side="right")]
    runs = np.column_stack([starts, stops])[stops - starts <= _LONGEST_GLITCH]
    mask = np.zeros(len(trace), dtype=bool)
    if not len(runs):
        return mask[1:-1]
    inside = np.minimum(runs[:, :1] + np.arange(_LONGEST_GLITCH), runs[:, 1:] - 1)
    before, after = trace[runs[:, 0] - 1], trace[runs[:, 1]]
    rises = np.abs(trace[inside] - before[:, None])
    heights = np.minimum(rises[:, 0], np.abs(trace[inside[:, -1]] - after))
    # An event that merely starts steeply goes on rising, or ends at another level.
    is_sharp = 2 * heights > np.maximum(rises.max(axis=1), 4 * np.abs(after - before))
    mask[inside[is_sharp]] = True
    reach = _recurring_height(trace[~mask])
    is_huge = heights > _OUTSIZED * reach
    is_glitch = is_sharp & (is_huge | (rises.min(axis=1) > reach))
    if is_glitch.sum() >= _RECURRING:
        # So many are events, unless they dwarf the others, or stop at the very same full scale.
        is_full_scale = is_huge & np.isin(trace[runs[:, 0]], [trace.real.min(), trace.real.max()])
        is_full_scale &= is_full_scale.sum() > is_glitch.sum() / 2
        is_glitch &= is_full_scale | (heights > _OUTSIZED * np.median(heights[is_glitch]))
    mask[:] = False
    mask[inside[is_glitch]] = True
    return mask[1:-1]


def _recurring_height(trace: np.ndarray) -> float:
    """How far from its level the trace reaches in several separate parts of the recording."""
    width = min(2 * _LONGEST_GLITCH, len(trace))
    blocks = trace[: len(trace) // width * width].reshape(-1, width)
    heights = np.abs(blocks - np.median(blocks, axis=1, keepdims=True)).max(axis=1)
    parts = np.array_split(heights, min(_RECURRING, len(heights)))
    return float(np.median([part.max() for part in parts]))


def _dropouts(trace: np.ndarray, step: float) -> np.ndarray:
    """A mask of the stretches of one value that neither rounding, clipping nor fading explains."""
    mask = np.zeros(len(trace), dtype=bool)
    runs = runs_of(trace[1:] == trace[:-1]) + np.array([0, 1])
    lengths = np.diff(runs)[:, 0]
    seen = np.unique(np.append(lengths, 1))
    beyond = seen[1:][(seen[1:] >= _BEYOND_CHANCE * seen[:-1]) & (seen[1:] >= SHORTEST_GAP)]
    if not beyond.size or seen[-1] == len(trace):
        return mask
    runs = runs[lengths >= beyond[0]]
    if len(runs) >= _RECURRING and np.diff(runs).sum() > _SILENT_SHARE * len(trace):
        return mask
    levels, edges = trace[runs[:, 0]], np.clip(runs - 1, 0, len(trace) - 2)
    into, out_of = _jumps(trace, step)
    is_clipped = np.isin(levels, [trace.real.min(), trace.real.max()]) & (levels != 0)
    is_clipped &= ~(into[edges[:, 0]] | out_of[edges[:, 1]])
    near = np.arange(_BESIDE)
    beside = trace.take(np.hstack([runs[:, :1] - 1 - near, runs[:, 1:] + near]), mode="clip")
    steps = np.abs(np.diff(trace))
    finest = max(_FADED * np.ptp(trace.real), 1.5 * steps[steps > 0].min())
    is_faded = np.abs(beside - levels[:, None]).max(axis=1) < min(finest, step / _JUMP)
    for start, stop in runs[~is_clipped & ~is_faded]:
        mask[start:stop] = True
    return mask


def as_gaps(signals: Signals, suspects: list[Suspects]) -> Signals:
    """`signals` with NaN for their `suspects`, and notes that say when those happened."""
    if not any(own.glitches.any() or own.dropouts.any() for own in suspects):
        return signals
    values, firsts = signals.values.copy(), first_samples(signals)
    for row, own in enumerate(suspects):
        recording = with_channels(values)[row, :, : own.glitches.shape[-1]]
        recording[:] = own.blank(recording)
        rate = signals.rates[row] if signals.rates else signals.sample_rate
        glitches, dropouts = (runs + firsts[row] for runs in own.moments())
        name = named(signals, [row])
        if len(glitches):
            times = _some([moment(start, rate) for start, _ in glitches])
            what = "a glitch" if len(glitches) == 1 else f"{len(glitches):,} glitches"
            note = (
                f"Took out {what} of {counted(own.glitches.sum(), 'sample')} in {name}, at {times}."
            )
            signals = noted(signals, OnFaults(f"{note} Set keep_faults to keep such sudden jumps."))
        if len(dropouts):
            times = _some([f"from {moment(a, rate)} to {moment(b, rate)}" for a, b in dropouts])
            note = f"Took for a gap where {name} stays at one value: {times}."
            signals = noted(signals, OnFaults(f"{note} Set keep_faults to keep such stretches."))
    return replace(signals, values=values)


def _some(times: list[str]) -> str:
    more = len(times) - _MOST_LISTED
    return ", ".join(times[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")
