"""Cells that are not what they seem: "1.5 V" is a number, and a declared -9999 is a gap."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._utils.text import listed
from ..series import Findings
from .cells import EMPTY, MISSING, NUMBER, TEXT, to_number
from .column_names import is_unit
from .preamble import stated_fills
from .table import Table

_QUANTITY = re.compile(r"[$€£¥]?([+\-−]?\d[\d.,]*(?:[eE][+-]?\d+)?)\s*(\D.{0,11})?")


def mend_columns(table: Table, findings: Findings) -> Table:
    """The table, with each column converted whose every cell is a number with the same unit."""
    found = {
        column: mended
        for column in table.textual[:200]
        if table.roles[column] not in ("name", "group") and (mended := _mend(table, column))
    }
    if not found:
        return table
    numbers, kinds, units = table.numbers.copy(), table.kinds.copy(), list(table.units)
    for column, (values, unit) in found.items():
        rows = table.kinds[:, column] == TEXT
        numbers[rows, column], kinds[rows, column] = values, NUMBER
        units[column] = unit or units[column]
    findings.note(
        f"Read {listed(table.names[column] for column in found)} as numbers, although the cells "
        "have a unit or another decimal mark."
    )
    return replace(table, numbers=numbers, kinds=kinds, units=units)


def without_fills(table: Table, findings: Findings) -> Table:
    """The table, with gaps for the numbers that the lines above it say are gaps."""
    fills = stated_fills(table.preamble)
    if not fills or not (gaps := np.isin(table.numbers, fills)).any():
        return table
    findings.note(f"Read {listed(f'{fill:g}' for fill in set(fills))} as a gap, as the file says.")
    numbers = np.where(gaps, np.nan, table.numbers)
    return replace(table, numbers=numbers, kinds=np.where(gaps, np.uint8(MISSING), table.kinds))


def without_minus_ones(table: Table, findings: Findings) -> Table:
    """The table, with no label where a column of words has -1, as scikit-learn writes for none."""
    mixed = [c for c in table.worded[:200] if table.count(c) or table.roles[c] == "group"]
    found = {}
    for column in mixed:
        values = table.numbers[:, column]
        if table.roles[column] == "name" or not (np.isnan(values) | (values == -1)).all():
            continue
        codes, words = table.labels(column)
        numbers = np.array([to_number(word.replace(",", "."), ".") for word in words], dtype=float)
        if set(numbers[~np.isnan(numbers)]) == {-1}:
            found[column] = (numbers == -1)[codes]
    if not found:
        return table
    findings.note(
        f"Took -1 among the words in {listed(table.names[c] for c in found)} as no label."
    )
    numbers, kinds = table.numbers.copy(), table.kinds.copy()
    texts = {}
    for column, rows in found.items():
        numbers[rows, column], kinds[rows, column] = np.nan, EMPTY
        texts[column] = pc.if_else(rows, "", table.text(column))

    def text(column: int) -> pa.Array:
        return texts[column] if column in texts else table.text(column)

    return replace(table, numbers=numbers, kinds=kinds, text=text)


def _mend(table: Table, column: int) -> tuple[list[float], str] | None:
    examples = [_QUANTITY.fullmatch(cell) for cell in table.examples(column)]
    if not examples or not all(examples):
        return None
    cells = table.text(column).filter(table.kinds[:, column] == TEXT).to_pylist()
    matches = [match for match in map(_QUANTITY.fullmatch, cells) if match]
    units = {match[2] or "" for match in matches}
    unit = units.pop()
    if units or len(matches) < len(cells) or (unit and not is_unit(unit)):
        return None
    # Cells that were read with the file's mark cannot be trusted beside cells with the other.
    read = table.numbers[table.kinds[:, column] == NUMBER, column]
    if (np.abs(read) >= 1000).any() or (read % 1).any():
        return None
    for mark in ".,":
        values = [to_number(match[1], mark) for match in matches]
        if None not in values:
            return [value for value in values if value is not None], unit
    return None
