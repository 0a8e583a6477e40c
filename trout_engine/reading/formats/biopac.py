"""BIOPAC's AcqKnowledge files, of either byte order, compressed or not.

A file is a chain of headers, the samples, the markers and a journal. If it is compressed, the
samples come last instead, channel by channel.
"""

import math
import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import TroutError
from ...signals import later
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Series
from .decoding import label_text
from .recordings import Channel, at_rate, note_marks, read_channels
from .timeline import ONE_SESSION, Run, on_one_clock, runs_from, seconds_at

# The file revisions that these versions of AcqKnowledge wrote.
_V3_5, _V3_7, _V3_8, _V4, _V4_2, _V4_3, _V4_4 = 36, 38, 41, 61, 121, 124, 128
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class _File:
    data: bytes
    order: str
    revision: int

    def at(self, offset: int, code: str) -> Any:
        if not 0 <= offset <= len(self.data) - struct.calcsize(self.order + code):
            raise TroutError(CUT_OFF)
        return struct.unpack_from(self.order + code, self.data, offset)[0]

    def after(self, offset: int, code: str = "i") -> int:
        """The end of a header that begins with its own length."""
        return offset + self.at(offset, code)


@dataclass(frozen=True)
class _Input:
    name: str
    unit: str
    length: int
    gain: float
    offset: float
    divider: int
    """It is sampled at every so many ticks of the file's clock."""


class _Marker(NamedTuple):
    tick: int
    text: str
    is_append: bool
    date: datetime | None


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    data = path.read_bytes()
    order = "<" if data[4:6] == b"\0\0" else ">"
    file = _File(data, order, struct.unpack_from(f"{order}i", data, 2)[0])
    is_new = file.revision >= _V4
    is_packed = file.revision >= _V3_8 and bool(file.at(972 if is_new else 1936, "i"))
    at = file.at(6, "i")
    for _ in range(file.at(2398, "h") if file.revision >= _V4_3 else 0):
        at = file.after(at)
    inputs = []
    for _ in range(file.at(10, "h")):
        inputs.append(_input(file, at))
        at = file.after(at)
    sizes, start = _sample_sizes(file, file.after(at, "i" if is_new else "h"), len(inputs))
    end = start + (
        0 if is_packed else sum(i.length * s for i, s in zip(inputs, sizes, strict=True))
    )
    if end > len(data):
        raise TroutError(CUT_OFF)
    tick = file.at(16, "d") / 1000
    markers, end = _markers(file, end, findings)
    ticks = max((one.length * one.divider for one in inputs), default=0)
    began, segments = _segments(markers, ticks, 1 / tick, findings)
    onsets = seconds_at(np.array([one.tick for one in markers]), segments, 1 / tick)
    marks = list(zip(onsets.tolist(), [one.text for one in markers], strict=True))
    channels = [
        Channel(
            one.name, one.length, at_rate(1 / (tick * one.divider)), one.unit, marks, began=began
        )
        for one in inputs
    ]

    def load(indices: list[int], stretch: slice) -> Iterator[np.ndarray]:
        streams = _streams(file, end, inputs, sizes) if is_packed else []
        for index in indices:
            one, kind = inputs[index], "f8" if sizes[index] == 8 else "i2"
            if is_packed:
                unpacked = zlib.decompressobj().decompress(
                    streams[index], one.length * sizes[index]
                )
                values = np.frombuffer(unpacked, f"<{kind}", one.length)[stretch]
            else:
                # A view with a sample at every byte, from which this channel's are picked.
                every = np.ndarray(len(data) - sizes[index] + 1, order + kind, data, strides=(1,))
                values = every[start + _places(inputs, sizes, index, stretch)]
            yield values if kind == "f8" else values * one.gain + one.offset

    runs = [_runs(segments, one) for one in inputs]
    laid = on_one_clock(channels, runs, load, findings, ONE_SESSION)
    return read_channels(*laid, options, findings)


def _segments(
    markers: list[_Marker], ticks: int, rate: float, findings: Findings
) -> tuple[datetime | None, list[Run]]:
    """When the recording began, and its runs in ticks. Each that was appended has a marker."""
    starts = {one.tick: one.date for one in markers if one.is_append and one.tick < ticks}
    dates = [date for _, date in sorted(starts.items()) if date]
    if 0 in starts and len(dates) == len(starts):
        seconds = np.array([(date - dates[0]).total_seconds() for date in dates])
        return dates[0], runs_from(seconds, np.diff([*sorted(starts), ticks]), rate)
    if appended := len(starts.keys() - {0}):
        findings.note(
            f"Its {appended + 1:,} segments are end to end, since it does not say how long the "
            "pauses were. An annotation marks the start of each."
        )
    return None, [Run(0, ticks)]


