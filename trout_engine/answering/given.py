"""Answers as users give them: a mapping, a table, or a file's labels for some of its series."""

import re
from collections.abc import Mapping
from numbers import Integral, Real
from os import PathLike
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pandas as pd

from .._utils.text import listed, loosely
from ..errors import TroutError
from ..reading.cells import cell_text, cells_of, read_cells, unguarded
from ..reading.sources import blaming
from ..signals import Signals, is_unlabelled

_NAME_COLUMNS = ("name", "series", "id", "file", "filename")
_ANSWER_COLUMNS = ("answer", "label", "class", "family", "kind", "type")


def checked_answers(given: Any, signals: Signals) -> dict[int, str]:
    """From row to name, where an empty name withdraws the row's answer."""
    if isinstance(given, str | PathLike):
        with blaming(Path(given).name, "a table of answers"):
            return _from_cells(read_cells(Path(given)), signals)
    if isinstance(given, pd.DataFrame):
        return _from_cells(cells_of(given), signals)
    if not isinstance(given, Mapping | pd.Series):
        raise TroutError(
            f"answers is {given!r:.60}. Give each series' row with its name, such as "
            '{17: "ventricular"}, or a table.'
        )
    finder = _Finder(signals)
    return _without_conflicts(
        [(finder.row(series), _name(series, name)) for series, name in given.items()], signals
    )


def partial_labels(signals: Signals) -> dict[int, str]:
    """The series' own classes, if only some have one. Classes for all are a truth to check by."""
    known = {
        row: str(group).strip()
        for row, group in enumerate(signals.classes or ())
        if not is_unlabelled(group)
    }
    return known if len(known) < len(signals.names) else {}


class _Finder:
    """Series by their row, or by their name, forgiving its case and a file's ending."""

    def __init__(self, signals: Signals) -> None:
        self._names = signals.names
        self._rows: list[dict[str, list[int]]] = []

    def row(self, series: Any) -> int:
        n = len(self._names)
        if isinstance(series, Integral) and not isinstance(series, bool):
            if not 0 <= int(series) < n:
                raise TroutError(f"There is no row {series}. The rows run from 0 to {n - 1:,}.")
            return int(series)
        if not isinstance(series, str):
            raise TroutError(f"{series!r:.60} is neither a row's number nor a series' name.")
        if not self._rows:
            self._rows = [{}, {}]
            for row, name in enumerate(self._names):
                self._rows[0].setdefault(name, []).append(row)
                self._rows[1].setdefault(loosely(name), []).append(row)
        exact, loose = self._rows
        found = exact.get(series) or loose.get(loosely(series))
        # A spreadsheet's apostrophe, a folder or an ending may have come along.
        for plain in (series.removeprefix("'"), PurePath(series.replace("\\", "/")).stem):
            found = found or (loose.get(loosely(plain)) if _is_file_like(series, plain) else None)
        if not found:
            raise TroutError(
                f"No series is named {listed([series])}. The names are such as "
                f"{listed(self._names[:3])}; labels.csv lists them all."
            )
        if len(found) > 1:
            raise TroutError(f"{len(found)} series are named {listed([series])}. Give the row.")
        return found[0]


def _is_file_like(given: str, plain: str) -> bool:
    """Whether what was dropped is no part of a number, as in "beat @ 1.25"."""
    return not given.removeprefix(plain).lstrip(".")[:1].isdigit()


def _name(series: Any, name: Any) -> str:
    if name is None:
        return ""
    is_number = isinstance(name, Real | np.bool_) and np.isfinite(float(name))
    if not (is_number or (isinstance(name, str) and name.strip())):
        raise TroutError(
            f"The answer for {series!r:.60} is {name!r:.60}. Give a name, or None to withdraw an "
            "answer."
        )
    return cell_text(name).strip()


def _from_cells(rows: list[list[str]], signals: Signals) -> dict[int, str]:
    """A table with a column of names or rows, and one of answers. A blank answer is none."""
    top, series, answer, by_row = _columns(rows)
    finder, pairs, unknown = _Finder(signals), [], []
    spellings: dict[str, str] = {}
    for line, cells in enumerate(rows[top:], top + 1):
        which, name = ((*cells, *[""] * (place + 1))[place].strip() for place in (series, answer))
        if is_unlabelled(name):
            continue
        # One class may have been typed in several ways; "N" and "n" are two heartbeats' codes.
        name = re.sub(r"^(-?\d+)\.0+$", r"\1", unguarded(name))
        name = spellings.setdefault(loosely(name).rstrip(".") if name[1:] else name, name)
        try:
            pairs.append((finder.row(_row_number(which) if by_row else which), name))
        except TroutError as error:
            unknown.append(f"Line {line}: {error}")
    if unknown:
        more = f" {len(unknown) - 1:,} more lines name no series either." * (len(unknown) > 1)
        raise TroutError(f"{unknown[0]}{more} No answer was taken.")
    if not pairs:
        raise TroutError("The table of answers holds none. Fill in its column of answers.")
    return _without_conflicts(pairs, signals)


def _row_number(text: str) -> int:
    number = pd.to_numeric(text, errors="coerce")
    if not float(number).is_integer():
        raise TroutError(f"{listed([text])} is no row's number.")
    return int(number)


def _columns(rows: list[list[str]]) -> tuple[int, int, int, bool]:
    """The first row of answers, the columns of series and of answers, and if series are rows."""
    for top, cells in enumerate(rows[:20], 1):
        titles = [loosely(cell).replace(" ", "_") for cell in cells]
        series = next((one for one in (*_NAME_COLUMNS, "row") if one in titles), None)
        answers = [one for one in _ANSWER_COLUMNS if one in titles]
        if series == "name" and "row" in titles and not answers:
            return top, titles.index("row"), titles.index("name"), True
        if series and answers:
            return top, titles.index(series), titles.index(answers[0]), series == "row"
    raise TroutError(
        'The table of answers needs a column "name", as in labels.csv, or "row", counted from 0; '
        'and a column "answer". Put those titles in its first line.'
    )


def _without_conflicts(pairs: list[tuple[int, str]], signals: Signals) -> dict[int, str]:
    answers: dict[int, str] = {}
    for row, name in pairs:
        if answers.setdefault(row, name) != name:
            raise TroutError(
                f"{listed([signals.names[row]])} has two answers, {listed([answers[row], name])}. "
                "Keep one."
            )
    return answers
