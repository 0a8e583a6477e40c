"""A seismic station whose channels lie in separate files, as one recording."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..signals import later
from .formats.traces import EPOCH, Piece, read_traces
from .options import ReadOptions
from .series import Findings, Series
from .source import Source


class _Extent(NamedTuple):
    start: float
    end: float
    channel: str
    place: int


def by_station(sources: Sequence[Source]) -> list[Source]:
    """The sources, with those merged that hold different channels of a station at the same time."""
    fit = [at for at, one in enumerate(sources) if one.format.traces and not one.marks]
    stations: dict[tuple[str, tuple[str, ...]], list[_Extent]] = defaultdict(list)
    for place in fit if fit[1:] else ():
        pieces = _peek(sources[place])
        if len({one.name for one in pieces}) == 1 and pieces[0].station:
            start, end = min(one.start for one in pieces), max(one.end for one in pieces)
            extent = _Extent(start, end, pieces[0].name, place)
            stations[pieces[0].station, sources[place].folders].append(extent)
    merged: dict[int, Source] = dict(enumerate(sources))
    for (station, _), extents in stations.items():
        for group in _simultaneous(extents):
            places = sorted(extent.place for extent in group)
            first, *others = (merged.pop(place) for place in places)
            when = f"{later(EPOCH, group[0].start) or EPOCH:%Y-%m-%dT%H%M%S}"
            name = re.sub(r"[^\w. -]", "_", f"{station} {when}")
            merged[places[0]] = replace(first, others=tuple(others), station=name)
    return [merged[place] for place in sorted(merged)]


def _peek(source: Source) -> list[Piece]:
    try:
        return source.format.pieces_in(source.path, ReadOptions(), Findings())
    except Exception:  # its reader will say what is wrong with it
        return []


def _simultaneous(extents: list[_Extent]) -> list[list[_Extent]]:
    """Those that share most of their time, unless a channel comes twice, as raw and filtered."""
    groups: list[list[_Extent]] = []
    for one in sorted(extents):
        first = groups[-1][0] if groups else one
        shorter = min(one.end - one.start, first.end - first.start)
        if not groups or min(one.end, first.end) - one.start < shorter / 2:
            groups.append([])
        groups[-1].append(one)
    return [own for own in groups if 1 < len(own) == len({one.channel for one in own})]


def read_station(source: Source, options: ReadOptions, findings: Findings) -> list[Series]:
    """The channels of a merged source on one clock, each named after its file."""
    pieces, stems = [], {}
    for member in (replace(source, station=""), *source.others):
        own = member.format.pieces_in(member.path, options, findings)
        pieces += own
        stems[own[0].name] = member.stem
    findings.note(f"Took {len(stems)} files as the channels of one station's recording.")
    # A position counts within a file, and each of these has one channel.
    if options.columns in (1, "1", (1,)):
        options = replace(options, columns=None)
    series = read_traces(pieces, options, findings)
    if options.channels is not None or max(Counter(stems.values()).values()) > 1:
        return series
    return [
        replace(one, name=one.name.replace(one.channel, stems[one.channel], 1)) for one in series
    ]
