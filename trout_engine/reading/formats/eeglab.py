"""EEGLAB's datasets: a MATLAB struct that holds its samples, or names the .fdt file that does."""

import math
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import counted, listed
from ...errors import TroutError
from ...signals import NO_GROUP
from ..companions import samples_of
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Series
from ..tables.cells import to_number
from .recordings import Channel, at_rate, note_marks, read_channels, with_triggers
from .structs import Struct
from .trials import read_trials

_BOUNDARY = "boundary"


def samples_field(struct: Struct, path: Path) -> str | None:
    """The field with the samples, if this is a dataset."""
    data = struct.get("data")
    if data is None or struct.get("srate") is None:
        return None
    counted = struct.get("nbchan") is not None and struct.get("pnts") is not None
    is_own = counted or struct.name == "EEG" or bool(struct.records("chanlocs", "labels"))
    is_named = path.suffix.lower() == ".set" or struct.text("data").lower().endswith(".fdt")
    return "data" if is_own or is_named else None


def read_struct(
    struct: Struct, path: Path, options: ReadOptions, findings: Findings
) -> list[Series]:
    data = _samples(struct, path)
    count, length, epochs = data.shape
    rate = struct.number("srate")
    labels = struct.records("chanlocs", "labels")
    labels = labels if len(labels) == count else [""] * count
    events = _events(struct)
    marks = [(at / rate, kind, span / rate) for at, kind, span in events] if epochs == 1 else []
    channels = with_triggers(
        [
            Channel(label or f"channel {index + 1}", length, at_rate(rate), "µV", marks)
            for index, label in enumerate(labels)
        ]
    )
    if epochs > 1:
        check_size(epochs, length, count)
        groups = _locking(events, -struct.number("xmin", 0) * rate, length, epochs)
        if groups:
            findings.note("Took each trial's group from the event that it is locked to.")
        trials = np.array(np.moveaxis(data, 2, 0))
        return read_trials(trials, channels, options, findings, groups=groups)
    if cuts := sum(kind == _BOUNDARY and 0 < at < length - 1 for at, kind, _ in events):
        findings.note(
            f"It was spliced at {counted(cuts, 'place')}, each marked {listed([_BOUNDARY])}. Times "
            "count on across them, as in EEGLAB."
        )

    def load(indices: list[int], stretch: slice) -> Iterator[np.ndarray]:
        return (np.array(data[index, stretch, 0]) for index in indices)

    note_marks(len(marks), findings)
    return read_channels(channels, load, options, findings)


def _events(struct: Struct) -> list[tuple[float, str, float]]:
    """Each event's sample, counted from 0 through all the epochs, its type and its duration."""
    columns = (struct.records("event", field) for field in ("latency", "type", "duration"))
    events = []
    for at, kind, span in zip_longest(*columns, fillvalue=""):
        # A boundary's duration is that of the data that were cut out.
        duration = 0 if kind == _BOUNDARY else to_number(span, ".") or 0
        if at and math.isfinite(float(at)):
            events.append((float(at) - 1, kind or "event", duration if duration < math.inf else 0))
    return events


def _locking(
    events: list[tuple[float, str, float]], zero: float, length: int, epochs: int
) -> list[str] | None:
    """The type of each epoch's event nearest its sample `zero`; the first, of several as near."""
    nearest: dict[int, tuple[float, str]] = {}
    for at, kind, _ in events:
        epoch = round((at - zero) / length)
        distance = round(abs(at - zero - epoch * length), 6)
        if kind != _BOUNDARY and distance < nearest.get(epoch, (1,))[0]:
            nearest[epoch] = distance, kind
    return [nearest.get(epoch, (0, NO_GROUP))[1] for epoch in range(epochs)] if nearest else None


def _samples(struct: Struct, path: Path) -> np.ndarray:
    """The samples as (channels, samples, epochs)."""
    data = struct.fields["data"]
    if data.kind != "U":
        shape = (*data.shape, 1)[:3]
        check_size(shape[2], shape[1], shape[0])
        stated = tuple(int(struct.number(field, 1)) for field in ("nbchan", "pnts", "trials"))
        if shape[2] == 1 < stated[2] and math.prod(stated) == data.size:  # epochs end to end
            flat = data.load()
            return (flat if shape[0] == stated[0] else flat.T).reshape(stated, order="F")
        values = data.load().reshape(shape)
        times = struct.get("times")
        # Scripts that only borrow the struct may store it the other way round.
        length = struct.number("pnts", times.size if times else shape[1])
        return values.swapaxes(0, 1) if shape[0] == length != shape[1] else values
    file = samples_of(path, struct.text("data"), ".fdt")
    count, length = int(struct.number("nbchan")), int(struct.number("pnts"))
    epochs = int(struct.number("trials", 1))
    if file.stat().st_size < 4 * count * length * epochs:
        raise TroutError(f"{listed([file.name])}: {CUT_OFF}")
    if file.stat().st_size > 4 * count * length * epochs:
        raise TroutError(
            f"{listed([file.name])} has more samples than it says, so the two do not belong "
            "together. Save the dataset again."
        )
    if file.suffix.lower() == ".dat":  # the older kind holds one channel after another
        return np.memmap(file, "<f4", "r", shape=(count, epochs, length)).swapaxes(1, 2)
    return np.memmap(file, "<f4", "r", shape=(count, length, epochs), order="F")
