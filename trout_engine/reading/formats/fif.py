"""FIF, the format of MNE and of MEGIN's systems: recordings, epochs and averages."""

import re
import struct
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from ..._utils.limits import check_size, check_values
from ..._utils.text import counted, listed
from ...errors import TroutError
from ...signals import later
from ..archives import check_file_size
from ..companions import samples_of, under_names
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, NoNumbersError, Series
from .decoding import label_text
from .recordings import Channel, at_rate, note_marks, read_channels
from .trials import read_trials

_UNITS = {FIFF.FIFF_UNIT_V: "V", FIFF.FIFF_UNIT_T: "T", FIFF.FIFF_UNIT_T_M: "T/m"}
_UNITS |= {FIFF.FIFF_UNIT_MOL: "mol", FIFF.FIFF_UNIT_CEL: "°C", FIFF.FIFF_UNIT_S: "S"}
_STATUS = ("stim", "syst", "ias", "exci", "chpi")
_SUMS = ("STI101", "STI 014")
_PARTS_OF_SUMS = re.compile(r"STI ?0\d\d|STI[23]01")
"""The single lines that such a channel sums up, and the channels of the system's own codes."""
_RAW = {FIFF.FIFFB_RAW_DATA, FIFF.FIFFB_CONTINUOUS_DATA, FIFF.FIFFB_IAS_RAW_DATA}


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    blocks, name = _outline(path)
    # The library would follow a name to any file, so it is shown only these.
    files = {path.name if path.suffix == ".fif" else f"{path.name}.fif": path}
    while name and name not in files:
        files[name] = samples_of(path, name)
        name = _outline(files[name])[1]
    if name:
        raise ValueError("its parts lead in a circle")
    with under_names(files) as folder:
        first = folder / next(iter(files))
        if blocks & _RAW:
            raw = mne.io.read_raw_fif(first, allow_maxshield="yes", verbose="error")
            return _read_raw(raw, options, findings)
        size = sum(file.stat().st_size for file in files.values())
        check_file_size(size)
        check_values(size // 8)
        if FIFF.FIFFB_MNE_EPOCHS in blocks:
            epochs = mne.read_epochs(first, proj=False, preload=False, verbose="error")
            info, names = epochs.info, None
            check_size(len(epochs), len(epochs.times), info["nchan"])
            labels = {code: label for label, code in epochs.event_id.items()}
            groups = [labels.get(code, str(code)) for code in epochs.events[:, 2]]
            trials = epochs.get_data(verbose="error")
            # Events count the samples of the recording, which may have been decimated since.
            seconds = epochs.events[:, 0] / np.ravel(epochs._raw_sfreq)[0] + epochs.tmin
            began = [later(info["meas_date"], at) for at in seconds]
        elif FIFF.FIFFB_EVOKED in blocks:
            averages = mne.read_evokeds(first, proj=False, allow_maxshield="yes", verbose="error")
            info, names, groups = averages[0].info, [one.comment for one in averages], None
            trials, began = [one.data for one in averages], None
        else:
            raise NoNumbersError("It holds no recording, epochs or averages. Open one that does.")
    return read_trials(
        trials, _channels(info, 0, findings), options, findings, names, groups, began
    )


def named_files(path: Path) -> list[str]:
    return [name for name in [_outline(path)[1]] if name]


def _tags(path: Path) -> Iterator[tuple[int, bytes]]:
    """Each tag's kind and first bytes, once the file is seen to hold it whole."""
    size, at = path.stat().st_size, 0
    jumps: set[int] = set()
    with path.open("rb") as file:
        while 0 <= at < size:
            file.seek(at)
            kind, _, length, following = struct.unpack(">iiIi", file.read(16).ljust(16, b"\xff"))
            if at + 16 + length > size:
                raise TroutError(CUT_OFF)
            # A file that was edited in place has tags at its end that lead back into it.
            if following > 0:
                if at in jumps:
                    raise ValueError("its tags lead in a circle")
                jumps.add(at)
            yield kind, file.read(min(length, 512))
            at = following or at + 16 + length


def _outline(path: Path) -> tuple[set[int], str]:
    """The kinds of block in a file, and the name of the file that it goes on in."""
    blocks, depth, role, name = set(), 0, 0, ""
    for kind, content in _tags(path):
        number = int.from_bytes(content[:4], "big")
        depth += (kind == FIFF.FIFF_BLOCK_START) - (kind == FIFF.FIFF_BLOCK_END)
        if kind == FIFF.FIFF_BLOCK_START:
            blocks.add(number)
        elif kind == FIFF.FIFF_REF_ROLE:
            role = number
        elif kind == FIFF.FIFF_REF_FILE_NAME and role == FIFF.FIFFV_ROLE_NEXT_FILE:
            name = label_text(content)
    if depth > 0:
        raise TroutError(CUT_OFF)
    if "/" in name or "\\" in name:
        raise TroutError(f"It goes on in another folder, at {listed([name])}. Save it as one file.")
    return blocks, name


def _channels(info: Any, length: int, findings: Findings) -> list[Channel]:
    if info["bads"]:
        findings.note(f"The file marks {listed(info['bads'])} as bad. Set columns to omit them.")
    sampling = at_rate(info["sfreq"], 7)
    return [
        Channel(
            about["ch_name"],
            length,
            sampling,
            _UNITS.get(about["unit"]),
            aside="triggers or status, not signals" if kind in _STATUS else "",
        )
        for about, kind in zip(info["chs"], info.get_channel_types(), strict=True)
    ]


def _read_raw(raw: Any, options: ReadOptions, findings: Findings) -> list[Series]:
    about = raw.annotations
    found = zip(about.onset - raw.first_time, about.description, about.duration, strict=True)
    # A skip that was annotated when the file was saved is annotated again when it is read.
    unique = {(round(at * raw.info["sfreq"], 1), str(text)): (at, span) for at, text, span in found}
    marks = [(float(at), text, float(span)) for (_, text), (at, span) in unique.items()]
    note_marks(len(marks), findings)
    rate, began = raw.info["sfreq"], later(raw.info["meas_date"], raw.first_time)
    skips = [
        (round(onset * rate), round((onset + duration) * rate))
        for onset, label, duration in marks
        if label.upper() == "BAD_ACQ_SKIP"
    ]
    if skips:
        findings.note(f"The recording has {counted(len(skips), 'gap')}, where it paused.")
    if joins := sum(label == "EDGE boundary" for _, label, _ in marks):
        findings.note(
            f"It was joined from {joins + 1:,} recordings. Times count on across the joins, as "
            "in MNE."
        )
    senders = _senders(raw)
    channels = [
        replace(one, marks=marks, began=began, codes=np.asarray if one.name in senders else None)
        for one in _channels(raw.info, int(raw.n_times), findings)
    ]

    def load(indices: list[int], stretch: slice) -> Iterable[np.ndarray]:
        values = raw.get_data(indices, stretch.start, stretch.stop, verbose="error")
        for first, last in skips:  # the library fills them with zeros
            skipped = values[:, max(first - stretch.start, 0) : max(last - stretch.start, 0)]
            skipped[skipped == 0] = np.nan
        return values

    return read_channels(channels, load, options, findings)


def _senders(raw: Any) -> list[str]:
    """The channels whose codes are events."""
    kinds = zip(raw.ch_names, raw.get_channel_types(), strict=True)
    names = [name for name, kind in kinds if kind == "stim"]
    summed = [name for name in _SUMS if name in names][:1]
    return summed + [name for name in names if not (summed and _PARTS_OF_SUMS.fullmatch(name))]
