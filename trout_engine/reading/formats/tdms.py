"""National Instruments' TDMS: groups of channels, which are waveforms or the columns of a table."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from nptdms import TdmsFile

from ..._utils.limits import check_size
from ..._utils.text import listed
from ..._utils.units import SECONDS, time_unit
from ...errors import TroutError
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Sampling, Series
from ..tables.axes import numeric_axis
from ..tables.column_names import says_only_time, unit_in
from ..tables.preamble import stated_rates
from ..tables.rates import Stated, reconciled, sampling_of
from .recordings import BoundedFile, Channel, at_rate, read_channels

# Fixed by the format: a segment's first bytes, a flag in them, and the length of an open segment.
_LEAD_IN = 28
_BIG_ENDIAN = 1 << 6
_UNFINISHED = 2**64 - 1


class _Timing(NamedTuple):
    """What a group's time channel shows."""

    source: str
    length: int
    sampling: Sampling
    assumption: str | None


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    with BoundedFile(path) as stream:
        _check_segments(stream, stream.size, findings)
        with TdmsFile.open(stream) as file:
            groups = [group for group in file.groups() if any(map(len, group.channels()))]
            stored, channels = [], []
            for group in groups:
                members = [one for one in group.channels() if len(one)]
                clock = _clock(members, options)
                numeric = [one for one in members if one.dtype.kind in "biufc" and one is not clock]
                rest = [one.name for one in members if one not in numeric and one is not clock]
                findings.left_out(rest, "text or dates, not numbers")
                timing = _timing(clock, options, findings) if clock else None
                for one in numeric:
                    about = {**file.properties, **group.properties, **one.properties}
                    sampling = _sampling(one, about, timing, findings)
                    unit = about.get("unit_string") or about.get("NI_UnitDescription")
                    sweep = group.name if groups[1:] else ""
                    aside = "status bits, not signals" if one.dtype.kind == "b" else ""
                    aside = "only one value" if len(one) == 1 else aside
                    stored.append(one)
                    channels.append(Channel(one.name, len(one), sampling, unit, (), sweep, aside))

            def load(indices: list[int], stretch: slice) -> Iterator[np.ndarray]:
                return (stored[index][stretch] for index in indices)

            return read_channels(channels, load, options, findings)


def _check_segments(stream: IO[bytes], size: int, findings: Findings) -> None:
    """Follow the chain of segments: the library would read what is left without a word."""
    at = 0
    while at < size:
        stream.seek(at)
        lead_in = stream.read(_LEAD_IN)
        if len(lead_in) < _LEAD_IN or not lead_in.startswith(b"TDSm"):
            raise TroutError(CUT_OFF)
        (length,) = struct.unpack_from(">Q" if lead_in[4] & _BIG_ENDIAN else "<Q", lead_in, 12)
        if length == _UNFINISHED:
            findings.note("The recorder did not finish the file, so its end may be missing.")
            break
        at += _LEAD_IN + length
    if at > size:
        raise TroutError(CUT_OFF)
    stream.seek(0)


def _clock(members: list[Any], options: ReadOptions) -> Any:
    """The channel of a group that holds the others' times, if one does."""
    if options.time_column is not None:
        return next((one for one in members if one.name == options.time_column), None)
    timed = (
        one
        for one in members
        if one.dtype.kind == "M" or (one.dtype.kind in "iuf" and says_only_time(one.name))
    )
    return next((one for one in timed if len(one) > 1 and len(members) > 1), None)


def _timing(clock: Any, options: ReadOptions, findings: Findings) -> _Timing | None:
    check_size(1, len(clock))
    times, unit = clock[:], clock.properties.get("unit_string") or unit_in(clock.name)
    if times.dtype.kind == "M":
        times, unit = (times - times[0]) / np.timedelta64(1, "s"), "s"
    axis = numeric_axis(times.astype(float), "time", unit, options, clock.name)
    if not (np.diff(axis.times) >= 0).all():
        findings.left_out([clock.name], "times that do not rise")
        return None
    sampling = sampling_of(axis.times, axis.unit)
    return _Timing(listed([clock.name]), len(clock), sampling, axis.assumption)


def _sampling(
    one: Any,
    about: dict[str, Any],
    timing: _Timing | None,
    findings: Findings,
) -> Sampling:
    stated = stated_rates([[key, str(value)] for key, value in about.items() if key[:3] != "wf_"])
    step, unit = about.get("wf_increment"), time_unit(about.get("wf_xunit_string") or "s")
    # LabVIEW writes a step of 1 where it was given none.
    if step and unit and (step != 1 or not (timing or stated)):
        rate = at_rate(1 / (step * SECONDS[unit])).rate or 0
        stated = [Stated(rate, "wf_increment")]
        if timing is None:
            return Sampling(rate)
    if timing is None or timing.length != len(one):
        return reconciled(Sampling(), stated, "", findings)
    return reconciled(timing.sampling, stated, timing.source, findings, timing.assumption)
