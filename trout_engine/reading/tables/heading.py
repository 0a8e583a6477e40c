"""From a grid and its data rows to a `Table`: the column names, units and preamble."""

import re
from collections import Counter
from functools import cache
from itertools import pairwise

import numpy as np

from ..._utils.text import counted, listed
from ..options import ReadOptions
from ..series import Findings, NoNumbersError
from .body import COMMENT, Body, find_body
from .cells import EMPTY, MISSING, NUMBER, OVERFLOWS, TEXT, to_number
from .column_names import is_unit, role, says_only_time, stem
from .dates import is_moment
from .grid import Grid
from .mending import mend_columns
from .number_rows import is_header, is_subheading, note_outlying_top, rate_under_start
from .preamble import stated_rate, stated_sources, stated_units
from .table import Table

_NAMES_KEY = re.compile(r"(channel|trace|signal)[ _]?(title|name|label)s?\W*", re.IGNORECASE)
_SETTING_KEY = re.compile(r"(\w+ )?(gain|offset|range|scale|resolution|sensitivity|filter|rate)")
# Settings stand at the top of a file or just above its data, so only so many rows are read at each.
_MOST_PREAMBLE_ROWS = 300


def find_table(grid: Grid, options: ReadOptions, findings: Findings, spaced: bool = False) -> Table:
    """The table in a grid. `spaced` says that runs of spaces separate the cells."""
    findings.show(grid.corner())
    body = find_body(grid, options)
    rows = body.rows
    near = range(max(rows[0] - _MOST_PREAMBLE_ROWS, 0), rows[0])
    wanted = {*range(min(rows[0], _MOST_PREAMBLE_ROWS)), *near, max((options.header or 0) - 1, 0)}
    above = {row: _cells(grid, row, spaced) for row in sorted(wanted) if row < rows[0]}
    above = {row: cells for row, cells in above.items() if any(cells)}
    width = _width(grid, rows)

    if not options.header and not above and (rate := rate_under_start(grid, rows, width)):
        rows, above = rows[2:], {int(rows[1]): [f"rate {rate}"]}
        findings.note("Took the first row as the time of the start, and the second as the rate.")
        header = None
    elif options.header is None:
        header = _guess_header(above, body, width, spaced)
        if (is_header if header is None else is_subheading)(grid, rows, width):
            row, rows = int(rows[0]), rows[1:]
            above[row] = _cells(grid, row, spaced)
            # Under merged cells, only the lower row tells the columns apart.
            if header is None or sum(map(bool, above[header][1:])) < sum(map(bool, above[row][1:])):
                header = row
    else:
        header = options.header - 1 if options.header else None
    _report(header, above, options, findings)

    headers = _headers(above, header, width, grid.lengths[rows].min())
    width = max(width, len(headers))
    headers += [""] * (width - len(headers))
    kinds, numbers = grid.kinds_of(rows, width), grid.numbers_of(rows, width)
    fault = _fault(grid, rows, kinds, headers, spaced)
    beside, settings = _settings_beside(grid, rows, kinds, headers)
    if beside:
        kinds, numbers = kinds.copy(), numbers.copy()
        kinds[:, beside], numbers[:, beside] = EMPTY, np.nan
        findings.note("Took the short columns beside the data as the instrument's settings.")
    _note_overflows(grid, rows, kinds, findings)
    if np.count_nonzero(kinds == NUMBER) < 2:
        raise NoNumbersError(
            "It holds too few numbers for a series. Check that it is the data file."
        )

    below = [cells for row, cells in above.items() if header is not None and row > header]
    unit_row = next((cells for cells in below if _is_units(cells, body.core)), [])
    for column in np.flatnonzero((kinds == EMPTY).all(axis=0)) if below else []:
        if column < len(below[0]) and _is_number(below[0][column]):
            settings.append([headers[column], below[0][column]])  # "Increment" over its value
            headers[column] = ""
    preamble = [cells for row, cells in above.items() if row != header] + settings
    units = [*unit_row, *[""] * width][:width] if unit_row else stated_units(preamble, width)
    _name_from_sources(headers, body.core, stated_sources(preamble))
    text = cache(lambda column: grid.text(rows, column))
    table = Table(headers, numbers, kinds, text, rows + 1, units, preamble, fault, body.omitted)
    if options.header is None:
        note_outlying_top(table, findings)
    return mend_columns(table, findings)


