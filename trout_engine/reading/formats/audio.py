"""WAV, FLAC and the other sound files that libsndfile reads."""

import os
import re
from pathlib import Path

import soundfile

from ..._utils.limits import check_size
from ...errors import TroutError
from ..channels import choose, together
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Sampling, Series
from ..stretch import placed, stretch_of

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
            sampling = Sampling(float(sound.samplerate))
            scaled = sound.subtype not in ("FLOAT", "DOUBLE")
    except soundfile.LibsndfileError as error:
        raise ValueError(error.error_string) from None  # its own message holds the whole path
    count = samples.shape[1]
    names = {1: [""], 2: ["left", "right"]}.get(count, [f"channel {i + 1}" for i in range(count)])
    chosen = choose([name or "mono" for name in names], options, findings)
    findings.show(samples)
    if scaled:
        findings.note("Sound is scaled so that full scale is ±1.")
    series = [placed(Series(samples[:, i], names[i], sampling), stretch, length) for i in chosen]
    return together(series, options)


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
