"""National Instruments' TDMS: groups of channels, which are waveforms or the columns of a table."""

import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from nptdms import TdmsFile
from nptdms.reader import TdmsReader
from nptdms.timestamp import TdmsTimestamp

from ..._utils.limits import check_size
from ..._utils.text import listed
from ..._utils.units import SECONDS, time_unit
from ...errors import TroutError
from ...signals import later
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Sampling, Series
from ..tables.axes import numeric_axis
from ..tables.column_names import says_only_time, says_time, unit_in
from ..tables.preamble import stated_rates
from ..tables.rates import Stated, reconciled, sampling_of
from .recordings import BoundedFile, Channel, at_rate, read_channels
from .timeline import Run, on_one_clock, runs_from

# Fixed by the format: a segment's first bytes, a flag in them, and the length of an open segment.
_LEAD_IN = 28
_BIG_ENDIAN = 1 << 6
_UNFINISHED = 2**64 - 1
_YEAR_ZERO = 1904
"""LabVIEW's dates count from this year, so one within it is only a time since the start."""
_WAVEFORM = ("wf_start_time", "wf_start_offset", "wf_increment")
_WORD = re.compile(r"[^\W\d_]+|\d+")
# No signal rises for so many samples by chance, under a name such as "Force time".
_ENOUGH = 1000

_Start = tuple[datetime | None, float]
"""A date and time, if there is one, and the seconds from then to a first sample."""


class _Timing(NamedTuple):
    """What a time channel shows. It `began` at this date and time, if it holds dates."""

    source: str
    sampling: Sampling
    assumption: str | None
    began: datetime | None


class _Capture(NamedTuple):
    """A waveform's properties as they stood from its sample `first` on."""

    first: int
    about: dict[str, Any]


class _Captures(TdmsReader):
    """Keeps when each write to a waveform began, where the library keeps only the last."""

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(stream)
        self.found: dict[str, list[_Capture]] = defaultdict(list)
        self.read_metadata()

    def _read_segment_metadata(self, *arguments: Any) -> Any:
        segment, properties = super()._read_segment_metadata(*arguments)
        for path, pairs in (properties or {}).items():
            if timed := {key: value for key, value in pairs if key in _WAVEFORM}:
                own = self.found[path]
                first = getattr(self.object_metadata.get(path), "num_values", 0)
                about = (own[-1].about if own else {}) | timed
                if own and (own[-1].first == first or own[-1].about.keys() != about.keys()):
                    own[-1] = own[-1]._replace(about=about)
                else:
                    own.append(_Capture(first if own else 0, about))
        return segment, properties


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    with BoundedFile(path) as stream:
        _check_segments(stream, stream.size, findings)
        captures = _Captures(stream).found
        stream.seek(0)
        with TdmsFile.open(stream) as file:
            return _read_file(file, captures, options, findings)


def _read_file(
    file: Any, captures: dict[str, list[_Capture]], options: ReadOptions, findings: Findings
) -> list[Series]:
    members = [one for group in file.groups() for one in group.channels() if len(one)]
    clocks = [one for one in members if _is_clock(one, options)]
    numeric = [one for one in members if one.dtype.kind in "biufc" and one not in clocks]
    if not numeric:
        clocks, numeric = [], [one for one in members if one.dtype.kind in "biufc"]
    rest = [one.name for one in members if one not in numeric and one not in clocks]
    findings.left_out(rest, "text or dates, not numbers")
    groups = {one.group_name for one in numeric}
    timing_of = cache(lambda clock: _timing(clock, options, findings))
    stored, channels, writes, used = [], [], [], set()
    for one in numeric:
        clock = _clock_of(one, clocks, members, groups)
        used.add(clock)
        timing = None if clock is None else timing_of(clock)
        about = {**file.properties, **file[one.group_name].properties, **one.properties}
        unit = about.get("unit_string") or about.get("NI_UnitDescription")
        aside = "status bits, not signals" if one.dtype.kind == "b" else ""
        aside = "only one value" if len(one) == 1 else aside
        own = [c for c in captures[one.path] if c.first < len(one)] if timing is None else []
        _note_blocks(len(one), about, own, findings)
        stretches = _at_each_rate(own or [_Capture(0, {})], len(one))
        for number, (same, end) in enumerate(stretches, 1):
            sampling = _sampling(about | same[0].about, timing, findings)
            sweep = one.group_name if len(groups) > 1 else ""
            sweep = f"{sweep} rate {number}".strip() if stretches[1:] else sweep
            stored.append((one, same[0].first))
            channels.append(
                Channel(one.name, end - same[0].first, sampling, unit, (), sweep, aside)
            )
            starts = [_start(about | capture.about, timing) for capture in same]
            writes.append((starts, np.diff([*(capture.first for capture in same), end])))
    findings.left_out([one.name for one in clocks if one not in used], "times of no channel")

    def load(indices: list[int], stretch: slice) -> Iterator[np.ndarray]:
        for one, first in (stored[index] for index in indices):
            yield one[first + stretch.start : first + stretch.stop]

    channels, runs = _on_calendar(channels, writes)
    return read_channels(*on_one_clock(channels, runs, load, findings), options, findings)


def _at_each_rate(captures: list[_Capture], length: int) -> list[tuple[list[_Capture], int]]:
    """The captures that follow each other at one rate, and the sample at which they end."""
    alike = [list(own) for _, own in groupby(captures, lambda c: c.about.get("wf_increment"))]
    return list(zip(alike, [*(own[0].first for own in alike[1:]), length], strict=True))


