"""A small table of words, such as a user's answers, as rows of text."""

import csv
import io
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import TroutError
from .archives import check_file_size
from .formats.decoding import decode, whole_lines
from .options import ReadOptions
from .series import Findings

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


def read_cells(path: Path, most_bytes: int = -1) -> list[list[str]]:
    """The cells of a text table in any usual encoding, or of a workbook's first sheet.

    With ``most_bytes``, a longer text gives only the lines that lie within them.
    """
    if not path.is_file():
        raise TroutError("There is no such file. Check the spelling.")
    check_file_size(path.stat().st_size)
    if path.suffix.lower() in WORKBOOKS:
        from .formats.workbook import first_sheet

        return first_sheet(path)
    with path.open("rb") as file:
        data = file.read(most_bytes)
    data = whole_lines(data) if len(data) == most_bytes else data
    text = decode(data, ReadOptions(), Findings()).decode()
    tables = [
        list(csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True))
        for mark in "\t;,|"
    ]
    # Names and answers may hold any of these marks, but only the separator is in nearly every line.
    rows = max(tables, key=lambda rows: sum(len(row) > 1 for row in rows))
    # Only a cell whose quote never closes takes in the lines to the end of the text.
    last = rows[-1][-1] if rows[-1] else ""
    if "\n" in last.strip() and text.replace('""', '"').endswith(last):
        raise TroutError(f"Line {len(rows)} opens a quotation mark that never closes. Remove it.")
    return rows


def cells_of(frame: pd.DataFrame) -> list[list[str]]:
    """The same of a DataFrame, with its titles as the first row."""
    cells = frame.astype(object).where(frame.notna(), "").map(cell_text).to_numpy().tolist()
    return [list(map(str, frame.columns)), *cells]


def cell_text(value: Any) -> str:
    """With whole numbers, and dates, as a person types them."""
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    is_whole = isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer()
    return str(int(float(value))) if is_whole and not isinstance(value, Integral) else str(value)


def unguarded(cell: str) -> str:
    """Without what our own tables put before text that a spreadsheet would run."""
    return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell
