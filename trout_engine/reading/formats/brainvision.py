"""BrainVision: a .vhdr header, with its samples and markers in two more files."""

import configparser
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import mne
import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import listed
from ...errors import TroutError
from ..archives import check_file_size
from ..companions import beside, samples_of
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Series
from .decoding import label_text
from .recordings import Channel, at_rate, note_marks, read_channels, with_triggers
from .timeline import ONE_SESSION, Run, on_one_clock, runs_from, seconds_at

_SECTIONS = ("Common Infos", "Binary Infos", "ASCII Infos", "Channel Infos")
_NEW_SEGMENT = re.compile(r"(?m)^Mk\d+=New Segment,[^,]*,(\d{1,12}),[^,]*,[^,]*,(\d{20})")
_BYTES = {"INT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}
# The library takes these for granted, and would misread a file that says otherwise.
_ASSUMED = {"datatype": "TIMEDOMAIN", "usebigendianorder": "NO"}
_ASSUMED |= dict.fromkeys(("skipcolumns", "dataoffset", "segmentheadersize", "trailersize"), "0")


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    header = _header(path)
    for key in ("DataFile", "NumberOfChannels", "SamplingInterval"):
        if not header.has_option("Common Infos", key):
            raise ValueError(f"it gives no {key}")
    common = header["Common Infos"]
    samples = samples_of(path, common["DataFile"], ".eeg", ".dat")
    count = int(common["NumberOfChannels"])
    check_size(count, 1)
    suffix = ".ahdr" if path.suffix.lower() == ".ahdr" else ".vhdr"
    _check_samples(header, samples, count + (suffix == ".ahdr"))  # which has a channel unlisted
    entries = [
        [*header["Channel Infos"][f"Ch{i + 1}"].split(","), "", "", ""] for i in range(count)
    ]
    for index, (_, _, resolution, *_) in enumerate(entries):
        # The library turns the units that it knows into volts, and leaves volts as they are.
        header["Channel Infos"][f"Ch{index + 1}"] = f"{index},,{resolution.strip() or 1},V"
    common["Codepage"], common["MarkerFile"], markers = "UTF-8", "", common.get("MarkerFile", "")
    with TemporaryDirectory(prefix="trout-") as scratch:
        # Without its comments, which are free text that the library expects much of.
        with (plain := Path(scratch, f"plain{suffix}")).open("w", encoding="utf-8") as file:
            file.write("Brain Vision Data Exchange Header File Version 1.0\n")
            header.write(file)
        given = {"data_fname": samples.resolve()}
        raw = mne.io.read_raw_brainvision(plain, overrides=given, verbose="error")
        rate, length = raw.info["sfreq"], int(raw.n_times)
        found, resumed = _markers(path, markers, Path(scratch), rate, findings)
    if raw.n_times < int(common.get("DataPoints") or 0):
        raise TroutError(f"{listed([samples.name])}: {CUT_OFF}")
    if found and max(found)[0] * rate > length + 1:
        findings.note(f"Some markers lie past the end of {listed([samples.name])}. Was it cut off?")
    segment = int(common.get("SegmentDataPoints") or 0)
    began, runs = resumed.get(0), [Run(0, length)]
    if began and not segment:
        firsts = sorted(first for first in resumed if 0 <= first < length)
        starts = np.array([(resumed[first] - began).total_seconds() for first in firsts])
        runs = runs_from(starts, np.diff([*firsts, length]), rate)
    onsets = seconds_at(np.array([mark[0] for mark in found]) * rate, runs, rate).tolist()
    marks = [(at, label, span) for at, (_, label, span) in zip(onsets, found, strict=True)]
    channels = [
        Channel(
            name.replace("\\1", ","),
            length,
            at_rate(rate),
            unit.strip() or "µV",
            marks,
            began=began,
        )
        for name, _, _, unit, *_ in entries
    ]

    def load(indices: list[int], stretch: slice) -> Iterable[np.ndarray]:
        return raw.get_data(indices, stretch.start, stretch.stop, verbose="error")

    if 0 < segment < raw.n_times and raw.n_times % segment == 0:
        findings.note(
            f"Its segments are end to end. Cut windows of {segment} samples to part them."
        )
    laid, load_laid = on_one_clock(
        with_triggers(channels), [runs] * count, load, findings, ONE_SESSION
    )
    return read_channels(laid, load_laid, options, findings)


def named_files(path: Path) -> list[str]:
    common = _header(path)["Common Infos"]
    return [common[key] for key in ("DataFile", "MarkerFile") if common.get(key)]


def _text(path: Path) -> str:
    check_file_size(path.stat().st_size)
    return "\n".join(map(label_text, path.read_bytes().splitlines()))


def _header(path: Path) -> configparser.ConfigParser:
    header = configparser.ConfigParser(interpolation=None, strict=False, delimiters=("=",))
    text = _text(path).replace("$b", path.stem)
    for name in _SECTIONS:
        if found := re.search(rf"^\[{name}\]$(.*?)(?=^\[|\Z)", text, re.I | re.M | re.S):
            header.read_string("\n".join([f"[{name}]", *re.findall(r"(?m)^\w+ *=.*", found[1])]))
    return header


def _check_samples(header: configparser.ConfigParser, samples: Path, count: int) -> None:
    settings = {key: value for name in header.sections() for key, value in header[name].items()}
    odd = [key for key, usual in _ASSUMED.items() if settings.get(key, usual).upper() != usual]
    is_binary = settings.get("dataformat") == "BINARY"
    if is_binary and settings.get("binaryformat") not in _BYTES:
        odd.append("binaryformat")
    if not is_binary and settings.get("dataorientation") != "MULTIPLEXED":
        odd.append("dataorientation")
    if odd:
        raise TroutError(
            f"BrainVision files with {listed([f'{odd[0]}={settings.get(odd[0])}'])} are not read. "
            "Export the time series again as multiplexed binary data in PC byte order, or as EDF."
        )
    size = samples.stat().st_size
    if not is_binary:
        check_file_size(size)
    elif not size or size % (count * _BYTES[settings["binaryformat"]]):
        raise TroutError(f"{listed([samples.name])}: {CUT_OFF}")


def _markers(
    path: Path, name: str, scratch: Path, rate: float, findings: Findings
) -> tuple[list[tuple[float, str, float]], dict[int, datetime]]:
    """The markers, and the samples at which recording began or was resumed, with their dates."""
    source = beside(path, name) or beside(path, f"{path.stem}.vmrk") if name else None
    if source is None:
        if name:
            findings.note(f"Its markers are in {listed([name])}. Bring that file to read them.")
        return [], {}
    plain = scratch / "plain.vmrk"
    plain.write_text(text := re.sub(r"(?m)^Codepage=.*", "", _text(source)), encoding="utf-8")
    with mne.use_log_level("error"):
        found = mne.read_annotations(plain, sfreq=rate)
    note_marks(len(found), findings)
    resumed = {}
    for place, stamp in _NEW_SEGMENT.findall(text):
        with suppress(ValueError):  # zeros stand for no date
            resumed[max(int(place) - 1, 0)] = datetime.strptime(stamp, "%Y%m%d%H%M%S%f")
    columns = found.onset.tolist(), map(str, found.description), found.duration.tolist()
    return list(zip(*columns, strict=True)), resumed
