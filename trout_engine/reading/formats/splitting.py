"""Cutting text into cells, and finding what separates them."""

import csv
import io
import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._utils.limits import MAX_SAMPLES, MAX_VALUES, check_size, check_values
from ...errors import TroutError
from ..options import SEPARATORS, ReadOptions
from ..tables.body import COMMENT
from ..tables.cells import to_number
from ..tables.column_names import is_unit
from ..tables.dates import is_moment
from ..tables.grid import Chunk, chunk_of

# Splitting makes several arrays as long as its text, so it takes this much at a time.
_CHUNK_BYTES = 1 << 20
_BY_PRECEDENCE = ("\t", ";", "|", ",")
_LINE_FEED, _SPACE, _TAB, _QUOTE = b'\n \t"'


def sample_lines(data: bytes) -> list[str]:
    """Lines with digits from all through the text, so that a preamble has little say."""
    size = 4096
    if len(data) <= 8 * size:
        lines = data.split(b"\n")
        lines = lines[len(lines) // 4 :] if len(lines) > 40 else lines
    else:
        lines = []
        for start in np.linspace(len(data) // 16, len(data) - size, 8, dtype=int):
            whole = data[start : start + size].split(b"\n")
            # The ends of a window cut through cells, and perhaps through quotes.
            begin = data.rfind(b"\n", 0, start) + 1
            lines += whole[1:-1][:15] or [data[begin : begin + size].split(b"\n")[0][:-30]]
    texts = [line[:size].decode(errors="ignore") for line in lines[:: len(lines) // 120 + 1]]
    texts = [text for text in texts if re.search(r"\d", text)]
    return [text for text in texts if not re.match(COMMENT, text)] or texts


def split_line(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"(?!\S)|\S+', line)]
    if '"' in line:
        try:
            rows = csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True)
            return [cell.strip() for cell in next(rows)]
        except csv.Error:
            pass  # a quote that stands for inches, or one that is never closed
    return [cell.strip().strip('"') for cell in line.split(separator)]


def guess_separator(data: bytes, lines: list[str], options: ReadOptions) -> str:
    """The separator that leaves the most digits inside numbers and dates."""
    if options.separator is not None:
        separator = SEPARATORS.get(options.separator, options.separator)
        if not separator.isascii() or separator in '"\n\r\0':
            raise TroutError(f"{separator!r} cannot be the separator. Replace it by a comma.")
        return separator
    if declared := re.match(rb'"?sep=([\t -!#-~])"?\n', data, re.IGNORECASE):
        return declared[1].decode()
    present = [mark for mark in _BY_PRECEDENCE if any(mark in line for line in lines)]
    merits = {
        mark: (_digits_read(lines, mark), sum(mark in line for line in lines) > len(lines) / 2)
        for mark in present
    }
    best = max(merits, key=merits.__getitem__, default=";")
    if best == "," and _is_one_column_with_commas(data, lines, options):
        return ";"
    read = merits[best][0] if merits else 0
    spaced = _digits_read(lines, " ")
    digits = sum(map(str.isdigit, "".join(lines)))
    has_spaces = sum(len(line.split()) > 1 for line in lines) > len(lines) / 2
    if not merits:
        whole_lines = _digits_read(lines, ";")
        dates = any(is_moment(line.strip()) for line in lines)
        return " " if has_spaces and (spaced >= whole_lines or dates) else ";"
    return (
        " "
        if has_spaces and spaced > read and (spaced > 0.9 * digits or spaced > 3 * read)
        else best
    )


def _digits_read(lines: list[str], separator: str) -> int:
    cells = (cell for line in lines for cell in split_line(line, separator)[:100])
    return sum(sum(map(str.isdigit, cell)) for cell in cells if _is_value(cell))


def _is_value(cell: str) -> bool:
    number, _, unit = cell.partition(" ")
    cell = number if unit and is_unit(unit) else cell
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None or is_moment(cell)


def _is_one_column_with_commas(data: bytes, lines: list[str], options: ReadOptions) -> bool:
    """Whether "1,5" on each line is one number, rather than two whole ones."""
    numbers = [line.strip() for line in lines if not re.search(r"[^\W\deE]", line)]
    if not numbers or not all(re.fullmatch(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)?", n) for n in numbers):
        return False
    if options.decimal is not None:
        return options.decimal == ","
    # Whole numbers are not padded with zeros in one column only, nor to unequal widths.
    parts = [number.partition(",") for number in numbers]
    is_padded = len({len(after) for _, _, after in parts}) == 1 and len(parts[0][2]) < 3
    is_padded = is_padded or any(re.match(r"0\d", before) for before, _, _ in parts)
    if _has_fraction_signs(numbers) and not is_padded and not _heads_two_columns(data):
        return True
    title = data[:4096].lstrip().split(b"\n")[0]
    if re.search(rb"[^\d\s,eE+-]", title):
        return b"," not in title and (
            b" " not in title or _has_fraction_signs(numbers) or b"(" in title
        )
    return _has_fraction_signs(numbers)


def _heads_two_columns(data: bytes) -> bool:
    """Whether the first line is like "a,b" and the numbers follow it at once."""
    return bool(re.match(rb"\s*[^\n\d,][^\n,]*,[^\n]*\n[+-]?\d", data))


def _has_fraction_signs(numbers: list[str]) -> bool:
    return any(re.search(r",0\d|^-0,", number) for number in numbers)


def split_text(data: bytes, separator: str) -> Iterator[Chunk]:
    """The cells of all lines, about a megabyte at a time."""
    _check_limits(data, separator)
    start = 0
    while start < len(data):
        end = data.find(b"\n", start + _CHUNK_BYTES) + 1 or len(data)
        chunk = data[start:end]
        if chunk.count(b'"') % 2:  # a cell may go on in the next lines
            closed = data.find(b'"', end, end + 4096)
            end = end if closed < 0 else data.find(b"\n", closed) + 1 or len(data)
            chunk = data[start:end]
        chunk = chunk if chunk.endswith(b"\n") else chunk + b"\n"
        yield _split_quickly(chunk, separator) or _split_carefully(chunk.decode(), separator)
        start = end


def _check_limits(data: bytes, separator: str) -> None:
    if len(data) > min(MAX_SAMPLES, MAX_VALUES):
        text = np.frombuffer(data, np.uint8)
        lines = cells = 0
        for start in range(0, len(text), _CHUNK_BYTES):
            part = text[start : start + _CHUNK_BYTES]
            lines += int(np.count_nonzero(part == _LINE_FEED))
            cells += int(np.count_nonzero(_cell_ends(part, separator)))
        check_size(1, lines - 1)
        check_values(cells)


def _cell_ends(text: np.ndarray, separator: str) -> np.ndarray:
    if separator != " ":
        return (text == ord(separator)) | (text == _LINE_FEED)
    blank = text <= _SPACE
    ends = text == _LINE_FEED
    ends[1:] |= blank[1:] & ~blank[:-1]
    return ends


def _split_quickly(chunk: bytes, separator: str) -> Chunk | None:
    """Cells as views between the separators; None where quotes need a real parser."""
    text = np.frombuffer(chunk, np.uint8).copy()
    ends = np.flatnonzero(_cell_ends(text, separator))
    if b'"' in chunk:
        quotes = np.flatnonzero(text == _QUOTE)
        quoted = np.searchsorted(quotes, ends) % 2 == 1
        opens_cell = np.isin(text[quotes[::2] - 1], (ord(separator), _LINE_FEED, _SPACE, _TAB))
        if not opens_cell.all() or (text[ends[quoted]] == _LINE_FEED).any():
            return None
        ends = ends[~quoted]
        text[quotes] = _SPACE
    lengths = np.diff(np.flatnonzero(text[ends] == _LINE_FEED), prepend=-1)
    text[ends] = _SPACE
    offsets = np.zeros(len(ends) + 1, np.int32)
    offsets[1:] = ends + 1
    cells = pa.StringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(text))
    trim = pc.ascii_trim_whitespace if chunk.isascii() else pc.utf8_trim_whitespace
    return trim(cells), lengths


def _split_carefully(text: str, separator: str) -> Chunk:
    if separator != " ":
        try:
            lines = io.StringIO(text)
            rows = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
            return chunk_of(list(rows))
        except csv.Error:
            pass  # a stray quote must not swallow the lines after it
    return chunk_of([split_line(line, separator) for line in text.split("\n")[:-1]])
