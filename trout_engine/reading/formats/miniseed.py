"""miniSEED, versions 2 and 3: seismograms as records, each of which says when it begins.

A full SEED volume is read for those same records.
"""

import re
from pathlib import Path
from typing import Any

from pymseed import MiniSEEDError, MS3Record, MS3TraceList

from ..._utils.limits import check_values
from ..._utils.text import counted, shorten
from ...errors import TroutError
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Series
from . import SEED_RECORD, by_obspy
from .traces import Piece, read_traces

_RECORD = re.compile(SEED_RECORD, re.DOTALL)
_BEGUN = re.compile(rb"[\d \0]{6}[DRQM]|MS\x03|(\d{1,6}|MS?)\Z")
_NO_DATA = re.compile(rb"\d{6}[VAST][ *].*|[\d \0]*", re.DOTALL)
"""The records that describe a volume, and the blank ones that pad a tape or a card."""


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    return read_traces(pieces_in(path, options, findings), options, findings)


def pieces_in(path: Path, options: ReadOptions, findings: Findings) -> list[Piece]:
    data = path.read_bytes()  # given a name, the library would also fetch an address
    try:
        pieces = _decoded(*_records(data, findings), findings)
    except TroutError:
        raise
    except ValueError as error:
        if not by_obspy.is_installed():
            raise TroutError(
                f"It has a faulty record ({shorten(str(error), 120)}). Install ObsPy (pip install "
                "obspy), which TROUT then uses and which bears with more faults."
            ) from None
        findings.note("It has a faulty record. Check that no samples are missing.")
        pieces = by_obspy.pieces_in(path, options, findings)
    findings.note("The samples are as stored, usually counts: miniSEED holds no calibration.")
    return pieces


def _records(data: bytes, findings: Findings) -> tuple[bytes, int, bytes]:
    """The data records without what lies between them, their number of samples, and the last."""
    view, kept, at, count, strays = memoryview(data), [], 0, 0, 0
    last = slice(0)
    while at < len(data):
        found = _RECORD.search(data, at)
        start = found.start() if found else len(data)
        if not found and _BEGUN.match(data, at):
            raise TroutError(CUT_OFF)
        strays += 0 if _NO_DATA.fullmatch(data, at, start) else start - at
        at = start
        try:
            for record in MS3Record.from_buffer(view[start:]):
                last = slice(at, at + record.reclen)
                at, count = last.stop, count + record.samplecnt
        except MiniSEEDError as error:
            if "Incomplete" in str(error) and _BEGUN.match(data, at):
                raise TroutError(CUT_OFF) from None
            if at == start:
                raise ValueError(str(error)) from None
        kept.append(view[start:at])
    if strays:
        findings.note(f"Skipped {counted(strays, 'byte')} that no record holds. Is it damaged?")
    check_values(count)
    return b"".join(kept), count, data[last]


def _decoded(records: bytes, count: int, last: bytes, findings: Findings) -> list[Piece]:
    pieces, sizes = [], []

    def keep(source: str, one: Any) -> None:
        sizes.append(one.numsamples)
        if one.sampletype == "t" or not one.samprate:
            findings.left_out([_name(source)], "a log, not a signal")
        elif one.numsamples:
            samples = one.np_datasamples.copy()
            pieces.append(Piece(_name(source), one.starttime / 1e9, one.samprate, samples))

    try:
        with MS3TraceList.from_buffer(records, unpack_data=True) as traces:
            for trace in traces:
                for segment in trace:
                    keep(trace.sourceid, segment)
        # The oldest records end where the next begins, so the library leaves out the last.
        for record in MS3Record.from_buffer(last, unpack_data=True):
            if sum(sizes) + record.numsamples == count:
                keep(record.sourceid, record)
    except MiniSEEDError as error:
        raise ValueError(str(error)) from None
    if sum(sizes) < count:
        raise ValueError("some of its records cannot be unpacked")
    return pieces


def _name(source: str) -> str:
    """NET.STA.LOC.CHA, from an identifier such as FDSN:IU_ANMO_00_B_H_Z."""
    parts = source.removeprefix("FDSN:").split("_")
    return ".".join([*parts[:3], "".join(parts[3:])]) if len(parts) > 3 else source
