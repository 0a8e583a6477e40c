"""COMTRADE, the fault records of power systems: a .cfg with its .dat, or both in one .cff."""

import math
import re
from datetime import date
from itertools import repeat
from pathlib import Path
from typing import Any

import comtrade
import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import counted, listed
from ...errors import TroutError
from ..archives import check_file_size
from ..companions import samples_of
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Series
from ..tables.rates import describe, sampling_of
from .decoding import label_text
from .recordings import Channel, at_rate, note_marks, read_channels

_SECTION = re.compile(rb"--- file type: *(\w+)[^\n]*---\r?\n", re.IGNORECASE)
_COUNTS = re.compile(r"\n *\d+ *, *(\d+) *A *, *(\d+) *D", re.IGNORECASE)


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    settings, samples, label = _parts(path)
    # The library makes room for whatever the header claims.
    counts = _COUNTS.search(settings)
    if counts is None or int(counts[1]) + int(counts[2]) > settings.count("\n"):
        raise TroutError(CUT_OFF)
    header = comtrade.Cfg(ignore_warnings=True)
    header.read(settings)
    length = header.sample_rates[-1][1]
    check_size(header.analog_count + header.status_count, length)
    is_text = header.ft.upper() == "ASCII"
    if _count_rows(header, samples, is_text) < length:
        raise TroutError(label + CUT_OFF)
    record = comtrade.Comtrade(
        ignore_warnings=True, use_numpy_arrays=True, use_double_precision=True
    )
    if is_text:
        mark = b"" if header.rev_year == "1991" else b"99999"
        samples = _with_marked_gaps(samples, header.analog_count, mark)
    record.read(settings, samples)
    _note_gaps(header, record.analog, findings)

    rates = {rate for rate, _ in header.sample_rates}
    if len(rates) == 1 and not header.timestamp_critical:
        sampling = at_rate(rates.pop())
    else:
        sampling = sampling_of(record.time - record.time[0], "s")
        findings.note(describe(sampling, "the record's times"))
    seconds = record.time - record.time[0]
    marks = [(record.trigger_time, "trigger")] if 0 < record.trigger_time <= seconds[-1] else []
    for about, bits in zip(header.status_channels, record.status, strict=True):
        changes = np.flatnonzero(np.diff(bits)) + 1
        marks += [(seconds[at], f"{about.name} {'on' if bits[at] else 'off'}") for at in changes]
    marks.sort()
    note_marks(len(marks), findings)
    began = header.start_timestamp
    if began.year < 100:  # the library leaves two digits as they are, and gives 1 for no date
        is_known = began.date() != date.min
        began = (
            began.replace(began.year + (1900 if began.year > 68 else 2000)) if is_known else None
        )
    channels = [
        Channel(one.name, length, sampling, one.uu, marks, began=began)
        for one in header.analog_channels
    ]
    channels += [
        Channel(
            one.name, length, sampling, None, marks, aside="status bits, not signals", began=began
        )
        for one in header.status_channels
    ]
    values = [*record.analog, *record.status]
    return read_channels(
        channels, lambda indices, stretch: [values[i][stretch] for i in indices], options, findings
    )


def _parts(path: Path) -> tuple[str, bytes, str]:
    """The settings, the samples, and what names the samples' file in a message."""
    settings, label = path.read_bytes().removeprefix(b"\xef\xbb\xbf"), ""
    if _SECTION.match(settings.lstrip()):
        sections = []
        for section in _SECTION.finditer(settings):
            sections.append(section)
            if section[1].upper() == b"DAT":
                break
        else:
            raise TroutError(CUT_OFF)
        samples = settings[sections[-1].end() :]
        settings = settings[sections[0].end() : sections[1].start()]
    else:
        file = samples_of(path, f"{path.stem}.dat")
        check_file_size(file.stat().st_size)
        samples, label = file.read_bytes(), f"{listed([file.name])}: "
    return "\n".join(map(label_text, settings.splitlines())), samples, label


def _count_rows(header: Any, samples: bytes, is_text: bool) -> int:
    if is_text:
        return samples.count(b",") // (1 + header.analog_count + header.status_count)
    each = 2 if header.ft.upper() == "BINARY" else 4
    return len(samples) // (
        8 + each * header.analog_count + 2 * math.ceil(header.status_count / 16)
    )


def _with_marked_gaps(samples: bytes, analogs: int, mark: bytes) -> bytes:
    """Rows with the one `mark` that the library takes for a missing value in their version.

    The standard has had 999999, 99999 and an empty cell, and recorders pad cells with spaces.
    """
    gaps = (b"", b"99999") if mark else (b"", b"999999")
    rows = [row.split(b",") for row in samples.translate(None, b" \t\x1a").split()]
    for before, cells in zip([[], *rows], rows, strict=False):
        if not all(cells[2 + analogs :]):  # a status that is not given has not changed
            states = zip(cells[2 + analogs :], before[2 + analogs :] or repeat(b"0"), strict=False)
            cells[2 + analogs :] = [cell or last for cell, last in states]
        cells[2 : 2 + analogs] = [mark if cell in gaps else cell for cell in cells[2 : 2 + analogs]]
    return b"\n".join(map(b",".join, rows))


def _note_gaps(header: Any, analog: list[np.ndarray], findings: Findings) -> None:
    counts = [int(np.isnan(values).sum()) for values in analog]
    names = [one.name for one, count in zip(header.analog_channels, counts, strict=True) if count]
    if names:
        is_doubtful = header.rev_year == "1991" and header.ft.upper() == "BINARY"
        doubt = " In files of 1991 that mark is the count −1, which a signal may also pass through."
        findings.note(
            f"Read {counted(sum(counts), 'value')} of {listed(names)} as missing, which is how "
            f"the file marks them.{doubt * is_doubtful}"
        )
