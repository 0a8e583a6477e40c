"""A small table of words, such as a user's answers, as rows of text."""

import csv
import io
from pathlib import Path

from ..errors import TroutError
from .archives import check_file_size
from .formats.decoding import decode
from .options import ReadOptions
from .series import Findings

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


def read_cells(path: Path) -> list[list[str]]:
    """The cells of a text table in any usual encoding, or of a workbook's first sheet."""
    if not path.is_file():
        raise TroutError("There is no such file. Check the spelling.")
    check_file_size(path.stat().st_size)
    if path.suffix.lower() in _WORKBOOKS:
        from .formats.workbook import first_sheet

        return first_sheet(path)
    text = decode(path.read_bytes(), ReadOptions(), Findings()).decode()
    tables = [
        list(csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True))
        for mark in "\t;,|"
    ]
    # Names and answers may hold any of these marks, but only the separator is in nearly every line.
    return max(tables, key=lambda rows: sum(len(row) > 1 for row in rows))
