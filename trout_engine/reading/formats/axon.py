"""Axon's ABF, versions 1 and 2: the sweeps of patch-clamp and other recordings."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from neo.rawio.axonrawio import parse_axon_soup

from ..._utils.limits import MAX_SERIES, check_size
from ..._utils.text import counted
from ...errors import TroutError
from ...signals import later
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Series
from .decoding import label_text
from .recordings import Channel, at_rate, note_marks, read_channels

# Fixed by the format: the bytes in a block, and the operation mode without sweeps.
_BLOCK = 512
_GAP_FREE = 3
_STRINGS, _DATA = 9, 10
"""Places in version 2's table of sections."""
_SWEEP = np.dtype([("start", "<i4"), ("length", "<i4")])
_TAG = np.dtype([("time", "<i4"), ("comment", "S56"), ("kind", "<i4")])
_SCALES = ("fInstrumentScaleFactor", "fSignalGain", "fADCProgrammableGain")
_OFFSETS = ("fInstrumentOffset", "fSignalOffset")
_TELEGRAPH = ("nTelegraphEnable", "fTelegraphAdditGain")


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    _check_sections(path)
    header = parse_axon_soup(str(path))
    header |= _first_version(header) if header["fFileVersionNumber"] < 2 else _second(header)
    inputs = header["inputs"]
    dtype = np.dtype("<f4" if header["nDataFormat"] else "<i2")
    counts = _section(path, dtype, *header["samples"])
    counts = counts[: len(counts) - len(counts) % len(inputs)].reshape(-1, len(inputs))
    sampling = at_rate(1e6 / header["interval"], 7)
    # The file's clock counts in a unit of its own, or else in the samples of all inputs.
    tick = (header["fSynchTimeUnit"] or header["interval"] / len(inputs)) / 1e6
    lengths, starts = _sweeps(path, header, len(counts), tick)
    check_size(len(lengths) * len(inputs), 1)
    tags = _section(path, _TAG, *header["tags"])
    marks = _tags(tags, tick, starts, np.array(lengths) - 1, sampling.rate or 1, findings)
    channels = [
        Channel(
            label_text(one["ADCChNames"]) or (f"channel {place + 1}" if inputs[1:] else ""),
            length,
            sampling,
            label_text(one["ADCChUnits"]),
            marks[sweep],
            f"sweep {sweep + 1}" if len(lengths) > 1 else "",
            began=later(header.get("rec_datetime"), starts[sweep]),
        )
        for sweep, length in enumerate(lengths)
        for place, one in enumerate(inputs)
    ]
    firsts = np.cumsum([0, *lengths])

    def load(indices: list[int], stretch: slice) -> Iterator[np.ndarray]:
        for sweep, place in (divmod(index, len(inputs)) for index in indices):
            values = np.array(counts[firsts[sweep] :, place][stretch], dtype=float)
            yield values if dtype.kind == "f" else _calibrated(values, inputs[place], header)

    return read_channels(channels, load, options, findings)


def _tags(
    tags: np.ndarray,
    tick: float,
    starts: np.ndarray,
    lasts: np.ndarray,
    rate: float,
    findings: Findings,
) -> list[list[tuple[float, str]]]:
    """Each sweep's tags. One that was set between sweeps, as for a drug, holds from the next on."""
    marks: list[list[tuple[float, str]]] = [[] for _ in starts]
    ends, between = starts + (lasts + 1) / rate, 0
    for time, comment, _ in tags.tolist():
        sweep = min(int(np.searchsorted(ends, time * tick, "right")), len(starts) - 1)
        between += not starts[sweep] <= time * tick < ends[sweep]
        seconds = np.clip(time * tick - starts[sweep], 0, lasts[sweep] / rate)
        marks[sweep].append((float(seconds), label_text(comment) or "tag"))
    note_marks(len(tags), findings)
    if between:
        findings.note(
            f"Moved {counted(between, 'tag')} from outside the sweeps to the first sample of the "
            "next sweep, or to the last sample of all."
        )
    return marks


