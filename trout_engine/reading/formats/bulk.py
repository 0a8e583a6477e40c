"""Large text files at the speed of pandas.

The two ends of the file go through the usual guesswork. If they show a plain table, pandas reads
what lies between. Anything that it trips on sends the whole file the slow, careful way, which
alone words the messages.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from ...limits import MAX_SAMPLES, MAX_VALUES
from ...parallel import in_blocks
from ..tables.body import COMMENT
from ..tables.cells import MISSING, NUMBER, TEXT
from ..tables.table import Table

LARGE_BYTES = 4_000_000
_END_BYTES = 30_000
_END_LINES = 16
_BLOCK_BYTES = 1 << 18
_GAPS = ["", "NaN", "nan", "NA", "NAN", "N/A", "#N/A", "null", "NULL"]


def both_ends(path: Path) -> bytes | None:
    """The first and the last whole lines of a file, unless they are most of it."""
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(_END_BYTES)
        while head.count(b"\n") < _END_LINES and len(head) < size / 16:
            head += file.read(len(head))
        file.seek(size - len(head))
        tail = file.read()
    if min(head.count(b"\n"), tail.count(b"\n")) < 4 or b"\0" in head:
        return None
    return head[: head.rindex(b"\n")] + tail[tail.index(b"\n") :]


def read_between(path: Path, ends: Table, cells: int, separator: str, decimal: str) -> Table | None:
    """The whole table whose first and last rows are `ends`. Its rows have up to `cells` cells."""
    width = len(ends.headers)
    cells = max(cells, width)
    if ends.fault or np.ptp(ends.lines) >= len(ends) or _may_pass_limits(path, cells):
        return None
    numeric = set(ends.numeric)
    read = partial(
        pd.read_csv,
        path.resolve(),
        sep=r"\s+" if separator == " " else separator,
        decimal=decimal,
        header=None,
        names=range(cells),
        skiprows=int(ends.lines[0]) - 1,
        keep_default_na=False,
        skip_blank_lines=False,
        compression=None,
    )
    try:
        # Naming the type of a text column, or of very many columns, doubles the time.
        frame = read(
            dtype=dict.fromkeys(numeric, float) if cells < 50 else None,
            na_values=dict.fromkeys(numeric, _GAPS),
        )
        texts = {c: _strings(frame[c]) for c in range(cells) if c not in numeric}
    except (ValueError, TypeError):
        return None
    if any(dtype.kind not in "iuf" for c, dtype in enumerate(frame.dtypes) if c in numeric):
        return None
    if not frame.index.equals(pd.RangeIndex(len(frame))):
        return None  # pandas makes an index of surplus cells
    numbers, kinds = _arrays(frame, texts, width)
    count = _rows_with_numbers(kinds, ends.numeric, separator == " ")
    if count is None:
        return None

    @cache
    def text(column: int) -> pa.Array:
        cells = texts.get(column) or _strings(read(dtype=str, usecols=[column])[column])
        return cells[:count]

    lines = np.arange(ends.lines[0], ends.lines[0] + count)
    table = replace(ends, numbers=numbers[:count], kinds=kinds[:count], text=text, lines=lines)
    return table if _agrees(ends, table, texts) else None


def _arrays(
    frame: pd.DataFrame, texts: dict[int, pa.Array], width: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's number and kind, laid out along the side that is likely to be time."""
    shape = len(frame), width
    numbers = np.empty(shape, order="F" if len(frame) > 100 * width else "C")
    kinds = np.full_like(numbers, NUMBER, dtype=np.uint8)
    nothing = np.broadcast_to(np.nan, len(frame))
    columns = [nothing if c in texts else cells.to_numpy() for c, cells in frame.items()][:width]

    def fill(block: slice) -> None:
        if numbers.flags.f_contiguous:
            for column in range(block.start, block.stop):
                numbers[:, column] = columns[column]
        else:
            numbers[:, block] = np.array(columns[block]).T
        np.copyto(kinds[:, block], MISSING, where=np.isnan(numbers[:, block]))

    in_blocks(fill, width, width=len(frame) // 4)
    for column in texts.keys() & range(width):
        kinds[:, column] = _is_filled(texts[column]) * np.uint8(TEXT)
    return numbers, kinds


def _may_pass_limits(path: Path, cells: int) -> bool:
    size = path.stat().st_size
    if size <= MAX_SAMPLES and size * cells <= MAX_VALUES:
        return False
    counts = []

    def count(blocks: slice) -> None:
        with path.open("rb", buffering=0) as file:
            file.seek(blocks.start * _BLOCK_BYTES)
            for _ in range(blocks.start, blocks.stop):
                text = np.frombuffer(file.read(_BLOCK_BYTES), np.uint8)
                counts.append(int(np.count_nonzero(text == ord("\n"))))

    in_blocks(count, size // _BLOCK_BYTES + 1, width=4096)
    lines = sum(counts)
    return lines > MAX_SAMPLES or lines * cells > MAX_VALUES


def _strings(column: pd.Series) -> pa.Array:
    cells = pa.array(column, pa.large_string())
    return (cells.combine_chunks() if hasattr(cells, "chunks") else cells).fill_null("")


def _is_filled(cells: pa.Array) -> np.ndarray:
    offsets = np.frombuffer(cells.buffers()[1], np.int64)[cells.offset :][: len(cells) + 1]
    return offsets[1:] != offsets[:-1]


def _rows_with_numbers(kinds: np.ndarray, numeric: Sequence[int], spaced: bool) -> int | None:
    """The number of rows before the empty lines at the end; None if others need a closer look."""
    if (kinds[:, numeric[0]] == NUMBER).all() and not spaced:
        return len(kinds)
    present = kinds[:, numeric] == NUMBER
    filled = present.any(axis=1)
    count = len(filled) - int(filled[::-1].argmax())
    return count if (present if spaced else filled)[:count].all() else None


def _agrees(ends: Table, table: Table, texts: dict[int, pa.Array]) -> bool:
    """Whether pandas found the rows that the careful way found, and no comments or strays."""
    if any(c not in ends.textual and _is_filled(cells)[50:].any() for c, cells in texts.items()):
        return False
    named = 0 in ends.textual and 0 not in ends.dated
    if named and any(re.match(COMMENT, name) for name in table.labels(0)[1]):
        return False
    edges = [0, -1]
    return np.allclose(
        table.numbers[edges], ends.numbers[edges], rtol=1e-12, atol=0, equal_nan=True
    )
