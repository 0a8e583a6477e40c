"""SigMF, from software radio: bare samples, and a .sigmf-meta file of JSON that describes them."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import listed
from ...errors import TroutError
from ...signals import later
from ..companions import samples_of
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Sampling, Series
from .recordings import Channel, at_rate, note_marks, read_channels
from .timeline import Run, on_one_clock, runs_from, seconds_at

_TYPE = re.compile(r"([rc])([fiu])(8|16|32|64)(?:_([lb])e)?")


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    meta = json.loads(path.read_bytes())
    about, captures = meta["global"], meta.get("captures") or [{}]
    file = samples_of(path, named_files(path)[0])
    if (kind := _TYPE.fullmatch(about["core:datatype"])) is None:
        raise ValueError(f"{listed([about['core:datatype']])} is no type of samples")
    if any(one.get("core:header_bytes") for one in captures[1:]):
        raise TroutError("Its samples have headers among them. Write them out as plain SigMF.")
    dtype = np.dtype(f"{'>' if kind[4] == 'b' else '<'}{kind[2]}{int(kind[3]) // 8}")
    count, parts = int(about.get("core:num_channels", 1)), 1 + (kind[1] == "c")
    check_size(count, 1)
    skipped = int(captures[0].get("core:header_bytes", 0))
    size = file.stat().st_size - skipped - int(about.get("core:trailing_bytes", 0))
    length, rest = divmod(size, count * parts * dtype.itemsize)
    # Indices count from the start of a recording, of which this file may be a later part.
    offset = int(about.get("core:offset", 0))
    found = meta.get("annotations") or []
    onsets = np.array([one["core:sample_start"] - offset for one in found], dtype=float)
    if rest or length < 1 or (onsets >= length).any():
        raise TroutError(f"{listed([file.name])}: {CUT_OFF}")

    sampling = at_rate(about["core:sample_rate"]) if "core:sample_rate" in about else Sampling()
    rate = sampling.rate or 1
    began, runs = _captures(captures, offset, length, sampling.rate)
    marks = [
        (at, _label(one), one.get("core:sample_count", 0) / rate)
        for at, one in zip(seconds_at(onsets, runs, rate).tolist(), found, strict=True)
    ]
    note_marks(len(marks), findings)
    if len({one.get("core:frequency") for one in captures} - {None}) > 1:
        findings.note("The receiver was tuned to several frequencies. The samples are as stored.")
    if dtype.kind != "f":
        findings.note("The samples are scaled so that full scale is ±1.")
    names = [f"channel {index + 1}" for index in range(count)] if count > 1 else [""]
    channels = [Channel(name, length, sampling, None, marks, began=began) for name in names]

    def load(indices: list[int], stretch: slice) -> Iterator[np.ndarray]:
        stored = np.memmap(file, dtype, "r", skipped, (length, count, parts))
        for index in indices:
            values = np.array(stored[stretch, index], dtype=float)
            if dtype.kind != "f":
                values = values / 2 ** (8 * dtype.itemsize - 1) - (dtype.kind == "u")
            yield (values.view(complex) if parts == 2 else values)[:, 0]

    laid = on_one_clock(channels, [runs] * count, load, findings)
    return read_channels(*laid, options, findings)


def named_files(path: Path) -> list[str]:
    about = json.loads(path.read_bytes())["global"]
    return [about.get("core:dataset") or f"{path.stem}.sigmf-data"]


def _label(annotation: dict[str, Any]) -> str:
    texts = (annotation.get(f"core:{key}") for key in ("label", "description", "comment"))
    return str(next(filter(None, texts), "event"))


def _captures(
    captures: list[dict[str, Any]], offset: int, length: int, rate: float | None
) -> tuple[datetime | None, list[Run]]:
    """When the first sample was taken, and the runs that the receiver's count or clock shows."""
    captures = [one for one in captures if one.get("core:sample_start", 0) - offset < length]
    firsts = np.maximum([one.get("core:sample_start", 0) - offset for one in captures], 0)
    dates: list[datetime] = []
    with suppress(KeyError, ValueError):
        dates.extend(datetime.fromisoformat(one["core:datetime"]) for one in captures)
    if not captures or not rate or (np.diff(firsts) <= 0).any():
        return None, [Run(0, length)]
    if any("core:global_index" in one for one in captures):
        counts = [
            one.get("core:global_index", at) for one, at in zip(captures, firsts, strict=True)
        ]
        starts = (np.array(counts) - counts[0]) / rate
    elif len(dates) == len(captures):
        starts = np.array([(date - dates[0]).total_seconds() for date in dates])
    else:
        starts = (firsts - firsts[0]) / rate
    lead = firsts[0] / rate  # samples may lie before the first capture
    starts, firsts[0] = np.append(0, starts[1:] + lead), 0
    began = later(dates[0], -lead) if dates else None
    return began, runs_from(starts, np.diff([*firsts, length]), rate)
