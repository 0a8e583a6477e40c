"""XDF, from the Lab Streaming Layer: streams of samples and of markers, each with time stamps."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyxdf

from ..._utils.limits import check_values
from ..._utils.text import listed, unique_names
from ...errors import TroutError
from ..options import ReadOptions, pick
from ..series import CUT_OFF, Findings, NoNumbersError, Sampling, Series
from ..tables.rates import describe, sampling_of
from .recordings import BoundedFile, Channel, Marks, note_marks, read_channels, with_triggers
from .timeline import ONE_SESSION, Run, on_one_clock
from .variable import choose_variables

_SAMPLES = 3
"""The tag of a chunk of samples."""
# The library smooths time stamps across any shorter pause. Its own 500 samples would spread a
# dropout of seconds over a whole slow stream, while wireless devices jitter by tenths of a second.
_PAUSE = {"jitter_break_threshold_seconds": 0.5, "jitter_break_threshold_samples": 5}


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    streams = _streams(path)
    names = unique_names([_text(one["info"], "name") or "stream" for one in streams])
    signals = {name: one for name, one in zip(names, streams, strict=True) if not _is_marks(one)}
    if not signals:
        raise NoNumbersError("It holds no sampled signals. Open the recording itself.")
    largest = [max(signals, key=lambda name: signals[name]["time_series"].size)]
    picked = choose_variables(list(signals), largest, options, findings)
    if picked is None:
        pick(options.variable or (), list(signals), "variable")  # it says what is on offer
    chosen = {name: signals[name] for name in picked or ()}
    origin = min(one["time_stamps"][0] for one in chosen.values())
    end = max(one["time_stamps"][-1] for one in chosen.values())
    marks = _marks(filter(_is_marks, streams), origin, end, findings)

    channels, runs, values = [], [], []
    for name, stream in chosen.items():
        sampling, own = _sampling(stream, origin, name, findings)
        # Uneven times cannot share an axis, so such a stream is a recording of its own.
        first = 0 if own else stream["time_stamps"][0] - origin
        sweep = "" if own or len(chosen) == 1 else name
        since = marks if own else [(m[0] - first, m[1]) for m in marks if m[0] >= first]
        for column, (label, unit) in enumerate(_labels(stream)):
            label = f"{name} {label}" if len(chosen) > 1 else label
            channels.append(
                Channel(label, len(stream["time_stamps"]), sampling, unit, since, sweep)
            )
            runs.append(own)
            values.append(stream["time_series"][:, column])

    def load(indices: list[int], stretch: slice) -> Iterable[np.ndarray]:
        return [values[index][stretch] for index in indices]

    laid = on_one_clock(with_triggers(channels), runs, load, findings, ONE_SESSION)
    return read_channels(*laid, options, findings)


def _streams(path: Path) -> list[Any]:
    """Those that hold any samples, on the recorder's clock."""
    sizes = []

    def counted(values: Any, stamps: np.ndarray, header: Any, _: int) -> tuple[Any, ...]:
        sizes.append(np.size(values))
        return values, stamps, header

    with BoundedFile(path) as stream:
        chunks = _count_chunks(stream, stream.size)
        streams, _ = pyxdf.load_xdf(stream, on_chunk=counted, **_PAUSE)
    if len(sizes) < chunks:  # the library only logs what it skips
        raise ValueError("some of its samples cannot be unpacked")
    check_values(sum(sizes))
    return [one for one in streams if len(one["time_stamps"])]


def _count_chunks(stream: IO[bytes], size: int) -> int:
    """The chunks of samples, once the file is seen to hold all its chunks whole."""
    at, count = 4, 0
    while at < size:
        stream.seek(at)
        head = stream.read(11)
        if head[0] not in (1, 4, 8):
            raise ValueError("a chunk has no length")
        count += int.from_bytes(head[1 + head[0] :][:2], "little") == _SAMPLES
        at += 1 + head[0] + int.from_bytes(head[1 : 1 + head[0]], "little")
    if at > size:
        raise TroutError(CUT_OFF)
    stream.seek(0)
    return count


def _text(node: Any, key: str) -> str:
    found = (node or {}).get(key) or [""]
    return found[0].strip() if isinstance(found[0], str) else ""


def _is_marks(stream: Any) -> bool:
    info = stream["info"]
    is_named = _text(info, "type").lower().rstrip("s") in ("marker", "event", "trigger")
    is_irregular = not float(_text(info, "nominal_srate"))
    return _text(info, "channel_format") == "string" or (is_named and is_irregular)


def _marks(streams: Iterable[Any], origin: float, end: float, findings: Findings) -> Marks:
    def spelt(cell: Any) -> str:
        return cell.strip() if isinstance(cell, str) else f"{cell:.15g}"

    every = sorted(
        (float(at), " ".join(filter(None, map(spelt, cells))) or "marker")
        for one in streams
        for at, cells in zip(one["time_stamps"], one["time_series"], strict=True)
    )
    marks = [(at - origin, label) for at, label in every if origin <= at <= end]
    note_marks(len(marks), findings)
    outside = [label for at, label in every if not origin <= at <= end]
    findings.left_out(outside, "markers from before or after the samples")
    return marks


def _labels(stream: Any) -> list[tuple[str, str]]:
    """Each channel's name and unit."""
    count, about = stream["time_series"].shape[1], []
    with suppress(LookupError, TypeError):
        about = stream["info"]["desc"][0]["channels"][0]["channel"]
    about = about if len(about) == count else [None] * count
    return [
        (_text(one, "label") or f"channel {index + 1}", _text(one, "unit"))
        for index, one in enumerate(about)
    ]


def _sampling(
    stream: Any, origin: float, name: str, findings: Findings
) -> tuple[Sampling, list[Run]]:
    """A stream's sampling, and its runs if it has a rate."""
    stamps, info = stream["time_stamps"] - origin, stream["info"]
    stated, rate = float(_text(info, "nominal_srate")), float(info["effective_srate"])
    segments = [(int(first), int(last) + 1) for first, last in info["segments"]]
    is_smoothed = rate > 0 and all(
        np.abs(np.diff(stamps[first:stop], 2)).max(initial=0) < 0.01 / rate
        for first, stop in segments
    )
    if not is_smoothed:
        if (np.diff(stamps) < 0).any():
            raise ValueError(f"the time stamps of {listed([name])} go back")
        sampling = sampling_of(stamps - stamps[0], "s")
        findings.note(describe(sampling, f"the time stamps of {listed([name])}"))
        return sampling, []
    # A device's clock runs off its stated rate, and markers are placed by the recorder's.
    if abs(rate / stated - 1) * len(stamps) < 0.5:
        rate = stated
    else:
        findings.note(
            f"{listed([name])} states {stated:g} Hz, but its time stamps show {rate:.8g} Hz, which "
            "was taken."
        )
    return Sampling(rate), [Run(float(stamps[first]), stop - first) for first, stop in segments]
