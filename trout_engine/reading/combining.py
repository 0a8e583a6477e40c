"""The series of one or many files as one `Signals`."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from .._utils.padding import pad
from .._utils.text import counted, listed, unique_names
from .._utils.units import distinct_units
from ..errors import TroutError
from ..preparing.channels import READ_APART, are_active_together, may_be_channels
from ..signals import NO_GROUP, Annotation, Signals, later
from .channels import have_one_start
from .series import Event, Findings, Sampling, Series
from .source import Source

# Many files would otherwise bury the notes that matter.
_MOST_NOTES = 20
# What loggers, netCDF and instruments commonly write for a gap or an overload.
_SENTINELS = (-999, -999.9, -999.99, -9999, -9999.9, -99999, 99999, 1e20, 9.96921e36, 9.9e37)
# Punctuation at either end, a joint that is not between digits, and marks that do not show.
_STRAY_MARKS = re.compile(
    r"^[\s_,;'\"`´*]+|[\s_.,;:'\"`´*?!]+$|(?<=\D)[\s_]|[\s_](?=\D)|(?<=[^\W\d])-(?=[^\W\d])|"
    r"[\xad\u200b-\u200f\u2060\ufeff]"
)


def name_after_files(files: list[tuple[Source, list[Series]]], findings: Findings) -> list[Series]:
    """All series, named after their files where there are several, and grouped by sub-folder.

    Each one's sweep then names its recording, or is None where it was recorded alone.
    """
    if len(files) == 1:
        source, series = files[0]
        series = _with_recordings(series, source, source.stem)
        return [one if one.name else replace(one, name=source.stem) for one in series]
    spellings = (
        [source.stem for source, _ in files],
        ["/".join([*source.folders, source.stem]) for source, _ in files],
    )
    distinct = (names for names in spellings if len(set(names)) == len(names))
    stems = next(distinct, [source.label for source, _ in files])
    folders = ["/".join(source.folders) for source, _ in files]
    ungrouped = all(one.group is None for _, series in files for one in series)
    by_folder = ungrouped and len(set(folders)) > 1
    if by_folder:
        findings.note("Took each series' group from the folder that its file is in.")
    return [
        replace(
            one,
            name=_name(one, stem, is_alone=len(series) == 1, is_station=bool(source.others)),
            group=(folder or "top folder") if by_folder else one.group,
        )
        for (source, series), stem, folder in zip(files, stems, folders, strict=True)
        for one in _with_recordings(series, source, stem)
    ]


def _name(one: Series, stem: str, *, is_alone: bool, is_station: bool) -> str:
    if is_station:  # each channel is named after its own file already
        return one.name or stem
    return f"{stem}: {one.name}" if one.name and not is_alone else stem


def _with_recordings(series: list[Series], source: Source, stem: str) -> list[Series]:
    """Recorders' formats and a shared time axis say what belongs together; else the samples do."""
    sweeps: dict[str | None, list[Series]] = defaultdict(list)
    for one in series:
        sweeps[one.sweep].append(one)
    names: dict[str | None, str] = {}
    for sweep, members in sweeps.items():
        values = [one.values for one in members]
        if sweep is None or len(members) < 2 or values[0].ndim > 1:
            continue
        is_timed = members[0].sampling.times is not None
        is_said = source.format.recording or members[0].together
        if not have_one_start(members):
            continue
        if is_said or (
            all(one.group is None for one in members)
            and may_be_channels(values)
            and (is_timed or are_active_together(values))
        ):
            names[sweep] = f"{stem} {sweep}".strip()
    return [
        replace(one, sweep=names.get(one.sweep), channel=one.channel or one.name) for one in series
    ]


