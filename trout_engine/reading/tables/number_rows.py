"""Rows of numbers at the top of a table that belong to its heading, and are not samples."""

import numpy as np

from ..series import Findings
from .cells import EMPTY, TEXT
from .column_names import role, says_only_time
from .dates import is_moment
from .grid import Grid
from .rates import is_even
from .table import Table, whole

# A header is judged against the rows just below it, so the table's length costs nothing.
_TOP = 30
_ENOUGH_ROWS = 12
"""With fewer rows, a first sample may well be unlike the others by chance."""


def is_header(grid: Grid, rows: np.ndarray, width: int) -> bool:
    """Whether the first row of numbers names or numbers the columns, or gives their times."""
    if len(rows) < 2:
        return False
    if _precedes_axis(grid, rows, width) or _numbers_the_series(grid, rows, width):
        return True
    rows = rows[:_TOP]
    numbers, kinds = grid.numbers_of(rows, width), grid.kinds_of(rows, width)
    labels = np.flatnonzero((kinds[1:] == TEXT).all(axis=0))
    cells = [*grid.row(rows[0]), *[""] * width]
    for column in labels[:10]:
        others = grid.text(rows[1:], column).to_pylist()
        if any(map(is_moment, others)):
            if cells[column] and not is_moment(cells[column]):
                return True
        elif role(cells[column]) and all(role(cell) != role(cells[column]) for cell in others):
            return True
    first = numbers[0, np.isfinite(numbers[0])]
    rest = numbers[1:, np.isfinite(numbers[0])]
    steps = np.diff(first)
    if len(first) < 2 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    counts = first[0] in (0, 1) and (steps == 1).all()
    cornered = kinds[0, 0] == EMPTY and (kinds[1:, 0] != EMPTY).all()
    if cornered and (counts or (len(first) > 4 and len(rows) > 2)):
        return True
    if counts and kinds[0, 0] == TEXT and role(cells[0]):
        return True
    if counts and says_only_time(grid.row(rows[1], 1)[0]):
        return True  # cycle numbers over a row of times
    if (np.diff(rest, axis=1) * steps[0] > 0).all(axis=1).mean() > 0.3:
        return False  # the series themselves rise or fall throughout
    even = np.allclose(steps, steps[0], rtol=0.02, atol=0)
    if counts and not whole(rest) and all(cell.isdigit() for cell in cells[:width] if cell):
        return len(first) > 2 or not whole(rest[:, 0])
    return len(first) >= (12 if even else 30)


def is_subheading(grid: Grid, rows: np.ndarray, width: int) -> bool:
    """Whether the row under the names holds replicate numbers, doses or counts of samples."""
    return _precedes_axis(grid, rows, width) or _counts_samples(grid, rows, width)


def _counts_samples(grid: Grid, rows: np.ndarray, width: int) -> bool:
    """Whether the first row gives the number of rows over each column, unlike any sample."""
    cells = set(grid.row(rows[0], width)) - {""}
    if len(rows) < _ENOUGH_ROWS or len(cells) != 1 or not all(map(str.isdigit, cells)):
        return False
    numbers = grid.numbers_of(rows[:1000], width)
    numbers = numbers[:, np.isfinite(numbers[0])]
    # Of a large file only the ends are seen here, so its count can be known only by its size.
    exact = (numbers[0] == len(rows) - 1).all()
    large = numbers.shape[1] > 1 and numbers[0, 0] > 10_000 and not whole(numbers[1:])
    return bool((exact or large) and _far(numbers[0], numbers[1:], 1 if exact else 100).all())


def _precedes_axis(grid: Grid, rows: np.ndarray, width: int) -> bool:
    """Whether the first row has no time, and the times begin below it."""
    if len(rows) < 6 or grid.kinds[grid.starts[rows[0]]] != EMPTY:
        return False
    numbers = grid.numbers_of(rows[:_TOP], width)
    times = numbers[1:, 0]
    if not (is_even(times) and times[1] > times[0]):
        return False
    return times[0] == 0 or (whole(numbers[0]) and not whole(numbers[1:, 1:]))


def _numbers_the_series(grid: Grid, rows: np.ndarray, width: int) -> bool:
    """Whether the first row is like "101, 102, 103" over fractions of quite another size."""
    cells = grid.row(rows[0], width)
    if len(rows) < max(_ENOUGH_ROWS, 2 * width) or len(set(cells)) < max(width, 2):
        return False
    if not all(map(str.isdigit, cells)):
        return False
    numbers = grid.numbers_of(rows[:1000], width)
    return not whole(numbers[1:]) and bool(_far(numbers[0], numbers[1:], 1).all())


def rate_under_start(grid: Grid, rows: np.ndarray, width: int) -> str | None:
    """The rate, if each column begins with the same Unix time over the same small number."""
    if len(rows) < 5:
        return None
    start, rate, *samples = grid.numbers_of(rows[:1000], width)
    is_shared = np.ptp(start) == 0 and np.ptp(rate) == 0
    is_apart = np.fmax.reduce(np.abs(samples), axis=None) < start[0] / 100
    return (
        f"{rate[0]:.12g}"
        if is_shared and 1e9 < start[0] < 4e9 and 0 < rate[0] <= 1e5 and is_apart
        else None
    )


def note_outlying_top(table: Table, findings: Findings) -> None:
    """Point out first rows that may be settings, such as a start time over a sample rate."""
    if len(table) < max(_ENOUGH_ROWS, 2 * len(table.headers)):
        return
    numbers = table.numbers[:1000, table.numeric]
    far = [_far(row, numbers[3:], 2).all() for row in numbers[:3]]
    if far[0] and _far(numbers[0], numbers[3:], 100).all():
        line = table.lines[[*far, False].index(False) - 1]
        findings.note(
            f"The numbers down to row {line} are far from those below. If they are not samples, "
            f"set the header row to {line}."
        )


def _far(row: np.ndarray, below: np.ndarray, ranges: float) -> np.ndarray:
    """Which numbers lie more than so many of their column's ranges outside that range."""
    low, high = np.fmin.reduce(below), np.fmax.reduce(below)
    return (high > low) & (np.maximum(row - high, low - row) > ranges * (high - low))
