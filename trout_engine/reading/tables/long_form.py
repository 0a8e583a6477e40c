"""The long layout: one row per sample, with columns that say whose it is and when."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from ..._utils.limits import check_size
from ..._utils.text import listed
from ...errors import TroutError
from ..channels import join, wanted_signals
from ..options import AmbiguousFileError, ReadOptions, pick
from ..series import Findings, Sampling, Series
from .axes import Axis, AxisKind, calendar_columns, read_axis
from .cells import EMPTY, TEXT
from .column_names import stem
from .in_columns import Rows, rates_of, signal_columns
from .rates import all_reconciled, reconciled, sampling_of
from .table import Table, run_starts, whole

# Where more than this share of the rows repeat a time, some column must tell them apart.
_MOST_REPEATS = 0.1


@dataclass(frozen=True, eq=False)
class Keys:
    """The columns that tell series apart, each row's series, and the column that orders it."""

    columns: tuple[int, ...]
    codes: np.ndarray
    time: int | None


def find_keys(table: Table, axes: dict[int, AxisKind], options: ReadOptions) -> Keys | None:
    """The keys, if the table is in the long layout or is said to be."""
    codes_of = cache(lambda column: _codes(table, column))
    insisted = options.layout == "long" or options.value_column is not None
    if options.name_column == "none":
        return None
    if options.name_column is None:
        singles = _key_candidates(table, axes, options)
        sets = [keys for size in (1, 2, 3) for keys in combinations(singles, size)]
    else:
        sets = [tuple(pick(options.name_column, table.names, "column"))]
    if not sets:
        return None
    if options.time_column is None:
        times = _time_candidates(table, axes)
    else:
        given = table.find(options.time_column)
        times = [] if given is None else [given]

    def candidates() -> Iterator[tuple[tuple[int, ...], np.ndarray]]:
        for columns in sets:
            codes = _combine([codes_of(column) for column in columns])
            has_values = not set(table.numeric) <= {*columns, *times[:1]}
            if (2 * (codes.max() + 1) <= len(table) and has_values) or insisted:
                yield columns, codes

    # The firm sign: times come again, but never within one series.
    nearly = None
    for clock in times:
        columns, codes = next(candidates(), ((clock,), None))
        if codes is not None and clock not in columns and _restarts(table.numbers[:, clock], codes):
            return Keys(columns, codes, clock)
        partners = [c for c in table.dated if abs(c - clock) == 1 and clock in table.dated]
        partners += calendar_columns(table) if clock in calendar_columns(table) else []
        stamps = _combine([codes_of(column) for column in (clock, *partners)])
        if stamps.max() + 1 > 0.9 * len(table):
            continue
        for columns, codes in candidates():
            if clock in columns:
                continue
            distinct = _count_pairs(codes, stamps)
            if distinct == len(table):
                return Keys(columns, codes, clock)
            if distinct > (1 - _MOST_REPEATS) * len(table) and all(
                _is_worded(table, c) for c in columns
            ):
                nearly = nearly or Keys(columns, codes, clock)
    if nearly:
        return nearly

    # Otherwise a column must say that it names series, or be all there is beside the values.
    time = next((c for c in times if c in axes or options.time_column is not None), None)
    if time is not None and axes.get(time) == "counter" and options.time_column is None:
        time = None
    values = [c for c in table.numeric if c not in axes]
    for columns, codes in candidates():
        if len(columns) > 1 and options.name_column is None:
            break
        others = [column for column in values if column not in columns]
        if time is None and options.time_column is None and 1 < len(others) <= 6:
            inner = next((c for c in others if _runs_within(table.numbers[:, c], codes)), None)
            if inner is not None:
                return Keys(columns, codes, inner)
        named = table.roles[columns[0]] == "name" or options.name_column is not None
        lone = columns[0] in table.textual and len(others) == 1 and time is None
        if insisted or lone or (named and (time is not None or len(others) <= 3)):
            return Keys(columns, codes, time)
    return None


def _restarts(times: np.ndarray, codes: np.ndarray) -> bool:
    """The usual case, which is quick to see: one series after another, each from its start."""
    starts = run_starts(codes)
    falls = np.flatnonzero(~(times[1:] > times[:-1])) + 1
    # A few times may come twice within a series.
    repeats = np.setdiff1d(falls[times[falls] == times[falls - 1]], starts)
    falls = np.setdiff1d(falls, repeats) if len(repeats) <= _MOST_REPEATS * len(times) else falls
    return len(starts) == codes[starts].max() + 1 > 1 and np.array_equal(starts[1:], falls)