def merge_notes(notes: dict[str, list[str]]) -> list[str]:
    """Each file's notes, with those that differ only in their numbers said once."""
    if len(notes) == 1:
        return next(iter(notes.values()))
    alike: dict[str, dict[str, str]] = defaultdict(dict)
    for label, own in notes.items():
        for note in own:
            # Which columns were left out matters; the rest is told well enough by an example.
            quoted = "" if note.startswith('Left out "') else r'"[^"]*"|'
            shape = re.sub(rf"{quoted}\d[\d.,e+-]*( \w+)?", "", note)
            alike[shape if label not in alike[shape] else note][label] = note
    merged = []
    for said in alike.values():
        label, note = next(iter(said.items()))
        same = len(set(said.values())) == 1
        if same and len(said) == len(notes):
            merged.append(f"All {len(notes):,} files: {note}")
        elif len(said) == 1:
            merged.append(f"{label}: {note}")
        else:
            others = counted(len(said) - 1, "other file")
            merged.append(f"{label} (and {'' if same else 'likewise '}{others}): {note}")
    if len(merged) > _MOST_NOTES:
        rest = len(merged) - _MOST_NOTES + 1
        merged[_MOST_NOTES - 1 :] = [f"{rest:,} more notes: inspect a file alone to see its own."]
    return merged


def combine(series: list[Series], rate: float | None, findings: Findings) -> Signals:
    """Stack the series. `rate`, if given, replaces whatever the files say about time."""
    series = _with_values(series, findings)
    _check_channels(series)
    names = unique_names([one.name for one in series])
    repeated = [name for name, count in Counter(one.name for one in series).items() if count > 1]
    if repeated:
        findings.note(f"Numbered the series that share a name: {listed(repeated)}.")
    _note_near_names("names", [one.name for one in series], findings)
    _note_near_names("groups", [one.group or "" for one in series], findings)
    values = pad([one.values for one in series])
    _note_sentinels(values, findings)
    if rate is not None:
        findings.note(f"The sample rate is {rate:.6g} Hz, as set, whatever the times in the file.")
    samplings = [one.sampling if rate is None else Sampling(rate) for one in series]
    rates = tuple(sampling.rate for sampling in samplings)
    times, time_unit = _times(series, samplings, values.shape[-1], findings)
    known = [own for own in rates if own is not None]
    # A series of one sample has no rate of its own, and contradicts none.
    rated = all(own or one.values.shape[-1] < 2 for own, one in zip(rates, series, strict=True))
    shared = bool(known) and rated and max(known) <= min(known) * (1 + 1e-6)
    if known and not shared and times is None:
        findings.note(
            f"The sample rates differ, from {min(known):.6g} to {max(known):.6g} Hz."
            if rated
            else f"Only {len(known):,} of the {len(rates):,} series have a sample rate."
        )
    units = set(distinct_units(one.unit for one in series))
    if len(units - {None}) > 1:
        findings.note(f"The series are in different units: {listed(sorted(filter(None, units)))}.")
    if len(mixed := sorted(filter(None, distinct_units(series[0].channel_units)))) > 1:
        findings.note(
            f"The channels are in different units: {listed(mixed)}. Those with the largest numbers "
            "outweigh the rest, unless you set normalize or choose channels of one kind."
        )
    grouped = any(one.group is not None for one in series)
    channel_names = {one.channel_names for one in series}
    if len(channel_names) > 1:
        findings.note("The channels' names differ between series, so they are matched by position.")
    origins = None
    if any(one.sweep for one in series):
        origins = tuple(
            (one.sweep or name, one.channel) for one, name in zip(series, names, strict=True)
        )
        findings.note(READ_APART)
    time_step = None
    if times is None and not known and (axis := samplings[0]).times is not None:
        step = float(np.ptp(axis.times)) / max(len(axis.times) - 1, 1)
        # An axis that counts by one says no more than the samples do.
        time_step, time_unit = (step, axis.unit) if step not in (0, 1) else (None, None)
    starts = tuple(one.start or 0 for one in series)
    return Signals(
        values,
        names,
        groups=tuple(one.group or NO_GROUP for one in series) if grouped else None,
        sample_rate=known[0] if shared else None,
        notes=tuple(findings.notes),
        channel_names=series[0].channel_names,
        unit=series[0].unit if len(units) == 1 else None,
        rates=rates if known and not shared and times is None else None,
        times=times,
        time_unit=time_unit,
        annotations=tuple(
            Annotation(index, *event) for index, one in enumerate(series) for event in _events(one)
        ),
        sources=names if any(starts) else None,
        starts=starts if any(starts) else None,
        origins=origins,
        time_step=time_step,
        start_times=_start_times(series, rate),
    )


