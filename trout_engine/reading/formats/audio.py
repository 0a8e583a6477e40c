"""WAV, FLAC and the other sound files that libsndfile reads."""

import os
import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import numpy as np
import soundfile

from ..._utils.limits import check_size
from ...errors import TroutError
from ..channels import choose, together
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Sampling, Series
from ..stretch import placed, stretch_of

SCALED = "Sound is scaled so that full scale is ±1."
_AUDIOMOTH = re.compile(r"Recorded at ([\d:]{8} [\d/]{10}) \(UTC(?:([+-])(\d+)(?::(\d+))?)?\)")
_BROADCAST = re.compile(rb"bext.{324}(\d{4}).(\d\d).(\d\d)(\d\d).(\d\d).(\d\d)", re.DOTALL)
_UNKNOWN_SIZE = 0x7FFF0000
"""Recorders that stream a WAV file put a size at least this large in its header."""
# The most bytes in an Ogg page, so that the last one begins within them.
_LONGEST_PAGE = 65_307


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    _check_length(path)
    try:
        # As bytes, a name that is not UTF-8 gets through. Windows needs text.
        with soundfile.SoundFile(path if os.name == "nt" else os.fsencode(path)) as sound:
            length = sound.frames
            stretch = stretch_of(options, length, sound.samplerate)
            wanted = stretch.stop - stretch.start
            check_size(sound.channels, wanted)
            if stretch.start:
                sound.seek(stretch.start)
            samples = sound.read(wanted, dtype="float64", always_2d=True)
            if len(samples) < wanted and sound.format != "MP3":
                raise TroutError(CUT_OFF)
            rate, comment = sound.samplerate, sound.comment
            if sound.subtype not in ("FLOAT", "DOUBLE"):
                findings.note(SCALED)
    except soundfile.LibsndfileError as error:
        raise ValueError(error.error_string) from None  # its own message holds the whole path
    return as_series(samples, rate, stretch, length, options, findings, _began(path, comment))


def as_series(
    samples: np.ndarray,
    rate: float,
    stretch: slice,
    length: int,
    options: ReadOptions,
    findings: Findings,
    began: datetime | None = None,
) -> list[Series]:
    """A `stretch` (samples, channels) of a sound of this `length`."""
    count, sampling = samples.shape[1], Sampling(float(rate))
    names = {1: [""], 2: ["left", "right"]}.get(count, [f"channel {i + 1}" for i in range(count)])
    chosen = choose([name or "mono" for name in names], options, findings)
    findings.show(samples)
    series = [Series(samples[:, index], names[index], sampling, began=began) for index in chosen]
    return together([placed(one, stretch, length) for one in series], options)


def _began(path: Path, comment: str) -> datetime | None:
    """When a field recorder began, by a Broadcast WAV's header or an AudioMoth's comment."""
    with path.open("rb") as file:
        start = file.read(_LONGEST_PAGE)
    with suppress(ValueError):
        if found := _AUDIOMOTH.match(comment):
            hours, minutes = int(found[3] or 0), int(found[4] or 0)
            zone = f"{found[2] or '+'}{hours:02}{minutes:02}"
            return datetime.strptime(found[1] + zone, "%H:%M:%S %d/%m/%Y%z")
        if stamp := _BROADCAST.search(start):
            year, month, day, hour, minute, second = map(int, stamp.groups())
            return datetime(year, month, day, hour, minute, second)
    return None


def _check_length(path: Path) -> None:
    """Refuse a file that was cut off: libsndfile would read what is left without a word."""
    size = path.stat().st_size
    with path.open("rb") as file:
        start = file.read(28)
        file.seek(max(size - _LONGEST_PAGE, 0))
        end = file.read() if start.startswith(b"OggS") else b""
    if start.startswith(b"RF64"):
        is_cut = size < int.from_bytes(start[20:], "little")
    elif start.startswith(b"OggS"):
        is_cut = not any(_ends_stream(end[page.start() :]) for page in re.finditer(b"OggS\0", end))
    else:
        declared = int.from_bytes(start[4:8], "little" if start.startswith(b"RIFF") else "big")
        is_cut = start[:4] in (b"RIFF", b"RIFX", b"FORM") and size < declared < _UNKNOWN_SIZE
    if is_cut:
        raise TroutError(CUT_OFF)


def _ends_stream(page: bytes) -> bool:
    """Whether an Ogg page is whole, and marked as the last."""
    if len(page) < 27:
        return False
    return bool(page[5] & 4) and len(page) >= 27 + page[26] + sum(page[27 : 27 + page[26]])
