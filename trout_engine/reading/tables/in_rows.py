"""The layout with one series in each row."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..._utils.limits import check_size
from ..._utils.text import listed
from ...errors import TroutError
from ..channels import join
from ..options import Columns, ReadOptions, pick
from ..series import Findings, NoNumbersError, Sampling, Series
from .axes import numeric_axis
from .cells import to_number
from .column_names import (
    PLATE_TEMPERATURE,
    beside_wells,
    says_only_time,
    stem,
    time_unit_of,
    unit_in,
)
from .dates import is_moment, parse_moments
from .in_columns import rates_of
from .rates import reconciled, sampling_of
from .table import Table, whole

MONTHS = "January to December"
_NUMBER = re.compile(r"(?:(?<![^\W_])-)?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?")


@dataclass(frozen=True)
class Family:
    """Columns whose headers differ only by a number or a date, and the words that they share."""

    columns: list[int]
    words: str
    dated: bool = False


def header_family(table: Table) -> Family | None:
    """The family of most of the numeric columns, if there is one."""
    if not table.headed:
        return None
    months = [
        c
        for c in table.numeric[:20]
        if is_moment(f"1 {table.headers[c]} 2000") and table.headers[c].isalpha()
    ]
    if len(months) == 12:
        return Family(months, MONTHS)
    numbered = [c for c in table.numeric if re.search(r"\d", table.headers[c])]
    if len(numbered) < 2:
        return None
    if is_moment(table.headers[numbered[len(numbered) // 2]]):
        family = Family([c for c in numbered if is_moment(table.headers[c])], "", dated=True)
    else:
        stems = [stem(_NUMBER.sub("0", table.headers[column])) for column in numbered]
        words = Counter(stems).most_common(1)[0][0]
        family = Family([c for c, s in zip(numbered, stems, strict=True) if s == words], words)
    others = [c for c in set(table.numeric) - set(family.columns) if not table.roles[c]]
    return family if len(family.columns) >= max(2, 2 * len(others)) else None


def sample_columns(table: Table) -> list[int]:
    """The columns that would hold samples if rows were series: not numeric names or classes."""
    family = header_family(table)
    if family:
        columns = family.columns
        if family.words or family.dated:
            return columns
    elif not table.headed:
        columns = table.numeric
    else:
        roles = ("name", "group", "counter")
        columns = [
            c for c in table.numeric if table.roles[c] not in roles or (c and not table.headers[c])
        ]
    for _ in range(2):
        if len(columns) > 3 and _stands_apart(table, columns[0], columns[1:4]):
            columns = columns[1:]
    if len(columns) > 3 and _stands_apart(table, columns[-1], columns[-2::-1]):
        columns = columns[:-1]
    return columns


def _stands_apart(table: Table, column: int, beside: list[int]) -> bool:
    """Whether a column at the edge holds labels or row numbers, unlike the samples beside it."""
    values = table.numbers[:, column]
    is_known = ~np.isnan(values)
    if len(values) < 3 or not whole(values):
        return False
    if is_known.all():
        if np.ptp(values) == 0:
            return False
        if len(values) > 4 and values[0] in (0, 1) and (np.diff(values) == 1).all():
            return True
    # Only some rows may be labelled. The ends of series that differ in length thin out gradually.
    elif not values[is_known].any() or np.isnan(table.numbers[:, beside[0]]).mean() > 0.1:
        return False
    others = table.numbers[:1000, beside[:200]]
    if np.count_nonzero(others % 1 > 0) > 0.3 * np.isfinite(others).sum():
        return True
    # Among whole numbers, labels show by their few values, or by a jump that samples never make.
    labelled = table.numbers[np.flatnonzero(is_known)[:1000]]
    jump = np.median(np.abs(labelled[:, column] - labelled[:, beside[0]]))
    usual = np.median(np.abs(others[:, 0] - others[:, 1]))
    kinds = np.unique(values[is_known])
    few = len(kinds) <= min(len(values) / 3, 60) and -1 <= kinds[0] <= 1
    varied = min(len(np.unique(beside)) for beside in others.T[:2]) > 5 * len(kinds)
    varied = varied and (is_known.all() or jump > 3 * (usual + 1))
    return bool(few and (varied or jump > 10 * (usual + 1)))


def read_rows(table: Table, options: ReadOptions, findings: Findings) -> list[Series]:
    check_size(len(table), 1)
    names = _given(table, options.name_column)
    groups = _given(table, options.group_column)
    wanted = options.columns
    if wanted is None or wanted == "all":
        declined = options.group_column == "none" and not table.headed
        samples = table.numeric if wanted or declined else sample_columns(table)
        samples = [column for column in samples if column not in (*names, *groups)]
        # An empty column between two samples is a gap in every series.
        inside = [c for c in table.blank if samples and samples[0] < c < samples[-1]]
        samples = sorted([*samples, *inside])
    else:
        samples = pick(wanted, table.names, "column")
    if not samples:
        raise NoNumbersError("No column holds samples. Set the columns to read, or the layout.")
    table.check_numbers(
        [*samples, *(c for c in table.textual if samples[0] < c < samples[-1] and wanted is None)]
    )

    spare = sorted({*table.textual, *table.numeric} - {*samples, *names, *groups})
    if options.group_column is None:
        groups = _guess_group(table, spare)
    if options.name_column is None:
        names = _guess_name(table, [column for column in spare if column not in groups])
    for option, columns, what in (
        ("name_column", names, "name"),
        ("group_column", groups, "group"),
    ):
        findings.guesses[option] = table.names[columns[0]] if columns else "none"
        if columns and getattr(options, option) is None:
            findings.note(f"Took each series' {what} from {listed([table.names[columns[0]]])}.")
    unused = [table.names[column] for column in spare if column not in (*names, *groups)]
    findings.left_out(unused, "not samples")

    if samples == list(range(samples[0], samples[-1] + 1)):
        values = table.numbers[:, samples[0] : samples[-1] + 1]
    else:
        values = table.numbers[:, samples]
    labels = _joined(table, names)
    classes = _joined(table, groups)
    clock = None if options.time_column == "none" else _time_row(labels, values)
    if clock is None:
        sampling, backwards, assumption = _header_sampling(table, samples, options, findings)
        source = "" if sampling.times is None else "the header"
        sampling = reconciled(sampling, rates_of(table, findings), source, findings, assumption)
    else:
        name = labels[clock]
        axis = numeric_axis(values[clock], name, unit_in(name), options)
        sampling, backwards = sampling_of(axis.times, axis.unit), False
        source, stated = f"the row {listed([name])}", rates_of(table, findings)
        sampling = reconciled(sampling, stated, source, findings, axis.assumption)
    ambient = set() if options.channels else set(beside_wells(labels))
    findings.left_out([labels[index] for index in ambient], PLATE_TEMPERATURE)
    series = [
        Series(
            row[::-1] if backwards else row,
            labels[index] or f"row {index + 1}",
            sampling,
            group=classes[index] if groups else None,
        )
        for index, row in enumerate(values)
        if index != clock and index not in ambient
    ]
    if options.channels is None:
        return series
    return [join([series[i] for i in pick(options.channels, [s.name for s in series], "row")])]


def _time_row(labels: list[str], values: np.ndarray) -> int | None:
    """One of the first rows, if it is named like a time and only rises."""
    rows = range(min(3, len(labels) - 1))
    return next(
        (i for i in rows if says_only_time(labels[i]) and (np.diff(values[i]) > 0).all()), None
    )


def _given(table: Table, wanted: Columns | None) -> list[int]:
    if wanted is None or wanted == "none":
        return []
    return pick(wanted, table.names, "column")


def _joined(table: Table, columns: list[int]) -> list[str]:
    cells = [table.cells(column) for column in columns]
    return [" ".join(filter(None, row)) for row in zip(*cells, strict=True)] or [""] * len(table)


def _distinct(table: Table, column: int) -> int:
    return len(table.labels(column)[1])


def _guess_group(table: Table, spare: list[int]) -> list[int]:
    named = [column for column in spare if table.roles[column] == "group"]
    # A lone column of labels that never repeat names the rows.
    if named and (len(spare) > 1 or _distinct(table, named[0]) < len(table)):
        return named[:1]
    return [
        column
        for column in spare[:20]
        if table.roles[column] != "name"
        and column not in table.dated
        and (column in table.textual or table.headers[column] in ("", "y"))
        and 1 < _distinct(table, column) <= 0.7 * len(table)
    ][:1]


def _guess_name(table: Table, spare: list[int]) -> list[int]:
    def merit(column: int) -> tuple[bool, bool, bool]:
        unique = _distinct(table, column) == len(table)
        return table.roles[column] == "name" and unique, column in table.textual, unique

    fit = [
        column
        for column in spare[:20]
        if column in table.textual or table.roles[column] or not table.headers[column]
    ]
    return [max(fit, key=merit)] if fit else []


def _header_sampling(
    table: Table, samples: list[int], options: ReadOptions, findings: Findings
) -> tuple[Sampling, bool, str | None]:
    """The axis that the headers spell out, whether it runs backwards, and what was assumed."""
    headers = [table.headers[column] for column in samples]
    if len(headers) < 2 or not all(headers) or options.time_column == "none":
        return Sampling(), False, None
    if options.time_column is not None:
        raise TroutError(
            "With a series in each row, times come from the header and not from a time column. "
            "Unset the time column, or set the layout to columns or long."
        )
    unit: str | None = options.time_unit
    assumption = None
    if all(map(is_moment, headers)):
        times, unit = parse_moments(pa.array(headers), options, findings).elapsed(), "s"
    else:
        found = [_NUMBER.findall(header) or [""] for header in headers]
        numbers = [to_number(texts[-1].replace(",", "."), ".") for texts in found]
        times = np.array(numbers, dtype=float)
        # In "s1, s2" the letter is no unit; in "1 s, 2 s" it is.
        ending = _NUMBER.split(headers[0])[-1].strip()
        unit = unit or time_unit_of(ending.strip("()[]"), "")
        if unit is None and (np.diff(times) == 1).all():
            return Sampling(), False, None
        timed = stem(headers[0]) in ("t", "time") or (not stem(headers[0]) and times[0] <= 0)
        if unit is None and timed and not whole(times):
            unit = "s"
            assumption = "Took the header to be in seconds. Set the time unit to change that."
    steps = np.diff(times)
    if not np.isfinite(times).all() or not ((steps > 0).all() or (steps < 0).all()):
        return Sampling(), False, None
    backwards = bool(steps[0] < 0)
    sampling = sampling_of(times[::-1] if backwards else times, unit)
    if backwards:
        findings.note("The header runs backwards, so each series was reversed.")
    return sampling, backwards, assumption
