"""EDF, EDF+ and BDF: the exchange formats for EEG and sleep recordings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from ...errors import TroutError
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, NoNumbersError, Sampling, Series
from ..stretch import is_partial
from .decoding import label_text
from .recordings import Channel, Marks, note_marks, read_channels

_ONSET = rb"([+-]\d+(?:\.\d*)?)"
_ANNOTATION = re.compile(_ONSET + rb"(?:\x15[\d.]*)?\x14([^\0]*)")


@dataclass(frozen=True)
class _Signal:
    """A signal's entry in the header. The library is strict about spellings that are common."""

    label: str
    unit: str
    ranges: list[str]
    place: slice
    """Its bytes within a data record."""


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    is_bdf, entries = _header(path)
    # Read from memory if all is wanted: a file that stays mapped cannot be deleted on Windows.
    reader = edfio.read_bdf if is_bdf else edfio.read_edf
    recording = reader(
        path if is_partial(options) else path.read_bytes(), header_encoding="latin-1"
    )
    signals: Sequence[Any] = recording.signals
    if not signals:
        raise NoNumbersError("It holds annotations but no signals. Open the recording itself.")
    texts = [one for one in entries if one.label == f"{'BDF' if is_bdf else 'EDF'} Annotations"]
    described = [one for one in entries if one not in texts]
    marks: Marks = ()
    if texts:
        shape = recording.num_data_records, entries[-1].place.stop
        records = np.memmap(path, np.uint8, "r", 256 * (len(entries) + 1), shape)
        step = recording.data_record_duration if recording.reserved.endswith("+D") else None
        marks = _annotations([records[:, one.place].copy() for one in texts], step, findings)
    channels = [
        Channel(
            entry.label,
            signal.samples_per_data_record * recording.num_data_records,
            Sampling(float(signal.sampling_frequency)),
            entry.unit,
            marks,
            aside="trigger codes, not a signal" if is_bdf and entry.label == "Status" else "",
        )
        for entry, signal in zip(described, signals, strict=True)
    ]

    def load(indices: list[int], stretch: slice) -> Iterator[np.ndarray]:
        for index in indices:
            rate = signals[index].sampling_frequency
            counts = signals[index].get_digital_slice(stretch.start / rate, stretch.stop / rate)
            yield _calibrated(counts, described[index], findings)

    return read_channels(channels, load, options, findings)


def _header(path: Path) -> tuple[bool, list[_Signal]]:
    """Whether it is BDF, and its signals, once the file is seen to hold them."""
    with path.open("rb") as file:
        header = file.read(256)
        records, count = int(header[236:244]), max(int(header[252:256]), 0)
        table = file.read(256 * count)
    if len(table) < 256 * count:
        raise TroutError(CUT_OFF)

    def field(offset: int, width: int, index: int) -> str:
        start = offset * count + index * width
        return label_text(table[start : start + width])

    is_bdf = header[0] == 0xFF
    entries, end = [], 0
    for index in range(count):
        start, end = end, end + int(field(216, 8, index)) * (3 if is_bdf else 2)
        ranges = [field(offset, 8, index) for offset in (104, 112, 120, 128)]
        entries.append(_Signal(field(0, 16, index), field(96, 8, index), ranges, slice(start, end)))
    if path.stat().st_size < 256 * (count + 1) + max(records, 1) * end:
        raise TroutError(CUT_OFF)
    return is_bdf, entries


def _calibrated(counts: np.ndarray, entry: _Signal, findings: Findings) -> np.ndarray:
    try:
        low, high, least, most = (float(text.replace(",", ".")) for text in entry.ranges)
        gain = (high - low) / (most - least)
        return (counts + (high / gain - most)) * gain
    except (ValueError, ZeroDivisionError):
        findings.note(f'The header gives no range for "{entry.label}", so it is in raw counts.')
        return counts.astype(float)


def _annotations(signals: list[np.ndarray], step: float | None, findings: Findings) -> Marks:
    """The marks in some signals' records. `step` is a record's duration, if there may be pauses."""
    found = [match for one in signals for match in _ANNOTATION.findall(one.tobytes())]
    # Each record begins with its own time.
    clocks = (re.match(_ONSET, record.tobytes()) for record in signals[0][: None if step else 1])
    starts = np.array([float(clock[1]) for clock in clocks if clock] or [0.0])
    if step and np.abs(np.diff(starts) - step).max(initial=0) > 1e-6:
        findings.note(
            "The recording has pauses, which are closed up. Its annotations would be out of place, "
            "and are left out."
        )
        return ()
    marks = sorted(
        (float(onset) - float(starts[0]), label_text(text))
        for onset, texts in found
        for text in texts.split(b"\x14")
        if text
    )
    note_marks(len(marks), findings)
    return marks
