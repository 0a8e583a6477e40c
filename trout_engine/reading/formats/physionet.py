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
from ..stretch import is_partial, placed, stretch_of

_ANNOTATORS = (".atr", ".qrs", ".ecg", ".ann", ".ari")
_BITS = {"8": 8, "80": 8, "16": 16, "61": 16, "160": 16, "212": 12, "24": 24, "32": 32}


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    name = str(path.resolve().with_suffix(""))
    header = wfdb.rdheader(name)
    if isinstance(header, wfdb.MultiRecord):
        raise TroutError("It lists a record's segments. Open the segments' own .hea files.")
    length = _count_frames(header, path.parent)
    labels = [label or f"signal {i + 1}" for i, label in enumerate(header.sig_name)]
    chosen = choose(labels, options, findings)
    frames = stretch_of(options, length, float(header.fs))
    check_size(header.n_sig, (frames.stop - frames.start) * max(header.samps_per_frame))
    if frames.start == frames.stop:
        return []
    # Without a length in the header, the library can only read on to the end.
    last = frames.stop if header.sig_len else None
    record = wfdb.rdrecord(name, frames.start, last, channels=chosen, smooth_frames=False)
    marks = _annotations(path, float(header.fs), findings)
    series = []
    for place, index in enumerate(chosen):
        per_frame = record.samps_per_frame[place]
        rate = float(header.fs * per_frame)
        events = tuple((sample * (rate / per_second), text) for sample, per_second, text in marks)
        stretch = slice(frames.start * per_frame, frames.stop * per_frame)
        values = record.e_p_signal[place]
        values = values[: stretch.stop - stretch.start] if is_partial(options) else values
        one = Series(values, labels[index], Sampling(rate), record.units[place], events=events)
        series.append(placed(one, stretch, length * per_frame))
    return together(series, options)


def _count_frames(header: Any, folder: Path) -> int:
    """The record's length, once its files are seen to hold that much."""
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
        if 8 * size < frames * frame_bits:
            raise TroutError(f"{listed([file])}: {CUT_OFF}")
    return int(frames)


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
