"""FIF, the format of MNE and of MEGIN's systems: recordings, epochs and averages."""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from ..._utils.limits import check_size, check_values
from ..._utils.text import listed
from ...errors import TroutError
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
        elif FIFF.FIFFB_EVOKED in blocks:
            averages = mne.read_evokeds(first, proj=False, allow_maxshield="yes", verbose="error")
            info, names, groups = averages[0].info, [one.comment for one in averages], None
            trials = [one.data for one in averages]
        else:
            raise NoNumbersError("It holds no recording, epochs or averages. Open one that does.")
    return read_trials(trials, _channels(info, 0, findings), options, findings, names, groups)


def named_files(path: Path) -> list[str]:
    return [name for name in [_outline(path)[1]] if name]


def _tags(path: Path) -> Iterator[tuple[int, bytes]]:
    """Each tag's kind and first bytes, once the file is seen to hold it whole."""
    size, at = path.stat().st_size, 0
    with path.open("rb") as file:
        while 0 <= at < size:
            file.seek(at)
            kind, _, length, following = struct.unpack(">iiIi", file.read(16).ljust(16, b"\xff"))
            if at + 16 + length > size:
                raise TroutError(CUT_OFF)
            if 0 < following <= at:
                raise ValueError("its tags lead in a circle")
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
    onsets = (raw.annotations.onset - raw.first_time).tolist()
    marks = list(zip(onsets, map(str, raw.annotations.description), strict=True))
    stimuli = [i for i, kind in enumerate(raw.get_channel_types()) if kind == "stim"]
    # Where each line has a channel, one more sums them up.
    summed = [index for index in stimuli if raw.ch_names[index] in ("STI101", "STI 014")]
    channels = _channels(raw.info, int(raw.n_times), findings)

    def load(indices: list[int], stretch: slice) -> Iterable[np.ndarray]:
        return raw.get_data(indices, stretch.start, stretch.stop, verbose="error")

    def with_triggers(one: Series, found: list[tuple[float, str]]) -> Series:
        return replace(one, events=tuple(sorted([*one.events, *found])))

    series = read_channels([replace(c, marks=marks) for c in channels], load, options, findings)
    start, count = series[0].start or 0, series[0].values.shape[-1]
    triggers: list[tuple[float, str]] = []
    if stimuli and count:
        (codes,) = load((summed or stimuli)[:1], slice(max(start - 1, 0), start + count))
        codes = codes if start else np.insert(codes, 0, codes[0])
        rises = np.flatnonzero(np.diff(codes) > 0)
        triggers = [(float(at), f"{codes[at + 1]:.0f}") for at in rises]
    note_marks(len(series[0].events) + len(triggers), findings)
    return [with_triggers(one, triggers) for one in series]
