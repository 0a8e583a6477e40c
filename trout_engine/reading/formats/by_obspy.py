"""The further formats of seismology, which ObsPy reads where it is installed."""

import io
import warnings
from collections import Counter
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from ..._utils.limits import check_values
from ..._utils.text import counted
from ...errors import TroutError
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Series
from .traces import Piece, read_traces

# ObsPy's own search would also load pickles, which can run code.
_FORMATS = (
    *("MSEED", "GSE2", "GSE1", "SEISAN", "SACXY", "SH_ASC", "Q", "SEG2", "SEGY", "SU", "AH"),
    *("KNET", "KINEMETRICS_EVT", "GCF", "REFTEK130", "RG16", "WIN", "Y", "PDAS", "DMX"),
    *("CYBERSHAKE", "ALSEP_PSE", "ALSEP_WTN", "ALSEP_WTH", "CSS", "NNSA_KB_CORE"),
)
_TABLES = {"CSS": 148, "NNSA_KB_CORE": 149}
"""These list seismograms in other files, with a folder and a name from this column on."""
_SURVEYS = ("SEG2", "SEGY", "SU")
"""Their traces are the receivers of a shot, and have no names."""


class UnreadError(ValueError):
    """ObsPy took a file for one of its formats, and then failed on it."""


def is_installed() -> bool:
    return find_spec("obspy") is not None


def format_in(path: Path) -> str | None:
    """ObsPy's name for a file's format, if it is installed and knows it."""
    plugins = entry_points(name="isFormat") if is_installed() else ()
    tests = {plugin.group.removeprefix("obspy.plugin.waveform."): plugin for plugin in plugins}
    for name in filter(tests.__contains__, _FORMATS):
        try:
            with warnings.catch_warnings(action="ignore"):
                if tests[name].load()(str(path)):
                    return name
        except Exception:  # it is no file of this format
            continue
    return None


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    return read_traces(pieces_in(path, options, findings), options, findings)


def _stream(path: Path, kind: str) -> Any:
    import obspy

    for line in path.read_bytes().splitlines() if kind in _TABLES else ():
        fields = line[_TABLES[kind] :]
        file = Path(path.parent, fields[:64].strip().decode(), fields[65:97].strip().decode())
        if not file.resolve().is_relative_to(path.parent.resolve()):
            raise TroutError("It names files outside its own folder. Convert them to miniSEED.")
    if kind == "Q" or kind in _TABLES:  # the samples lie in other files
        (plugin,) = entry_points(group=f"obspy.plugin.waveform.{kind}", name="readFormat")
        return plugin.load()(str(path))
    # Given a name, it would expand wildcards and fetch addresses.
    return obspy.read(io.BytesIO(path.read_bytes()), kind, check_compression=False)


def pieces_in(path: Path, options: ReadOptions, findings: Findings) -> list[Piece]:
    kind = format_in(path) or "MSEED"
    try:
        with warnings.catch_warnings(action="ignore"):
            traces = _stream(path, kind)
    except TroutError:
        raise
    except Exception as error:
        raise UnreadError(str(error)) from error
    traces = [one for one in traces if one.data.dtype.kind in "iuf" and one.stats.sampling_rate > 0]
    check_values(sum(len(one.data) for one in traces))
    if any(len(one.data) < one.stats.npts for one in traces):
        raise TroutError(CUT_OFF)
    findings.note(f"ObsPy read {counted(len(traces), 'trace')} as {kind}, without calibration.")
    seen: Counter[tuple[str, float]] = Counter()
    pieces = []
    for number, trace in enumerate(traces, 1):
        name, start = trace.id, trace.stats.starttime.timestamp
        seen[name, start] += 1
        if kind in _SURVEYS:
            name = f"trace {number}" if traces[1:] else ""
        elif seen[name, start] > 1:
            name += f" {seen[name, start]}"
        values = np.ma.filled(trace.data.astype(float), np.nan)
        name = name if name.strip(".") else ""
        pieces.append(Piece(name, start, trace.stats.sampling_rate, values, is_dated=start != 0))
    return pieces
