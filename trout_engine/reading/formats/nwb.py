"""Neurodata Without Borders: HDF5 with a group for each recording and its timing."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any

import h5py
import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import listed
from ...signals import later
from ..options import ReadOptions
from ..series import Findings, NoNumbersError, Sampling, Series
from ..tables.rates import describe, sampling_of
from . import hdf5_nodes as hdf5
from .netcdf import attribute_text
from .recordings import Channel, Marks, at_rate, note_marks, read_channels
from .trials import read_trials
from .variable import choose_variables

_NO_SIGNALS = re.compile(r"(Image|Photon|Optical|Interval|Index|Annotation).*Series")


def read_recordings(
    nodes: dict[str, Any], elsewhere: list[str], options: ReadOptions, findings: Findings
) -> list[Series] | None:
    """The series of an NWB file. None for another kind of file, or if another array is wanted."""
    is_nwb = any("nwb_version" in node.file.attrs for node in list(nodes.values())[:1])
    offered = {
        name: node
        for name, node in nodes.items()
        if name.endswith("/data") and _is_signal(node, is_nwb)
    }
    if not offered and is_nwb and options.variable is None:
        if elsewhere:
            raise hdf5.linked_away(elsewhere)
        raise NoNumbersError("It holds no sampled signals. Set variable to read one of its arrays.")
    picked = _choose(offered, options, findings) if offered else None
    if picked is None:
        return None
    findings.left_out(elsewhere, "stored in another file")
    zero = _session_start(nodes)
    if snippets := [name for name in picked if _holds_spikes(offered[name])]:
        findings.left_out([name for name in picked if name not in snippets], "not spikes")
        return [one for name in snippets for one in _spikes(offered[name], zero, options, findings)]
    channels: list[Channel] = []
    stored, count = [], 0
    for name in picked:
        data, title = offered[name], name.split("/")[-2]
        check_size(len(channels) + data.size // len(data), 1)
        sampling, start = _timing(data, findings)
        marks = _trials(nodes, start, sampling, len(data))
        count += len(marks)
        unit = attribute_text(data.attrs, "unit")
        number = data.parent.attrs.get("sweep_number")
        sweep = "" if len(picked) == 1 else title if number is None else f"sweep {number}"
        for column, label in enumerate(_labels(data, title)):
            stored.append((data, column))
            channels.append(
                Channel(label, len(data), sampling, unit, marks, sweep, began=later(zero, start))
            )
    note_marks(count, findings)

    def load(indices: list[int], stretch: slice) -> Iterator[np.ndarray]:
        for data in dict.fromkeys(stored[index][0] for index in indices):
            columns = [stored[index][1] for index in indices if stored[index][0] is data]
            yield from _calibrated(data, columns, stretch)

    return read_channels(channels, load, options, findings)


def _member(group: Any, name: str) -> Any:
    """An array in a group, also through a link within the file, as shared time stamps are."""
    link = group.get(name, getlink=True)
    if isinstance(link, h5py.SoftLink):
        node = group.file if link.path.startswith("/") else group
        for part in filter(None, link.path.split("/")):
            if not (isinstance(node, h5py.Group) and _is_own(node, part)):
                return None
            node = node[part]
    else:
        node = group[name] if _is_own(group, name) else None
    return node if hdf5.is_own_data(node) else None


def _is_own(group: Any, name: str) -> bool:
    return isinstance(group.get(name, getlink=True), h5py.HardLink)


def _holds_spikes(data: Any) -> bool:
    return attribute_text(data.parent.attrs, "neurodata_type") == "SpikeEventSeries"


def _is_signal(node: Any, is_nwb: bool) -> bool:
    if not hdf5.is_own_data(node) or node.dtype.kind not in "iuf":
        return False
    if node.ndim not in ((2, 3) if _holds_spikes(node) else (1, 2)):
        return False
    start = _member(node.parent, "starting_time")
    is_rated = start is not None and "rate" in start.attrs
    is_stamped = _member(node.parent, "timestamps") is not None
    kind = attribute_text(node.parent.attrs, "neurodata_type")
    is_timed = is_rated or (is_stamped and (is_nwb or "conversion" in node.attrs))
    return is_timed and len(node) > 1 and node.size > 1 and not _NO_SIGNALS.search(kind)


def _choose(offered: dict[str, Any], options: ReadOptions, findings: Findings) -> list[str] | None:
    """By default the largest recording and those numbered like it. Stimuli are no responses."""
    kinds = {
        name: (re.sub(r"\d+", "", name), attribute_text(data.attrs, "unit"), _holds_spikes(data))
        for name, data in offered.items()
    }
    sizes: Counter[tuple[str, str, bool]] = Counter()
    for name, kind in kinds.items():
        sizes[kind] += offered[name].size
    best = max(sizes, key=lambda k: (not k[0].startswith("stimulus/"), not k[2], sizes[k]))
    largest = [name for name in offered if kinds[name] == best]
    return choose_variables(list(offered), largest, options, findings)


def _timing(data: Any, findings: Findings) -> tuple[Sampling, float]:
    """A recording's sampling, and the second of the session at which it begins."""
    start = _member(data.parent, "starting_time")
    if start is not None and "rate" in start.attrs:
        rate = np.asarray(start.attrs["rate"])
        sampling = at_rate(float(rate.item()), 7 if rate.itemsize == 4 else 12)
        return sampling, float(hdf5.load(start).flat[0])
    stamps = data.parent["timestamps"]
    check_size(1, stamps.size)
    times = hdf5.load(stamps).astype(float).ravel()
    if len(times) != len(data) or not (np.diff(times) >= 0).all():
        findings.note(f"The time stamps of {listed([data.name[1:]])} do not fit, and are not used.")
        return Sampling(), np.nan
    sampling = sampling_of(times - times[0], "s")
    findings.note(describe(sampling, '"timestamps"'))
    return sampling, float(times[0])


