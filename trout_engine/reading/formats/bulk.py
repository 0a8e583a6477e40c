"""Large text files at the speed of pandas.

The two ends of the file go through the usual guesswork. If they show a plain table, pandas reads
what lies between. Anything that it trips on sends the whole file the slow, careful way, which
alone words the messages.
"""

import io
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ..._utils.limits import MAX_SAMPLES, MAX_VALUES
from ..._utils.progress import checkpoint, portion
from ..._utils.threads import in_blocks
from ..tables.body import COMMENT
from ..tables.cells import MISSING, MISSING_WORDS, NUMBER, TEXT
from ..tables.table import Table

# A smaller file is quick enough with the careful parser, which understands more.
LARGE_BYTES = 4_000_000
# The layout is guessed from at least this much at either end, where preambles and footers lie.
_END_BYTES = 30_000
_END_LINES = 16
# Lines are counted a block at a time, so that threads share the work in little memory.
_BLOCK_BYTES = 1 << 18
_GAPS = ["", "NaN", "nan", "NA", "NAN", "N/A", "#N/A", "null", "NULL"]
# "#N/A" and the other errors of spreadsheets are gaps, not comments.
_ERRORS = "|".join(re.escape(word) for word in MISSING_WORDS if word.startswith("#"))
_COMMENT_LINE = re.compile(rf"\n(?!{_ERRORS})[#%]".encode(), re.IGNORECASE)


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


def read_between(
    path: Path, ends: Table, below: int, cells: int, separator: str, decimal: str
) -> Table | None:
    """The whole table whose first and last rows are `ends`.

    Its rows have up to `cells` cells, and `below` lines follow the last.
    """
    width = len(ends.headers)
    cells = max(cells, width)
    if ends.fault or ends.omitted.empty or ends.omitted.headings or ends.omitted.next_header:
        return None
    total, marked = _scan(path)
    first, last = int(ends.lines[0]), total - below
    comments = [line for line in marked if first < line < last]
    if total > MAX_SAMPLES or total * cells > MAX_VALUES or last < first:
        return None
    lines = np.arange(first, last + 1, dtype=np.int32)
    if comments:
        lines = np.delete(lines, np.array(comments) - first)
    # pandas is quickest when it only has to skip lines at the top.
    skipped = [*range(1, first), *comments, *range(last + 1, total + 1)]
    numeric = set(ends.numeric)
    read = partial(
        _read_csv,
        path.resolve(),
        sep=r"\s+" if separator == " " else separator,
        decimal=decimal,
        header=None,
        names=range(cells),
        skiprows={line - 1 for line in skipped} if comments or ends.omitted.footer else first - 1,
        keep_default_na=False,
        skip_blank_lines=False,
        compression=None,
    )
    try:
        with portion(0.0, 0.7):
            frame = _frame(read, ends, cells)
        texts = {c: _strings(frame[c])[: len(lines)] for c in range(cells) if c not in numeric}
    except (ValueError, TypeError):
        return None
    if any(dtype.kind not in "iuf" for c, dtype in enumerate(frame.dtypes) if c in numeric):
        return None
    if not frame.index.equals(pd.RangeIndex(len(frame))):
        return None  # pandas makes an index of surplus cells
    if len(frame) != len(lines) + (0 if comments or ends.omitted.footer else below):
        return None  # a quoted cell spans lines
    numbers, kinds = _arrays(frame, len(lines), texts, width)
    if not _has_numbers_throughout(kinds, ends.numeric, separator == " "):
        return None

    @cache
    def text(column: int) -> pa.Array:
        return (
            texts.get(column) or _strings(read(dtype=str, usecols=[column])[column])[: len(lines)]
        )

    footer_line = ends.omitted.footer_line + last - int(ends.lines[-1])
    omitted = replace(ends.omitted, comments=len(comments), footer_line=footer_line)
    table = replace(ends, numbers=numbers, kinds=kinds, text=text, lines=lines, omitted=omitted)
    return table if _agrees(ends, table, texts) else None


