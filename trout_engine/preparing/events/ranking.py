"""Rank the ways to find the events of some recordings: by likeness, as peaks, or as bursts.

A search by likeness says what the events are. But it misses those that are unlike all its
examples, which may matter most, and it knows no offsets. So where the detector of peaks or that of
bursts finds the same events, it takes the search's place.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import dropwhile

import numpy as np

from ..._utils.progress import portion
from .bursts import Loudness, choose_scale, find_bursts
from .detection import detect_in_all, usual_extent
from .excerpts import end_to_end
from .proposals import FEWEST_EVENTS, LEAST_GAP, Proposal, Proposer
from .pyramid import SPECTRAL

# Two cuts find the same events if they share this much of their marks.
_SAME = 0.8
# A merit or an information is as good as another if it is this share of it.
_AS_GOOD = 0.9
# A hole in a rhythm is this many times as long as the lower quartile of its intervals.
_HOLE = 1.4
# A burst oscillates: it swings to and fro this many times. A heartbeat or a spike does so once or
# twice, and a knock rings for some five cycles.
_CYCLES_IN_BURST = 10
# The chance swells of a steady noise hold far less than this share of its energy.
_ENERGY_IN_BURSTS = 0.05
# What repeats faster than this, in hertz, is heard as a pitch. Its intervals change by less than
# the second share from one to the next. A machine's, unlike a pulse's, hardly differ at all.
_LOWEST_TONE, _EVEN, _CLOCKWORK = 20, 0.2, 0.01
_OFFERED = 3


@dataclass(frozen=True, eq=False)
class Detected:
    """The starts and stops (events, 2) that a detector finds, of events about `width` long.

    They may stand out clearly, and they may follow a steady rhythm.
    """

    cut: str
    runs: np.ndarray
    width: int
    is_clear: bool
    is_steady: bool = False

    @property
    def marks(self) -> np.ndarray:
        return self.runs[:, 0]


def rank(
    recordings: list[np.ndarray], places: np.ndarray, rate: float | None, fewest: float
) -> list[Proposal | Detected]:
    """The best few cuts that differ, best first; none if there are not even `fewest` events.

    Marks count in the real `recordings` (channels, samples), laid end to end. `places` rises by
    one from sample to sample, except where something was left out.
    """
    proposer = Proposer(end_to_end(recordings), places)
    with portion(0.0, 0.1):
        detected = list(_peaks(recordings))
    # Any stretch of a tone is like the next, so likeness is no guide there.
    proposals = () if any(_is_tone(found, rate) for found in detected) else proposer
    with portion(0.1, 0.8):
        searched = [one for one in proposals if one.merit and not _is_tone(one, rate)]
    searched.sort(key=lambda one: -one.merit)

    def is_chance(one: Proposal) -> bool:
        return one.gap - proposer.gap_by_chance(one) < LEAST_GAP

    # Any proposal will pass by luck if enough are tried.
    passed = list(dropwhile(is_chance, searched[:_OFFERED]))
    searched = passed and passed + searched[_OFFERED:]
    best = [one for one in searched if one.merit >= _AS_GOOD * searched[0].merit]

    # Events that repeat as waveforms are no bursts.
    spectral = [one for one in best if one.view in SPECTRAL]
    if spectral or not best:
        detected = [*_bursts(recordings), *detected]

    # Each cut goes with the proposal that it stands for.
    first: list[tuple[Proposal | Detected, Proposal | Detected]] = []
    last = first.copy()
    for found in detected:
        if _is_tone(found, rate):
            continue
        # Each recording has a threshold of its own for peaks, which only a rhythm bears out.
        has_one_threshold = len(recordings) == 1 or found.is_steady
        rivals = spectral if found.cut == "bursts" else best if has_one_threshold else []
        if completed := next((one for one in rivals if _completes(found, one, proposer)), None):
            first.append((found, completed))
        elif found.is_clear:
            last.append((found, found))
    ranked = last[:0]
    for cut, same in [*first, *((one, one) for one in searched), *last]:
        is_new = len(ranked) < _OFFERED and not any(_are_same(same, old) for _, old in ranked)
        if is_new and len(cut.marks) >= fewest:
            ranked.append((cut, same))
    return [cut for cut, _ in ranked]


def _is_tone(cut: Proposal | Detected, rate: float | None) -> bool:
    """Whether the marks follow without a pause: fast and evenly, or like clockwork."""
    if len(cut.marks) < FEWEST_EVENTS:
        return False
    intervals = np.diff(cut.marks)
    short, usual, long = np.quantile(intervals, [0.25, 0.5, 0.75])
    if isinstance(cut, Proposal):
        # Its examples hold several cycles, and any would fit as well a cycle further on.
        if cut.view not in SPECTRAL and usual < cut.width:
            return True
    elif not cut.is_clear and long - short <= 1 + _CLOCKWORK * usual:
        return True
    is_even = np.median(np.abs(np.diff(intervals))) <= 1 + _EVEN * usual
    return bool(is_even and usual < min((rate or 0) / _LOWEST_TONE, 2 * cut.width))


def _completes(found: Detected, proposal: Proposal, proposer: Proposer) -> bool:
    """Whether a detector finds the proposal's events, and tells as much of the recording."""
    # Without a rhythm, peaks have nothing to add to events that set in long before them.
    reach = proposal.width / (2 if found.cut == "bursts" or found.is_steady else 8)
    partners = _partners(proposal.marks, found.runs, reach)
    if (is_paired := partners >= 0).sum() < _SAME * len(proposal.marks):
        return False
    # Where within its event a mark lies is not to count against it.
    theirs = proposal.marks[partners]
    usual = int(np.median((theirs - found.marks)[is_paired]))
    moved = np.where(is_paired, theirs, found.marks + usual).clip(0)
    if found.is_steady:
        # Nor is an event of another kind, which fills a hole in the proposal's rhythm.
        intervals = np.diff(proposal.marks, prepend=-np.inf, append=np.inf)
        around = intervals[np.searchsorted(proposal.marks, moved)]
        moved = moved[is_paired | (around < _HOLE * np.quantile(intervals[1:-1], 0.25))]
    least = _AS_GOOD * proposal.information
    return any(proposer.information(marks) >= least for marks in (np.unique(moved), found.marks))


