"""miniSEED, versions 2 and 3: seismograms as records, each of which says when it begins."""

from collections import defaultdict
from pathlib import Path

from pymseed import MiniSEEDError, MS3Record, MS3TraceList

from ..._utils.limits import check_values
from ...errors import TroutError
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Series
from .traces import Piece, read_traces


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    data = path.read_bytes()  # given a name, the library would also fetch an address
    try:
        records = [(one.samplecnt, one.reclen) for one in MS3Record.from_buffer(data)]
    except MiniSEEDError as error:
        raise ValueError(str(error)) from None
    if sum(length for _, length in records) < len(data.rstrip(b"\0 ")):
        raise TroutError(CUT_OFF)
    check_values(sum(count for count, _ in records))
    pieces: dict[str, list[Piece]] = defaultdict(list)
    with MS3TraceList.from_buffer(data, unpack_data=True) as traces:
        for trace in traces:
            name = _name(trace.sourceid)
            for one in trace:
                if one.sampletype == "t" or not one.samprate or not one.numsamples:
                    findings.left_out([name], "a log, not a signal")
                else:
                    samples = one.np_datasamples.copy()
                    pieces[name].append(Piece(one.starttime / 1e9, one.samprate, samples))
    findings.note("The samples are as stored, usually counts: miniSEED holds no calibration.")
    return read_traces(pieces, options, findings)


def _name(source: str) -> str:
    """NET.STA.LOC.CHA, from an identifier such as FDSN:IU_ANMO_00_B_H_Z."""
    parts = source.removeprefix("FDSN:").split("_")
    return ".".join([*parts[:3], "".join(parts[3:])]) if len(parts) > 3 else source
