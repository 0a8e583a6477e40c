"""PhysioNet's WFDB records: a .hea header, its signal files or segments, and annotations."""

import re
from collections.abc import Iterable
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
import wfdb

from ..._utils.limits import check_size
from ..._utils.text import counted, listed
from ...errors import TroutError
from ..companions import ANNOTATORS, samples_of, under_names
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Series
from .decoding import label_text
from .recordings import Channel, Marks, at_rate, read_channels

_BITS = {"8": 8, "80": 8, "16": 16, "61": 16, "160": 16, "212": 12, "24": 24, "32": 32}
_NOTHING = "~"
"""In place of a segment or a signal file: no samples were recorded."""


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    header = _header(path)
    is_split = isinstance(header, wfdb.MultiRecord)
    segment = cache(lambda name: _segment(samples_of(path, f"{name}.hea")))
    # The first segment lists the signals of all, and has no samples if the others differ.
    first = segment(next(n for n in header.seg_name if n != _NOTHING))[1] if is_split else header
    if not first.n_sig or not first.file_name:
        raise TroutError("It lists no signals. Open the header of the recording itself.")
    length = sum(header.seg_len) if is_split else _count_frames(path, header)
    marks = _annotations(path, float(header.fs), findings)
    channels = [
        Channel(
            name,
            length * per_frame,
            at_rate(header.fs * per_frame),
            unit,
            marks,
            began=header.base_datetime,
        )
        for name, unit, per_frame in zip(
            first.sig_name, first.units, first.samps_per_frame, strict=True
        )
    ]

    def load(indices: list[int], stretch: slice) -> Iterable[np.ndarray]:
        if not is_split:
            return [*_samples(path, header, indices, stretch)]
        return _joined(header, first, segment, indices, stretch)

    if is_split:
        findings.note(f"Joined {counted(sum(map(bool, header.seg_len)), 'segment')}.")
    return read_channels(channels, load, options, findings)


def named_files(path: Path) -> list[str]:
    record, *lines = _lines(path)
    suffix = ".hea" if "/" in record[0] else ""
    return list({line[0] + suffix for line in lines if line[0] != _NOTHING})


def _lines(path: Path) -> list[list[str]]:
    """The fields of each line that is no comment. The ninth may have spaces in it."""
    with path.open("rb") as file:
        lines = [label_text(line) for line in file.read(1 << 24).splitlines()]
    return [line.split(None, 8) for line in lines if line and not line.startswith("#")]


def _header(path: Path) -> Any:
    with under_names({f"{path.stem.replace('::', '')}.hea": path}) as folder:
        header = wfdb.rdheader(str(folder / path.stem.replace("::", "")))
    if isinstance(header, wfdb.Record) and header.sig_name:
        # The library drops all that is not ASCII, which turns µV into V.
        for index, fields in enumerate(_lines(path)[1 : header.n_sig + 1]):
            if unit := re.fullmatch(r"[^/]*/(.+)", "".join(fields[2:3])):
                header.units[index] = unit[1]
            name = "".join(fields[8:]).split("\t")[0] or header.sig_name[index]
            header.sig_name[index] = name or f"signal {index + 1}"
    return header


def _segment(path: Path) -> tuple[Path, Any]:
    header = _header(path)
    if isinstance(header, wfdb.MultiRecord):
        raise TroutError(f"Its segment {listed([path.name])} has segments too. Open that alone.")
    return path, header


def _count_frames(path: Path, header: Any) -> int:
    """The record's length, once its files are seen to hold that much."""
    bits: dict[str, int] = {}
    for file, code, frame in zip(header.file_name, header.fmt, header.samps_per_frame, strict=True):
        bits[file] = bits.get(file, 0) + _BITS.get(code, 0) * frame
    for file, frame_bits in bits.items():
        size = samples_of(path, file).stat().st_size
        frames = header.sig_len or 8 * size // (frame_bits or 8)
        if 8 * size < frames * frame_bits:
            raise TroutError(f"{listed([file])}: {CUT_OFF}")
    return int(frames)


