"""Seismograms as text: SLIST, with several samples on a line, and TSPAIR, with a time for each."""

import re
from pathlib import Path

import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import listed
from ...errors import TroutError
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Series
from .decoding import decode
from .traces import Piece, read_traces


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    return read_traces(pieces_in(path, options, findings), options, findings)


def pieces_in(path: Path, options: ReadOptions, findings: Findings) -> list[Piece]:
    text = decode(path.read_bytes(), options, findings).decode()
    _, *parts = re.split(r"(?m)^\s*TIMESERIES\s(.*)$", text)
    pieces = []
    for header, body in zip(parts[::2], parts[1::2], strict=True):
        source, count, rate, start, layout, *rest = (field.strip() for field in header.split(","))
        name, length = ".".join(source.split("_")[:4]), int(count.split()[0])
        check_size(1, length)
        values = np.fromstring(
            re.sub(r"\S+T\S+", "", body) if layout == "TSPAIR" else body, sep=" "
        )
        if len(values) < length or not body.strip():
            raise TroutError(CUT_OFF)
        if len(values) > length:
            raise TroutError(f"{listed([name])} has more samples than it says. Export it again.")
        seconds = np.datetime64(start.rstrip("Z"), "us").astype(int) / 1e6
        pieces.append(Piece(name, seconds, float(rate.split()[0]), values, "".join(rest[1:2])))
    return pieces
