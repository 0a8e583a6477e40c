"""What each cell of text is: empty, a mark for a missing value, a number, or other text."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..options import AmbiguousFileError, ReadOptions
from ..series import Findings

EMPTY, MISSING, NUMBER, TEXT = range(4)

OVERFLOWS = ("ovrflw", "overflow", "over", "#sat")
"""What plate readers and meters write for a reading beyond their range."""
MISSING_WORDS = (
    *OVERFLOWS,
    *("na", "n/a", "n.a.", "n.a", "nan", "-nan", "+nan", "nan(ind)", "-nan(ind)", "<na>", "nat"),
    *("null", "none", "nil", "missing", "nd", "n.d.", "n/d", "k.a.", "\\n", "1.#qnan", "-1.#ind"),
    *("-", "--", "---", "----", "–", "—", ".", "?", "*", "**", "***", "#n/a", "#na", "#nv"),
    *("#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!", "#wert!", "#zahl!", "#n/d"),
)
_PLAIN = r"^[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|(?i:inf|infinity))$"
# Worth a closer look in Python: thousands marks, typographic signs, Fortran exponents.
_TYPED = (
    r"^[(+\-−–－]?(?:[\p{Nd}., '’\x{a0}\x{202f}\x{2009}．∞]+|(?i:inf|infinity))"
    r"(?:[eEdD][+\-−]?\d+)?[)\-]?$"
)
_PLAIN_NUMBER = re.compile(_PLAIN, re.ASCII)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def to_number(text: str, decimal: str) -> float | None:
    """One cell as a number, however it was typed; None if it is not one."""
    if len(text) > 400:
        return None
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).strip()
        text = text.replace("−", "-").replace("–", "-").replace("∞", "inf")
    if text[:1] + text[-1:] == "()":
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    other = "," if decimal == "." else "."
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(f"[{other} '’]", "", text)
    elif other in text:
        return None
    text = text.replace(",", ".")
    if "." in text:
        text = text.replace("D", "E").replace("d", "e")
    return float(text) if _PLAIN_NUMBER.match(text) else None


def choose_decimal(
    cells: Iterable[str], separator: str | None, options: ReadOptions, findings: Findings
) -> str:
    """The decimal mark that more of these cells need."""
    decimal = options.decimal or _guess_decimal(list(cells), separator)
    findings.guesses["decimal"] = decimal
    if decimal == "," and options.decimal is None:
        findings.note("Took the comma as the decimal mark.")
    return decimal


def _guess_decimal(cells: list[str], separator: str | None) -> str:
    marked = [cell for cell in cells if "," in cell or "." in cell]
    point = comma = 0
    for cell in marked:
        as_point, as_comma = (to_number(cell, mark) is not None for mark in ".,")
        point += as_point and not as_comma
        comma += as_comma and not as_point
    if point or comma:
        return "," if comma > point else "."
    either = [cell for cell in marked if _EITHER.fullmatch(cell)]
    with_comma = [cell for cell in either if "," in cell]
    # Semicolons go with decimal commas; there 1.234 beside 987 is likely to be a thousand.
    if separator == ";" and len(with_comma) == len(either):
        return "," if either else "."
    doubtful = with_comma or (separator == ";" and any(re.fullmatch(r"\d{3}", c) for c in cells))
    if not doubtful:
        return "."
    example = (with_comma or either)[0]
    raise AmbiguousFileError(
        f'"{example}" may be a decimal fraction or a number with a thousands mark. '
        'Set decimal to "." or ",".',
        "decimal",
        (".", ","),
    )


def missing_marks(options: ReadOptions, decimal: str) -> tuple[list[str], list[float]]:
    """The words, in lower case, and the numbers that stand for a missing value."""
    given = () if options.missing is None else options.missing
    if isinstance(given, str):
        given = [given, *given.split(",")] if to_number(given, decimal) is None else [given]
    marks = [str(mark).strip() for mark in ([given] if isinstance(given, int) else given)]
    numbers = [to_number(mark, ".") if "." in mark else to_number(mark, decimal) for mark in marks]
    words = [*MISSING_WORDS, *(mark.lower() for mark in marks)]
    return words, [number for number in numbers if number is not None]


def convert(cells: pa.Array, decimal: str, options: ReadOptions) -> tuple[np.ndarray, np.ndarray]:
    """Each trimmed cell's number (NaN where it has none) and its kind."""
    words, sentinels = missing_marks(options, decimal)
    plain = cells if decimal == "." else _swap_marks(cells)
    lengths = pc.binary_length(cells).to_numpy()
    numbers = np.full(len(cells), np.nan)
    kinds = np.where(lengths > 0, np.uint8(TEXT), np.uint8(EMPTY))
    found, values = _plain_numbers(plain, lengths > 0)
    numbers[found] = values
    kinds[found] = NUMBER

    rest = np.flatnonzero(kinds == TEXT)
    if len(rest):
        others = cells.take(rest)
        # No mark is long, and the long cells are many where there is a column of dates.
        short = lengths[rest] <= max(len(word.encode()) for word in words)
        marks = pc.is_in(pc.utf8_lower(others.filter(short)), pa.array(words))
        kinds[rest[short][_mask(marks)]] = MISSING
        typed = _mask(pc.match_substring_regex(others, _TYPED))
        spellings = others.filter(typed).dictionary_encode()
        parsed = [to_number(text, decimal) for text in spellings.dictionary.to_pylist()]
        values = np.array(parsed, dtype=float)[spellings.indices.to_numpy()]
        numbers[rest[typed]] = values
        kinds[rest[typed][~np.isnan(values)]] = NUMBER
    if sentinels:
        numbers[np.isin(numbers, sentinels)] = np.nan
    kinds[np.isnan(numbers) & (kinds == NUMBER)] = MISSING
    return numbers, kinds


def _plain_numbers(cells: pa.Array, filled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which cells are numbers as programs write them, and their values."""
    if not filled.any():
        return filled, np.empty(0)
    # Names, dates and words seldom look like numbers at a glance, which spares most files the
    # pattern match: it takes longer than the conversion itself.
    offsets = np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1)
    text = np.frombuffer(cells.buffers()[2], np.uint8, offsets[-1])
    likely = filled & (text.take(offsets[:-1], mode="clip") <= ord("9"))
    likely[np.searchsorted(offsets, np.flatnonzero(text == ord(":")), "right") - 1] = False
    candidates = cells if likely.all() else cells.filter(likely)
    try:
        candidates[-200:].cast(pa.float64())  # a cast is slow to fail on many cells
        values = candidates.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        plain = _mask(pc.match_substring_regex(candidates, _PLAIN))
        values = candidates.filter(plain).cast(pa.float64()).to_numpy()
        likely[likely] = plain
    return likely, values


def _swap_marks(cells: pa.Array) -> pa.Array:
    """The cells with commas and points exchanged."""
    _, offsets, text = cells.buffers()
    swapped = text.to_pybytes().translate(bytes.maketrans(b",.", b".,"))
    return pa.StringArray.from_buffers(len(cells), offsets, pa.py_buffer(swapped))


def _mask(flags: pa.Array) -> np.ndarray:
    return flags.to_numpy(zero_copy_only=False)