def _note_overflows(grid: Grid, rows: np.ndarray, kinds: np.ndarray, findings: Findings) -> None:
    gaps = kinds == MISSING
    for column in np.flatnonzero(gaps.any(axis=0))[:2000].tolist():
        words = grid.text(rows[gaps[:, column]], column).unique().to_pylist()
        if found := [word for word in words if word.lower() in OVERFLOWS]:
            findings.note(f"Read {listed(found)}, a reading beyond the range, as a gap.")
            return


def _cells(grid: Grid, row: int, spaced: bool) -> list[str]:
    """A row above the data, without its comment mark and its empty end."""
    cells = grid.row(row)
    if re.match(COMMENT, cells[0]) and (spaced or len(cells[0]) > 1):
        cells[0] = cells[0].lstrip("#%/!;* ")
    cells = [re.sub(r"^'(.*)'$", r"\1", cell) for cell in cells]
    if spaced:
        words, cells = [cell.rstrip(",") for cell in cells if cell], []
        for word in words:
            if cells and word[:1] in ("(", "[") and cells[-1][:1] not in ("(", "["):
                cells[-1] += f" {word}"
            else:
                cells.append(word)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _width(grid: Grid, rows: np.ndarray) -> int:
    width = int(grid.lengths[rows].max())
    filled = np.flatnonzero((grid.kinds_of(rows, width) != EMPTY).any(axis=0))
    return int(filled[-1]) + 1


def _is_number(cell: str) -> bool:
    return any(to_number(cell, mark) is not None for mark in ".,")


def _is_units(cells: list[str], core: np.ndarray) -> bool:
    over = [cells[column] for column in core[:50] if column < len(cells) and cells[column]]
    return bool(over) and sum(map(is_unit, over)) >= 0.6 * len(over)


def _guess_header(above: dict[int, list[str]], body: Body, width: int, spaced: bool) -> int | None:
    """The row of names: the best of the few rows just above the data that span it."""
    core = body.core[:200]
    if width == 1 and sum(len(cells) == 2 for cells in above.values()) > 2:
        # Those are keys with their values, and a name for the column can only follow them.
        last = max(row for row, cells in above.items() if len(cells) == 2)
        above = {row: cells for row, cells in above.items() if row > last}
    scores: dict[int, float] = {}
    for distance, row in enumerate(sorted(above, reverse=True)[:12]):
        cells = above[row]
        over = [cells[column] for column in core if column < len(cells) and cells[column]]
        keyed = bool(_NAMES_KEY.fullmatch(cells[0]))
        spans = len(over) >= max(0.5 * len(core), min(len(core) - 1, 2), 1)
        spans &= len(cells) > 1 or width == 1
        if spaced:
            spans &= width - 1 <= len(cells) <= width
        if not spans or not re.search(r"\w", "".join(cells)) or (distance > 3 and not keyed):
            continue
        names_axis = bool(cells[0]) and role(cells[0]) in ("axis", "counter")
        names_axis |= "time" in map(role, cells[:3])
        numbers = [cell for cell in over if _is_number(cell) or is_moment(cell)]
        if (
            len(cells) <= 3
            and (stated_rate([cells]) or cells[0].endswith((":", "=")))
            and not keyed
        ):
            continue
        if numbers and len(over) > 1:
            alike = len(set(numbers)) < len(numbers)
            numbered = all(cell.isdigit() for cell in numbers)
            if alike or (len(cells) == 2 and not (numbered and (names_axis or len(above) == 1))):
                continue
        if numbers and _SETTING_KEY.fullmatch(stem(cells[0])):
            continue
        units = _is_units(cells, core)
        scores[row] = (
            2.5 * (keyed or (names_axis and not units))
            + 0.7 * says_only_time(cells[0])  # "Time, Force" over its symbols "t, F"
            - 2 * units
            + 1.5 * len(set(over)) / len(core)
            - 0.6 * distance
        )
    return max(scores, key=scores.__getitem__, default=None)