def _is_worded(table: Table, column: int) -> bool:
    return column in table.textual or table.roles[column] == "name"


def _key_candidates(table: Table, axes: dict[int, AxisKind], options: ReadOptions) -> list[int]:
    """Columns with a few values that come again and again; the likeliest first."""
    width = len(table.headers)
    wanted = wanted_signals(options)
    taken = [] if wanted in (None, "all") else pick(wanted or (), table.names, "column")
    found = []
    for column in sorted({*range(min(width, 10)), *range(max(width - 5, 0), width)}):
        role = table.roles[column]
        if column in table.dated or column in taken or column in table.blank:
            continue
        if column not in table.textual:
            values = table.numbers[:, column]
            plain = role in ("time", "axis", "counter", "value") and table.headers[column]
            if (plain and stem(table.headers[column]) != "sample") or not whole(values):
                continue
            if re.search(r"\d", table.headers[column]) and np.isin(values, (0, 1)).all():
                continue  # "Channel 0" of a logic analyser
            if column in axes and not plain and role != "name":
                continue
            if role not in ("name", "group") and not _is_patterned(values):
                continue
        filled = table.kinds[:, column] != EMPTY
        if filled.mean() > 0.9 and 2 <= _codes(table, column).max() + 1 <= 0.7 * len(table):
            found.append(column)
    rank = {"name": 0, "group": 3}
    return sorted(found, key=lambda c: rank.get(table.roles[c] or "", 1 + (c in table.numeric)))[:5]


def _is_patterned(values: np.ndarray) -> bool:
    """Whether numbers come in blocks or in turns, as labels do and measurements do not."""
    distinct = len(pd.unique(values))
    steps = np.diff(values)
    blocks = np.count_nonzero(steps) + 1 == distinct
    turns = np.count_nonzero(steps <= 0) <= 1.5 * len(values) / distinct
    return bool(blocks or (turns and distinct > 1 and (steps != 0).mean() > 0.9))


def _time_candidates(table: Table, axes: dict[int, AxisKind]) -> list[int]:
    rank = {"time": 0, "axis": 1, "counter": 2}
    named = [c for c in table.numeric if table.roles[c] in rank and table.headers[c]]
    stems = [stem(table.headers[column]) for column in named]
    named = [
        c
        for c, words in zip(named, stems, strict=True)
        if len(stems) < 20 and stems.count(words) == 1
    ]
    columns = {*table.dated, *named, *(c for c in axes if axes[c] != "counter")}
    return sorted(columns, key=lambda c: (rank.get(axes.get(c) or table.roles[c] or "", 0), c))[:4]


def _codes(table: Table, column: int) -> np.ndarray:
    if column in table.textual or (table.kinds[:, column] == TEXT).any():
        return table.labels(column)[0]
    if np.fmax.reduce(np.abs(table.numbers[:, column])) > 2**53:
        return table.labels(column)[0]  # long numeric names differ beyond a float's digits
    return _factorize(table.numbers[:, column])


def _factorize(values: np.ndarray) -> np.ndarray:
    starts = run_starts(values)
    codes = pd.factorize(values[starts], use_na_sentinel=False)[0]
    return np.repeat(codes, np.diff(starts, append=len(values)))


def _combine(codes: list[np.ndarray]) -> np.ndarray:
    combined = codes[0]
    for other in codes[1:]:
        combined = _factorize(combined.astype(np.int64) * (other.max() + 1) + other)
    return combined


def _count_pairs(first: np.ndarray, second: np.ndarray) -> int:
    pairs = np.sort(first.astype(np.int64) * (second.max() + 1) + second)
    return int(np.count_nonzero(np.diff(pairs))) + 1


def _runs_within(values: np.ndarray, codes: np.ndarray) -> bool:
    """Whether a column rises within each series, through values that the series share."""
    order = np.argsort(codes, kind="stable")
    rises = (np.diff(values[order]) > 0) | (np.diff(codes[order]) != 0)
    return bool(rises.all()) and 2 * len(pd.unique(values)) <= len(values)