def _check_sections(path: Path) -> None:
    """Hold the header's counts against the file's size: the library loops over them."""
    size = path.stat().st_size
    with path.open("rb") as file:
        start = file.read(_BLOCK)
    if len(start) < _BLOCK:
        raise TroutError(CUT_OFF)
    if start.startswith(b"ABF2"):
        sections = dict(enumerate(struct.iter_unpack("<IIq", start[76 : 76 + 18 * 16])))
        sections[_STRINGS] = (*sections[_STRINGS][:2], 1)  # its size is that of all the strings
    else:
        blocks = struct.unpack_from("<III", start, 40)
        count = struct.unpack_from("<I", start, 10)[0]
        sections = {0: (blocks[1], _TAG.itemsize, blocks[2]), _DATA: (blocks[0], 2, count)}
    for place, (block, each, count) in sections.items():
        if count and block * _BLOCK + count * max(each, 1) > size:
            raise TroutError(CUT_OFF)
        if place != _DATA and count > 10 * MAX_SERIES:
            raise ValueError("its header is far too long")


def _first_version(header: dict[str, Any]) -> dict[str, Any]:
    count = header["nADCNumChannels"]
    order = header["nADCSamplingSeq"][:count].tolist()
    fields = {key: header[key] for key in (*_SCALES, *_OFFSETS, *_TELEGRAPH)}
    fields |= {"ADCChNames": header["sADCChannelName"], "ADCChUnits": header["sADCUnits"]}
    if header["fFileVersionNumber"] < 1.6:  # the header ends before these
        fields["nTelegraphEnable"] = [0] * 16
    skipped = header["nNumPointsIgnored"] * (4 if header["nDataFormat"] else 2)
    return {
        "inputs": [
            {key: values[place] for key, values in fields.items()}
            for place in (order if len(set(order)) == count else range(count))
        ],
        "interval": header["fADCSampleInterval"] * count,
        "samples": (header["lDataSectionPtr"] * _BLOCK + skipped, header["lActualAcqLength"]),
        "sweeps": (header["lSynchArrayPtr"] * _BLOCK, header["lSynchArraySize"]),
        "tags": (header["lTagSectionPtr"] * _BLOCK, header["lNumTagEntries"]),
    }


def _second(header: dict[str, Any]) -> dict[str, Any]:
    def place(name: str) -> tuple[int, int]:
        section = header["sections"][f"{name}Section"]
        return section["uBlockIndex"] * _BLOCK, section["llNumEntries"]

    return header["protocol"] | {
        "inputs": header["listADCInfo"],
        "interval": header["protocol"]["fADCSequenceInterval"],
        "samples": place("Data"),
        "sweeps": place("SynchArray"),
        "tags": place("Tag"),
    }


def _section(path: Path, dtype: np.dtype, offset: int, count: int) -> np.ndarray:
    if count <= 0:
        return np.empty(0, dtype)
    if offset + count * dtype.itemsize > path.stat().st_size:
        raise TroutError(CUT_OFF)
    return np.memmap(path, dtype, "r", offset, (count,))


def _sweeps(
    path: Path, header: dict[str, Any], total: int, tick: float
) -> tuple[list[int], np.ndarray]:
    """Each sweep's number of samples, and its start in seconds."""
    if header["nOperationMode"] == _GAP_FREE:
        return [total], np.zeros(1)
    listed = _section(path, _SWEEP, *header["sweeps"])
    check_size(max(len(listed), header["lActualEpisodes"]), 1)
    if len(listed):
        # Versions differ in the unit of these lengths, but together they are all the samples.
        ends = np.cumsum(listed["length"], dtype=float)
        lengths = np.diff(np.rint(ends * total / ends[-1]), prepend=0).astype(int)
        if lengths.min() < 0:
            raise ValueError("a sweep has a negative length")
        return lengths.tolist(), listed["start"] * tick
    count = max(header["lActualEpisodes"], 1)
    if total % count:
        raise ValueError("the sweeps do not add up to the samples")
    period = max(header.get("fEpisodeStartToStart", 0), total // count * header["interval"] / 1e6)
    return [total // count] * count, np.arange(count) * period


def _calibrated(counts: np.ndarray, one: dict[str, Any], header: dict[str, Any]) -> np.ndarray:
    scale = np.prod([one[key] for key in _SCALES])
    scale *= one["fTelegraphAdditGain"] if one["nTelegraphEnable"] == 1 else 1
    gain = header["fADCRange"] / header["lADCResolution"] / scale
    return counts * gain + (one["fInstrumentOffset"] - one["fSignalOffset"])