def _report(
    header: int | None, above: dict[int, list[str]], options: ReadOptions, findings: Findings
) -> None:
    findings.guesses["header"] = 0 if header is None else int(header) + 1
    others = len(above) - (header in above)
    also = f" Took {counted(others, 'other row')} above the data as titles, units or settings."
    if options.header is None:
        found = "no column names" if header is None else f"the column names in row {header + 1}"
        findings.note(f"Found {found}.{also if others else ''}")
    elif others:
        findings.note(also.strip())


def _headers(above: dict[int, list[str]], header: int | None, width: int, least: int) -> list[str]:
    if header is None:
        return []
    names = [" ".join(name.split()) for name in above.get(header, [])]
    if names and _NAMES_KEY.fullmatch(names[0]):
        names[0] = "time" if len(names) == width else ""
    if (
        names
        and names[0]
        and len(names) == width - 1
        and least >= width
        and role(names[0]) != "time"
    ):
        names.insert(0, "")  # R writes no name over its row names
    repeats = Counter(filter(None, names))
    upper = above.get(header - 1, [])
    if names[:1] == [""] and upper and says_only_time(upper[0]) and len(upper) > 1:
        names[0] = upper[0]  # one cell, merged over both rows
    if sum(map(bool, upper)) > 1 and max(repeats.values(), default=0) > 1:
        # "X, Y, Z" under each of several markers: the upper name holds until the next one.
        spread = [*upper, *[""] * len(names)]
        for index in range(1, len(spread)):
            spread[index] = spread[index] or spread[index - 1]
        names = [
            f"{over} {name}".strip() if repeats[name] > 1 and role(name) != "time" else name
            for name, over in zip(names, spread, strict=False)
        ]
    return names


def _fault(
    grid: Grid, rows: np.ndarray, kinds: np.ndarray, headers: list[str], spaced: bool
) -> str | None:
    """A row whose cells may have slipped into the wrong columns."""
    lengths = grid.lengths[rows]
    if spaced:
        lengths = (kinds != EMPTY).sum(axis=1)
    usual = int(np.bincount(lengths).argmax())
    named = max((index + 1 for index, header in enumerate(headers) if header), default=0)
    odd = (kinds[:, max(usual, named) :] == NUMBER).any(axis=1)
    # Columns that end one after another leave ever shorter rows, which is no fault.
    if (np.diff(lengths) <= 0).all() and not named:
        return None
    if not named and len(rows) >= 12 and lengths[0] < lengths[1:-1].min():
        odd[0] = True  # a log that was opened in the middle of a line
    if spaced:
        odd |= lengths < np.minimum(np.maximum.accumulate(lengths[::-1])[::-1], usual)
    if not odd.any():
        return None
    row = int(odd.argmax())
    return (
        f"Row {rows[row] + 1:,} has {counted(lengths[row], 'cell')} where most have {usual}, so "
        "its numbers cannot be matched to the columns. Correct the row (look for a lost cell, or "
        "a separator inside a number), or set the layout to rows if each row is a series."
    )


def _settings_beside(
    grid: Grid, rows: np.ndarray, kinds: np.ndarray, headers: list[str]
) -> tuple[list[int], list[list[str]]]:
    """Columns of "name, value" that stop after a few rows, and what they say."""
    top = min(40, len(rows) * 3 // 4)
    short = (kinds[top:] == EMPTY).all(axis=0) & (kinds[:top] != EMPTY).any(axis=0)
    keys = short & (kinds[:top] == TEXT).any(axis=0) & ~(kinds[:top] == NUMBER).any(axis=0)
    columns: list[int] = []
    settings: list[list[str]] = []
    for key in np.flatnonzero(keys[:-1] & short[1:])[:100].tolist():
        if key not in columns:
            block = [key, key + 1, *([key + 2] if short[key + 2 : key + 3].any() else [])]
            cells = [[headers[c], *grid.text(rows[:top], c).to_pylist()] for c in block]
            settings += [list(row) for row in zip(*cells, strict=True) if row[0]]
            columns += block
    for column in columns:
        headers[column] = ""
    return columns, settings


def _name_from_sources(headers: list[str], core: np.ndarray, sources: list[str]) -> None:
    """Name nameless pairs of time and value after an oscilloscope's "Source" settings."""
    if len(core) == 2 * len(sources) and not any(headers):
        for (time, value), source in zip(list(pairwise(core))[::2], sources, strict=True):
            headers[time], headers[value] = "time", source