def _runs(segments: list[Run], one: _Input) -> list[Run]:
    ends = np.minimum(-(-np.cumsum([run.length for run in segments]) // one.divider), one.length)
    lengths = np.diff(ends, prepend=0).tolist()
    return [Run(run.start, length) for run, length in zip(segments, lengths, strict=True) if length]


def _input(file: _File, at: int) -> _Input:
    divider = file.at(at + (152 if file.revision >= _V4 else 250), "h") * (file.revision >= _V3_7)
    name, unit = label_text(file.at(at + 6, "40s")), label_text(file.at(at + 68, "20s"))
    length, gain, offset = file.at(at + 88, "I"), file.at(at + 92, "d"), file.at(at + 100, "d")
    return _Input(name, unit, length, gain, offset, max(divider, 1))


def _sample_sizes(file: _File, at: int, count: int) -> tuple[list[int], int]:
    """The bytes in a sample of each channel, and where that table ends.

    Some versions put more before it than they say, so it is sought by its few possible entries.
    """
    kinds = (struct.pack(f"{file.order}hh", *entry) for entry in ((8, 0), (8, 1), (2, 2)))
    table = re.compile(b"(?:%b){%d}" % (b"|".join(map(re.escape, kinds)), max(count, 0)))
    found = table.search(file.data, at, at + 4096 + 4 * count)
    if found is None:
        raise ValueError("the types of its channels are missing")
    return [file.at(found.start() + 4 * index, "h") for index in range(count)], found.end()


def _places(inputs: list[_Input], sizes: list[int], index: int, stretch: slice) -> np.ndarray:
    """Where a channel's samples lie. At each tick, every channel that is due writes one."""
    ticks = np.arange(stretch.start, stretch.stop) * inputs[index].divider
    places = np.zeros_like(ticks)
    for other, (one, size) in enumerate(zip(inputs, sizes, strict=True)):
        written = (ticks - (other >= index)) // one.divider + 1
        places += size * np.minimum(written, one.length)
    return places


def _markers(file: _File, at: int, findings: Findings) -> tuple[list[_Marker], int]:
    """The markers, and where they end."""
    if file.revision >= _V4:
        extra = 8 * (file.revision >= _V4_2) + 8 * (file.revision >= _V4_4)
        top, size, surplus, end_mark = 25 + extra, 16 + extra, 1, 0
    else:
        top, size, surplus = 8, 12 if file.revision >= _V3_5 else 10, 0
        end_mark = int(file.revision >= _V3_5)
    marks = []
    try:
        count, at = file.at(at + 4, "i") - surplus, at + top
        for _ in range(min(count, len(file.data) // size)):
            length = file.at(at + size - 2, "H") + end_mark
            text = label_text(file.at(at + size, f"{length}s"))
            is_new, is_dated = file.revision >= _V4, file.revision >= _V4_4
            is_append = file.at(at + 10, "4s") == b"apnd" if is_new else text.startswith("Segment ")
            milliseconds = file.at(at + 14, "Q") if is_dated else 0
            date = later(_EPOCH, milliseconds / 1000) if milliseconds else None
            marks.append(_Marker(file.at(at, "I"), text or "marker", is_append, date))
            at += size + length
    except TroutError:
        findings.note("Its markers are damaged or cut off, and are left out.")
        return [], at
    note_marks(len(marks), findings)
    return marks, at


def _streams(file: _File, at: int, inputs: list[_Input], sizes: list[int]) -> list[memoryview]:
    """Each channel's compressed samples.

    What lies before them differs from version to version. Each follows a header that ends in four
    lengths (name, unit, samples unpacked, samples packed), and is found by the third.
    """
    streams = []
    for one, size in zip(inputs, sizes, strict=True):
        unpacked = struct.pack(f"{file.order}I", one.length * size % 2**32)
        start = math.inf
        while start >= len(file.data) or file.data[int(start)] & 0x0F != zlib.DEFLATED:
            at = file.data.find(unpacked, at + 1)
            if at < 0:
                raise TroutError(CUT_OFF)
            texts = file.at(at - 8, "I"), file.at(at - 4, "I")
            start = at + 8 + sum(texts) if max(texts) < 1024 else math.inf
        at = int(start) + file.at(at + 4, "I")
        if at > len(file.data):
            raise TroutError(CUT_OFF)
        streams.append(memoryview(file.data)[int(start) : at])
    return streams
