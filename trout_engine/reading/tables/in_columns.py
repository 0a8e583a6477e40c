"""The layout with one series in each column."""

from collections.abc import Container, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache, partial

import numpy as np
import pandas as pd

from ..._utils.limits import check_size
from ..._utils.text import counted, listed
from ...errors import TroutError
from ...preparing.channels import may_be_channels
from ..channels import join, wanted_signals
from ..options import ReadOptions, pick
from ..series import Findings, NoNumbersError, Sampling, Series
from ..triggers import find_triggers, says_trigger
from .axes import Axis, AxisKind, read_axis
from .column_names import PLATE_TEMPERATURE, beside_wells, role, says_status, stem
from .preamble import rate_words, rates_for, stated_rates, stated_start
from .rates import Stated, all_reconciled, is_coarse, is_even, reconciled, sampling_of, unwrap
from .table import Table, run_starts, whole

Rows = slice | np.ndarray
Pieces = list[tuple[Rows, np.ndarray]]


def read_columns(
    table: Table, axes: dict[int, AxisKind], options: ReadOptions, findings: Findings
) -> list[Series]:
    given = None if options.time_column is None else table.find(options.time_column)
    if given is not None:
        axes = axes | {given: "time"}
    signals = signal_columns(table, axes, options, findings)
    check_size(len(signals), 1)
    if options.time_column is None:
        blocks = _blocks(table, {c: k for c, k in axes.items() if c not in signals}, signals)
    else:
        blocks = [({} if given is None else {given: "time"}, signals)]

    stated = rates_of(table, findings)
    found = [(_best_axis(table, own, options, findings), columns) for own, columns in blocks]
    if len(found) > 1 and any(axis and _bears_out(axis, stated) for axis, _ in found):
        # The unit is then known, and each block may have a rate of its own.
        found = [(axis and replace(axis, assumption=None), columns) for axis, columns in found]
    series: dict[int, list[Series]] = {}
    taken: set[int] = set()
    for axis, columns in found:
        name = "none" if axis is None else table.names[axis.columns[0]]
        findings.guesses.setdefault("time_column", name)
        taken.update(axis.columns if axis else ())
        # Side by side, each block would say the same in other words.
        said = findings if stated or not series else Findings()
        pieces = _pieces(table, axis, columns, said)
        timed = cache(partial(_sampled, table, axis, pieces, findings=said))
        # An instrument that states its rate has sampled its few channels together.
        together = bool(stated) and may_be_channels([table.numbers[:, c] for c in columns])
        senders = _senders(table, signals, axes) if len(found) == 1 else []
        starts = [_began(table, axis, own, is_first=not at) for at, (_, own) in enumerate(pieces)]
        triggers = [
            find_triggers(
                {table.names[c]: _codes(table.numbers[rows, c]) for c in senders}, findings
            )
            for rows, _ in pieces
        ]
        for column in columns:
            samplings = timed(tuple(rates_for(stated, column, table.headers[column])))
            series[column] = [
                Series(
                    table.numbers[rows, column],
                    table.names[column] + (f" part {part + 1}" if pieces[1:] else ""),
                    samplings[part],
                    table.unit(column) or None,
                    sweep=f"part {part + 1}" if pieces[1:] else "",
                    channel=table.names[column],
                    together=together,
                    triggers=triggers[part],
                    began=starts[part],
                )
                for part, (rows, _) in enumerate(pieces)
            ]
    if len(blocks) > 1:
        findings.note(f"Found {len(blocks)} blocks of columns, each with its own axis.")
    unused = [table.names[c] for c in axes if c not in taken and c not in series]
    findings.left_out(unused, "times or counters, not signals")
    if doubtful := [
        name for name in unused if name in table.headers and role(name) is None and stem(name)
    ]:
        findings.note(f"If {listed(doubtful[:1])} is a signal, list it under columns.")
    if options.channels is not None:
        sweeps = zip(*(series[column] for column in signals), strict=False)
        return [join(list(channels)) for channels in sweeps]
    return [one for column in signals for one in series[column]]


def signal_columns(
    table: Table, reserved: Container[int], options: ReadOptions, findings: Findings
) -> list[int]:
    """The columns that hold signals, of those that are not reserved for another use."""
    wanted = wanted_signals(options)
    free = [column for column in table.numeric if column not in reserved]
    if wanted is not None:
        signals = free if wanted == "all" else pick(wanted, table.names, "column")
    else:
        labels = [c for c in free if _is_label(table, c)]
        errors = [c for c in free if table.roles[c] == "error" and _is_spread(table, c)]
        lone = [c for c in free if table.count(c) == 1 and len(table) >= 30]
        states = [c for c in free if _is_status(table, c)]
        ambient = [free[at] for at in beside_wells([table.headers[c] for c in free])]
        signals = sorted(set(free) - {*labels, *errors, *lone, *states, *ambient})
        if not signals:
            signals, labels, errors, lone, states = free, [], [], [], []
        for columns, why in (
            (labels, "labels, not signals"),
            (errors, "uncertainties, not signals"),
            (lone, "only one value"),
            (states, "status codes or settings, not signals"),
            (ambient, PLATE_TEMPERATURE),
            ([c for c in table.textual if c not in reserved], "text, not numbers"),
            ([c for c in table.blank if table.headers[c]], "no values"),
        ):
            findings.left_out([table.names[column] for column in columns], why)
    if not signals:
        raise NoNumbersError(
            f"The columns {listed(filter(None, table.headers or table.names))} hold only times, "
            "counters or text. Set the columns to read, or the layout."
        )
    table.check_numbers(signals)
    findings.guesses["columns"] = tuple(table.names[column] for column in signals)
    return signals


