"""From a file or a DataFrame to metadata: the header, the column of names, and plain cells."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from .._utils.text import counted, listed, loosely, unique_names
from ..errors import TroutError
from ..reading.cells import cells_of, read_cells, unguarded
from ..reading.sources import blaming
from .matching import Roster, match
from .names import Index
from .table import Metadata

_KEY_TITLES = re.compile(r"name|source|(file|record(ing)?|series)([ _-]?name)?|id")
# The header is among so many first rows that hold anything.
_TOP = 30
# "none" is a treatment, and "Na" an ion.
_BLANKS = {"NA", "N/A", "n/a", "#N/A", "nan", "NaN", "null", "NULL", "?"}
_BLANKS |= {"#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}  # formulas that failed
_DECIMAL_COMMA = re.compile(r"[+-]?(\d+(,\d+)?|\d{1,3}([. ]\d{3})+,\d+)")
_GROUPED = re.compile(r"[+-]?\d{1,3}(,\d{3})+\.\d+")
# A terminal's colour codes, and what pads the fields of some exports.
_UNSEEN = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")

Lines = dict[int, list[str]]


def read_metadata(given: Any, roster: Roster) -> Metadata:
    """The table, of which at least one row must name something in the ``roster``."""
    if isinstance(given, str | PathLike):
        with blaming(Path(given).name, "a table of metadata"):
            return _checked(from_cells(read_cells(Path(given)), roster), roster)
    if isinstance(given, Metadata):
        return _checked(given, roster)
    if isinstance(given, Mapping):
        try:
            given = pd.DataFrame(dict(given))
        except ValueError as error:
            raise TroutError(f"The metadata is no table ({error}). Give a DataFrame.") from None
    if not isinstance(given, pd.DataFrame):
        raise TroutError(f"metadata is {given!r:.60}. Give a DataFrame, or the path of a table.")
    if any(given.index.names) or not pd.api.types.is_integer_dtype(given.index):
        given = given.reset_index(allow_duplicates=True)
    return _checked(from_cells(cells_of(given), roster, header=1), roster)


def _checked(metadata: Metadata, roster: Roster) -> Metadata:
    if (match(metadata, roster).rows < 0).all():
        raise _nothing_matches(metadata.key, metadata.names, roster)
    return metadata


def _nothing_matches(title: str | None, names: list[str], roster: Roster) -> TroutError:
    held = listed([name for name in names if name][:3]) or "no names"
    own = f" Its column {listed([title])} has {held}." if title else ""
    return TroutError(
        f'No row of the table names a series or a recording.{own} Give it a column "name" or '
        f'"source", with names such as {listed(list(dict.fromkeys(roster.homes))[:3])}.'
    )


def from_cells(cells: list[list[str]], roster: Roster, header: int | None = None) -> Metadata:
    tidy = ([unguarded(_UNSEEN.sub("", cell).strip()) for cell in row] for row in cells)
    lines = {line: row for line, row in enumerate(tidy, 1) if any(row)}
    if len(lines) < 2:
        raise TroutError(
            "The table has no rows under its titles. Give a row for each recording or series."
        )
    width = max(map(len, lines.values()))
    lengths = {line: len(row) for line, row in lines.items()}
    lines = {line: row + [""] * (width - len(row)) for line, row in lines.items()}
    header = header or _header(lines, roster)
    titles = lines.get(header, [""] * width)
    # A table that was printed in pages, or joined from several, repeats its header.
    body = {line: row for line, row in lines.items() if line > header and row != titles}
    key = _key(titles, list(body.values()), roster)
    _check_lengths(body, lengths, lengths.get(header, width))

    kept = [c for c in range(width) if titles[c] or any(row[c] for row in body.values())]
    if len(kept) < 2:
        raise TroutError(
            f"The table has only the column {listed([titles[key]])}. Add one for each thing that "
            "you know, such as the subject and the condition."
        )
    # What stands alone in a row, and not as a name, is a remark or a heading.
    rows = [row for row in body.values() if row[key] or sum(map(bool, row)) > 1]
    names = unique_names([" ".join(titles[c].split()) or f"column {c + 1}" for c in kept])
    columns, notes = [], []
    for name, c in zip(names, kept, strict=True):
        column = [row[c] for row in rows]
        if c != key:
            column, said = _one_spelling(name, _plain(column))
            notes += said
        columns.append(column)
    return Metadata(names, tuple(zip(*columns, strict=True)), names[kept.index(key)], tuple(notes))


def _header(lines: Lines, roster: Roster) -> int:
    """The line of the titles: the fullest near the top, and of those one that titles the names."""
    top = dict(list(lines.items())[:_TOP])
    known = Index([*dict.fromkeys(roster.homes), *map(roster.recording, set(roster.homes))])

    def filled(row: list[str]) -> int:
        # R and pandas give their row names no title.
        return 1 + sum(map(bool, row[1:]))

    # A column that few rows use, such as one of remarks, may lack a title.
    usual = sorted(map(filled, top.values()))[len(top) // 2]
    full = [line for line, row in top.items() if filled(row) >= usual]
    titled = [line for line, row in top.items() if filled(row) > 1 and _key_titles(row)]
    header = next(iter([line for line in titled if line in full] or titled or full))
    if not titled and any(known.find(Path(cell).stem) for cell in lines[header] if cell):
        raise TroutError(
            f"Line {header} holds {listed(filter(None, lines[header]), 3)}, and no line above it "
            'has a title for each column. Add one, with "name" over the names.'
        )
    return header


def is_key_title(title: str) -> bool:
    return bool(_KEY_TITLES.fullmatch(loosely(title)))


def _key_titles(titles: list[str]) -> list[int]:
    return [c for c, title in enumerate(titles) if is_key_title(title)]


def _key(titles: list[str], rows: list[list[str]], roster: Roster) -> int:
    """The column that names most series. Those whose titles say so are tried first."""

    def matched(column: int) -> int:
        return sum(map(bool, roster.rows_in(Index([row[column] for row in rows]))))

    def may_name(column: int) -> bool:
        """Ages and doses may look like numbered series, but they repeat."""
        cells = [row[column] for row in rows if row[column]]
        return not all(cell.isdigit() for cell in cells) or len(set(cells)) == len(cells)

    titled = _key_titles(titles)
    others = [c for c in range(len(titles)) if c not in titled and may_name(c)]
    if any(loosely(titles[c]) in ("name", "source") for c in titled):
        # Beside those, a column of numbers is no list of names.
        others = [c for c in others if not all(row[c].isdigit() for row in rows if row[c])]
    for columns in (titled, others):
        counts = {column: matched(column) for column in columns}
        if any(counts.values()):
            return max(counts, key=lambda column: counts[column])
    title, names = (titles[titled[0]], [row[titled[0]] for row in rows]) if titled else (None, [])
    raise _nothing_matches(title if names else None, names, roster)


def _check_lengths(body: Lines, lengths: dict[int, int], titles: int) -> None:
    """A separator inside a cell, without quotes, would move the cells after it."""
    for line, row in body.items():
        if any(row[titles:]):
            raise TroutError(
                f"Line {line} has {counted(lengths[line], 'cell')}, but the header has {titles}. "
                "Give each column a title, and put quotes round a cell that holds the separator."
            )


def _plain(column: list[str]) -> list[str]:
    """With every way to say "unknown" as an empty cell, and numbers with a point and no commas."""
    blanks = _BLANKS if "+" in column else {*_BLANKS, "-"}
    column = ["" if cell in blanks else " ".join(cell.split()) for cell in column]
    are_numbers = all(_DECIMAL_COMMA.fullmatch(cell) for cell in column if cell)
    if are_numbers and not all(_THOUSANDS.fullmatch(cell) for cell in column if "," in cell):
        return [re.sub("[. ]", "", cell).replace(",", ".") for cell in column]
    return [cell.replace(",", "") if _GROUPED.fullmatch(cell) else cell for cell in column]


def _one_spelling(title: str, column: list[str]) -> tuple[list[str], list[str]]:
    """Words that differ in case or a full stop become one, unlike codes such as "AA", "Aa"."""
    spellings: dict[str, list[str]] = defaultdict(list)
    for cell, _ in Counter(filter(None, column)).most_common():
        spellings[loosely(cell).rstrip(".")].append(cell)
    usual: dict[str, str] = {}
    joined, apart = [], []
    for bare, own in spellings.items():
        if len(own) < 2:
            continue
        is_plain = all(
            one[1:] in (one[1:].lower(), one.upper()[1:], one.title()[1:]) for one in own
        )
        if is_plain and re.search(r"[^\W\d_]{3}", bare):
            usual |= dict.fromkeys(own, own[0])
            joined.append(listed(own))
        else:
            apart.append(listed(own))
    where = f"In the column {listed([title])}, "
    notes = [f"{where}{one} were taken for one value." for one in joined[:3]]
    notes += [
        f"{where}{one} were kept apart. If they are one, spell them alike." for one in apart[:3]
    ]
    return [usual.get(cell, cell) for cell in column], notes
