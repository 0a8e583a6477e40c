"""M4A, AAC and the other sound that phones record, through FFmpeg's libraries."""

from pathlib import Path

import av
import numpy as np

from ..._utils.limits import check_size
from ...errors import TroutError
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, NoNumbersError, Series
from .audio import SCALED, as_series

# A file may list a few packets after the end of its sound.
_UNPLAYED = 2


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    with path.open("rb") as file:
        start = file.read(8)
        file.seek(0)
        # Left to guess, FFmpeg would also follow a playlist to other files and addresses.
        kind = "mov" if start[4:] == b"ftyp" else "amr" if start.startswith(b"#!") else "aac"
        with av.open(file, "r", format=kind, metadata_errors="ignore") as container:
            if not container.streams.audio:
                raise NoNumbersError("It holds no sound. Open the recording itself.")
            if container.streams.audio[1:]:
                findings.note("Read the first of its sound tracks.")
            stream = container.streams.audio[0]
            samples, rate = _decoded(container, stream)
            if kind == "mov" and stream.duration and stream.time_base:
                # The last frame is filled up, and the file says how much of it is sound.
                samples = samples[:, : round(stream.duration * stream.time_base * rate)]
    findings.note(SCALED)
    return as_series(
        samples.T, rate, slice(0, samples.shape[1]), samples.shape[1], options, findings
    )


def _decoded(
    container: av.container.InputContainer, stream: av.AudioStream
) -> tuple[np.ndarray, int]:
    """The samples as (channels, samples), and their rate."""
    converter = av.AudioResampler(format="dbl")
    blocks, packets, count, rate = [], 0, 0, 0
    for packet in container.demux(stream):
        if packet.is_corrupt:
            raise TroutError(CUT_OFF)
        packets += packet.size > 0
        for frame in stream.decode(packet):
            for plain in converter.resample(frame):
                count, rate = count + plain.samples, plain.sample_rate
                check_size(plain.layout.nb_channels, count)
                blocks.append(plain.to_ndarray().reshape(plain.samples, -1))
    if not blocks or packets < stream.frames - _UNPLAYED:
        raise TroutError(CUT_OFF)
    return np.concatenate(blocks).T, rate