def _is_label(table: Table, column: int) -> bool:
    if table.roles[column] not in ("name", "group") or table.unit(column):
        return False
    header, values = table.headers[column], table.numbers[:, column]
    seldom_changes = len(run_starts(values)) - 1 < 0.2 * len(values)
    return not any(map(str.isdigit, header)) and whole(values) and seldom_changes


def _is_status(table: Table, column: int) -> bool:
    """Whether a column is named like a flag or a digital line and has few values, as those do."""
    header, values = table.headers[column], table.numbers[:, column]
    if column in table.digital:
        return True
    if rate_words(header):
        return bool(np.fmin.reduce(values) == np.fmax.reduce(values)) and len(table) > 2
    is_named = says_status(header) or says_trigger(header)
    return is_named and whole(values) and len(pd.unique(values)) <= min(32, len(table) / 3)


def _began(
    table: Table, axis: Axis | None, times: np.ndarray, *, is_first: bool
) -> datetime | None:
    """The date and time of a sweep's first row: its own, or the start that the file states."""
    if axis and axis.epoch and len(times):
        return axis.moment(times[0])
    return stated_start(table.preamble) if is_first and not times[:1].any() else None


def _senders(table: Table, signals: list[int], axes: Container[int]) -> list[int]:
    """The columns of trigger codes, which are left empty, at 0 or at -1 between events."""
    named = (c for c in table.numeric[:1000] if says_trigger(table.headers[c]))
    return [c for c in named if c not in signals and c not in axes and _is_status(table, c)]


def _codes(values: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values) | (values == -1), 0, values)


def _is_spread(table: Table, column: int) -> bool:
    return not (table.numbers[:, column] < 0).any()


def _blocks(
    table: Table, axes: dict[int, AxisKind], signals: list[int]
) -> list[tuple[dict[int, AxisKind], list[int]]]:
    """Signals with the axes that may be theirs. An axis that comes again begins a new block."""
    blocks: list[tuple[dict[int, AxisKind], list[int]]] = [({}, [])]
    chosen = set(signals)
    passed_data = False
    for column in sorted({*table.numeric, *axes, *signals}):
        if column in axes:
            alike = [stem(table.headers[c]) for c, k in blocks[-1][0].items() if k == axes[column]]
            again = stem(table.headers[column]) in alike or (alike and axes[column] == "time")
            if passed_data and again:
                blocks.append(({}, []))
                passed_data = False
            blocks[-1][0][column] = axes[column]
        else:
            passed_data = True
            if column in chosen:
                blocks[-1][1].append(column)
    return [block for block in blocks if block[1]]


def _best_axis(
    table: Table, candidates: dict[int, AxisKind], options: ReadOptions, findings: Findings
) -> Axis | None:
    """Times that tell the samples apart; else another axis; else a coarse clock."""
    fallback = None
    order = sorted(candidates, key=lambda c: (candidates[c] != "time", c in table.dated))
    for column in order:
        if candidates[column] == "counter":
            continue
        axis = read_axis(table, column, options, findings)
        if is_coarse(axis.times):
            fallback = fallback or axis
        elif axis.unit or column == order[-1] or not set(table.dated) & set(candidates):
            return axis
        else:
            fallback = axis
    return fallback


def _pieces(table: Table, axis: Axis | None, columns: list[int], findings: Findings) -> Pieces:
    """The rows of each sweep, in order of time, and their times."""
    if axis is None:
        return [(slice(None), np.empty(0))]
    rows, times = _timed_rows(table, axis, columns, findings)
    rows, times = _without_events(table, rows, times, columns, findings)
    pieces = _in_order(table, axis, rows, times, findings)
    check_size(len(pieces) * len(columns), 1)
    return pieces


def _sampled(
    table: Table, axis: Axis | None, pieces: Pieces, stated: Sequence[Stated], findings: Findings
) -> list[Sampling]:
    if axis is None:
        return [reconciled(Sampling(), stated, "", findings)]
    source = listed(table.names[column] for column in axis.columns)
    samplings = [sampling_of(times, axis.unit) for _, times in pieces]
    return all_reconciled(samplings, stated, source, findings, axis.assumption)


