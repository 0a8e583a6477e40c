"""Spreadsheets: xlsx, xlsb, xls and ods."""

import datetime
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from ..._utils.limits import MAX_VALUES
from ..._utils.text import listed
from ...errors import TroutError
from ..archives import check_unpacked
from ..options import ReadOptions, pick
from ..series import Findings, NoNumbersError, Series
from ..tables.cells import NUMBER, choose_decimal
from ..tables.grid import Grid, chunk_of, make_grid
from ..tables.heading import find_table
from ..tables.layout import read_table

_MOST_CELLS = MAX_VALUES // 10
"""A cell of a sheet takes about ten times the memory of a number while it is read."""
_DAY_ZERO = {1900: datetime.datetime(1899, 12, 31), 1904: datetime.datetime(1904, 1, 1)}


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    if zipfile.is_zipfile(path):
        _check_extent(path)
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    names = book.sheet_names
    findings.choices["sheet"] = tuple(names)
    shown = [one.visible == SheetVisibleEnum.Visible for one in book.sheets_metadata]
    if options.sheet is None:
        chosen = [index for index in range(len(names)) if shown[index] or not any(shown)]
        hidden = [name for index, name in enumerate(names) if index not in chosen]
        findings.left_out(hidden, "hidden in the workbook. Set sheet to read it")
    else:
        chosen = pick(options.sheet, names, "sheet")
    sheets: dict[str, tuple[Grid, Findings]] = {}
    for index in chosen:
        sheet = book.get_sheet_by_index(index)
        if sheet.end is not None:
            _check_cells(sheet.end[0] + 1, sheet.end[1] + 1)
            own = Findings()
            grid = _grid(sheet.to_python(skip_empty_area=False), options, own)
            sheets[names[index]] = grid, own
    counts = {name: int((grid.kinds == NUMBER).sum()) for name, (grid, _) in sheets.items()}
    kept = [name for name in counts if counts[name]] or list(counts)[:1]
    if not kept:
        raise NoNumbersError("There is nothing in it. Choose another sheet, or save it again.")
    if options.sheet is None:
        # The first sheet of any size: notes and summaries come before and after the data.
        kept = [next(name for name in kept if counts[name] >= max(counts.values()) / 2)]
        if len(chosen) > 1:
            others = listed(names[index] for index in chosen if names[index] not in kept)
            findings.note(
                f"Read the sheet {listed(kept)}, and not {others}. Set sheet to change that."
            )
    findings.guesses["sheet"] = kept[0] if len(kept) == 1 else tuple(kept)

    series = []
    for name in kept:
        grid, own = sheets[name]
        try:
            found = read_table(find_table(grid, options, own), options, own)
        except TroutError as error:
            error.args = (f"Sheet {listed([name])}: {error}",) if len(names) > 1 else error.args
            raise
        finally:
            findings.absorb(own)
        if len(kept) > 1:
            found = [
                replace(
                    one,
                    name=f"{name}: {one.name}" if found[1:] else name,
                    sweep=None if one.sweep is None else f"{name} {one.sweep}".strip(),
                    channel=one.channel or one.name,
                )
                for one in found
            ]
        series += found
    return series


def first_sheet(path: Path, *, if_alone: bool = False) -> list[list[str]]:
    """Its cells as text, with whole numbers as they were typed.

    With `if_alone`, there are none if another sheet holds anything.
    """
    if zipfile.is_zipfile(path):
        _check_extent(path)
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    sheet, *others = map(book.get_sheet_by_index, range(len(book.sheet_names) if if_alone else 1))
    if sheet.end is None or any(other.end for other in others):
        return []
    _check_cells(sheet.end[0] + 1, sheet.end[1] + 1)
    return [
        [str(int(one) if isinstance(one, float) and one.is_integer() else one) for one in row]
        for row in sheet.to_python(False)
    ]


def _check_cells(rows: int, columns: int) -> None:
    if rows * columns > _MOST_CELLS:
        raise TroutError(
            f"A sheet spans {rows:,} rows and {columns:,} columns, and the limit is "
            f"{_MOST_CELLS:,} cells. Delete stray cells far from the data, or save it as CSV."
        )


def _check_extent(path: Path) -> None:
    """Look at the cells' addresses first: the library fills in the rectangle around them."""
    with zipfile.ZipFile(path) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()))
        for member in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                continue
            rows = columns = 0
            with archive.open(member) as sheet:
                rest = b""
                while block := sheet.read(1 << 22):
                    # Cells that only have a style close at once, and do not count.
                    cells = re.findall(rb' r="([A-Z]+)(\d+)"[^>/]*>', rest + block)
                    rest = block[-100:]
                    if cells:
                        letters, numbers = map(set, zip(*cells, strict=True))
                        columns = max(columns, *map(_column_number, letters))
                        rows = max(rows, *map(int, numbers))
                        _check_cells(rows, columns)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:4])))


def _grid(rows: list[list[Any]], options: ReadOptions, findings: Findings) -> Grid:
    """The sheet as text, so that numbers stored as text and real ones are read alike."""
    _mend_durations(rows)
    sample = rows[len(rows) // 4 :: len(rows) // 200 + 1]
    typed = [cell for row in sample for cell in row[:200] if isinstance(cell, str)]
    real = sum(isinstance(cell, float) for row in sample for cell in row[:200])
    mostly_real = real > sum(bool(re.match(r"[+-]?\d", cell)) for cell in typed)
    decimal = choose_decimal([] if mostly_real else typed, None, options, findings)
    step = 100_000 // len(rows[0]) + 1
    chunks = (
        chunk_of([[_spell(cell, decimal) for cell in row] for row in rows[start : start + step]])
        for start in range(0, len(rows), step)
    )
    return make_grid(chunks, decimal, options)


def _mend_durations(rows: list[list[Any]]) -> None:
    """Make times again of those past 24 hours, which come as dates after the workbook's day 0."""
    late = [
        (row, column)
        for row in rows
        for column, cell in enumerate(row)
        if isinstance(cell, datetime.date) and cell.year in _DAY_ZERO
    ]
    # In a column without clock times, dates of those years are meant.
    columns = {column for _, column in late}
    timed = {c for c in columns if any(isinstance(row[c], datetime.time) for row in rows)}
    for row, column in late:
        if column in timed:
            moment = datetime.datetime.fromisoformat(row[column].isoformat())
            # Excel counts a 29 February 1900, which never was.
            leap = moment.year == 1900 and moment.month > 2
            row[column] = moment - _DAY_ZERO[moment.year] + datetime.timedelta(days=leap)


def _spell(cell: Any, decimal: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    if isinstance(cell, datetime.timedelta):
        total = round(cell.total_seconds(), 3)
        minutes, seconds = divmod(abs(total), 60)
        return f"{'-' * (total < 0)}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(cell)