def _partners(marks: np.ndarray, runs: np.ndarray, reach: float) -> np.ndarray:
    """For each run, the index of a mark within `reach` of it, or −1. No mark serves twice."""
    middles = runs.mean(axis=1)
    nearest = np.rint(np.interp(middles, marks, np.arange(len(marks)))).astype(int)
    beyond = np.abs(marks[nearest] - middles) - np.diff(runs)[:, 0] / 2
    order = np.argsort(beyond, kind="stable")
    chosen = order[np.unique(nearest[order], return_index=True)[1]]
    partners = np.full(len(runs), -1)
    partners[chosen] = np.where(beyond[chosen] <= reach, nearest[chosen], -1)
    return partners


def _are_same(one: Proposal | Detected, other: Proposal | Detected) -> bool:
    runs = np.column_stack([other.marks, other.marks])
    partners = _partners(one.marks, runs, min(one.width, other.width) / 2)
    return bool(np.count_nonzero(partners >= 0) >= _SAME * max(len(one.marks), len(runs)))


def _in_all(found: list[np.ndarray], recordings: list[np.ndarray]) -> np.ndarray:
    starts = np.cumsum([0, *(values.shape[-1] for values in recordings)])
    return np.concatenate([own + start for own, start in zip(found, starts, strict=False)])


def _peaks(recordings: list[np.ndarray]) -> Iterator[Detected]:
    found, _ = detect_in_all(recordings)
    marks = _in_all([peaks.samples for peaks in found], recordings)
    if found := [peaks for peaks in found if peaks.samples.size]:
        is_clear, is_steady = any(one.clear for one in found), all(one.steady for one in found)
        runs = np.column_stack([marks, marks])
        yield Detected("peaks", runs, sum(usual_extent(found)), is_clear, is_steady)


def _bursts(recordings: list[np.ndarray]) -> Iterator[Detected]:
    envelopes = [Loudness.of(values) for values in recordings]
    if (scale := choose_scale(envelopes, None, None, None)) is None:
        return
    found = [find_bursts(loudness, scale) for loudness in envelopes]
    cycles, within = [], 0.0
    for values, loudness, runs in zip(recordings, envelopes, found, strict=True):
        cycles += [_slope_reversals(values[:, onset:offset]) / 2 for onset, offset in runs]
        within += sum(loudness.energy(onset, offset) for onset, offset in runs)
    if cycles and np.median(cycles) >= _CYCLES_IN_BURST:
        runs = _in_all(found, recordings)
        is_loud = within >= _ENERGY_IN_BURSTS * sum(one.energy() for one in envelopes)
        yield Detected("bursts", runs, int(np.median(np.diff(runs))), is_loud)


def _slope_reversals(burst: np.ndarray) -> int:
    """How often the slope of the largest channel turns from steeply up to steeply down, or back."""
    slopes = np.diff(burst[np.ptp(burst, axis=1).argmax()])
    signs = np.sign(slopes[np.abs(slopes) > np.abs(slopes).max() / 4])
    return int(np.count_nonzero(np.diff(signs)))
