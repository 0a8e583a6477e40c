"""C3D, from motion capture: the coordinates of markers, and analog channels at a higher rate."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import c3d
import numpy as np

from ..._utils.limits import check_size
from ...errors import TroutError
from ..options import ReadOptions, pick
from ..series import CUT_OFF, Findings, Series
from .recordings import Channel, Marks, at_rate, note_marks, read_channels

_PARTS = ("points", "analog")
_MODELLED = ("ANGLE", "FORCE", "MOMENT", "POWER", "SCALAR")
"""What a model's outputs may be. They are stored as points, in units of their own."""


class _Reader(c3d.Reader):
    @property
    def analog_per_frame(self) -> int:
        return int(self.header.analog_count // self.analog_used) if self.analog_used else 0

    @property
    def last_frame(self) -> int:
        """The library takes the count of frames for the last one's number, as if from 1."""
        first, last = int(self.first_frame), int(super().last_frame)
        is_count = self.get("TRIAL:ACTUAL_END_FIELD") is None and last > self.header.last_frame
        return last - 1 if first == 0 and is_count else last

    def _check_metadata(self) -> None:
        """The library's own check compares rates exactly, which 59.94 Hz does not survive."""
        if self.header.point_count != self.point_used or (
            self.analog_used and self.header.analog_count % self.analog_used
        ):
            raise ValueError("its header and its parameters disagree")


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    with path.open("rb") as file:
        reader = _Reader(file)
        frames, per_frame = int(reader.frame_count), reader.analog_per_frame
        points, analogs = int(reader.point_used), int(reader.analog_used) * bool(per_frame)
        words = frames * (4 * points + analogs * per_frame)
        start = 512 * (int(reader.header.data_block) - 1)
        if start + words * (4 if reader.point_scale < 0 else 2) > path.stat().st_size:
            raise TroutError(CUT_OFF)
        channels = _channels(reader, frames, points, analogs, options, findings)

        def load(indices: list[int], stretch: slice) -> Iterable[np.ndarray]:
            marked = [index for index in indices if index < 3 * points]
            wired = [index - 3 * points for index in indices if index >= 3 * points]
            check_size(len(indices), frames * (per_frame if wired else 1))
            places = np.empty((frames, len(marked)))
            voltages = np.empty((frames, len(wired), per_frame))
            with warnings.catch_warnings(action="ignore"):  # about padding after the frames
                for row, (_, point, analog) in enumerate(reader.read_frames(check_nan=False)):
                    is_seen = point[:, 3:4] >= 0
                    places[row] = np.where(is_seen, point[:, :3], np.nan).ravel()[marked]
                    if wired:
                        voltages[row] = analog[wired]
            found = dict(zip(marked, places.T, strict=True))
            found |= {3 * points + one: voltages[:, at].ravel() for at, one in enumerate(wired)}
            return [found[index][stretch] for index in indices]

        return read_channels(channels, load, options, findings)


def _channels(
    reader: Any, frames: int, points: int, analogs: int, options: ReadOptions, findings: Findings
) -> list[Channel]:
    present = [part for part, count in zip(_PARTS, (points, analogs), strict=True) if count]
    wanted = present[:1]
    if options.variable is not None:
        wanted = [present[index] for index in pick(options.variable, present, "variable")]
    findings.choices["variable"], findings.guesses["variable"] = tuple(present), ",".join(wanted)
    aside = {
        part: "" if part in wanted else f"at another rate. Set variable to {part} for these"
        for part in _PARTS
    }
    rate = float(reader.point_rate)
    marks = _events(reader, frames, rate)
    note_marks(len(marks), findings)
    (unit,) = _texts(reader, "POINT:UNITS", 1)
    units = {
        name: _texts(reader, f"POINT:{kind}_UNITS", 1)[0]
        for kind in _MODELLED
        for name in _texts(reader, f"POINT:{kind}S")
    }
    channels = [
        Channel(
            f"{name or f'point {index + 1}'} {axis}",
            frames,
            at_rate(rate, 7),
            units.get(name, unit),
            marks,
            aside=aside["points"],
        )
        for index, name in enumerate(_texts(reader, "POINT:LABELS", points))
        for axis in "xyz"
    ]
    names, own = _texts(reader, "ANALOG:LABELS", analogs), _texts(reader, "ANALOG:UNITS", analogs)
    return channels + [
        Channel(
            name or f"analog {index + 1}",
            frames * reader.analog_per_frame,
            at_rate(rate * reader.analog_per_frame, 7),
            own[index],
            marks,
            aside=aside["analog"],
        )
        for index, name in enumerate(names)
    ]


def _texts(reader: Any, key: str, count: int | None = None) -> list[str]:
    """A parameter's words, `count` of them if given. Past 255, they go on under KEY2, KEY3…"""
    texts: list[str] = []
    for suffix in ("", *range(2, 100)):
        found = reader.get(f"{key}{suffix}")
        if found is None or not found.bytes:
            break
        texts += list(found.string_array) if len(found.dimensions) > 1 else [found.string_value]
    texts = [text.strip(" \0") for text in texts]
    return texts if count is None else [*texts, *[""] * count][:count]


def _events(reader: Any, frames: int, rate: float) -> Marks:
    """Events such as heel strikes. The file's clock began at frame 1, which may be cropped off."""
    header = reader.header
    events = list(zip(header.event_timings.tolist(), header.event_labels, strict=True))
    times = reader.get("EVENT:TIMES")
    if times is not None and times.bytes:
        seconds = (np.reshape(times.float_array, (-1, 2)) @ (60, 1)).tolist()
        sides, labels = (_texts(reader, f"EVENT:{k}", len(seconds)) for k in ("CONTEXTS", "LABELS"))
        events += zip(seconds, map(" ".join, zip(sides, labels, strict=True)), strict=True)
    start = max(int(reader.first_frame) - 1, 0) / rate
    within = ((round(at - start, 5), label.strip(" \0") or "event") for at, label in events)
    return sorted((at, label) for at, label in within if 0 <= at < frames / rate)