class _Watched(io.BufferedReader):
    """A file that tells how much of it has been read."""

    def read(self, size: int | None = -1) -> bytes:
        checkpoint(self.tell() / max(os.fstat(self.fileno()).st_size, 1))
        return super().read(size)

    read1 = read


def _read_csv(path: Path, **options: Any) -> pd.DataFrame:
    with _Watched(io.FileIO(path)) as file:
        return pd.read_csv(file, **options)


def _frame(read: Callable[..., pd.DataFrame], ends: Table, cells: int) -> pd.DataFrame:
    """The file's cells, with marks for gaps left as they are in text: "NA" may be a name."""
    # Naming the type of a text column, or anything for each of very many, doubles the time.
    gaps = dict.fromkeys(ends.numeric, _GAPS)
    if cells < 50:
        return read(dtype=dict.fromkeys(ends.numeric, float), na_values=gaps)
    if not any((ends.kinds[:, column] != TEXT).any() for column in ends.textual):
        frame = read(na_values=_GAPS)
        if not any(frame[column].hasnans for column in ends.textual):
            return frame
    return read(na_values=gaps)


def _arrays(
    frame: pd.DataFrame, count: int, texts: dict[int, pa.Array], width: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's number and kind, laid out along the side that is likely to be time."""
    shape = count, width
    numbers = np.empty(shape, order="F" if len(frame) > 100 * width else "C")
    kinds = np.full_like(numbers, NUMBER, dtype=np.uint8)
    nothing = np.broadcast_to(np.nan, count)
    columns = [nothing if c in texts else cells.to_numpy()[:count] for c, cells in frame.items()][
        :width
    ]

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


def _scan(path: Path) -> tuple[int, list[int]]:
    """The number of lines, and which of them, counting from 1, are comments."""
    size = path.stat().st_size
    found: dict[int, tuple[int, list[int]]] = {}

    def scan(blocks: slice) -> None:
        with path.open("rb", buffering=0) as file:
            for block in range(blocks.start, blocks.stop):
                file.seek(block * _BLOCK_BYTES)
                data = file.read(_BLOCK_BYTES + 16)  # enough of the next block to know a comment
                feeds = np.frombuffer(data, np.uint8)[:_BLOCK_BYTES] == ord("\n")
                marked = _COMMENT_LINE.finditer(data) if b"#" in data or b"%" in data else ()
                starts = [mark.start() for mark in marked if mark.start() < _BLOCK_BYTES]
                places = np.searchsorted(np.flatnonzero(feeds), starts).tolist() if starts else []
                unfinished = 0 < len(data) <= _BLOCK_BYTES and not data.endswith(b"\n")
                found[block] = int(np.count_nonzero(feeds)) + unfinished, places

    in_blocks(scan, size // _BLOCK_BYTES + 1, width=4096)
    total, comments = 0, []
    for _, (count, places) in sorted(found.items()):
        comments += [total + place + 2 for place in places]
        total += count
    return total, comments


def _strings(column: pd.Series) -> pa.Array:
    cells = pa.array(column, pa.large_string())
    return (cells.combine_chunks() if hasattr(cells, "chunks") else cells).fill_null("")


def _is_filled(cells: pa.Array) -> np.ndarray:
    offsets = np.frombuffer(cells.buffers()[1], np.int64)[cells.offset :][: len(cells) + 1]
    return offsets[1:] != offsets[:-1]


def _has_numbers_throughout(kinds: np.ndarray, numeric: Sequence[int], spaced: bool) -> bool:
    """Whether no row is empty and, where spaces hide which cell is lost, none lacks a number."""
    if spaced:
        return bool((kinds[:, numeric] == NUMBER).all())
    doubtful = kinds[kinds[:, numeric[0]] != NUMBER]
    return bool((doubtful[:, numeric] == NUMBER).any(axis=1).all())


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