def _trials(nodes: dict[str, Any], start: float, sampling: Sampling, length: int) -> Marks:
    """The session's trials that begin within a recording."""
    stored: list[Any] = [nodes.get(f"intervals/trials/{end}_time") for end in ("start", "stop")]
    if not hdf5.is_own_data(stored[0]):
        return ()
    check_size(stored[0].size, 1)
    onsets = hdf5.load(stored[0])
    has_ends = hdf5.is_own_data(stored[1]) and stored[1].shape == onsets.shape
    durations = np.nan_to_num(hdf5.load(stored[1]) - onsets, posinf=0) if has_ends else 0 * onsets
    span = length / (sampling.rate or np.inf) if sampling.times is None else sampling.times[-1]
    trials = zip((onsets - start).tolist(), durations.tolist(), strict=True)
    return [(at, "trial", duration) for at, duration in trials if 0 <= at < span]


def _session_start(nodes: dict[str, Any]) -> datetime | None:
    """The moment that all the file's times count from."""
    for name in ("timestamps_reference_time", "session_start_time"):
        if hdf5.is_own_data(nodes.get(name)) and nodes[name].size == 1:
            with suppress(ValueError):
                text = attribute_text({name: hdf5.load(nodes[name])}, name)
                return datetime.fromisoformat(text)
    return None


def _spikes(
    data: Any, zero: datetime | None, options: ReadOptions, findings: Findings
) -> list[Series]:
    """Snippets, stored as (spikes, [channels,] samples). The file gives no rate for them."""
    title, unit = data.name.split("/")[-2], attribute_text(data.attrs, "unit")
    labels = _labels(data, title) if data.ndim == 3 else [title]
    check_size(len(data), data.shape[-1], len(labels))
    values = hdf5.load(data).reshape(len(data), len(labels), -1).astype(float)
    values = _in_unit(values, data, list(range(len(labels))))
    stamps = _member(data.parent, "timestamps")
    is_stamped = stamps is not None and stamps.shape == data.shape[:1]
    began = [later(zero, at) for at in hdf5.load(stamps)] if is_stamped else None
    channels = [Channel(label, data.shape[-1], Sampling(), unit) for label in labels]
    names = [f"{title} {number + 1}" for number in range(len(data))]
    return read_trials(values, channels, options, findings, names, began=began)


def _labels(data: Any, title: str) -> list[str]:
    """Each column's name: that of its electrode, where the file's table of those has one."""
    if data.ndim == 1:
        return [title]
    labels = [str(column + 1) for column in range(data.shape[1])]
    rows = _member(data.parent, "electrodes")
    if rows is not None and rows.shape == data.shape[1:2] and "table" in rows.attrs:
        table = data.file[rows.attrs["table"]]
        columns = (_member(table, name) for name in ("label", "channel_name", "id"))
        if (column := next((one for one in columns if one is not None), None)) is not None:
            found = hdf5.load(column)[hdf5.load(rows)].tolist()
            labels = [one.decode() if isinstance(one, bytes) else str(one) for one in found]
    return [f"{title} {label}" for label in labels]


def _calibrated(data: Any, columns: list[int], stretch: slice) -> np.ndarray:
    """Some columns as (channels, samples), in the unit that the file names."""
    wanted = sorted(columns)  # as HDF5 asks
    if data.ndim == 1 or len(wanted) == data.shape[1]:
        values = data[stretch].reshape(-1, len(wanted))
    else:
        values = data[stretch, wanted]
    return _in_unit(values.T[np.searchsorted(wanted, columns)].astype(float), data, columns)


def _in_unit(values: np.ndarray, data: Any, columns: list[int]) -> np.ndarray:
    # As text, a factor in single precision is 1e-06 again.
    values *= float(str(np.ravel(data.attrs.get("conversion", 1))[0]))
    if (own := _member(data.parent, "channel_conversion")) is not None:
        values *= hdf5.load(own)[columns, None]
    values += float(np.ravel(data.attrs.get("offset", 0))[0])
    return values
