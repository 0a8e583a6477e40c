"""JSON: records, also one on each line; columns; pandas' layouts; or arrays beside their rate."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ..._utils.limits import check_values
from ..._utils.padding import pad
from ..._utils.text import listed
from ...errors import TroutError
from ..options import ReadOptions, pick_one
from ..series import Findings, NoNumbersError, Series
from ..tables.cells import MISSING_WORDS, to_number
from ..tables.dates import is_moment
from ..tables.preamble import rate_words
from .decoding import decode
from .frames import read_frame
from .variable import in_memory
from .variables import read_variables

# The search for arrays is recursive, so its depth is bounded.
_DEEPEST = 6
_FEW = 3
"""So few records within a record are its tags or the like, and not samples."""
_VALUE = re.compile(r"[^\s,]")


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    data = decode(path.read_bytes(), options, findings)
    check_values(10 * data.count(b","))  # a value takes ten times a number's memory meanwhile
    parts = dict(_parts("", _parsed(data.decode()), 0))
    tables = {name: found for name, part in parts.items() if (found := _columns(part))}
    arrays = {name: own for name, part in parts.items() if (own := _array(part)) is not None}
    sizes = {name: sum(map(len, columns.values())) for name, columns in tables.items()}
    largest = max((one.size for one in arrays.values() if one.dtype.kind == "f"), default=0)
    if options.variable is None:
        name = (
            max(sizes, key=sizes.__getitem__) if max(sizes.values(), default=0) > largest else None
        )
    else:
        name = options.variable if options.variable in tables else None
    if name is None:
        if not largest and options.variable is not None and tables:
            pick_one(str(options.variable), list(tables), "variable")
        if options.variable is None and largest <= 2 * _FEW and "" not in arrays:
            raise NoNumbersError("It holds only settings. Open the file with the samples.")
        variables = [in_memory(name, array) for name, array in arrays.items()]
        return read_variables(variables, options, findings)
    if name:
        findings.choices["variable"], findings.guesses["variable"] = (
            tuple(filter(None, tables)),
            name,
        )
    if options.variable is None and (rest := [n for n in tables if n and not n.startswith(name)]):
        findings.note(f"Read {listed([name])}, not {listed(rest)}. Set variable to change that.")
    settings = [
        [words, str(part)]
        for key, part in parts.items()
        if isinstance(part, int | float | str) and (words := rate_words(key.split(".")[-1]))
    ]
    frame = pa.table({key: _typed(key, cells) for key, cells in tables[name].items()})
    return read_frame(frame, settings, options, findings)


def _parsed(text: str) -> Any:
    """The one value in a text, or a list of the several that follow each other."""
    decoder, values, at = json.JSONDecoder(), [], 0
    try:
        while start := _VALUE.search(text, at):
            value, at = decoder.raw_decode(text, start.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise TroutError(
            f"It is not valid JSON at line {error.lineno:,} ({error.msg}), and may be cut off. "
            "Correct it, or export it again."
        ) from None
    if not any(values):
        raise NoNumbersError("It is empty. Save or export it again.")
    return values if values[1:] else values[0]


def _parts(name: str, value: Any, depth: int) -> Iterator[tuple[str, Any]]:
    yield name, value
    if isinstance(value, dict) and depth < _DEEPEST and not _is_indexed(value):
        for key, part in value.items():
            yield from _parts(f"{name}.{key}".lstrip("."), part, depth + 1)


def _is_key(key: str) -> bool:
    """Whether a key is a row's number or time, as opposed to a name."""
    return to_number(key, ".") is not None or is_moment(key)


def _is_indexed(value: Any) -> bool:
    """Whether a value maps rows' numbers or times to a number or a record each."""
    if not isinstance(value, dict) or len(value) < 2:
        return False
    first = next(iter(value.values()))
    cells = first.values() if isinstance(first, dict) else [first]
    return not any(isinstance(cell, list | dict) for cell in cells) and all(map(_is_key, value))


