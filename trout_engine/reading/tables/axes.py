"""Columns that say when a sample was taken, or count the rows: never signals."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import product
from typing import Literal

import numpy as np

from ..._utils.text import listed
from ..._utils.units import SECONDS, time_unit
from ...errors import TroutError
from ...signals import later
from ..options import ReadOptions
from ..series import Findings
from .cells import TEXT
from .column_names import says_date, says_only_time, says_time, stem, time_unit_of
from .dates import DAY, Moments, civil_days, compact_moments, day_at, epoch_in, parse_moments
from .rates import is_even
from .summer_time import without_summer_time
from .table import Table, whole

AxisKind = Literal["time", "axis", "counter"]

_CALENDAR = (
    *("year yr yy yyyy jahr", "month mon mo mm monat", "day dy dd tag"),
    *("hour hr hh stunde", "minute min mn mm", "second sec ss sekunde"),
)
_ENOUGH_ROWS = 12
"""With fewer rows, a signal may well rise evenly by chance."""
# A column that starts over more often than this is a signal, which rises in short runs by chance.
_SHORTEST_SWEEP = 8
_LOGGING_SECONDS = (1, 2, 5, 10, 15, 20, 30, 60, 120, 300, 600, 900, 1800, 3600)
_UNIX = (3e8, 4e9)
"""The years 1979 to 2096, in seconds since `_UTC`."""
_UTC = datetime(1970, 1, 1, tzinfo=UTC)
_DATENUMS = (712_224, 752_400)
"""The years 1950 to 2060, in MATLAB's days since the year 0."""


@dataclass(frozen=True, eq=False)
class Axis:
    """The times that some columns give, one per row, and what was assumed about their unit.

    `epoch` is the date and time at which they would be 0, where that is known.
    """

    times: np.ndarray
    unit: str | None
    assumption: str | None = None
    columns: tuple[int, ...] = ()
    epoch: datetime | None = None

    def moment(self, time: float) -> datetime | None:
        return later(self.epoch, time * SECONDS.get(self.unit or "", np.nan))


def find_axes(table: Table) -> dict[int, AxisKind]:
    """The columns that are axes, by their names and by how they run."""
    axes: dict[int, AxisKind] = dict.fromkeys([*table.dated, *calendar_columns(table)], "time")
    # Looking at the top of all columns at once spares a wide table a look at each.
    steps = np.diff(table.numbers[:_ENOUGH_ROWS], axis=0)
    steady = ((steps > 0).sum(axis=0) >= 0.8 * len(steps)) | (steps < 0).all(axis=0)
    roles = ("time", "counter", "axis") if table.roles.count("axis") < 20 else ("time", "counter")
    named = [role in roles for role in table.roles]
    candidates = [c for c in table.numeric if c not in axes and (steady[c] or named[c])]
    if len(table) < 3:
        candidates = [column for column in candidates if table.roles[column] == "time"]
    found = {column: kind for column in candidates if (kind := _kind(table, column))}

    # "s3" among "s1" and "s2" is a signal that happens to be a ramp.
    signals = {_kin(table, c) for c in table.numeric if c not in found} if found else set()
    for column, kind in found.items():
        words = _kin(table, column)
        ramp = (words and words in signals) or (kind == "axis" and _is_ramp(table, column, found))
        if not ramp or says_only_time(table.headers[column]):
            axes[column] = kind
    if not table.headed and len(axes) > max(1, len(table.numeric) / 2):
        axes = {column: axes[column] for column in axes if column in table.dated}
    if "time" not in axes.values() and "axis" not in axes.values():
        axes |= _uneven_axis(table, [c for c in table.numeric if c not in axes], steady)
    return dict(sorted(axes.items()))


def _kin(table: Table, column: int) -> str:
    """What a name shares with those that are numbered or lettered like it."""
    words = stem(table.headers[column])
    return words if table.roles[column] else re.sub(r"\b[a-z]$", "_", words)


def _is_ramp(table: Table, column: int, found: dict[int, AxisKind]) -> bool:
    """Whether even steps, where no axis is expected, are a signal such as a swept voltage."""
    first = table.numeric[0]
    if not _kin(table, column):
        return first not in found and not table.dated and column != table.numeric[-1]
    if table.roles[column] or _kin(table, column) == _kin(table, first):
        return False
    if table.dated:
        return not whole(table.numbers[:, column])
    # A second clock keeps step with the first, in its unit or another.
    clocks = [other for other in found if table.roles[other] or other == first]
    spans = [np.ptp(_present(table, other)) for other in (column, *clocks[:20])]
    return not any(
        np.isclose(spans[0] * one, span * other, rtol=0.01, atol=0)
        for span in spans[1:]
        for one, other in product(SECONDS.values(), repeat=2)
    )


def _present(table: Table, column: int) -> np.ndarray:
    values = table.numbers[:, column]
    finite = np.isfinite(values)
    return values if finite.all() else values[finite]