def read_long(
    table: Table, keys: Keys, axes: dict[int, AxisKind], options: ReadOptions, findings: Findings
) -> list[Series]:
    count = int(keys.codes.max()) + 1
    check_size(count, 1)
    starts = run_starts(keys.codes)
    firsts = starts[np.unique(keys.codes[starts], return_index=True)[1]]
    axis = None if keys.time is None else read_axis(table, keys.time, options, findings)
    used = [*keys.columns, *(axis.columns if axis else ())]
    fixed = [
        column
        for column in (*table.textual[:20], *table.numeric[:40])
        if column not in used and _is_fixed(table, column, keys.codes, firsts)
    ]
    group = _group(table, keys, fixed, options)
    used += [] if group is None else [group]
    counters = [c for c in axes if c not in used and table.roles[c] != "value"]
    if all(column in (*used, *fixed, *counters) for column in table.numeric):
        fixed, counters = [c for c in fixed if c in table.textual], counters[:0]
    columns = _value_columns(table, [*used, *fixed, *counters], options, findings)
    spare = [c for c in (*fixed, *counters) if c not in (*used, *columns)]
    findings.left_out([table.names[c] for c in spare], "counters, or the same all through a series")

    key_names = tuple(table.names[column] for column in keys.columns)
    findings.guesses |= {
        "name_column": key_names[0] if len(key_names) == 1 else key_names,
        "time_column": "none" if keys.time is None else table.names[keys.time],
        "group_column": "none" if group is None else table.names[group],
    }
    findings.note(
        f"Took the values from {listed(table.names[column] for column in columns)} and each "
        f"series' name from {listed(key_names)}."
    )
    if group is not None:
        findings.note(f"Took each series' group from {listed([table.names[group]])}.")

    labels = zip(*(table.cells(column, firsts) for column in keys.columns), strict=True)
    classes = [None] * count if group is None else table.cells(group, firsts)
    together = options.channels is not None or (len(columns) > 1 and options.columns is None)
    series = []
    pieces = _pieces(table, keys, firsts if len(starts) == count else None, axis, findings)
    units = {column: table.unit(column) or None for column in columns}
    for parts, label, (rows, sampling, runs) in zip(labels, classes, pieces, strict=True):
        name = " ".join(filter(None, parts)) or "unnamed"
        names = [table.names[column] for column in columns]
        if not together:
            names = [f"{name} {own}" for own in names] if names[1:] else [name]
        began = axis.moment(axis.times[rows][0]) if axis and axis.epoch else None
        found = [
            Series(
                _averaged(table.numbers[rows, column], runs),
                own,
                sampling,
                units[column],
                label,
                began=began,
            )
            for column, own in zip(columns, names, strict=True)
        ]
        series += [replace(join(found), name=name)] if together else found
    return series


def _averaged(values: np.ndarray, runs: np.ndarray | None) -> np.ndarray:
    """The mean of the values that are known, in each run that begins at these places."""
    if runs is None:
        return values
    is_known = ~np.isnan(values)
    sums = np.add.reduceat(np.where(is_known, values, 0), runs)
    return sums / np.add.reduceat(is_known.astype(int), runs)


def _is_fixed(table: Table, column: int, codes: np.ndarray, firsts: np.ndarray) -> bool:
    values = table.labels(column)[0] if column in table.textual else table.numbers[:, column]
    return all(
        np.array_equal(values[rows], values[firsts[codes[rows]]], equal_nan=True)
        for rows in (slice(1000), slice(None))
    )


def _group(table: Table, keys: Keys, fixed: list[int], options: ReadOptions) -> int | None:
    if options.group_column is not None:
        group = table.find(options.group_column)
        if group is not None and group not in (*fixed, *keys.columns):
            raise TroutError(
                f"{listed([table.names[group]])} changes within a series, so it cannot be the "
                "group column. Add it to the name columns, or choose another."
            )
        return group
    named = [
        c for c in (*fixed, *keys.columns[len(keys.columns) == 1 :]) if table.roles[c] == "group"
    ]
    worded = [c for c in fixed if c in table.textual and c not in table.dated]
    shared = [c for c in worded if 1 < len(table.labels(c)[1]) <= keys.codes.max()]
    return next(iter(named + shared), None)


