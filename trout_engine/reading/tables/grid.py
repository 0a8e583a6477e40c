"""Every cell of a text file or a sheet, before anything is known about its rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._utils.limits import check_values
from ..options import ReadOptions
from ..series import PREVIEW_COLUMNS, PREVIEW_ROWS, NoNumbersError
from .cells import EMPTY, convert

Chunk = tuple[pa.Array, np.ndarray]
"""Some whole rows: their trimmed cells end to end, and each row's number of cells (1 or more)."""


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of any length, stored end to end so that a long line above a table costs nothing.

    Row ``i`` has the cells from ``starts[i]`` to ``starts[i + 1]``.
    """

    cells: pa.ChunkedArray
    numbers: np.ndarray
    kinds: np.ndarray
    starts: np.ndarray

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def lengths(self) -> np.ndarray:
        return np.diff(self.starts)

    def row(self, index: int, most: int | None = None) -> list[str]:
        length = min(self.lengths[index], most or self.lengths[index])
        return self.cells.slice(self.starts[index], length).to_pylist()

    def corner(self) -> list[list[str]]:
        return [self.row(index, PREVIEW_COLUMNS) for index in range(min(len(self), PREVIEW_ROWS))]

    def count(self, flags: np.ndarray) -> np.ndarray:
        """How many cells of each row are flagged."""
        return np.add.reduceat(flags.view(np.uint8), self.starts[:-1], dtype=np.int32)

    def text(self, rows: np.ndarray, column: int) -> pa.Array:
        """One column of some rows, which are in order. A row that ends before it gives ""."""
        present = self.lengths[rows] > column
        wanted = self.starts[rows[present]] + column
        parts, first = [], 0
        for chunk in self.cells.chunks:
            low, high = np.searchsorted(wanted, [first, first + len(chunk)])
            parts.append(chunk.take(wanted[low:high] - first))
            first += len(chunk)
        text = pa.concat_arrays(parts)
        if present.all():
            return text
        return text.take(pa.array(np.cumsum(present) - 1, mask=~present)).fill_null("")

    def kinds_of(self, rows: np.ndarray, width: int) -> np.ndarray:
        return self._rectangle(self.kinds, rows, width, EMPTY)

    def numbers_of(self, rows: np.ndarray, width: int) -> np.ndarray:
        return self._rectangle(self.numbers, rows, width, np.nan)

    def _rectangle(self, flat: np.ndarray, rows: np.ndarray, width: int, fill: float) -> np.ndarray:
        """The first `width` cells of some rows, which are in order, as (rows, width)."""
        check_values(len(rows) * width)
        lengths = self.lengths[rows]
        span = flat[self.starts[rows[0]] : self.starts[rows[-1] + 1]]
        if rows[-1] - rows[0] + 1 == len(rows) and lengths.min() == lengths.max() >= width:
            return span.reshape(len(rows), -1)[:, :width]
        taken = np.minimum(lengths, width)
        passed = np.diff(self.starts[rows], append=self.starts[rows[-1] + 1]) - taken
        keep = np.repeat(np.tile([True, False], len(rows)), np.stack([taken, passed], 1).ravel())
        rectangle = np.full((len(rows), width), fill, dtype=flat.dtype)
        rectangle[np.arange(width) < taken[:, None]] = span[keep]
        return rectangle


def chunk_of(rows: Sequence[Sequence[str]]) -> Chunk:
    cells = pa.array([cell for row in rows for cell in row or [""]], pa.string())
    return pc.utf8_trim_whitespace(cells), np.array([len(row) or 1 for row in rows], dtype=int)


def make_grid(chunks: Iterable[Chunk], decimal: str, options: ReadOptions) -> Grid:
    parts = [(cells, *convert(cells, decimal, options), sizes) for cells, sizes in chunks]
    if not parts:
        raise NoNumbersError("It is empty. Save or export it again.")
    cells, numbers, kinds, lengths = zip(*parts, strict=True)
    starts = np.cumsum(np.concatenate([[0], *lengths]))
    return Grid(pa.chunked_array(cells), np.concatenate(numbers), np.concatenate(kinds), starts)
