"""Seismic traces, which come in pieces that each say when they begin."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import listed
from ...signals import later
from ..options import ReadOptions
from ..series import Findings, Series
from ..stretch import moved
from .recordings import Channel, Marks, at_rate, read_channels
from .timeline import Run, on_one_clock

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# Stations of an array start together. Windows that were cut at each one's own arrival do not, and
# on one clock would be gaps for more than this share.
_MOST_STAGGER = 0.1


@dataclass(frozen=True, eq=False)
class Piece:
    """Samples without a gap, of the channel NET.STA.LOC.CHA.

    It `start`s so many seconds after 1970, if it `is_dated`. Its `marks` count from that start.
    """

    name: str
    start: float
    rate: float
    values: np.ndarray
    unit: str | None = None
    marks: Marks = ()
    is_dated: bool = True

    @property
    def end(self) -> float:
        return self.start + len(self.values) / self.rate

    @property
    def station(self) -> str:
        return ".".join(self.name.split(".")[:2]).strip(".") if "." in self.name else ""


def read_traces(pieces: Sequence[Piece], options: ReadOptions, findings: Findings) -> list[Series]:
    """The channels of each station on one clock, and those of all if they start together."""
    check_size(len(pieces), 1)
    pieces = [one for one in pieces if len(one.values)]
    origin = min((one.start for one in pieces), default=0)
    is_apart = _are_apart(pieces)
    if is_apart:
        findings.note("The stations begin at different times, so each is a recording of its own.")
    traces: dict[str, list[Piece]] = defaultdict(list)
    for one in pieces:
        traces[one.name].append(one)
    channels, stored = [], []
    for name, own in traces.items():
        layers = _layers(own)
        if layers[1:]:
            findings.note(
                f"{listed([name])} is in {len(layers):,} parts, which overlap or differ in rate."
            )
        for number, layer in enumerate(layers):
            first = layer[0]
            stored.append(layer)
            channels.append(
                Channel(
                    name,
                    sum(len(one.values) for one in layer),
                    at_rate(first.rate, 7),
                    first.unit,
                    [mark for one in layer for mark in moved(one.marks, one.start - origin)],
                    f"{first.station * is_apart}/{number}",
                    began=later(EPOCH, origin) if first.is_dated else None,
                )
            )

    def load(indices: list[int], stretch: slice) -> Iterator[np.ndarray]:
        for index in indices:
            yield np.concatenate([one.values for one in stored[index]], dtype=float)[stretch]

    runs = [[Run(one.start - origin, len(one.values)) for one in layer] for layer in stored]
    laid, load_laid = on_one_clock(channels, runs, load, findings)
    sweeps = sorted({one.sweep: one.began or EPOCH for one in laid}.items(), key=lambda s: s[1])
    names = {sweep: f"part {number}" for number, (sweep, _) in enumerate(sweeps, 1)}
    laid = [replace(one, sweep=names[one.sweep] if sweeps[1:] else "") for one in laid]
    return read_channels(laid, load_laid, options, findings)


def _are_apart(pieces: Sequence[Piece]) -> bool:
    spans: dict[str, tuple[float, float]] = {}
    for one in pieces:
        start, end = spans.get(one.station, (one.start, one.end))
        spans[one.station] = min(start, one.start), max(end, one.end)
    if len(spans) < 2:
        return False
    starts, ends = np.array(list(spans.values())).T
    return bool(np.ptp(starts) > _MOST_STAGGER * (ends - starts).min())


def _layers(pieces: list[Piece]) -> list[list[Piece]]:
    """One channel's pieces, in as few rows as they fit in without overlapping."""
    layers: list[list[Piece]] = []
    for piece in sorted(pieces, key=lambda one: one.start):
        # A file of very many copies is not searched through for each.
        fitting = [
            layer
            for layer in layers[-20:]
            if abs(piece.rate / layer[0].rate - 1) <= 1e-4
            and (piece.start - layer[-1].end) * piece.rate >= -0.5
        ]
        if fitting:
            max(fitting, key=lambda layer: layer[-1].end).append(piece)
        else:
            layers.append([piece])
    return layers