def _value_columns(
    table: Table, reserved: list[int], options: ReadOptions, findings: Findings
) -> list[int]:
    columns = signal_columns(table, reserved, options, findings)
    names = [table.names[column] for column in columns]
    if len(columns) > 1 and wanted_signals(options) is None and options.channels is None:
        plain = [c for c in columns if table.roles[c] == "value" and stem(table.headers[c]) != "y"]
        if all(re.search(r"(^| )[xyz]$|^\w[xyz]$", stem(name)) for name in names):
            findings.note(f"Kept {listed(names)} together as the channels of each series.")
        elif len(plain) == 1:
            findings.left_out([table.names[c] for c in columns if c not in plain], "not the value")
            columns = plain
        else:
            raise AmbiguousFileError(
                f"Each row is a sample, and {listed(names)} could each be its value. Set the "
                "value column to one of them, or set the channels to keep several together.",
                "value_column",
                names,
            )
    if len(columns) == 1:
        del findings.guesses["columns"]
        findings.guesses["value_column"] = table.names[columns[0]]
    return columns


def _pieces(
    table: Table, keys: Keys, starts: np.ndarray | None, axis: Axis | None, findings: Findings
) -> list[tuple[Rows, Sampling, np.ndarray | None]]:
    """Each series' rows in order of time, its sampling, and its runs of rows with one time, if any.

    `starts` are the series' first rows, if they follow one another and so need no sorting.
    """
    order = None if starts is not None else np.argsort(keys.codes, kind="stable")
    cuts = (run_starts(keys.codes[order]) if starts is None else starts)[1:]
    times = None
    if axis is not None:
        order, times = _by_time(table, keys, axis, order, cuts, findings)
    spans = [slice(*ends) for ends in pairwise([0, *cuts.tolist(), len(table)])]
    pieces: list[Rows] = [span if order is None else order[span] for span in spans]
    stated = rates_of(table, findings)
    if axis is None or times is None:
        sampling = reconciled(Sampling(), stated, "", findings)
        return [(rows, sampling, None) for rows in pieces]

    clocks = [times[span] for span in spans]
    runs = [None if (own[1:] > own[:-1]).all() else run_starts(own) for own in clocks]
    clocks = [own if at is None else own[at] for own, at in zip(clocks, runs, strict=True)]
    samplings = [sampling_of(clocks[0], axis.unit)]
    for before, own in pairwise(clocks):
        same = np.array_equal(before, own)
        samplings.append(samplings[-1] if same else sampling_of(own, axis.unit))
    source = listed(table.names[column] for column in axis.columns)
    samplings = all_reconciled(samplings, stated, source, findings, axis.assumption)
    return list(zip(pieces, samplings, runs, strict=True))


def _by_time(
    table: Table,
    keys: Keys,
    axis: Axis,
    order: np.ndarray | None,
    cuts: np.ndarray,
    findings: Findings,
) -> tuple[np.ndarray | None, np.ndarray]:
    """The order of rows in which each series' times rise, and the times in that order."""
    column = axis.columns[0]
    if np.isnan(axis.times).any():
        raise TroutError(
            f"Row {table.lines[np.isnan(axis.times).argmax()]:,} has no time in "
            f"{listed([table.names[column]])}. Fill it in, or remove the row."
        )

    def halts(times: np.ndarray) -> np.ndarray:
        return np.setdiff1d(np.flatnonzero(times[1:] <= times[:-1]) + 1, cuts, assume_unique=True)

    times = axis.times if order is None else axis.times[order]
    if not len(halts(times)):
        return order, times
    is_sorted = (np.diff(times)[halts(times) - 1] == 0).all()
    order = np.lexsort((axis.times, keys.codes))
    if len(twice := halts(axis.times[order])):
        example = (
            f"{table.place(order[twice[0]], column)}, as row {table.lines[order[twice[0] - 1]]:,} "
            "of the same series does."
        )
        if len(twice) > max(_MOST_REPEATS * len(times), 1):
            raise TroutError(
                f"{example} Remove such rows, add a name column that tells them apart, or set the "
                "time column to none."
            )
        findings.note(f"{example} Took the mean of rows that share a time ({len(twice):,} in all).")
    if not is_sorted:
        findings.note(f"Sorted each series by {listed([table.names[column]])}.")
    return order, axis.times[order]