def _kind(table: Table, column: int) -> AxisKind | None:
    header, role = table.headers[column], table.roles[column]
    if role == "time" and says_only_time(header):
        return "time"
    values = _present(table, column)
    steps = np.diff(values)
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    ordered = min(rises, falls) <= 0.1 * max(rises, falls) and rises + falls > 0
    unit = table.unit(column)
    if role == "time" and ordered and min(rises, falls) == 0:
        return "time"
    if len(values) < 3:
        return None
    timed = bool(says_time(header) or time_unit_of(header, unit))
    if role == "axis" and timed and stem(header) == header.split("(")[0].strip().casefold():
        timed = bool(ordered and (not unit or time_unit(unit)))
        if timed and (is_even(values) or (column == table.numeric[0] and rises > falls)):
            return "time"
    counts = whole(values) and np.mean(steps == 1) >= (1 if len(values) < 30 else 0.9)
    if role == "counter" and whole(values) and (counts or (header and ordered and rises > falls)):
        return "counter"
    if role == "counter" and whole(values) and header and _wraps(values):
        return "counter"
    leading = column == table.numeric[0] and not table.headed
    enough = 3 if role in ("axis", "time", "counter") else 5 if leading else _ENOUGH_ROWS
    if len(values) < enough or len(table.numeric) + len(table.dated) == 1:
        return None
    if counts and falls and role is None and stem(header):
        return None  # a sawtooth
    if counts and not (role == "axis" and timed):
        return "counter"
    if is_even(values, 0.25 if role or leading else 0.02):
        return "time" if timed else "axis"
    if (role or (column == table.numeric[0] and not stem(header))) and _starts_over(values):
        return "time" if timed else "axis"
    return "axis" if leading and _repeats_in_blocks(table, column) else None


def _starts_over(values: np.ndarray) -> bool:
    """Whether a column goes up in even steps, sweep after sweep."""
    back = np.flatnonzero(np.diff(values) < 0) + 1
    if not 0 < len(back) <= len(values) / _SHORTEST_SWEEP:
        return False
    sweeps = np.split(values, back[:200])[:200]
    return all(is_even(sweep) for sweep in sweeps if len(sweep) > 1)


def _repeats_in_blocks(table: Table, column: int) -> bool:
    """Whether a column rises all through, and starts over after each empty line."""
    breaks = np.diff(table.lines) > 1
    return bool(breaks.any()) and np.array_equal(breaks, np.diff(table.numbers[:, column]) <= 0)


def _wraps(values: np.ndarray) -> bool:
    """Whether a count goes up by one and starts over, as sub-frames do."""
    steps = np.diff(values)
    return bool(((steps == 1) | (values[1:] == values.min())).all())


def _uneven_axis(table: Table, columns: list[int], steady: np.ndarray) -> dict[int, AxisKind]:
    """An axis with uneven steps: one that is named so, or a first column that only rises."""
    if len(columns) < 2:
        return {}
    named = [c for c in columns if table.roles[c] == "axis" and steady[c]]
    nameless = not stem(table.headers[columns[0]]) and len(table) >= _ENOUGH_ROWS
    top = np.diff(table.numbers[:_ENOUGH_ROWS, columns[1:]], axis=0)
    # Among running totals, the first is no more an axis than the others.
    growing = steady[columns[1:]] | (~(top < 0).any(axis=0) & ((top > 0).sum(axis=0) > 3))
    if nameless and steady[columns[0]] and growing.mean() < 0.5:
        named.insert(0, columns[0])
    for column in named:
        header = table.headers[column]
        steps = np.diff(_present(table, column))
        alone = not stem(header) or [stem(h) for h in table.headers].count(stem(header)) == 1
        rises = (steps >= 0).all() and np.count_nonzero(steps) > 0.8 * len(steps)
        if alone and len(steps) > 1 and (rises or (steps < 0).all()):
            return {column: "time" if says_time(header) else "axis"}
    return {}


def calendar_columns(table: Table) -> list[int]:
    """Columns for the year, the month and so on, as far as they go."""
    stems = {column: stem(table.headers[column]) for column in table.numeric[:20]}
    columns: list[int] = []
    for part in _CALENDAR:
        found = [c for c in stems if c not in columns and stems[c] in part.split()]
        if not found:
            break
        columns.append(found[0])
    return columns if len(columns) > 1 else []


def read_axis(table: Table, column: int, options: ReadOptions, findings: Findings) -> Axis:
    """The times in a column, joined with those of the column that completes it."""
    if column in table.dated:
        return _read_dates(table, column, options, findings)
    table.check_numbers([column])
    if column in (parts := calendar_columns(table)):
        table.check_numbers(parts)
        year, month, *rest = table.numbers[:, parts].T
        days = civil_days(year, month, rest[0] if rest else np.ones(len(table)))
        clock = sum(part * size for part, size in zip(rest[1:], (3600, 60, 1), strict=False))
        return _on_calendar(table, Moments(days, clock + np.zeros(len(table))), parts, findings)
    values = np.ascontiguousarray(table.numbers[:, column])
    if options.time_unit is None and not table.unit(column) and (stamps := compact_moments(values)):
        return _on_calendar(table, stamps, [column], findings)
    axis = numeric_axis(
        values, table.headers[column], table.unit(column), options, table.names[column]
    )
    return replace(axis, columns=(column,))