def _start(about: dict[str, Any], timing: _Timing | None) -> _Start:
    if timing is not None:
        times, unit = timing.sampling.times, SECONDS.get(timing.sampling.unit or "", 0)
        return timing.began, 0.0 if times is None or timing.began else float(times[0]) * unit
    stamp = about.get("wf_start_time")
    stamp = stamp.as_datetime64() if isinstance(stamp, TdmsTimestamp) else stamp
    unit = SECONDS.get(time_unit(about.get("wf_xunit_string") or "s") or "", 0)
    offset = float(about.get("wf_start_offset") or 0) * unit
    return _moment(stamp), offset if np.isfinite(offset) else 0.0


def _moment(stamp: Any) -> datetime | None:
    moment = stamp.astype("M8[us]").item() if isinstance(stamp, np.datetime64) else None
    return moment.replace(tzinfo=UTC) if isinstance(moment, datetime) else None


def _on_calendar(
    channels: list[Channel], writes: list[tuple[list[_Start], np.ndarray]]
) -> tuple[list[Channel], list[list[Run]]]:
    """Each channel's runs, from the first date in its sweep. One without a date begins then."""
    origins: dict[str, datetime] = {}
    for channel, (starts, _) in zip(channels, writes, strict=True):
        for moment, _ in starts:
            if moment and moment.year > _YEAR_ZERO:
                origins[channel.sweep] = min(moment, origins.get(channel.sweep, moment))
    zero = datetime(_YEAR_ZERO, 1, 1, tzinfo=UTC)

    def second(moment: datetime | None, sweep: str) -> float:
        since = origins[sweep] if moment and moment.year > _YEAR_ZERO else zero
        return (moment - since).total_seconds() if moment else 0

    dated, runs = [], []
    for channel, (starts, lengths) in zip(channels, writes, strict=True):
        seconds = np.array([second(moment, channel.sweep) + offset for moment, offset in starts])
        rate, began = channel.sampling.rate, origins.get(channel.sweep)
        runs.append(runs_from(seconds, lengths, rate) if rate and not channel.aside else [])
        dated.append(replace(channel, began=began if runs[-1] else later(began, seconds[0])))
    return dated, runs


def _note_blocks(
    length: int, about: dict[str, Any], captures: list[_Capture], findings: Findings
) -> None:
    """LabVIEW dates only the first of the waveforms that are appended to a channel."""
    each = about.get("wf_samples")
    if isinstance(each, int) and 1 < each < length and not length % each and not captures[1:]:
        findings.note(
            f"It was written {each:,} samples at a time, with one start time for all. If those are "
            f"separate captures, cut windows of {each} samples to part them."
        )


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


def _is_clock(one: Any, options: ReadOptions) -> bool:
    """Whether a channel holds the times of others."""
    if options.time_column is not None:
        return bool(one.name == options.time_column)
    if len(one) < 2 or one.dtype.kind not in "iuf":
        return len(one) > 1 and one.dtype.kind == "M"
    if says_only_time(one.name):
        return True
    is_named = says_time(one.name) or says_only_time(one.group_name)
    return is_named and bool((np.diff(one[:_ENOUGH].astype(float)) > 0).all())


def _clock_of(one: Any, clocks: list[Any], members: list[Any], groups: set[str]) -> Any:
    """The time channel of this one's length, in its group or in one that has no signals.

    Of several, it is the one that is named most like it, and then the nearest before it.
    """
    fitting = [clock for clock in clocks if len(clock) == len(one)]
    near = [clock for clock in fitting if clock.group_name == one.group_name]
    near = near or [clock for clock in fitting if clock.group_name not in groups]

    def merit(clock: Any) -> tuple[bool, bool, int]:
        own = set(_WORD.findall(f"{one.group_name} {one.name}".lower()))
        words = {word for word in _WORD.findall(clock.name.lower()) if not says_time(word)}
        is_namesake = any(map(str.isalpha, words)) and words <= own
        distance = members.index(one) - members.index(clock)
        return is_namesake, distance > 0, -abs(distance)

    return max(near, key=merit, default=None)


def _timing(clock: Any, options: ReadOptions, findings: Findings) -> _Timing | None:
    check_size(1, len(clock))
    times, unit = clock[:], clock.properties.get("unit_string") or unit_in(clock.name)
    began = _moment(times[0])
    if times.dtype.kind == "M":
        times, unit = (times - times[0]) / np.timedelta64(1, "s"), "s"
    axis = numeric_axis(times.astype(float), "time", unit, options, clock.name)
    if not (np.diff(axis.times) >= 0).all():
        findings.left_out([clock.name], "times that do not rise")
        return None
    sampling = sampling_of(axis.times, axis.unit)
    began = began or axis.moment(axis.times[0])
    return _Timing(listed([clock.name]), sampling, axis.assumption, began)


def _sampling(about: dict[str, Any], timing: _Timing | None, findings: Findings) -> Sampling:
    stated = stated_rates([[key, str(value)] for key, value in about.items() if key[:3] != "wf_"])
    step, unit = about.get("wf_increment"), time_unit(about.get("wf_xunit_string") or "s")
    # LabVIEW writes a step of 1 where it was given none.
    if step and unit and (step != 1 or not (timing or stated)):
        rate = at_rate(1 / (step * SECONDS[unit])).rate or 0
        stated = [Stated(rate, "wf_increment")]
        if timing is None:
            return Sampling(rate)
    if timing is None:
        return reconciled(Sampling(), stated, "", findings)
    return reconciled(timing.sampling, stated, timing.source, findings, timing.assumption)
