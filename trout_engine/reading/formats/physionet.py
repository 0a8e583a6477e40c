"""PhysioNet's WFDB records: a .hea header, its signal files, and annotations beside them."""

from pathlib import Path
from typing import Any

import wfdb

from ..._utils.limits import check_size
from ..._utils.text import counted, listed
from ...errors import TroutError
from ..channels import choose, together
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Sampling, Series

_ANNOTATORS = (".atr", ".qrs", ".ecg", ".ann", ".ari")
_BITS = {"8": 8, "80": 8, "16": 16, "61": 16, "160": 16, "212": 12, "24": 24, "32": 32}


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    name = str(path.resolve().with_suffix(""))
    header = wfdb.rdheader(name)
    if isinstance(header, wfdb.MultiRecord):
        raise TroutError("It lists a record's segments. Open the segments' own .hea files.")
    _check_files(header, path.parent)
    labels = [label or f"signal {i + 1}" for i, label in enumerate(header.sig_name)]
    chosen = choose(labels, options, findings)
    record = wfdb.rdrecord(name, channels=chosen, smooth_frames=False)
    marks = _annotations(path, float(header.fs), findings)
    series = []
    for place, index in enumerate(chosen):
        rate = float(header.fs * record.samps_per_frame[place])
        events = tuple((sample * (rate / per_second), text) for sample, per_second, text in marks)
        values, unit = record.e_p_signal[place], record.units[place]
        series.append(Series(values, labels[index], Sampling(rate), unit, events=events))
    return together(series, options)


def _check_files(header: Any, folder: Path) -> None:
    if not header.n_sig or not header.file_name:
        raise TroutError("It lists no signals. Open the header of the recording itself.")
    bits: dict[str, int] = {}
    for file, code, frame in zip(header.file_name, header.fmt, header.samps_per_frame, strict=True):
        if Path(file).name != file or not (folder / file).is_file():
            raise TroutError(f"Its samples are in {listed([file])}. Bring that file along with it.")
        bits[file] = bits.get(file, 0) + _BITS.get(code, 0) * frame
    for file, frame_bits in bits.items():
        size = (folder / file).stat().st_size
        frames = header.sig_len or 8 * size // (frame_bits or 8)
        check_size(header.n_sig, frames * max(header.samps_per_frame))
        if 8 * size < frames * frame_bits:
            raise TroutError(f"{listed([file])}: {CUT_OFF}")


def _annotations(path: Path, rate: float, findings: Findings) -> list[tuple[float, float, str]]:
    """Each annotation's sample, the rate at which those count, and its symbol."""
    found = [suffix for suffix in _ANNOTATORS if path.with_suffix(suffix).is_file()]
    if not found:
        return []
    source = path.with_suffix(found[0])
    try:
        marks = wfdb.rdann(str(path.resolve().with_suffix("")), found[0][1:])
    except (ValueError, IndexError):
        raise TroutError(
            f"{listed([source.name])} is damaged. Fetch it again, or leave it out."
        ) from None
    findings.note(f"Read {counted(len(marks.sample), 'annotation')} from the {found[0]} file.")
    pairs = zip(marks.sample, marks.symbol, strict=True)
    return [(float(sample), float(marks.fs or rate), str(symbol)) for sample, symbol in pairs]
