"""The choices that override a reader's guesses."""

import codecs
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, Literal

from .._utils.fields import described
from .._utils.text import listed
from ..errors import TroutError
from ..preparing.spans import parse_span

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "bar": "|"}

Column = str | int
Columns = Column | Sequence[Column]


class AmbiguousFileError(TroutError):
    """A file can be read in several ways, and nothing in it says which is meant.

    It is a `TroutError`, whose ``message`` asks the question.

    Attributes
    ----------
    option : str
        The field of `ReadOptions` that settles it.
    choices : tuple
        The values to choose from.

    Examples
    --------
    >>> from trout_engine.reading import AmbiguousFileError, load_signals
    >>> rows = ["day,a", "01/02/2024,1", "03/04/2024,5", "02/05/2024,2"]
    >>> with open("days.csv", "w") as file:
    ...     for row in rows:
    ...         print(row, file=file)
    >>> try:
    ...     load_signals("days.csv")
    ... except AmbiguousFileError as error:
    ...     print(error.option)
    day_first
    """

    def __init__(self, message: str, option: str, choices: Sequence[Any]) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.option, self.choices)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read files. Every option defaults to None, and is then guessed.

    Each is a keyword of `load_signals`, a flag (``--sample-rate``) and a field in the dashboard.
    Columns, channels, sheets and variables go by name or by position from 1: ``"CH1,CH3"``,
    ``"2-5"``, ``["CH1", 4]`` or ``"all"``. A name wins over a position where text could be either.

    Parameters
    ----------
    layout : {"columns", "rows", "long"}, optional
        Whether each series is a column, a row, or a run of rows that share a name.
    sample_rate : float, optional
        In hertz. It replaces the file's times.
    sheet : str, int or list, optional
        The sheets of a workbook to read; one or several.
    variable : str, int or list, optional
        The variables to read, of a file that has several; one or several.
    columns : str, int or list, optional
        The columns or channels that hold signals, each a series of its own.
    channels : str, int or list, optional
        Those to keep together instead, as the channels of one series.
    time_column : str or int, optional
        The column that says when each sample was taken, or "none".
    time_unit : {"s", "ms", "us", "ns", "min", "h", "d"}, optional
        The unit of the numbers in the time column.
    name_column : str, int or list, optional
        The columns that name each series, in the rows and long layouts, or "none".
    group_column : str or int, optional
        The column with each series' known class, in the rows and long layouts, or "none".
    value_column : str or int, optional
        The column with the measurements, in the long layout.
    header : int, optional
        The row of column names, from 1; 0 for none.
    separator : str, optional
        "comma", "semicolon", "tab", "space", "bar", or one character.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The character set of a text file, such as "utf-8", "cp1252" or "shift_jis".
    day_first : bool, optional
        Whether 01/02/2024 is the first of February.
    missing : str, int or list, optional
        More words or numbers that mark a gap, such as -999.
    start, stop : int or str, optional
        The stretch to read, in samples or as a time such as ``"10 min"``. By default all.
    tiers : str, int or list, optional
        The tiers of a Praat TextGrid to take as annotations. By default all that hold marks.

    Notes
    -----
    Each field's metadata holds "help", a "kind" ("text", "list", "number", "integer" or "boolean")
    and, where they are fixed, its "choices".

    Examples
    --------
    >>> from trout_engine.reading import ReadOptions
    >>> ReadOptions(columns=["CH1", 4], sample_rate=250).columns
    ('CH1', 4)
    """

    layout: Literal["columns", "rows", "long"] | None = described(
        None,
        "text",
        "Whether each series is a column, a row, or a run of rows that share a name (long).",
        ("columns", "rows", "long"),
    )
    sample_rate: float | None = described(
        None, "number", "Samples per second, in place of what the file says."
    )
    sheet: Columns | None = described(None, "list", "The sheets of a workbook to read, or all.")
    variable: Columns | None = described(
        None, "list", "The variables to read of a file that has several, such as MATLAB's, or all."
    )
    columns: Columns | None = described(
        None,
        "list",
        "The columns or channels that hold signals, by name or by position from 1, or all.",
    )
    channels: Columns | None = described(
        None, "list", "The columns or channels to keep together as one multichannel series, or all."
    )
    time_column: Column | None = described(
        None, "text", "The column that says when each sample was taken, or none."
    )
    time_unit: Literal["s", "ms", "us", "ns", "min", "h", "d"] | None = described(
        None,
        "text",
        "The unit of the numbers in the time column.",
        ("s", "ms", "us", "ns", "min", "h", "d"),
    )
    name_column: Columns | None = described(
        None, "list", "The column that names each series, in the rows and long layouts, or none."
    )
    group_column: Column | None = described(
        None,
        "text",
        "The column with each series' known class, in the rows and long layouts, or none.",
    )
    value_column: Column | None = described(
        None, "text", "The column that holds the measurements, in the long layout."
    )
    header: int | None = described(
        None,
        "integer",
        "The row that holds the column names, counting from 1, or 0 if there is none.",
    )
    separator: str | None = described(
        None,
        "text",
        "What stands between the cells: comma, semicolon, tab, space, bar or a character.",
    )
    decimal: Literal[".", ","] | None = described(None, "text", "The decimal mark.", (".", ","))
    encoding: str | None = described(
        None, "text", "The character set of a text file, such as utf-8, cp1252 or shift_jis."
    )
    day_first: bool | None = described(
        None, "boolean", "Whether a date such as 01/02/2024 begins with the day."
    )
    missing: Columns | None = described(
        None, "list", "Further words or numbers that mark a missing value, such as -999."
    )
    start: int | str | None = described(
        None, "text", "Read from here on, in samples (3600) or as a time with its unit (10 min)."
    )
    stop: int | str | None = described(
        None, "text", "Read only up to here, in samples (3600) or as a time with its unit (10 min)."
    )
    tiers: Columns | None = described(
        None, "list", "The tiers of a Praat TextGrid to take as annotations."
    )

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            if value is not None:
                object.__setattr__(self, option.name, _checked(option.name, value, option.metadata))
        if self.separator is not None and len(SEPARATORS.get(self.separator, self.separator)) != 1:
            raise TroutError(
                f"separator is {self.separator!r}. Give one character, or one of "
                f"{listed(SEPARATORS)}."
            )
        if self.encoding is not None:
            try:
                codecs.lookup(self.encoding)
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise TroutError(
                    f"encoding is {self.encoding!r}, which is not a known character set. "
                    "Try utf-8, utf-16 or cp1252."
                ) from None
        chosen = [name for name in ("columns", "channels", "value_column") if getattr(self, name)]
        if len(chosen) > 1 and self.channels != "all":
            raise TroutError(f"{' and '.join(chosen)} each choose the signals. Give only one.")

    @property
    def labels_rows(self) -> bool:
        """Whether a column is said to hold the rows' names or groups."""
        return bool({self.name_column, self.group_column} - {None, "none"})


