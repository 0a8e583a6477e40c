"""Which of the three layouts a table has, and its series in that layout."""

import re

from ...errors import TroutError
from ..options import AmbiguousFileError, ReadOptions
from ..series import Findings, Series
from .axes import AxisKind, find_axes
from .in_columns import read_columns
from .in_rows import MONTHS, header_family, read_rows, sample_columns
from .long_form import find_keys, read_long
from .mending import without_fills, without_minus_ones
from .orientation import Orientation, orientation
from .table import Table

_SAMPLE_WORDS = re.compile(r"t|time|timepoint|tp|day|week|month|hour|h|lag|step|frame|bin|att|ms")
_SERIES_WORDS = re.compile(
    r"ch|chan|channel|series|signal|sig|sensor|trial|sweep|trace|cell|roi|subject|run|rep|lead"
)
_SAID = {
    "columns": "Read each column as a series.",
    "rows": "Read each row as a series.",
    "long": "Read each row as one sample of a series (the long layout).",
}


def read_table(table: Table, options: ReadOptions, findings: Findings) -> list[Series]:
    table.omitted.report(findings)
    table = without_minus_ones(without_fills(table, findings), findings)
    if len(table.names) <= 10_000:
        blank = {column for column in table.blank if not table.headers[column]}
        names = tuple(name for column, name in enumerate(table.names) if column not in blank)
        for option in ("columns", "channels", "value_column"):
            findings.choices[option] = names
        for option in ("time_column", "name_column", "group_column"):
            findings.choices[option] = ("none", *names)
    axes = find_axes(table) if options.layout != "rows" else {}
    keys = find_keys(table, axes, options) if options.layout in (None, "long") else None
    if options.layout == "long" and keys is None:
        raise AmbiguousFileError(
            "The long layout needs a column that says which series each row belongs to, and none "
            "stands out. Set the name column.",
            "name_column",
            table.names[:100],
        )
    layout = options.layout or ("long" if keys else _rows_or_columns(table, axes, options))
    findings.guesses["layout"] = layout
    if options.layout is None:
        findings.note(_SAID[layout])
    if layout == "rows":
        return read_rows(table, options, findings)
    if table.fault:
        raise TroutError(table.fault)
    if keys:
        return read_long(table, keys, axes, options, findings)
    if options.labels_rows:
        raise TroutError(
            "With a series in each column, no column holds names or groups. Unset the name and "
            "group columns, or set the layout to rows or long."
        )
    return read_columns(table, axes, options, findings)


def _rows_or_columns(table: Table, axes: dict[int, AxisKind], options: ReadOptions) -> Orientation:
    if options.labels_rows:
        return "rows"
    if options.time_column not in (None, "none") or options.channels is not None:
        return "columns"
    family = header_family(table)
    samples = [column for column in sample_columns(table) if column not in axes]
    if len(samples) < 2:
        return "columns"
    by_numbers = orientation(table.numbers[:, samples[0] : samples[-1] + 1])
    names = [
        column
        for column in table.textual[:5]
        if column not in table.dated
        and table.roles[column] not in ("time", "axis")
        and len(table.labels(column)[1]) > 0.7 * len(table)
    ]
    timed = [column for column in axes if axes[column] != "counter"]
    in_sequence = family is not None and (
        family.dated or (len(samples) > 8 and _SAMPLE_WORDS.fullmatch(family.words))
    )
    if by_numbers == "rows" and len(table) < 12:
        timed = [column for column in timed if axes[column] == "time"]  # others may be chance
    if family and family.words == MONTHS:
        return "rows"
    if timed:
        # A day's profile in each row has a date beside it, and so may a named measurement.
        labelled = names or all(column in table.dated for column in timed)
        profiles = labelled and in_sequence and by_numbers != "columns"
        return (
            "rows"
            if profiles or (names and by_numbers == "rows" and len(samples) > 8)
            else "columns"
        )
    if names and (table.roles[names[0]] == "name" or family or by_numbers != "columns"):
        return "rows"
    if family and _SERIES_WORDS.fullmatch(family.words):
        return "columns"
    if table.headed and family is None:
        return "columns"
    if in_sequence and (by_numbers != "columns" or (family and family.dated)):
        return "rows"
    labelled = any(role in ("name", "group") for role in table.roles)
    if (
        labelled
        and len(table) < 50 * len(samples)
        and (by_numbers != "columns" or len(samples) < 8)
    ):
        return "rows"
    if family and family.words and len(table) < 8:
        return "columns"  # too few rows for their shape to outweigh the names
    if by_numbers:
        return by_numbers
    if len(samples) > 8 and len(samples) < len(table.numeric) + len(table.textual) - len(axes):
        return "rows"  # there is a column of classes
    if family and family.words not in ("", "v", "x", "col", "column", "var", "f", "feature"):
        return "columns"
    short, long = sorted((len(table), len(samples)))
    if short >= 8 and long < 1.5 * short:
        raise AmbiguousFileError(
            f"Nothing shows whether these {len(table):,} rows or these {len(samples):,} columns "
            "are the series. Set the layout to rows or columns.",
            "layout",
            ("rows", "columns"),
        )
    return "rows" if len(samples) > len(table) else "columns"
