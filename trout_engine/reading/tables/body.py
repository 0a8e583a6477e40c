"""Which rows of a grid are data, as opposed to titles, settings, comments and totals."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from ..._utils.text import counted
from ...errors import TroutError
from ..options import AmbiguousFileError, ReadOptions
from ..series import NoNumbersError
from .cells import EMPTY, MISSING, NUMBER, TEXT
from .column_names import role, stem
from .dates import is_moment
from .grid import Grid
from .preamble import stated_rate
from .table import Omitted

COMMENT = r"^(#|%|//|!|;|\*\*\*|```)"
# A row of settings with more values than this repeats them, one for each channel.
_MOST_SETTINGS = 8
_SUMMARY = re.compile(
    r"(grand )?totals?|sum|summe|gesamt|mean|average|avg|mittelwert|moyenne|median|std|stdev|sd|"
    r"min(imum)?|max(imum)?|count|合计|合計|итого"
)


@dataclass(frozen=True, eq=False)
class Body:
    """The data rows of a grid, and the columns in which most of them have numbers."""

    rows: np.ndarray
    core: np.ndarray
    omitted: Omitted


@dataclass(frozen=True, eq=False)
class _Rows:
    """For each row of a grid: what it has in the core columns, and whether it counts at all."""

    grid: Grid
    core: np.ndarray
    date_columns: list[int]
    numbers: np.ndarray
    texts: np.ndarray
    used: np.ndarray
    keyed: np.ndarray
    """Rows that begin with a word where the data rows begin with an empty cell."""

    def previous(self, row: int) -> int | None:
        earlier = np.flatnonzero(self.used[:row])
        return int(earlier[-1]) if len(earlier) else None

    def is_heading(self, row: int | None) -> bool:
        """Whether a row has words, not all alike, over the columns of numbers."""
        if row is None or self.numbers[row] or self.texts[row] < 0.8 * len(self.core) - 0.7:
            return False
        cells = self.grid.row(row)
        words = {cells[column] for column in self.core if column < len(cells)} - {""}
        return len(words) >= min(2, len(self.core)) and not self.is_dated(row)

    def is_dated(self, row: int) -> bool:
        cells = self.grid.row(row, max(self.date_columns, default=0) + 1)
        return any(c < len(cells) and is_moment(cells[c]) for c in self.date_columns)

    def is_gap(self, row: int) -> bool:
        """Whether a row without numbers is still a sample."""
        kinds = self.grid.kinds[self.grid.starts[row] : self.grid.starts[row + 1]]
        # A row of dashes under the names is a rule, or says that there are no units.
        ruled = not re.search(r"\w", "".join(self.grid.row(row, 20)))
        return self.is_dated(row) or (kinds.max() == MISSING and not ruled)


def find_body(grid: Grid, options: ReadOptions) -> Body:
    counts = grid.count(grid.kinds == NUMBER)
    comments = _comments(grid, counts)
    filled = grid.count(grid.kinds != EMPTY) > 0
    used = filled & ~comments
    if options.header:
        if options.header >= len(grid):
            raise TroutError(
                f"The header is set to row {options.header:,}, but there are only "
                f"{counted(len(grid), 'row')}. Give the row that holds the column names."
            )
        used[: options.header] = False
    rows = _describe(grid, np.where(used, counts, 0), used)
    data = used & (rows.numbers > 0) & (rows.texts == 0)
    if not data.any():
        data = used & (rows.numbers > 0)
    first = _first_row(rows, data, options)
    end = _end_of_table(rows, first, options)
    last = _last_row(rows, data[:end], first)

    keep = used.copy()
    if len(rows.core) == 1 and grid.lengths[first : last + 1].max() == 1:
        keep |= ~filled  # in a single column, an empty line is all that shows of a gap
    repeats = _repeated_headings(rows, first, last, filled)
    keep[repeats] = False
    inside = slice(first, last + 1)
    omitted = Omitted(
        int((~filled & ~keep)[inside].sum()), int(comments[inside].sum()), len(repeats)
    )
    below = np.flatnonzero(filled[last + 1 :]) + last + 1
    if len(below):
        text = " ".join(filter(None, grid.row(below[0], 8)))
        omitted = replace(omitted, footer=len(below), footer_line=below[0] + 1, footer_text=text)
    if end < len(grid):
        omitted = replace(omitted, next_header=end + 1)
    return Body(np.flatnonzero(keep[inside]) + first, rows.core, omitted)


def _comments(grid: Grid, counts: np.ndarray) -> np.ndarray:
    comments = np.zeros(len(grid), dtype=bool)
    worded = np.flatnonzero(grid.kinds[grid.starts[:-1]] == TEXT)
    marked = pc.match_substring_regex(grid.text(worded, 0), COMMENT)
    comments[worded] = marked.to_numpy(zero_copy_only=False)
    # Where only marked rows have numbers, "#1" and "#2" are names.
    if np.count_nonzero(counts[~comments]) < 2 <= np.count_nonzero(counts[comments] > 1):
        comments &= counts < 2
    return comments


def _describe(grid: Grid, counts: np.ndarray, used: np.ndarray) -> _Rows:
    if not counts.any():
        raise NoNumbersError(
            "No rows of numbers were found. Check that this is the data file; if it is, set the "
            "separator and the decimal mark, or remove units from the cells."
        )
    # The typical row is the one that holds the typical number, so a long preamble has no say.
    mass = np.cumsum(np.bincount(counts, weights=counts))
    typical = np.flatnonzero(counts >= np.searchsorted(mass, mass[-1] / 2))
    sample = typical[:: len(typical) // 200 + 1]
    kinds = grid.kinds_of(sample, int(grid.lengths[sample].max()))
    share = (kinds == NUMBER).mean(axis=0)
    core = np.flatnonzero((share > 0.5) | (share == share.max()))
    middle = grid.row(sample[len(sample) // 2], 50)
    date_columns = [column for column, cell in enumerate(middle) if is_moment(cell)]
    every = grid.kinds_of(np.arange(len(grid)), core[-1] + 1)[:, core]
    numbers, texts = (every == NUMBER).sum(axis=1), (every == TEXT).sum(axis=1)
    # Words among one and the same number are labels, and do not make their rows headings.
    is_lone = (texts == 1) & (2 * numbers >= len(core))
    if len(core) > 2 and is_lone.any():
        values = grid.numbers_of(sample, core[-1] + 1)[:, core]
        is_fixed = np.fmin.reduce(values) == np.fmax.reduce(values)
        is_label = is_fixed & (every[is_lone] == TEXT).any(axis=0)
        if len(sample) > 2 and is_label.any() and not is_fixed.all():
            core, every = core[~is_label], every[:, ~is_label]
            numbers, texts = (every == NUMBER).sum(axis=1), (every == TEXT).sum(axis=1)
    # A row may have its only numbers in columns that are mostly empty.
    numbers = np.where((numbers == 0) & (texts == 0), counts, numbers)
    keyed = np.zeros(len(grid), dtype=bool)
    if core[0] == 1 and (kinds[:, 0] == EMPTY).mean() > 0.5:
        keyed = used & (grid.kinds[grid.starts[:-1]] == TEXT)
        # A word before as many varied numbers as the data have is that row's label.
        full = np.flatnonzero(keyed & (numbers == len(core)))
        if len(core) > _MOST_SETTINGS and len(full):
            cells = grid.numbers_of(full, core[-1] + 1)[:, core]
            keyed[full] = (np.diff(np.sort(cells), axis=1) == 0).mean(axis=1) > 0.9
    return _Rows(grid, core, date_columns, numbers, texts, used, keyed)


def _first_row(rows: _Rows, data: np.ndarray, options: ReadOptions) -> int:
    first = int(data.argmax())
    if options.header is None:
        first = _past_settings(rows, data, first)
    while (row := rows.previous(first)) is not None and first - row < 50:
        if not (rows.is_gap(row) or _is_spoilt(rows, row, options)):
            break
        first = row
    return first


def _past_settings(rows: _Rows, data: np.ndarray, first: int) -> int:
    """Step over rows of the preamble that hold numbers where the data do."""
    plain = int((data & ~rows.keyed).argmax())
    if rows.keyed[:plain].sum() > 2:
        return plain
    mass = np.cumsum(np.where(data, rows.numbers, 0))
    full = np.cumsum(data & (rows.numbers >= len(rows.core)))
    wordy = np.flatnonzero(rows.used & (rows.texts > 0) & (mass > 0) & (mass < mass[-1] / 2))
    for row in wordy[:500][::-1]:
        few = len(rows.core) > 1 and mass[row] < 0.05 * mass[-1] and full[row] < 20
        repeated = few and any(
            rows.grid.row(row) == rows.grid.row(r) for r in range(min(first, 50))
        )
        if not repeated and (few or not full[row]) and rows.is_heading(row):
            first = int(row + data[row:].argmax())
            break
    if rows.is_heading(rows.previous(first)) and len(rows.core) > 1:
        return first
    # With no heading in between, "Rate, 250" above rows of samples is known by being short.
    for row in np.flatnonzero(data[first:])[:500] + first:
        cells = [cell for cell in rows.grid.row(row, 50) if cell]
        setting = rows.numbers[row] == 1 and len(cells) <= 3 and len(rows.core) > 2
        setting = setting and (len(cells) > 1 or rows.grid.lengths[row] == 1)
        if rows.is_dated(row) or not (setting or stated_rate([cells])):
            return int(row)
    return first


def _is_spoilt(rows: _Rows, row: int, options: ReadOptions) -> bool:
    """Whether a row of numbers and text just above the data is data with a fault in it.

    Taking it for a heading would drop a sample without a word.
    """
    cells = rows.grid.row(row)
    kinds = rows.grid.kinds_of(np.array([row]), rows.core[-1] + 1)[0]
    words = [cells[column] for column in rows.core if kinds[column] == TEXT]
    above = rows.previous(row)
    under_heading = bool(options.header) or rows.is_heading(above)
    if not words:
        return False
    if not rows.numbers[row]:
        lone = len(rows.core) == 1 and len(words) == 1 and under_heading and "\t" not in words[0]
        return lone and bool(re.search(r"^[<>~]|(^|\s)-?\d+[.,]\d+$", words[0]))
    if rows.numbers[row] + rows.texts[row] < 0.8 * len(rows.core) or stated_rate([cells]):
        return False
    if options.header == 0 and above is None:
        return True
    if any(role(word) in ("time", "axis", "counter", "name", "group") for word in words):
        return False
    if kinds[rows.core[0]] == NUMBER:
        return under_heading or rows.numbers[row] > 2 * rows.texts[row]
    if above is None:
        return len(words) == 1 and _heads_nothing(rows)
    at_top = rows.previous(above) is None
    return under_heading and (at_top or any(re.search(r"\s-?\d", word) for word in words))


def _heads_nothing(rows: _Rows) -> bool:
    """Whether "word, 4, 0, 4" is no header: neither it nor the column under the word is an axis."""
    numbers = rows.grid.numbers_of(np.flatnonzero(rows.used)[:30], rows.core[-1] + 1)[:, rows.core]
    across, down = np.diff(numbers[0, 1:]), np.diff(numbers[1:, 0])
    numbered = len(across) > 1 and ((across > 0).all() or (across < 0).all())
    ordered = (down >= 0).all() or (down <= 0).all()
    if len(rows.core) < 3 or numbered or (ordered and len(down) > 3):
        return False
    low, high = np.fmin.reduce(numbers[1:], axis=None), np.fmax.reduce(numbers[1:], axis=None)
    return bool((np.abs(numbers[0, 1:] - (low + high) / 2) <= high - low).all())


def _end_of_table(rows: _Rows, first: int, options: ReadOptions) -> int:
    """Where a second table with other headings begins; else the end of the grid."""
    if len(rows.core) < 2:
        return len(rows.grid)
    known = {tuple(rows.grid.row(row, 1)) for row in range(max(first - 200, 0), first)}
    wordy = np.flatnonzero(rows.used[first:] & (rows.texts[first:] > 1)) + first
    for row in wordy[:200]:
        more = (rows.numbers[row:] > 0) & (rows.texts[row:] == 0)
        if not (rows.is_heading(row) and more.any()):
            continue
        above = rows.previous(first)
        if tuple(rows.grid.row(row, 1)) in known and any(
            rows.grid.row(row) == rows.grid.row(earlier)
            for earlier in range(max(first - 200, 0), first)
        ):
            break
        if tuple(rows.grid.row(row, 1)) in known and rows.texts[row + 1]:
            continue  # part of a repeated preamble
        # As a plate reader's second wavelength, it may measure the same things in another way.
        names = [set(rows.grid.row(one)) - {""} for one in (row, row if above is None else above)]
        is_alike = above is not None and len(names[0] & names[1]) >= max(0.7 * len(names[0]), 4)
        if options.header is not None or is_alike or more.sum() < 0.05 * (row - first):
            return int(row)
        choices = (0 if above is None else above + 1, int(row) + 1)
        raise AmbiguousFileError(
            f"A second table begins at row {row + 1:,}. Set the header row to {choices[0]} for the "
            f"first table, or to {choices[1]} for the second.",
            "header",
            choices,
        )
    return len(rows.grid)


def _last_row(rows: _Rows, data: np.ndarray, first: int) -> int:
    def is_summary(row: int) -> bool:
        return any(_SUMMARY.fullmatch(stem(cell)) for cell in _labels(rows.grid, row))

    candidates = np.flatnonzero(data[first:]) + first
    last = int(candidates[-1]) if len(candidates) else first
    # Summaries are few. Many rows named so are the data themselves.
    tail = [int(row) for row in candidates[::-1][:8]]
    last = next((row for row in tail if not is_summary(row)), last)
    while last + 1 < len(data) and rows.used[last + 1] and not is_summary(last + 1):
        row = last + 1
        starts_with_number = rows.grid.kinds[rows.grid.starts[row]] == NUMBER
        as_wide = rows.numbers[row] + rows.texts[row] >= len(rows.core)
        spoilt = rows.numbers[row] and (starts_with_number or as_wide)
        if not (spoilt or rows.is_gap(row)):
            break
        last = row
    return last


def _labels(grid: Grid, row: int) -> list[str]:
    """A row's first cell, if it is a plain word."""
    return [cell for cell in grid.row(row, 3) if cell and not re.search(r"\d", cell)][:1]


def _repeated_headings(rows: _Rows, first: int, last: int, filled: np.ndarray) -> np.ndarray:
    """Rows among the data that begin as a row above it does: files joined end to end."""
    wordy = np.flatnonzero((rows.keyed | rows.used & (rows.texts > 0))[first : last + 1]) + first
    above = np.flatnonzero(filled[:first])
    if not len(wordy) or not len(above):
        return wordy[:0]
    column = 0 if rows.keyed.any() else int(rows.core[0])
    words = rows.grid.text(above, column)
    found = pc.is_in(rows.grid.text(wordy, column), words.filter(pc.not_equal(words, "")))
    is_text = rows.grid.kinds_of(wordy, column + 1)[:, column] == TEXT
    return wordy[found.to_numpy(zero_copy_only=False) & is_text]
