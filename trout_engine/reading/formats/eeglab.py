"""EEGLAB's datasets: a MATLAB struct that holds its samples, or names the .fdt file that does."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import listed
from ...errors import TroutError
from ..companions import samples_of
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Series
from . import matlab
from .recordings import Channel, at_rate, note_marks, read_channels
from .structs import Struct, structs_of
from .trials import read_trials


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    with matlab.variables_of(path) as variables:
        if options.variable is None and not any(
            samples_field(s, path) for s in structs_of(variables)
        ):
            raise TroutError(
                'It lacks the fields "data" and "srate" of an EEGLAB dataset. Save it again from '
                "EEGLAB, or set variable to read one of its arrays."
            )
        return matlab.read_contents(path, variables, options, findings)


def named_files(path: Path) -> list[str]:
    with matlab.variables_of(path) as variables:
        return [one.text("data") for one in structs_of(variables) if samples_field(one, path)]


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
    kinds, latencies = struct.records("event", "type"), struct.records("event", "latency")
    # Latencies count samples from 1, through all the epochs.
    events = [(float(at) - 1, kind) for at, kind in zip(latencies, kinds, strict=False) if at]
    events = [(at, kind or "event") for at, kind in events if math.isfinite(at)]
    marks = [(at / rate, kind) for at, kind in events] if epochs == 1 else []
    channels = [
        Channel(label or f"channel {index + 1}", length, at_rate(rate), "µV", marks)
        for index, label in enumerate(labels)
    ]
    if epochs > 1:
        check_size(epochs, length, count)
        zero = -struct.number("xmin", 0) * rate
        locked = {int(at // length): kind for at, kind in events if abs(at % length - zero) < 1}
        groups = [locked.get(epoch, "none") for epoch in range(epochs)] if locked else None
        if groups:
            findings.note("Took each trial's group from the event that it is locked to.")
        trials = np.array(np.moveaxis(data, 2, 0))
        return read_trials(trials, channels, options, findings, groups=groups)

    def load(indices: list[int], stretch: slice) -> Iterator[np.ndarray]:
        return (np.array(data[index, stretch, 0]) for index in indices)

    note_marks(len(marks), findings)
    return read_channels(channels, load, options, findings)


def _samples(struct: Struct, path: Path) -> np.ndarray:
    """The samples as (channels, samples, epochs)."""
    data = struct.fields["data"]
    if data.kind != "U":
        shape = (*data.shape, 1)[:3]
        check_size(shape[2], shape[1], shape[0])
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
