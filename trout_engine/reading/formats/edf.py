"""EDF, EDF+ and BDF: the exchange formats for EEG and sleep recordings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from ..._utils.progress import checkpoint
from ...errors import TroutError
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, NoNumbersError, Sampling, Series
from ..stretch import is_partial
from .decoding import label_text
from .recordings import Channel, Marks, note_marks, read_channels, with_triggers
from .timeline import ONE_SESSION, on_one_clock, runs_from

_WITHHELD = date(1985, 1, 1)
"""The date that stands for none."""
_ONSET = rb"([+-]\d+(?:\.\d*)?)"
_ANNOTATION = re.compile(_ONSET + rb"(?:\x15(\d*\.?\d*))?\x14([^\0]*)")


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
    count, step = recording.num_data_records, recording.data_record_duration
    starts = np.zeros(1)
    if texts:
        records = np.memmap(
            path, np.uint8, "r", 256 * (len(entries) + 1), (count, entries[-1].place.stop)
        )
        stored = [records[:, one.place].copy() for one in texts]
        starts = _record_starts(stored[0][: None if recording.reserved.endswith("+D") else 1])
        marks = _annotations(stored, starts, step, findings)
    began, channels, runs = _began(recording), [], []
    for entry, signal in zip(described, signals, strict=True):
        each, rate = signal.samples_per_data_record, float(signal.sampling_frequency)
        lengths = np.full(count, each) if len(starts) == count else np.array([each * count])
        channels.append(Channel(entry.label, each * count, Sampling(rate), entry.unit, began=began))
        runs.append(runs_from(starts[: len(lengths)], lengths, rate) if each and step else [])
    channels = [
        replace(
            one, marks=marks, codes=partial(_status, entry) if is_bdf and one.codes else one.codes
        )
        for one, entry in zip(with_triggers(channels), described, strict=True)
    ]

    def load(indices: list[int], stretch: slice) -> Iterator[np.ndarray]:
        for index in indices:
            checkpoint()
            rate = signals[index].sampling_frequency
            counts = signals[index].get_digital_slice(stretch.start / rate, stretch.stop / rate)
            yield _calibrated(counts, described[index], findings)

    laid, load_laid = on_one_clock(channels, runs, load, findings, ONE_SESSION)
    return read_channels(laid, load_laid, options, findings)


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


def _status(entry: _Signal, values: np.ndarray) -> np.ndarray:
    """BioSemi's codes: the low 16 bits of the counts. The others tell the amplifier's state."""
    zero, full = _calibrated(np.array([0, 2**23]), entry, Findings())
    return np.rint((values - zero) / (full - zero) * 2**23) % 2**16


def _began(recording: Any) -> datetime | None:
    """The header's date and time, unless it is withheld. Its fraction is the first record's."""
    try:
        began = datetime.combine(recording.startdate, recording.starttime.replace(microsecond=0))
    except (ValueError, IndexError):
        return None
    return None if began.date() == _WITHHELD else began


def _record_starts(records: np.ndarray) -> np.ndarray:
    """The second at which each record begins, which is its first annotation."""
    clocks = [re.match(_ONSET, record.tobytes()) for record in records]
    if not all(clocks) and len(clocks) > 1:
        raise ValueError("it may have pauses, and a record does not say when it begins")
    return np.array([float(clock[1]) if clock else 0.0 for clock in clocks])


def _annotations(
    signals: list[np.ndarray], starts: np.ndarray, step: float, findings: Findings
) -> Marks:
    """The marks in some signals' records, which begin at `starts` and last a `step`.

    A record that is dated before the end of the last one follows that, and takes its marks along.
    """
    delays = starts - step * np.arange(len(starts))
    shifts = (np.maximum.accumulate(delays) - delays).round(6)
    if shifts.any():
        findings.note(
            "Its clock goes back. The records were kept in order, with their annotations."
        )
    marks = []
    for one in signals:
        for found in _ANNOTATION.finditer(one.tobytes()):
            onset, duration = float(found[1]), float((found[2] or b"").rstrip(b".") or 0)
            record = min(found.start() // one.shape[1], len(starts) - 1)
            onset += shifts[record] * (0 <= onset - starts[record] < step)
            marks += [
                (onset, label_text(text), duration) for text in found[3].split(b"\x14") if text
            ]
    note_marks(len(marks), findings)
    return sorted(marks)
