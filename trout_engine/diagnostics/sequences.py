"""The order of events: which family follows which, and when a family follows itself."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from .._utils.checks import check_number
from ..errors import TroutError
from .observations import NOISE, Observations, observations_of

# A silence of more than so many usual intervals ends a sequence, as it ends a bout of song.
_PAUSE_IN_INTERVALS = 10
_KNOWN: WeakKeyDictionary[Any, "Sequences"] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False, kw_only=True)
class Sequences:
    """The m events that are not noise, recording by recording, in the order of time.

    Attributes
    ----------
    labels, times : ndarray of shape (m,)
        The family, or −1; and the time, in seconds if ``has_seconds`` and otherwise in samples.
    sources, stretches : int ndarray of shape (m,)
        The number of each one's recording, and of its stretch between gaps.
    ends : ndarray of shape (m,)
        When that stretch ends.
    is_next : bool ndarray of shape (m − 1,)
        Whether the event after each follows it directly.
    max_gap : float
        The longest interval that counts so.
    lengths : ndarray of shape (recordings,)
        The time that each covers.
    """

    names: tuple[str, ...]
    labels: np.ndarray
    times: np.ndarray
    sources: np.ndarray
    stretches: np.ndarray
    ends: np.ndarray
    is_next: np.ndarray
    max_gap: float
    lengths: np.ndarray
    has_seconds: bool

    @cached_property
    def transitions(self) -> tuple[np.ndarray, np.ndarray]:
        """The counts (k, k) from row to column, and those that chance would give.

        Chance pairs the first and second events at random within each recording, so that
        recordings which differ in their families do not pass for an order.
        """
        first, second, k = self.labels[:-1], self.labels[1:], len(self.names)
        kept = self.is_next & (first >= 0) & (second >= 0)
        first, second, homes = first[kept], second[kept], self.sources[1:][kept]
        counts = np.zeros((k, k), dtype=int)
        np.add.at(counts, (first, second), 1)
        leaving, coming = np.zeros((2, self.sources.max(initial=0) + 1, k))
        np.add.at(leaving, (homes, first), 1)
        np.add.at(coming, (homes, second), 1)
        return counts, leaving.T @ (coming / np.maximum(coming.sum(axis=1, keepdims=True), 1))

    @property
    def method(self) -> str:
        gap = f"{self.max_gap:.3g} s" if self.has_seconds else f"{self.max_gap:,.0f} samples"
        return (
            "Transitions were counted between consecutive events of one recording, but not across "
            f"missing data, an event that was left out, or a pause of more than {gap}. The counts "
            "by chance are those of independent first and second events within each recording."
        )

    def table(self) -> pd.DataFrame:
        counts, expected = self.transitions
        first, second = np.indices(counts.shape).reshape(2, -1)
        names, totals = np.array(self.names, dtype=object), counts.sum(axis=1, keepdims=True)
        with np.errstate(divide="ignore", invalid="ignore"):
            columns = {
                "from": first,
                "to": second,
                "from_name": names[first],
                "to_name": names[second],
                "count": counts.ravel(),
                "expected": expected.ravel(),
                "ratio": (counts / expected).ravel(),
                "probability": (counts / totals).ravel(),
            }
        table = pd.DataFrame(columns)
        table.attrs = {"method": self.method}
        return table

    def long_interval(self, label: int) -> float:
        """The upper quartile of the times from a family's event to its next; NaN without any."""
        own = self.labels == label
        steps = np.diff(self.times[own])[np.diff(self.stretches[own]) == 0]
        return float(np.quantile(steps[steps > 0], 0.75)) if (steps > 0).any() else np.nan

    def autocorrelogram(self, label: int, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How many pairs of a family's events lie so far apart (bins,), and how many by chance.

        Chance scatters each recording's events evenly over it. No pair spans a gap.
        """
        own = self.labels == label
        times, ends, stretches = self.times[own], self.ends[own], self.stretches[own]
        # On one line, with more than the longest lag between the stretches.
        line = times + stretches * (np.ptp(self.times) + 2 * edges[-1])
        later = np.arange(1, len(line) + 1)
        within = [np.maximum(np.searchsorted(line, line + lag) - later, 0).sum() for lag in edges]
        sources, homes, sizes = np.unique(
            self.sources[own], return_inverse=True, return_counts=True
        )
        density = ((sizes - 1) / self.lengths[sources])[homes]
        expected = [density @ np.minimum(np.maximum(ends - times, 0), lag) for lag in edges]
        return np.diff(within), np.diff(expected)


def has_sequences(result: Any) -> bool:
    """Whether any of its families' members follow each other in a recording."""
    try:
        return bool(sequences_of(result).transitions[0].any())
    except TroutError:
        return False


def sequences_of(result: Any) -> Sequences:
    """With the default for a pause. They are worked out only once."""
    if result not in _KNOWN:
        _KNOWN[result] = _in_order(observations_of(result), None)
    return _KNOWN[result]


def transition_table(analysis: Any, *, max_gap: float | None = None) -> pd.DataFrame:
    """Count which family follows which, beside what chance would give.

    No transition runs from one recording to another, across missing data or a long pause, or past
    an event that was left out or fits no family. Noise is no event, and is passed over.

    Parameters
    ----------
    analysis : Analysis or Labelled
        Of pieces that were cut from recordings.
    max_gap : float, optional
        The longest interval between two events that follow each other, in seconds, or in samples
        where no rate is known. By default, ten times the median interval.

    Returns
    -------
    DataFrame
        A row for each ordered pair of families. ``attrs["method"]`` states the method for a paper.
        The columns are:

        - from, to, from_name and to_name: the first family and the second.
        - count: how often the second came directly after the first.
        - expected: the count if the second event did not depend on the first, in each recording.
        - ratio: the count over the expected.
        - probability: the count's share of all transitions from the first family.

    Raises
    ------
    TroutError
        If the series were not cut from recordings, and so have no order.

    References
    ----------
    Bakeman and Quera (2011), *Sequential Analysis and Observational Methods for the Behavioral
    Sciences*.

    Examples
    --------
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_ecg
    >>> from trout_engine.diagnostics import transition_table
    >>> table = transition_table(analyse(make_ecg(seconds=120).signals, cut="peaks"))
    >>> table.pivot(index="from", columns="to", values="count").shape
    (3, 3)
    """
    if max_gap is not None and max_gap != np.inf:
        check_number("max_gap", max_gap, above=0)
    return _in_order(observations_of(analysis), max_gap).table()


def _in_order(seen: Observations, max_gap: float | None) -> Sequences:
    if seen.times is None or seen.roster.sources is None:
        raise TroutError(
            "The series were not cut from a recording, so they have no order in time. Cut events "
            "from recordings first."
        )
    sources, titles = pd.factorize(np.array(seen.roster.sources, dtype=object))
    order = np.lexsort((seen.times, sources))
    sources, times, labels = sources[order], seen.times[order], seen.labels[order]
    stretches, ends, lengths = _stretches(seen, titles.tolist(), sources, times)
    is_next = np.diff(stretches) == 0
    if seen.intervals is not None:
        # A mark between the two, whose piece was left out, makes the second's interval shorter.
        is_next &= ~(seen.intervals[order][1:] < np.diff(times) * (1 - 1e-6))

    kept = np.flatnonzero(labels != NOISE)
    breaks = np.append(0, np.cumsum(~is_next))[kept]
    is_next, steps = np.diff(breaks) == 0, np.diff(times[kept])
    if max_gap is None:
        max_gap = (
            _PAUSE_IN_INTERVALS * float(np.median(steps[is_next])) if is_next.any() else np.inf
        )
    return Sequences(
        names=seen.names,
        labels=labels[kept],
        times=times[kept],
        sources=sources[kept],
        stretches=stretches[kept],
        ends=ends[kept],
        is_next=is_next & (steps <= max_gap),
        max_gap=max_gap,
        lengths=lengths,
        has_seconds=seen.has_seconds,
    )


def _stretches(
    seen: Observations, titles: list[str], sources: np.ndarray, times: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The number of each event's stretch and when that ends, and the length of each recording."""
    known: dict[str, list[tuple[float, float]]] = {}
    for source, start, stop in seen.coverage:
        known.setdefault(source, []).append((start, stop))
    numbers, ends, lengths = np.zeros(len(times), int), np.zeros(len(times)), np.ones(len(titles))
    bounds, count = np.searchsorted(sources, np.arange(len(titles) + 1)), 0
    for place, title in enumerate(titles):
        own = slice(bounds[place], bounds[place + 1])
        edges = np.array(sorted(known.get(title, [(times[own][0], times[own][-1])])))
        places = np.maximum(np.searchsorted(edges[:, 0], times[own], side="right") - 1, 0)
        numbers[own], ends[own] = count + places, edges[places, 1]
        lengths[place], count = np.diff(edges).sum() or 1.0, count + len(edges)
    return numbers, ends, lengths
