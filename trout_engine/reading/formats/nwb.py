"""Neurodata Without Borders: HDF5 with a group for each recording and its timing."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import listed
from ...errors import TroutError
from ..options import ReadOptions, pick
from ..series import Findings, NoNumbersError, Sampling, Series
from ..stretch import cropped
from ..tables.rates import describe, sampling_of
from . import hdf5
from .netcdf import attribute_text
from .recordings import Channel, Marks, at_rate, note_marks, read_channels

_NO_SIGNALS = re.compile(r"(Spike|Image|Photon|Optical|Interval|Index|Annotation).*Series")


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    return [cropped(one, options) for one in hdf5.read(path, options, findings)]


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
            channels.append(Channel(label, len(data), sampling, unit, marks, sweep))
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


def _is_signal(node: Any, is_nwb: bool) -> bool:
    if not hdf5.is_own_data(node) or node.dtype.kind not in "iuf" or node.ndim not in (1, 2):
        return False
    start = _member(node.parent, "starting_time")
    is_rated = start is not None and "rate" in start.attrs
    is_stamped = _member(node.parent, "timestamps") is not None
    kind = attribute_text(node.parent.attrs, "neurodata_type")
    is_timed = is_rated or (is_stamped and (is_nwb or "conversion" in node.attrs))
    return is_timed and len(node) > 1 and node.size > 1 and not _NO_SIGNALS.search(kind)


def _choose(offered: dict[str, Any], options: ReadOptions, findings: Findings) -> list[str] | None:
    """By default the largest recording and those numbered like it. Stimuli are no responses."""
    names = list(offered)
    if options.variable is None:
        kinds = {
            name: (re.sub(r"\d+", "", name), attribute_text(data.attrs, "unit"))
            for name, data in offered.items()
        }
        sizes: Counter[tuple[str, str]] = Counter()
        for name, kind in kinds.items():
            sizes[kind] += offered[name].size
        best = max(sizes, key=lambda kind: (not kind[0].startswith("stimulus/"), sizes[kind]))
        picked = [name for name in names if kinds[name] == best]
        if rest := [name for name in names if kinds[name] != best]:
            findings.note(
                f"Read {listed(picked)}, not {listed(rest)}. Set variable to change that."
            )
    else:
        try:
            picked = [names[index] for index in pick(options.variable, names, "variable")]
        except TroutError:
            return None
    findings.choices["variable"] = tuple(names)
    findings.guesses["variable"] = picked[0] if len(picked) == 1 else tuple(picked)
    return picked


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
    """The beginnings of the session's trials that fall within a recording."""
    stored: Any = nodes.get("intervals/trials/start_time")
    if not hdf5.is_own_data(stored):
        return ()
    check_size(stored.size, 1)
    span = length / (sampling.rate or np.inf) if sampling.times is None else sampling.times[-1]
    return [(at, "trial") for at in (hdf5.load(stored) - start).tolist() if 0 <= at < span]


def _labels(data: Any, title: str) -> list[str]:
    """Each column's name: that of its electrode, where the file's table of those has one."""
    if data.ndim == 1:
        return [title]
    labels = [str(column + 1) for column in range(data.shape[1])]
    rows = _member(data.parent, "electrodes")
    if rows is not None and rows.shape == data.shape[1:] and "table" in rows.attrs:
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
    values = values.T[np.searchsorted(wanted, columns)].astype(float)
    # As text, a factor in single precision is 1e-06 again.
    values *= float(str(np.ravel(data.attrs.get("conversion", 1))[0]))
    if (own := _member(data.parent, "channel_conversion")) is not None:
        values *= hdf5.load(own)[columns, None]
    values += float(np.ravel(data.attrs.get("offset", 0))[0])
    return values
