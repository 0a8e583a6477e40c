"""Which way time runs in a bare matrix."""

from typing import Literal

import numpy as np

Orientation = Literal["rows", "columns"]

# At most this many rows and columns are looked at, which bounds the time for a large matrix.
_SAMPLE_SIDE = 400
# A side shorter than this has too few neighbours to show any order.
_FEW = 8


def orientation(matrix: np.ndarray) -> Orientation | None:
    """Whether the rows or the columns are the series; None if the numbers do not tell.

    Along a series, neighbours are more alike than values a few steps apart. From one series to
    the next they are not, even where the series are sorted by class.
    """
    rows, columns = matrix.shape
    if min(rows, columns) < _FEW:
        if max(rows, columns) < 2 * min(rows, columns):
            return None
        return "rows" if columns > rows else "columns"
    # Series that rest on levels of their own repeat their values, which no other order does.
    still_rows, still_columns = _stillness(matrix), _stillness(matrix.T)
    if abs(still_rows - still_columns) > 0.3:
        return "rows" if still_rows > still_columns else "columns"
    along_rows, along_columns = _order(matrix), _order(matrix.T)
    chance = 4 / np.sqrt(min(rows, _SAMPLE_SIDE) * min(columns, _SAMPLE_SIDE))
    if max(along_rows, along_columns) < 2 * min(along_rows, along_columns) + chance:
        return None
    # A long, noisy series is all noise from one sample to the next, so look from afar too.
    if columns > rows and _order_when_decimated(matrix) > along_columns:
        return "rows"
    if rows > columns and _order_when_decimated(matrix.T) > along_rows:
        return "columns"
    return "rows" if along_rows > along_columns else "columns"


def _order_when_decimated(matrix: np.ndarray) -> float:
    """The most order that rows show when thinned out fourfold, again and again; 0 if too short."""
    step, best = 4, 0.0
    while matrix.shape[1] >= max(_SAMPLE_SIDE * 4, step * _FEW**2):
        step, best = 4 * step, max(best, _order(matrix[:, ::step]))
    return best


def _middle(matrix: np.ndarray) -> np.ndarray:
    """Some rows from all over, and a stretch of neighbouring columns."""
    start = max((matrix.shape[1] - _SAMPLE_SIDE) // 2, 0)
    part = matrix[:: len(matrix) // _SAMPLE_SIDE + 1, start : start + _SAMPLE_SIDE]
    return part.astype(complex if part.dtype.kind == "c" else float)


def _stillness(matrix: np.ndarray) -> float:
    """The share of neighbours within rows that are equal."""
    part = _middle(matrix)
    return float(np.mean(part[:, 1:] == part[:, :-1]))


def _order(matrix: np.ndarray) -> float:
    """How far the typical difference within rows depends on the lag; 0 if order is arbitrary."""
    part = _middle(matrix)
    reach = min(4, part.shape[1] // 3)
    near = np.abs(part[:, 1 : 1 - reach] - part[:, :-reach])
    scores = []
    for lag in range(2, reach + 1):
        far = np.abs(part[:, lag : part.shape[1] - reach + lag] - part[:, :-reach])
        wider, narrower = int((far > near).sum()), int((far < near).sum())
        scores.append((wider - narrower) / max(wider + narrower, 1))
    return max(0.0, *scores)