def _events(one: Series) -> Sequence[Event]:
    """A series' marks, and the triggers that none of them repeats."""
    if not one.triggers:
        return one.events
    marked = {(round(event[0]), event[1]) for event in one.events}
    return sorted([*one.events, *(event for event in one.triggers if event not in marked)])


def _start_times(series: list[Series], rate: float | None) -> tuple[datetime | None, ...] | None:
    def first(one: Series) -> datetime | None:
        if one.whole is None:
            return one.began
        sampling = Sampling(rate) if rate else one.whole.sampling
        return later(one.began, sampling.seconds_to(one.start or 0))

    return tuple(map(first, series)) if any(one.began for one in series) else None


def _with_values(series: list[Series], findings: Findings) -> list[Series]:
    def is_blank(values: np.ndarray) -> bool:
        return not values.size or bool(np.isnan(values.flat[0]) and np.isnan(values).all())

    blank = [is_blank(one.values) for one in series]
    names = [one.name for one, empty in zip(series, blank, strict=True) if empty]
    if all(blank):
        raise TroutError(f"There are no values in {listed(names)}. Choose other data.")
    findings.left_out(names, "no values")
    return [one for one, empty in zip(series, blank, strict=True) if not empty]


def _check_channels(series: list[Series]) -> None:
    first = series[0]
    for other in series:
        if other.values.shape[:-1] != first.values.shape[:-1]:
            counts = [len(np.atleast_2d(one.values)) for one in (first, other)]
            raise TroutError(
                f"{listed([first.name])} has {counted(counts[0], 'channel')} and "
                f"{listed([other.name])} has {counts[1]}. Set the channels to some that all have."
            )


def _note_near_names(what: str, names: list[str], findings: Findings) -> None:
    """Point out names such as "North" and "NORTH.", which may well be one that was mistyped."""
    spellings: dict[str, list[str]] = defaultdict(list)
    for name in dict.fromkeys(names):
        spellings[_STRAY_MARKS.sub("", name.casefold())].append(name)
    alike = [listed(own) for bare, own in spellings.items() if bare and len(own) > 1]
    if alike:
        findings.note(
            f"The {what} {alike[0]} differ only in case or a stray mark, and were kept apart"
            f"{f', as were {len(alike) - 1:,} more' if alike[1:] else ''}. If they are one, spell "
            "them alike in the file."
        )


def _note_sentinels(values: np.ndarray, findings: Findings) -> None:
    """Point out an extreme value such as -9999, which many loggers write for a gap."""
    if values.dtype.kind != "f":
        return
    for extreme in (np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)):
        if float(f"{extreme:.6g}") in _SENTINELS:
            findings.note(
                f"{extreme:g} is read as a number. If it marks gaps, list it under missing."
            )


def _times(
    series: list[Series], samplings: list[Sampling], length: int, findings: Findings
) -> tuple[np.ndarray | None, str | None]:
    """Every series' times, if a rate cannot describe them all."""
    # Without a rate, steps of different sizes can be told only by their times.
    steps = [
        (s.times[-1] - s.times[0]) / (len(s.times) - 1)
        for s in samplings
        if s.rate is None and s.times is not None and len(s.times) > 1
    ]
    if all(s.even for s in samplings) and (not steps or max(steps) <= min(steps) * 1.001):
        return None, None
    times = np.full((len(series), length), np.nan)
    units = set()
    for row, one, sampling in zip(times, series, samplings, strict=True):
        count = one.values.shape[-1]
        if sampling.times is None:
            row[:count] = np.arange(count) / (sampling.rate or 1)
            units.add("s" if sampling.rate else None)
        else:
            row[:count] = sampling.times
            units.add(sampling.unit)
    if len(units) > 1:
        findings.note("The series' times are not all in the same unit. Check them before use.")
    return times, units.pop() if len(units) == 1 else None