def _bears_out(axis: Axis, stated: list[Stated]) -> bool:
    """Whether an axis, in the unit that was assumed, has one of the stated rates."""
    times = axis.times[np.isfinite(axis.times)]
    rate = sampling_of(times, axis.unit).rate if stated and is_even(times) else None
    return any(abs((rate or 0) / one.rate - 1) <= 0.01 + one.rounding for one in stated)


def rates_of(table: Table, findings: Findings) -> list[Stated]:
    """The sample rates that the lines around a table state."""
    stated = stated_rates(table.preamble, findings.guesses.get("decimal", "."))
    if not stated and table.preamble and "frame" in map(stem, table.headers):
        # Motion-capture exports put the rate alone on a line above the frame numbers.
        lone = ["".join(row) for row in table.preamble if sum(map(bool, row)) == 1]
        lone = [cell for cell in lone if cell.isdecimal()]
        if len(lone) == 1 and 0 < float(lone[0]) < 1e7:
            return [Stated(float(lone[0]), lone[0])]
    return stated


def _timed_rows(
    table: Table, axis: Axis, columns: list[int], findings: Findings
) -> tuple[np.ndarray, np.ndarray]:
    """The rows that hold a sample, and their times."""
    rows, times = np.arange(len(table)), axis.times
    if len(rows) > 2 and times[-1] == 0 and np.isnan(table.numbers[-1, columns]).all():
        # A run that was stopped early leaves rows with no values, and zero for their time.
        filled = np.flatnonzero(np.isfinite(table.numbers[:, columns]).any(axis=1) | (times != 0))
        times = np.where(rows > filled.max(initial=0), np.nan, times)
    timed = ~np.isnan(times)
    if timed.all():
        return rows, times
    lost = ~timed & np.isfinite(table.numbers[:, columns]).any(axis=1)
    if lost.any():
        known = rows[timed]
        step = (times[known[-1]] - times[known[0]]) / np.ptp(known) if len(known) > 1 else np.nan
        line = times[known[0]] + step * (rows - known[0]) if len(known) else times
        if not np.abs(line - times)[timed].max(initial=0) <= 0.25 * abs(step):
            raise TroutError(
                f"Row {table.lines[lost.argmax()]:,} has values but no time in "
                f"{listed([table.names[axis.columns[0]]])}. Fill it in, remove the row, or set "
                "the time column to none."
            )
        findings.note(f"Placed {counted(lost.sum(), 'row')} without a time on the even steps.")
        times = np.where(lost, line, times)
    return rows[timed | lost], times[timed | lost]


def _without_events(
    table: Table, rows: np.ndarray, times: np.ndarray, columns: list[int], findings: Findings
) -> tuple[np.ndarray, np.ndarray]:
    """Leave out rows that log an event between two even steps: they are not gaps."""
    if all(table.count(column) < len(rows) for column in columns):
        sampled = np.isfinite(table.numbers[:, columns]).any(axis=1)[rows]
        if sampled.sum() >= 12 and not is_even(times) and is_even(times[sampled], 0.1):
            findings.note(f"Skipped {counted((~sampled).sum(), 'row')} with a time but no values.")
            return rows[sampled], times[sampled]
    return rows, times


def _in_order(
    table: Table, axis: Axis, rows: np.ndarray, times: np.ndarray, findings: Findings
) -> Pieces:
    name = listed([table.names[axis.columns[0]]])
    steps = np.diff(times)
    back = np.flatnonzero(steps < 0) + 1
    if not len(back):
        return [(slice(None) if len(rows) == len(table) else rows, times)]
    if not (steps > 0).any():
        findings.note(f"{name} runs backwards, so the rows were reversed.")
        return [(rows[::-1], times[::-1])]
    lengths = np.diff([0, *back, len(times)])
    restarts = times[back] <= times[0] + 0.1 * (times[back - 1] - times[0])
    is_alike = restarts.all() and np.ptp(times[[0, *back]]) < 0.1 * np.ptp(times)
    # Under a heading of its own, a block may begin at any time.
    is_headed = table.omitted.headings and (np.diff(table.lines[rows])[back - 1] > 1).all()
    if (is_alike or (is_headed and not is_even(np.sort(times)))) and lengths[:-1].min() >= 3:
        findings.note(f"{name} starts over, so each column was split into {len(lengths):,} parts.")
        return list(zip(np.split(rows, back), np.split(times, back), strict=True))
    order = np.argsort(times, kind="stable")
    if not is_even(times[order]) and (unwrapped := unwrap(times)) is not None:
        findings.note(f"The clock in {name} rolls over or is set back, so it was counted on.")
        return [(rows, unwrapped)]
    if (np.diff(times[order]) > 0).all():
        findings.note(f"The rows were not in order of {name}, and were sorted.")
        return [(rows[order], times[order])]
    raise TroutError(
        f"{table.place(rows[back[0]], axis.columns[0])}: the time goes back, and some times occur "
        "twice. If a column says which series each row belongs to, set the layout to long and "
        "the name column. To take the rows as they come, set the time column to none."
    )