def _columns(value: Any) -> dict[str, list[Any]] | None:
    """A value's columns, if it is a table."""
    if isinstance(value, list):
        if _is_records(value):
            value = [inner for row in value for inner in _spread(row)]
            keys = dict.fromkeys(key for row in value for key in row)
            check_values(10 * len(keys) * len(value))
            return {key: [row.get(key) for row in value] for key in keys}
        return _unnamed(value)
    if not isinstance(value, dict) or not value:
        return None
    if len(value) > 1 and all(map(_is_records, value.values())):
        kinds = {frozenset(rows[0]) for rows in value.values()}
        if len(kinds) == 1 and "series" not in kinds.pop():  # alike, under the name of each
            return _columns([{"series": key} | row for key, own in value.items() for row in own])
    if _is_indexed(value):
        records = [row if isinstance(row, dict) else {"value": row} for row in value.values()]
        return _index(list(value)) | (_columns(records) or {})
    if all(map(_is_indexed, value.values())):
        index = list(dict.fromkeys(key for column in value.values() for key in column))
        check_values(10 * len(index) * len(value))
        return _index(index) | {key: list(map(own.get, index)) for key, own in value.items()}
    names, rows = value.get("columns"), value.get("data", value.get("values"))
    if isinstance(names, list) and isinstance(rows, list) and _is_matrix(rows, len(names)):
        named = {str(name): [row[at] for row in rows] for at, name in enumerate(names)}
        return (_index(value["index"]) if "index" in value else {}) | named
    lists = {key: own for key, own in value.items() if isinstance(own, list) and len(own) > 1}
    longest = max(map(len, lists.values()), default=0)
    flat = {k: own for k, own in lists.items() if len(own) == longest and _is_flat(own)}
    # Numbers alone are arrays, which may differ in length and in rate.
    has_text = any(isinstance(own[0], str) for own in flat.values())
    return flat if has_text and len(flat) > 1 else None


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def _spread(record: dict[str, Any]) -> list[dict[str, Any]]:
    """A record that only names a list of samples, as one record for each of them."""
    inner = [key for key, cell in record.items() if _is_records(cell) and len(cell) > _FEW]
    if len(inner) != 1:
        return [record]
    outer = {key: cell for key, cell in record.items() if key != inner[0]}
    return [outer | row for row in record[inner[0]]]


def _unnamed(rows: list[Any]) -> dict[str, list[Any]] | None:
    """The columns of rows that begin with a date or a name, or that follow a row of names."""
    if len(rows) < 2 or not isinstance(rows[0], list) or not _is_matrix(rows, len(rows[0])):
        return None
    if not any(isinstance(cell, str) for cell in rows[0]):
        return None
    is_headed = all(isinstance(c, str) and not _is_key(c) for c in rows[0])
    names = rows[0] if is_headed else [f"column {at + 1}" for at in range(len(rows[0]))]
    return {name: [row[at] for row in rows[is_headed:]] for at, name in enumerate(names)}


def _is_flat(cells: list[Any]) -> bool:
    return not any(isinstance(cell, list | dict) for cell in cells)


def _is_matrix(rows: list[Any], width: int) -> bool:
    return all(isinstance(row, list) and len(row) == width and _is_flat(row) for row in rows)


def _index(keys: list[Any]) -> dict[str, list[Any]]:
    """The keys of the rows as a column, unless they only count."""
    if list(map(str, keys)) == list(map(str, range(len(keys)))):
        return {}
    return {"time" if all(_is_key(str(key)) for key in keys) else "name": keys}


def _array(value: Any) -> np.ndarray | None:
    """A value as numbers, with gaps for null and after shorter rows; or as words."""
    if isinstance(value, dict | bool) or value is None:
        return None
    cells = value if isinstance(value, list) else [value]
    if cells and all(isinstance(cell, str) for cell in cells):
        return np.array(value) if len(cells) * max(map(len, cells)) < 1e7 else None
    try:
        if cells and all(isinstance(row, list) for row in cells):
            return pad([np.array(row, dtype=float) for row in cells])
        return np.array(value, dtype=float)
    except TroutError:
        raise
    except (ValueError, TypeError):
        return None


def _typed(name: str, cells: list[Any]) -> pa.Array:
    """A column in one type. Some programs put their numbers in quotes."""
    if any(isinstance(cell, str) for cell in cells) and _is_flat(cells):
        texts = [None if cell in (None, "") else str(cell) for cell in cells]
        numbers = [to_number(text or "", ".") for text in texts]
        strays = [text for text, at in zip(texts, numbers, strict=True) if text and at is None]
        if all(text.lower() in MISSING_WORDS for text in strays):
            return pa.array(numbers, pa.float64())
        if len(strays) < len(cells) / 2 and any(isinstance(cell, int | float) for cell in cells):
            raise TroutError(
                f"{listed([name])} holds {listed(strays[:1])} among its numbers. Correct it, or "
                "make it null."
            )
        return pa.array(texts, pa.string())
    try:
        return pa.array(cells)
    except (pa.ArrowException, OverflowError):
        raise TroutError(
            f"The values of {listed([name])} are of several kinds. Make them alike, or remove it."
        ) from None
