"""Seismic traces, which come in pieces that each say when they begin."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..._utils.text import counted, listed
from ..options import ReadOptions
from ..series import Findings, Series
from .recordings import Channel, at_rate, read_channels


@dataclass(frozen=True, eq=False)
class Piece:
    """Samples without a gap, from `start` in seconds."""

    start: float
    rate: float
    values: np.ndarray
    unit: str | None = None


def read_traces(
    traces: Mapping[str, list[Piece]], options: ReadOptions, findings: Findings
) -> list[Series]:
    """The series of traces that are named NET.STA.LOC.CHA."""
    runs = [(name, run) for name, own in traces.items() for run in _runs(name, own, findings)]
    # Traces were recorded together if they begin within a sample of each other.
    starts: list[float] = []
    for _, run in sorted(runs, key=lambda entry: entry[1][0].start):
        if not starts or (run[0].start - starts[-1]) * run[0].rate >= 1:
            starts.append(run[0].start)
    channels = [
        Channel(
            name,
            _place(run[-1], run[0]) + len(run[-1].values),
            at_rate(run[0].rate, 7),
            run[0].unit,
            sweep=f"part {np.searchsorted(starts, run[0].start, 'right')}" if starts[1:] else "",
        )
        for name, run in runs
    ]

    def load(indices: list[int], stretch: slice) -> Iterator[np.ndarray]:
        for index in indices:
            values, run = np.full(channels[index].length, np.nan), runs[index][1]
            for piece in run:
                values[_place(piece, run[0]) :][: len(piece.values)] = piece.values
            yield values[stretch]

    return read_channels(channels, load, options, findings)


def _place(piece: Piece, first: Piece) -> int:
    return round((piece.start - first.start) * first.rate)


def _runs(name: str, pieces: list[Piece], findings: Findings) -> list[list[Piece]]:
    """Pieces join across a gap that is shorter than they are. Others are separate windows."""
    runs: list[list[Piece]] = []
    for piece in sorted(pieces, key=lambda one: one.start):
        if runs and np.isclose(piece.rate, runs[-1][0].rate, rtol=1e-4, atol=0):
            last = runs[-1][-1]
            gap = _place(piece, runs[-1][0]) - _place(last, runs[-1][0]) - len(last.values)
            if 0 <= gap < max(len(last.values), len(piece.values)):
                runs[-1].append(piece)
                continue
        runs.append([piece])
    if len(pieces) > len(runs):
        findings.note(f"{listed([name])} has {counted(len(pieces) - len(runs), 'gap')}.")
    if len(runs) > 1:
        findings.note(
            f"{listed([name])} is in {len(runs):,} parts, which overlap or lie far apart."
        )
    return runs