def _checked(name: str, value: Any, metadata: Any) -> Any:
    """The value in its plain, hashable form. Empty text and empty lists mean "guess"."""
    kind = metadata["kind"]
    if kind == "list" and not isinstance(value, str) and hasattr(value, "__iter__"):
        items = tuple(int(item) if isinstance(item, Integral) else str(item) for item in value)
        return "all" if items == ("all",) else items or None
    if isinstance(value, str) and not value:
        return None
    if name in ("start", "stop"):
        return parse_span(name, value)
    if "choices" in metadata and value not in metadata["choices"]:
        raise TroutError(f"{name} is {value!r}. Choose from {listed(metadata['choices'], 9)}.")
    if kind == "number":
        if isinstance(value, Real) and 0 < float(value) < math.inf:
            return float(value)
        raise TroutError(f"{name} is {value!r}. Give a number above zero.")
    if kind == "integer":
        if isinstance(value, Integral) and int(value) >= 0:
            return int(value)
        raise TroutError(f"{name} is {value!r}. Give a whole number, 0 or more.")
    if kind == "boolean":
        if value in (True, False):
            return bool(value)
        raise TroutError(f"{name} is {value!r}. Give True or False.")
    if isinstance(value, Integral) and name not in ("separator", "encoding"):
        return int(value)
    return "tab" if value == "\\t" else str(value)


def pick(wanted: Columns, names: Sequence[str], what: str) -> list[int]:
    """The indices in `names` of what an option asks for, in the order asked."""
    items = [wanted] if isinstance(wanted, str | int) else wanted
    return list(dict.fromkeys(index for item in items for index in _find(item, names, what)))


def pick_one(wanted: Column, names: Sequence[str], what: str) -> int:
    found = pick(wanted, names, what)
    if len(found) != 1:
        raise TroutError(f"{listed([wanted])} stands for {len(found)} {what}s. Give just one.")
    return found[0]


def _find(item: Column, names: Sequence[str], what: str) -> list[int]:
    text = str(item).strip()
    if isinstance(item, str):
        for spell in (str, str.casefold, _bare):
            found = [index for index, name in enumerate(names) if spell(name) == spell(text)]
            if found and spell(text):
                return found
        if text == "all":
            return list(range(len(names)))
        if "," in text:
            return pick(_split_names(text, names), names, what)
    if span := re.fullmatch(r"(\d{1,9})(?:\s*-\s*(\d{1,9})?)?", text):
        first = int(span[1])
        last = int(span[2]) if span[2] else len(names) if "-" in text else first
        if 1 <= first <= last <= len(names):
            return list(range(first - 1, last))
    raise TroutError(
        f"There is no {what} {listed([text])}. Choose from {listed(names, 12)}, or give a "
        f"position from 1 to {len(names):,}."
    )


def _split_names(text: str, names: Sequence[str]) -> list[str]:
    """Text cut at its commas, apart from those within a name such as "Temp, °C"."""
    whole = sorted((name for name in names if "," in name), key=len, reverse=True)
    part = "|".join([*map(re.escape, whole), "[^,]+"])
    return [found for found in re.findall(rf"\s*({part})\s*(?:,|$)", text) if found.strip()]


def _bare(name: str) -> str:
    """A name as people say it: without its unit, or the dots that pad an EDF label."""
    return re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", name).strip(". ").casefold()