def numeric_axis(
    values: np.ndarray,
    header: str,
    unit: str,
    options: ReadOptions,
    place: str = "",
    matlab: bool = False,
) -> Axis:
    """Numbers as times, in the unit that is set, stated or likely. `place` names them in notes."""
    is_stamp = bool(re.search(r"unix|epoch|stamp|utc", header, re.IGNORECASE))
    if stated := options.time_unit or time_unit_of(header, unit):
        is_unix = _UNIX[0] < np.fmin.reduce(values) * SECONDS[stated] < _UNIX[1]
        return Axis(
            values,
            stated,
            epoch=epoch_in(unit) if " since " in unit else _UTC if is_unix and is_stamp else None,
        )
    name = listed([place or header])
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    if header and not says_time(header):
        return Axis(values, unit or None)
    for epoch_unit, scale in (("s", 1), ("ms", 1e3), ("us", 1e6), ("ns", 1e9)):
        if _UNIX[0] * scale < low and high < _UNIX[1] * scale:
            return Axis(
                values - low,
                epoch_unit,
                f"Took {name} as Unix time.",
                epoch=later(_UTC, low / scale),
            )
    if (matlab or says_date(header)) and _DATENUMS[0] < low and high < _DATENUMS[1]:
        seconds = np.round((values - low) * DAY, 3 if (high - low) * DAY > len(values) else 5)
        return Axis(
            seconds, "s", f"Took {name} as MATLAB's day numbers.", epoch=day_at(low - 719_529)
        )
    if stamps := compact_moments(values):
        return Axis(stamps.elapsed() - np.fmin.reduce(stamps.elapsed()), "s", epoch=stamps.first())
    if says_date(header):
        if low > 1e7 and high < 3e7 and whole(values) and "stamp" not in stem(header):
            days = civil_days(values // 10000, values // 100 % 100, values % 100)
            return Axis(
                (days - np.fmin.reduce(days)) * DAY, "s", epoch=day_at(np.fmin.reduce(days))
            )
        if low > 2.5e4 and high < 6e4 and not (whole(values) and "stamp" in stem(header)):
            seconds = np.round((values - low) * DAY, 3)
            return Axis(
                seconds,
                "s",
                f"Took {name} as a spreadsheet's day numbers.",
                epoch=day_at(low - 25_569),
            )
    remedy = "Set the time unit to change that."
    if not unit and low > 2.5e4 and high < 6e4 and _tick_in_days(values - low):
        seconds, said = (
            np.round((values - low) * DAY),
            f"Took {name} as a spreadsheet's day numbers.",
        )
        return Axis(seconds, "s", f"{said} {remedy}", epoch=day_at(low - 25_569))
    if unit.strip("-–— "):
        return Axis(values, None, f"{listed([unit])} in {name} is no known unit of time. {remedy}")
    if whole(values) or (not header and not is_even(np.unique(values[np.isfinite(values)]))):
        return Axis(values, None, f"The unit of {name} is not known. {remedy}")
    return Axis(values, "s", f"Took {name} to be in seconds. {remedy}")


def _tick_in_days(elapsed: np.ndarray) -> bool:
    """Whether steps that are odd fractions as seconds are a logger's usual interval as days."""
    seconds = elapsed[np.isfinite(elapsed)] * DAY
    if len(seconds) < 3 or np.abs(seconds - seconds.round()).max() > 0.01:
        return False
    step = round(np.median(np.abs(np.diff(seconds))))
    return step in _LOGGING_SECONDS


def _read_dates(table: Table, column: int, options: ReadOptions, findings: Findings) -> Axis:
    moments = _moments(table, column, options, findings)
    columns = [column]
    neighbours = [other for other in (column + 1, column - 1) if other in table.dated]
    if neighbours and (moments.days is None or moments.seconds is None):
        other = _moments(table, neighbours[0], options, findings)
        date, clock = (other, moments) if moments.days is None else (moments, other)
        if date.days is not None and date.seconds is None and clock.days is None:
            moments = Moments(date.days, clock.seconds, clock.is_local)
            columns.append(neighbours[0])
    return _on_calendar(table, moments, sorted(columns), findings)


def _on_calendar(table: Table, moments: Moments, columns: list[int], findings: Findings) -> Axis:
    times = moments.elapsed()
    if (steady := without_summer_time(moments)) is not None:
        times = steady
        findings.note(
            f"The clock in {listed([table.names[columns[0]]])} is set forward or back for daylight "
            "saving, so it was counted on."
        )
    return Axis(times - np.fmin.reduce(times), "s", columns=tuple(columns), epoch=moments.first())


def _moments(table: Table, column: int, options: ReadOptions, findings: Findings) -> Moments:
    moments = parse_moments(table.text(column), options, findings)
    parts = [part for part in (moments.days, moments.seconds) if part is not None]
    unread = np.isnan(parts[0]) & (table.kinds[:, column] == TEXT)
    if unread.any():
        raise TroutError(
            f"{table.place(int(unread.argmax()), column)}, which is not a date or time like the "
            "others. Correct it, check whether the day comes first, or set the time column to none."
        )
    return moments
