"""A rectangle of data with its column names: what every tabular format is reduced to."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from string import ascii_lowercase

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..._utils.checks import has_infinity
from ..._utils.text import counted, listed
from ...errors import TroutError
from ..options import Column, pick_one
from ..series import Findings, shared_start
from .cells import MISSING, NUMBER, TEXT, to_number
from .column_names import Role, role, unit_in
from .dates import is_moment


@dataclass(frozen=True)
class Omitted:
    """The rows among and below the data that are not data."""

    empty: int = 0
    comments: int = 0
    headings: int = 0
    footer: int = 0
    footer_line: int = 0
    footer_text: str = ""
    next_header: int = 0
    """The line of the column names of a second table, if one follows."""

    def report(self, findings: Findings) -> None:
        for count, what in (
            (self.empty, "empty row"),
            (self.comments, "comment line"),
            (self.headings, "repeated heading row"),
        ):
            if count:
                findings.note(f"Skipped {counted(count, what)} among the data.")
        if self.footer:
            findings.note(
                f"Left out {counted(self.footer, 'row')} below the data, from row "
                f"{self.footer_line:,}: {listed([self.footer_text])}."
            )
        if self.next_header:
            findings.note(f"To read the table below, set the header row to {self.next_header}.")


@dataclass(frozen=True, eq=False)
class Table:
    """The data rows of a file.

    Attributes
    ----------
    headers : list of str
        One per column; "" where the file gives none.
    numbers, kinds : ndarray of shape (rows, columns)
        Each cell's number (NaN where it has none) and its kind.
    text : callable
        Gives one column's cells as the file spells them.
    lines : ndarray of shape (rows,)
        Each row's number in the file, for messages.
    units : list of str
        One per column, where the file gives them apart from the headers.
    preamble : list of list of str
        What stands above and beside the data.
    fault : str or None
        Why the rows cannot be trusted to line up as columns.
    omitted : Omitted
    digital : tuple of int
        The columns that the file says are digital lines.
    """

    headers: list[str]
    numbers: np.ndarray
    kinds: np.ndarray
    text: Callable[[int], pa.Array]
    lines: np.ndarray
    units: Sequence[str] = ()
    preamble: Sequence[Sequence[str]] = ()
    fault: str | None = None
    omitted: Omitted = Omitted()
    digital: Sequence[int] = ()

    def __len__(self) -> int:
        return len(self.numbers)

    @cached_property
    def names(self) -> list[str]:
        return [header or f"column {index + 1}" for index, header in enumerate(self.headers)]

    @cached_property
    def headed(self) -> bool:
        return any(self.headers)

    @cached_property
    def roles(self) -> list[Role | None]:
        if not self.headed:
            return [None] * len(self.headers)
        roles = [role(header) for header in self.headers]
        # After "a", "b" and "c", "d" is not days.
        letters = "".join(name.lower() if len(name) == 1 else " " for name in self.headers)
        if (start := letters.find("abc")) >= 0:
            count = shared_start([letters[start:], ascii_lowercase])
            roles[start : start + count] = [None] * count
        return roles

    @cached_property
    def _counts(self) -> tuple[np.ndarray, np.ndarray]:
        if len(self) < 100 * len(self.headers):
            return (self.kinds == NUMBER).sum(axis=0), (self.kinds == TEXT).sum(axis=0)
        counts = [
            [np.count_nonzero(c == NUMBER), np.count_nonzero(c == TEXT)] for c in self.kinds.T
        ]
        numbers, texts = np.array(counts).T
        return numbers, texts

    @cached_property
    def numeric(self) -> list[int]:
        """The columns of numbers. Some text among them is a fault, and is reported if used."""
        numbers, texts = self._counts
        return np.flatnonzero((numbers > 0) & (4 * numbers >= texts)).tolist()

    @cached_property
    def textual(self) -> list[int]:
        numbers, texts = self._counts
        return np.flatnonzero(4 * numbers < texts).tolist()

    @cached_property
    def worded(self) -> list[int]:
        """The columns with any text."""
        return np.flatnonzero(self._counts[1]).tolist()

    @cached_property
    def dated(self) -> list[int]:
        """The columns of dates or clock times."""
        return [
            column
            for column in self.textual
            if np.mean([is_moment(cell) for cell in self.examples(column)] or 0) > 0.6
        ]

    @cached_property
    def blank(self) -> list[int]:
        numbers, texts = self._counts
        return np.flatnonzero(numbers + texts == 0).tolist()

    def count(self, column: int) -> int:
        """How many numbers a column holds."""
        return int(self._counts[0][column])

    def examples(self, column: int) -> list[str]:
        """A few of a column's cells that are text."""
        step = len(self) // 1000 + 1
        rows = np.flatnonzero(self.kinds[::step, column] == TEXT) * step
        return self.text(column).take(rows[:: len(rows) // 20 + 1]).to_pylist()

    def unit(self, column: int) -> str:
        below = self.units[column].strip("()[] ") if self.units else ""
        return unit_in(self.headers[column]) or below

    def find(self, wanted: Column) -> int | None:
        """The column that an option names, or None for "none"."""
        return None if wanted == "none" else pick_one(wanted, self.names, "column")

    def labels(self, column: int) -> tuple[np.ndarray, list[str]]:
        """A column as codes into its distinct cells, in order of first appearance."""
        if column not in self._labels:
            text = self.text(column)
            changes = pc.indices_nonzero(pc.not_equal(text[1:], text[:-1])).to_numpy()
            starts = np.concatenate([[0], changes.astype(int) + 1])
            coded = text.take(starts).dictionary_encode()
            spellings = coded.dictionary.to_pylist()
            # Names that look the same are the same, whatever spaces and accents they were typed in.
            merged, names = pd.factorize(np.array(list(map(_tidy, spellings)), dtype=object))
            codes = merged.astype(np.int32)[coded.indices.to_numpy()]
            self._labels[column] = np.repeat(codes, np.diff(starts, append=len(text))), list(names)
        return self._labels[column]

    @cached_property
    def _labels(self) -> dict[int, tuple[np.ndarray, list[str]]]:
        return {}

    def cells(self, column: int, rows: np.ndarray | None = None) -> list[str]:
        """A column as names. Programs that keep every number as a float write 7 as "7.0"."""
        text = self.text(column) if rows is None else self.text(column).take(rows)
        cells = list(map(_tidy, text.to_pylist()))
        numbers = self.numbers[slice(None) if rows is None else rows, column]
        if column in self.numeric and whole(numbers):
            gaps = self.kinds[slice(None) if rows is None else rows, column] == MISSING
            return ["" if gap else _whole_name(cell) for cell, gap in zip(cells, gaps, strict=True)]
        return cells

    def place(self, row: int, column: int) -> str:
        cell = listed([self.text(column)[int(row)].as_py()])
        name = listed([self.headers[column]]) if self.headers[column] else column + 1
        return f"Row {self.lines[row]:,}, column {name}, holds {cell}"

    def check_numbers(self, columns: Sequence[int]) -> None:
        """Refuse text and infinities in columns that are to be signals or times."""
        wanted = np.asarray(columns, dtype=int)
        for column in wanted[self._counts[1][wanted] > 0][:1]:
            row = int((self.kinds[:, column] == TEXT).argmax())
            cell = self.text(column)[row].as_py()
            other_mark = any(to_number(cell, mark) is not None for mark in ".,")
            remedy = (
                "Use one decimal mark throughout, or set decimal."
                if other_mark
                else "Correct it, list it under missing if it marks a gap, or choose other columns."
            )
            raise TroutError(f"{self.place(row, column)}, which is not a number. {remedy}")
        for column in wanted[self._infinite[wanted]][:1]:
            row = int(np.isinf(self.numbers[:, column]).argmax())
            raise TroutError(
                f"{self.place(row, column)}, which is infinite. Correct it, or list it under "
                "missing to make it a gap."
            )

    @cached_property
    def _infinite(self) -> np.ndarray:
        if not has_infinity(self.numbers):
            return np.zeros(len(self.headers), dtype=bool)
        return np.isinf(self.numbers).any(axis=0)


def table_of_numbers(numbers: np.ndarray, headers: list[str] | None = None) -> Table:
    """A matrix as a table."""
    return Table(
        headers=headers or [""] * numbers.shape[1],
        numbers=numbers,
        kinds=np.where(np.isnan(numbers), np.uint8(MISSING), np.uint8(NUMBER)),
        text=lambda column: pa.array(numbers[:, column]).cast(pa.string()),
        lines=np.arange(1, len(numbers) + 1),
    )


def table_of_columns(headers: list[str], columns: list[pa.Array]) -> Table:
    """Columns that already have types, as a table."""
    numbers = np.full((len(columns[0]), len(columns)), np.nan, order="F")
    kinds = np.full(numbers.shape, MISSING, dtype=np.uint8, order="F")
    is_numeric = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    for index, column in enumerate(columns):
        if any(test(column.type) for test in is_numeric):
            numbers[:, index] = column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
            kinds[~np.isnan(numbers[:, index]), index] = NUMBER
        else:
            kinds[column.is_valid().to_numpy(zero_copy_only=False), index] = TEXT
    text = cache(lambda column: columns[column].cast(pa.string()).fill_null(""))
    return Table(headers, numbers, kinds, text, np.arange(1, len(numbers) + 1))


def run_starts(values: np.ndarray) -> np.ndarray:
    """Where each run of equal values begins."""
    return np.concatenate([[0], np.flatnonzero(values[1:] != values[:-1]) + 1])


def _tidy(name: str) -> str:
    return " ".join((name if name.isascii() else unicodedata.normalize("NFC", name)).split())


def _whole_name(cell: str) -> str:
    number = to_number(cell.replace(",", "."), ".")
    floating = number is not None and abs(number) < 1e15 and re.search(r"[.,]\d*(0|[eE].*)$", cell)
    return f"{number:.0f}" if floating and number is not None and number.is_integer() else cell


def whole(values: np.ndarray) -> bool:
    """Whether all the numbers among these values are integers."""
    return not any(
        (np.rint(part) - part != 0)[np.isfinite(part)].any() for part in (values[:50], values)
    )
