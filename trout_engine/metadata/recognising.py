"""Telling a table of metadata from one of signals or of marks, where a user gives them together."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ..errors import TroutError
from ..reading.cells import WORKBOOKS, read_cells
from ..reading.sources import blaming
from .matching import Roster
from .names import Index
from .reading import from_cells, is_key_title

_TEXTS = (".csv", ".tsv", ".txt", ".tab")
# A text shows what it is within this many bytes. A workbook is opened whole, so only a small one.
_START_BYTES, _MOST_WORKBOOK_BYTES = 16_000, 1_000_000
# With so many columns of numbers, each row is a series.
_SHORTEST_SERIES = 12


def is_metadata(path: Path, names: Sequence[str]) -> bool:
    """Whether it has about one row for each of some of these ``names``, with a few facts."""
    suffix = path.suffix.lower()
    if suffix not in (*_TEXTS, *WORKBOOKS) or not path.is_file():
        return False
    if suffix in WORKBOOKS and path.stat().st_size > _MOST_WORKBOOK_BYTES:
        return False
    try:
        with blaming(path.name, "a table"):
            table = from_cells(read_cells(path, _START_BYTES), Roster(names))
    except TroutError:
        return False
    cells = table.as_frame()
    is_number = cells.apply(pd.to_numeric, errors="coerce").notna().sum() > (cells != "").sum() / 2
    # Marks and long tables repeat each name, and a column that counts samples names nothing.
    index = Index(table.names)
    most_rows = max(len(index.find(name)) for name in names)
    is_named = not is_number[table.key] or (is_key_title(table.key) and not is_number.all())
    return bool(is_named and most_rows <= 2 and is_number.sum() < _SHORTEST_SERIES)
