"""EDF, EDF+ and BDF: the exchange formats for EEG and sleep recordings."""

from pathlib import Path

import edfio
import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import counted
from ...errors import TroutError
from ..channels import choose, together
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, NoNumbersError, Sampling, Series
from ..stretch import is_partial, placed, stretch_of


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    is_bdf = _check_header(path)
    # Read from memory if all is wanted: a file that stays mapped cannot be deleted on Windows.
    reader = edfio.read_bdf if is_bdf else edfio.read_edf
    recording = reader(
        path if is_partial(options) else path.read_bytes(), header_encoding="latin-1"
    )
    signals = recording.signals
    if not signals:
        raise NoNumbersError("It holds annotations but no signals. Open the recording itself.")
    names = [signal.label.strip() for signal in signals]
    chosen = choose(names, options, findings)
    if is_bdf and len(chosen) == len(names) > 1 and names[-1] == "Status" and not options.columns:
        findings.left_out([names[chosen.pop()]], "trigger codes, not a signal")
    marks = recording.annotations
    if marks:
        findings.note(f"Read {counted(len(marks), 'annotation')}.")
    if recording.reserved.endswith("+D") and not recording.is_continuous:
        findings.note(
            "The recording has pauses, which are closed up. Its annotations would be out of place, "
            "and are left out."
        )
        marks = ()
    series = []
    for index in chosen:
        signal = signals[index]
        rate = float(signal.sampling_frequency)
        events = tuple((mark.onset * rate, mark.text) for mark in marks)
        unit = signal.physical_dimension.strip() or None
        length = signal.samples_per_data_record * recording.num_data_records
        stretch = stretch_of(options, length, rate)
        check_size(len(chosen), stretch.stop - stretch.start)
        values = np.empty(0)
        if stretch.stop > stretch.start:
            values = signal.get_data_slice(stretch.start / rate, stretch.stop / rate)
        one = Series(values, names[index], Sampling(rate), unit, events=events)
        series.append(placed(one, stretch, length))
    return together(series, options)


def _check_header(path: Path) -> bool:
    """Hold the header's sizes against the file's, and say whether it is BDF."""
    with path.open("rb") as file:
        header = file.read(256)
        records, count = int(header[236:244]), int(header[252:256])
        file.seek(256 + 216 * max(count, 0))
        lengths = [int(file.read(8) or 0) for _ in range(count)]
    is_bdf = header[0] == 0xFF
    needed = 256 * (count + 1) + max(records, 1) * sum(lengths) * (3 if is_bdf else 2)
    if path.stat().st_size < needed:
        raise TroutError(CUT_OFF)
    return is_bdf
