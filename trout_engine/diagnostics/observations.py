"""What an analysis, or new data that it labelled, says of each event: family, place and time."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..analysis import Analysis
from ..analysis.roster import coverage_in, roster_of
from ..errors import TroutError
from ..labelling import Labelled
from ..metadata import Design, Match
from ..metadata.matching import Roster
from ..preparing import suggest_cut
from ..signals import Signals, Stretch, is_unlabelled

NO_FAMILY, NOISE = -1, -2
_HOLD_EVENTS: WeakKeyDictionary[Signals, bool] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False, kw_only=True)
class Observations:
    """Times are in seconds if ``has_seconds``, and otherwise in samples.

    Attributes
    ----------
    labels : int ndarray of shape (n,)
        Each series' family, or `NO_FAMILY` or `NOISE`.
    names : tuple of str
        The families, without noise.
    times : ndarray of shape (n,), or None
        When each piece happened in its recording.
    intervals : ndarray of shape (n,), or None
        Since the mark before, whether or not that was kept.
    coverage : tuple of Stretch
    why_no_rates : str
        Empty if the events can be counted by the time that was recorded.
    groups : sequence of str, or None
        The file's own class or folder of each series.
    """

    labels: np.ndarray
    names: tuple[str, ...]
    roster: Roster
    matched: Match | None
    design: Design
    times: np.ndarray | None
    intervals: np.ndarray | None
    has_seconds: bool
    coverage: tuple[Stretch, ...]
    why_no_rates: str
    groups: Any

    @cached_property
    def columns(self) -> dict[str, np.ndarray]:
        """By its title, each thing that is known of the roster's ``homes``, as text."""
        homes, n = self.roster.homes, len(self.labels)
        known = {"source": homes, "name": [*self.roster.names, *homes[n:]]}
        if self.groups is not None:
            groups = ["" if is_unlabelled(group) else str(group) for group in self.groups]
            known["group"] = groups + [""] * (len(homes) - n)
        if self.matched:
            table = self.matched.metadata
            known[table.key] = np.array([*table.names, ""], dtype=object)[
                self.matched.rows
            ].tolist()
            known |= {title: cells.tolist() for title, cells in self.matched.frame.items()}
        return {title: np.array(cells, dtype=object) for title, cells in known.items()}

    @cached_property
    def recordings(self) -> np.ndarray:
        """The recording of each of the roster's ``homes``. Its channels may be several sources."""
        homes = self.roster.homes
        known = {home: self.roster.recording(home) for home in set(homes)}
        return np.array([known[home] for home in homes], dtype=object)


def observations_of(result: Any) -> Observations:
    if isinstance(result, Analysis):
        return _of_analysis(result)
    if isinstance(result, Labelled):
        return _of_labelled(result)
    raise TroutError(
        f"This needs an analysis, or what its apply method returned, not {type(result).__name__}."
    )


def has_uncut_events(result: Any) -> bool:
    """Whether recordings that hold events were clustered whole."""
    if not isinstance(result, Analysis) or result.source.preparation.cut:
        return False
    if (signals := result.source.signals) not in _HOLD_EVENTS:
        suggestion = None if signals.starts else suggest_cut(signals)
        _HOLD_EVENTS[signals] = suggestion is not None and suggestion.keywords["cut"] != "windows"
    return _HOLD_EVENTS[signals]


def columns_of(analysis: Analysis) -> dict[str, tuple[str, ...]]:
    """By its title, each column of the metadata with a cell for each series. "" is unknown."""
    cells = analysis.matched.frame[: len(analysis.signals.names)] if analysis.matched else {}
    return {title: tuple(column.tolist()) for title, column in cells.items()}


def _of_analysis(analysis: Analysis) -> Observations:
    signals, labels, recipe = analysis.signals, analysis.clustering.labels, analysis.signals.recipe
    rate, times, intervals = signals.event_rate or 1.0, None, None
    if signals.events is not None:
        times, intervals = signals.events.marks / rate, signals.events.intervals[:, 0] / rate
    elif signals.starts is not None and signals.sources not in (None, signals.names):
        times = np.array(signals.starts) / rate
    coverage = coverage_in(analysis.source, signals)
    why_no_rates = _why_no_rates(coverage, is_windows=(recipe or {}).get("cut") == "windows")
    if len(labels) + len(analysis.source.left_out) >= (recipe or {}).get("max_pieces", np.inf):
        why_no_rates = (
            "Rates are unknown, since only some of the events were clustered. Apply the analysis "
            "to the recordings to count them all."
        )
    return Observations(
        labels=np.where(labels == analysis.noise, NOISE, labels),
        names=analysis.cluster_names[: analysis.noise],
        roster=analysis.matched.roster if analysis.matched else roster_of(analysis.source, signals),
        matched=analysis.matched,
        design=analysis.design,
        times=times,
        intervals=intervals,
        has_seconds=bool(signals.event_rate),
        coverage=coverage,
        why_no_rates=why_no_rates,
        groups=signals.classes,
    )


def _of_labelled(labelled: Labelled) -> Observations:
    table, labels = labelled.bare_table, labelled.labels
    matched = labelled.matched
    ending = "_seconds" * ("mark_seconds" in table)
    times, intervals = (
        table[title + ending].to_numpy(float, na_value=np.nan) if title in table else None
        for title in ("mark", "interval_before")
    )
    is_noise = (labels < 0) & (table["nearest_cluster"].to_numpy() == labelled.noise)
    has_groups = "group" in table and not table["group"].equals(table.get("source"))
    return Observations(
        labels=np.where(is_noise, NOISE, labels),
        names=labelled.cluster_names[: labelled.noise],
        roster=matched.roster if matched else labelled.roster,
        matched=matched,
        design=labelled.design,
        times=times,
        intervals=intervals,
        has_seconds=bool(ending),
        coverage=labelled.coverage,
        why_no_rates=_why_no_rates(labelled.coverage, is_windows=False),
        groups=table["group"].fillna("").tolist() if has_groups else None,
    )


def _why_no_rates(coverage: tuple[Stretch, ...], *, is_windows: bool) -> str:
    if is_windows:
        return "Windows have no rate, since they are cut at even steps."
    return "" if coverage else "Series have no rate unless they are events cut from recordings."