def _samples(path: Path, header: Any, indices: list[int], stretch: slice) -> list[np.ndarray]:
    """A stretch of some signals of a record that has no segments."""
    per_frame = [header.samps_per_frame[index] for index in indices]
    start, stop = stretch.start // max(per_frame), -(-stretch.stop // min(per_frame))
    stop = min(stop, _count_frames(path, header))
    # Format 8 holds differences, which the library sums from wherever it is told to begin.
    start = 0 if any(header.fmt[index] == "8" for index in indices) else start
    check_size(header.n_sig, (stop - start) * max(header.samps_per_frame))  # it loads them all
    name = path.stem.replace("::", "")
    files = {f"{name}.hea": path} | {file: samples_of(path, file) for file in header.file_name}
    with under_names(files) as folder:
        # Without a length in the header, the library can only read on to the end.
        last = stop if header.sig_len else None
        record = wfdb.rdrecord(str(folder / name), start, last, indices, smooth_frames=False)
    return [
        values[stretch.start - start * count : stretch.stop - start * count]
        for values, count in zip(record.e_p_signal, per_frame, strict=True)
    ]


def _joined(
    header: Any, first: Any, segment: Any, indices: list[int], stretch: slice
) -> np.ndarray:
    """A stretch of some signals across the segments, with gaps where they were not recorded."""
    values = np.full((len(indices), stretch.stop - stretch.start), np.nan)
    ends = list(accumulate(header.seg_len))
    for per_frame in {first.samps_per_frame[index] for index in indices}:
        rows = {i: row for row, i in enumerate(indices) if first.samps_per_frame[i] == per_frame}
        for name, frames, end in zip(header.seg_name, header.seg_len, ends, strict=True):
            offset = (end - frames) * per_frame
            start, stop = max(stretch.start, offset), min(stretch.stop, end * per_frame)
            if name == _NOTHING or start >= stop:
                continue
            path, own = segment(name)
            places = _places(first, own, rows, by_name=header.layout == "variable")
            if places:
                found = _samples(
                    path, own, [*places.values()], slice(start - offset, stop - offset)
                )
                within = slice(start - stretch.start, stop - stretch.start)
                values[[rows[index] for index in places], within] = found
    return values


def _places(first: Any, own: Any, indices: Iterable[int], by_name: bool) -> dict[int, int]:
    """Where each of the record's signals is among a segment's, if it is there."""
    places = {index: index for index in indices}
    if by_name:
        names = {index: first.sig_name[index] for index in indices}
        places = {i: own.sig_name.index(name) for i, name in names.items() if name in own.sig_name}
    for index, place in places.items():
        if own.units[place] != first.units[index]:
            raise TroutError(
                f"{listed([first.sig_name[index]])} changes its unit in the segment "
                f"{listed([own.record_name])}. Choose other columns, or open that .hea file alone."
            )
    return places


def _annotations(path: Path, rate: float, findings: Findings) -> Marks:
    spellings = (path.with_suffix(spell(s)) for s in ANNOTATORS for spell in (str, str.upper))
    source = next(filter(Path.is_file, spellings), None)
    if source is None:
        return ()
    name = source.stem.replace("::", "")
    try:
        with under_names({name + source.suffix: source}) as folder:
            marks = wfdb.rdann(str(folder / name), source.suffix[1:])
    except (ValueError, IndexError):
        raise TroutError(
            f"{listed([source.name])} is damaged. Fetch it again, or leave it out."
        ) from None
    findings.note(f"Read {counted(len(marks.sample), 'annotation')} from the {source.suffix} file.")
    seconds = np.asarray(marks.sample) / float(marks.fs or rate)
    return list(zip(seconds.tolist(), map(str, marks.symbol), strict=True))
