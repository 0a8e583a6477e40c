"""Putting marks on the series of their recording."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._utils.text import counted, listed
from ...errors import TroutError
from ..options import ReadOptions, pick
from ..series import Event, Findings, Sampling, Series
from ..tables.rates import in_pause
from .mark_file import Mark, MarkFile
from .tables import BIDS


def with_marks(
    series: list[Series],
    stem: str,
    tables: Sequence[MarkFile],
    options: ReadOptions,
    findings: Findings,
) -> list[Series]:
    """The series of the file `stem`, with these marks in place of the file's own.

    Marks that were not given, but found beside it, never stop the reading, and displace only
    the events on a trigger channel.
    """
    has_own = any(one.events or (one.whole and one.whole.has_events) for one in series)
    events: dict[int, dict[Event, None]] = {}
    for table in tables:
        if has_own and not table.is_given:
            why = "the recording has annotations of its own. Give both files to use it instead"
            findings.left_out([table.name], why)
            continue
        try:
            placed = _place(series, stem, table, options, findings)
        except TroutError as error:
            if table.is_given:
                raise TroutError(f"Its marks in {listed([table.name])}: {error}") from None
            findings.note(f"Left out the marks in {listed([table.name])}: {error}")
            continue
        for row, own in placed.items():
            events.setdefault(row, {}).update(dict.fromkeys(own))
    if not events:
        return series
    if has_own or any(one.triggers for one in series):
        findings.note("These marks take the place of the recording's own annotations.")
    return [
        replace(one, events=tuple(sorted(events.get(row, ()))), triggers=())
        for row, one in enumerate(series)
    ]


def since(table: MarkFile, start: float) -> MarkFile:
    """BIDS events, counted from a recording that began at this second of their clock."""
    if table.title != BIDS or not start:
        return table
    return replace(table, marks=[mark._replace(onset=mark.onset - start) for mark in table.marks])


def _place(
    series: list[Series], stem: str, table: MarkFile, options: ReadOptions, findings: Findings
) -> dict[int, list[Event]]:
    """The events of each series that gets any marks, within the stretch that was read."""
    if table.problem:
        raise TroutError(table.problem)
    if not table.marks:
        findings.left_out([table.name], "it holds no marks")
        return {}
    notes = list(table.notes)
    marks = _chosen_tiers(table.marks, options, findings, notes)
    events: dict[int, list[Event]] = {}
    used: set[int] = set()
    inside: set[int] = set()
    for row, places in _by_series(series, stem, table, marks).items():
        one = series[row]
        length = one.whole.length if one.whole else one.values.shape[-1]
        sampling = one.whole.sampling if one.whole else one.sampling
        sampling = Sampling(options.sample_rate) if options.sample_rate else sampling
        times = np.array([marks[place][:2] for place in places]).cumsum(axis=1)
        onsets, offsets = _in_samples(times, table, sampling, length, notes).T
        # Times are rounded when they are written, so one that ends with its recording overshoots.
        offsets = np.where(offsets < length + 1, np.minimum(offsets, length), offsets)
        fits = (onsets >= 0) & (onsets < length)
        if not sampling.even and (clock := sampling.times) is not None:
            fits &= ~in_pause(clock, np.interp(onsets, np.arange(len(clock)), clock))
        used.update(places)
        inside.update(np.array(places)[fits].tolist())
        first = one.start or 0
        events[row] = []
        for at in np.flatnonzero(
            fits & (onsets >= first) & (onsets < first + one.values.shape[-1])
        ):
            onset, duration = float(onsets[at]), round(float(offsets[at] - onsets[at]), 6)
            event = (onset - first, marks[places[at]].label)
            events[row].append((*event, duration) if duration else event)
    if not inside:
        raise TroutError(
            "They all lie outside the recording. Check that they belong to it, and check the "
            "sample rate and the unit of their times."
        )
    pauses = "" if all(one.sampling.even for one in series) else " or in its pauses"
    if outside := len(used - inside):
        notes.append(f"Left out {counted(outside, 'mark')} outside the recording{pauses}.")
    if others := len(marks) - len(used):
        notes.append(f"Left out {counted(others, 'mark')} of other recordings.")
    read = f"Read {counted(len(inside), 'annotation')} from {listed([table.name])}, {table.title}."
    findings.note(" ".join(dict.fromkeys([read, *notes])))
    return events


def _chosen_tiers(
    marks: Sequence[Mark], options: ReadOptions, findings: Findings, notes: list[str]
) -> Sequence[Mark]:
    tiers = list(dict.fromkeys(mark.tier for mark in marks))
    if not any(tiers):
        return marks
    findings.choices["tiers"] = tuple(tiers)
    if options.tiers is None:
        notes += [f"Took the tiers {listed(tiers)} together. Set tiers to choose."] * bool(
            tiers[1:]
        )
        return marks
    chosen = {tiers[place] for place in pick(options.tiers, tiers, "tier")}
    return [mark for mark in marks if mark.tier in chosen]


def _by_series(
    series: list[Series], stem: str, table: MarkFile, marks: Sequence[Mark]
) -> dict[int, list[int]]:
    """The places of each series' marks. They hold for all, unless they name a sweep or a series."""
    rows: dict[str, list[int]] = {}
    for row, one in enumerate(series):
        for name in {_key(one.name), _key(one.sweep or "")} - {""}:
            for key in (name, _key(stem) + name):
                rows.setdefault(key, []).append(row)
    # A file that is named like its recording holds for all of it, whatever a column is called.
    rows.pop(_key(stem), None)
    own = _key(re.sub(r"(\.[^\W\d]\w*)+$", "", table.name))
    named = {name: rows.get(_key(name) or own) for name in {mark.recording for mark in marks}}
    found: dict[int, list[int]] = {}
    every = () if table.names_series else range(len(series))
    for place, mark in enumerate(marks):
        for row in named[mark.recording] or every:
            found.setdefault(row, []).append(place)
    if not found:
        raise TroutError(
            f"They are marks of {listed(sorted(named))}. Give those too, or correct the names."
        )
    return found


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _in_samples(
    times: np.ndarray, table: MarkFile, sampling: Sampling, length: int, notes: list[str]
) -> np.ndarray:
    """Onsets and offsets (marks, 2) as samples, read in the way that fits best."""
    if table.unit == "samples":
        return times
    clock, rate = sampling.times, sampling.rate
    readings: dict[str, np.ndarray] = {}
    if clock is not None and len(clock) > 1 and (table.unit is None or sampling.unit == "s"):
        # Beyond its ends, the clock runs on at its mean pace.
        step = (clock[-1] - clock[0]) / (len(clock) - 1)

        def on_clock(moments: np.ndarray) -> np.ndarray:
            beyond = (moments - moments.clip(clock[0], clock[-1])) / step
            return np.interp(moments, clock, np.arange(len(clock))) + beyond

        if table.is_plain and len(clock) == length and (clock[0] or sampling.unit != "s"):
            readings["on the recording's own time axis"] = on_clock(times)
        if not rate and sampling.unit == "s":
            readings["as seconds from the start"] = on_clock(times + clock[0])
    if rate:
        readings["as seconds from the start"] = times * rate
    if table.unit is None and (times == times.round()).all():
        readings["as samples, counted from 0"] = times
    if not readings:
        raise TroutError(
            "They are times, but the recording's sample rate is not known. Set sample_rate."
        )

    def merit(way: str) -> tuple[float, bool]:
        """Marks should lie within the recording, and not all be crowded at its start."""
        onsets = readings[way][:, 0]
        is_spread = onsets.max() > 0.1 * length
        return round(float(np.mean((onsets >= 0) & (onsets < length)))), is_spread

    way = max(readings, key=merit)
    if table.unit is None:
        notes.append(
            f'Took its numbers {way}. If that is wrong, put the unit in its header: "onset (ms)".'
        )
    elif len(readings) > 1:
        notes.append(f"Took its times {way}.")
    return readings[way].round(6)
