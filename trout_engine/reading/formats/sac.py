"""SAC, binary or as text: one seismogram after a header of 70 numbers, 40 integers and 24 words."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from ..._utils.limits import check_size
from ...errors import TroutError
from ...signals import later
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Series
from ..tables.rates import sampling_of
from .decoding import label_text
from .recordings import Channel, at_rate, note_marks, read_channels
from .traces import Piece

# Fixed by the format: its mark for no value, its header's size, places in that, and codes.
_UNSET = -12345
_HEADER_BYTES = 632
_DELTA, _BEGIN = 0, 5
_LENGTH, _KIND, _QUANTITY, _EVEN = 9, 15, 16, 35
_SPECTRA_AND_GRIDS = (2, 3, 51)
_UNITS = {6: "nm", 7: "nm/s", 8: "nm/s²", 50: "V"}
_NAME = (21, 0, 3, 20)
"""The words for the network, station, location and component."""
_PICKS = {"o": (7, 4), "a": (8, 5), "f": (20, 16)} | {f"t{i}": (10 + i, 6 + i) for i in range(10)}
"""For each pick, the number that is its time and the word that is its label."""


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    channel, values = _contents(path, findings)
    return read_channels([channel], lambda _, stretch: [values[stretch]], options, findings)


def pieces_in(path: Path, options: ReadOptions, findings: Findings) -> list[Piece]:
    """The seismogram, if it has a date and even samples, so that it can share a clock."""
    one, values = _contents(path, findings)
    if one.began is None or one.sampling.rate is None:
        return []
    return [Piece(one.name, one.began.timestamp(), one.sampling.rate, values, one.unit, one.marks)]


def _contents(path: Path, findings: Findings) -> tuple[Channel, np.ndarray]:
    data = path.read_bytes()
    numbers, integers, text, values = (_binary if b"\0" in data[304:308] else _text)(data)
    words = [label_text(text[at : at + 8]) for at in range(0, 192, 8)]
    words = ["" if word.startswith(str(_UNSET)) else word for word in words]
    if integers[_KIND] in _SPECTRA_AND_GRIDS:
        raise TroutError("It is a SAC spectrum or grid. Write the time series from SAC instead.")
    length, is_even = int(integers[_LENGTH]), integers[_EVEN] != 0
    check_size(1, length)
    if len(values) < length * (1 if is_even else 2):
        raise TroutError(CUT_OFF)
    begin = float(numbers[_BEGIN])
    if is_even:
        sampling = at_rate(1 / float(numbers[_DELTA]), 7)
    else:
        sampling = sampling_of(values[length : 2 * length].astype(float) - begin, "s")
    picks = [(float(numbers[time]), words[label] or key) for key, (time, label) in _PICKS.items()]
    span = length / sampling.rate if sampling.rate else np.inf
    marks = [(at - begin, label) for at, label in picks if at != _UNSET and 0 <= at - begin < span]
    note_marks(len(marks), findings)
    name = ".".join(words[index] for index in _NAME) if any(words[i] for i in _NAME) else ""
    unit, began = _UNITS.get(int(integers[_QUANTITY])), later(_reference(integers), begin)
    return Channel(name, length, sampling, unit, sorted(marks), began=began), values[:length]


def _reference(integers: np.ndarray) -> datetime | None:
    """The moment that the header's times count from. Programs write 1970 where they have none."""
    year, day, hour, minute, second, milli = (int(part) for part in integers[:6])
    if min(year, day, hour, minute, second, milli) < 0 or (year, day) == (1970, 1) or year > 9999:
        return None
    first = datetime(year + 1900 * (year < 100), 1, 1, tzinfo=UTC)
    return later(first, ((day - 1) * 24 + hour) * 3600 + minute * 60 + second + milli / 1000)


def _binary(data: bytes) -> tuple[np.ndarray, np.ndarray, bytes, np.ndarray]:
    if len(data) < _HEADER_BYTES:
        raise TroutError(CUT_OFF)
    order = "<" if data[304] else ">"  # the header's version, a small number, is here
    numbers = np.frombuffer(data, f"{order}f4", len(data) // 4)
    integers = np.frombuffer(data, f"{order}i4", 40, 280)
    return numbers[:70], integers, data[440:_HEADER_BYTES], numbers[_HEADER_BYTES // 4 :]


def _text(data: bytes) -> tuple[np.ndarray, np.ndarray, bytes, np.ndarray]:
    *lines, body = data.split(b"\n", 30)
    if len(lines) < 30:
        raise TroutError(CUT_OFF)
    numbers = np.array(b" ".join(lines[:22]).split(), dtype=float)
    text = b"".join(line.rstrip(b"\r").ljust(24) for line in lines[22:])
    return numbers[:70], numbers[70:], text, np.fromstring(body.decode(), sep=" ")
