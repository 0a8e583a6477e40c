"""FieldTrip's raw and time-locked data: MATLAB structs with channel labels, times and trials."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..._utils.limits import check_size, check_values
from ..options import ReadOptions
from ..series import Findings, Sampling, Series
from ..tables.rates import Stated, reconciled, sampling_of
from .recordings import Channel, at_rate, read_channels, with_triggers
from .structs import Struct
from .trials import read_trials


def samples_field(struct: Struct, path: Path) -> str | None:
    """The field with the samples, if this is such a struct."""
    label = struct.get("label")
    if label is None or label.kind != "U" or not struct.cells("time"):
        return None
    for field in ("trial", "individual", "avg"):
        arrays = struct.cells(field)
        if arrays and all(
            one.kind in "iuf" and one.shape[-2:-1] == (label.size,) for one in arrays
        ):
            return field
    return None


def read_struct(
    struct: Struct, path: Path, options: ReadOptions, findings: Findings
) -> list[Series]:
    arrays = struct.cells(samples_field(struct, path) or "")
    check_values(sum(array.size for array in arrays))
    check_size(len(arrays), max(array.shape[-1] for array in arrays))
    loaded = [array.load() for array in arrays]
    trials = [trial for array in loaded for trial in array.reshape(-1, *array.shape[-2:])]
    times = np.atleast_1d(struct.cells("time")[0].values()).astype(float)
    sampling = sampling_of(times, "s")
    if struct.get("fsample") is not None:
        stated = Stated(at_rate(struct.number("fsample")).rate or 0, "fsample")
        sampling = reconciled(sampling, [stated], '"time"', findings)
    if len({trial.shape[-1] for trial in trials} | {len(times)}) > 1:
        sampling = Sampling(sampling.rate)
    labels = np.atleast_1d(struct.fields["label"].values()).tolist()
    channels = [Channel(label.strip(), trials[0].shape[-1], sampling) for label in labels]
    channels = with_triggers(channels)
    if len(trials) == 1:

        def load(indices: list[int], stretch: slice) -> Iterable[np.ndarray]:
            return trials[0][indices, stretch]

        return read_channels(channels, load, options, findings)
    series = read_trials(trials, channels, options, findings)
    info = struct.get("trialinfo")
    if info is not None and info.size == len(trials) and info.kind in "iuf":
        findings.note('Took each trial\'s group from "trialinfo".')
        codes = info.values().tolist()
        series = [replace(one, group=f"{code:g}") for one, code in zip(series, codes, strict=True)]
    return series
