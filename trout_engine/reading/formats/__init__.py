"""The file formats. A new one is a module with a `read` function, and a line in `FORMATS`.

``read(path, options, findings)`` returns a list of `Series`. Its messages leave the file's name
out: the caller adds it. Modules are imported when first needed, and their libraries with them.
"""

import codecs
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from ..options import ReadOptions
from ..series import Findings, Series

Reader = Callable[[Path, ReadOptions, Findings], list[Series]]


@dataclass(frozen=True)
class Format:
    """A format is known by how its files begin (`magic`), by their suffix, or by both."""

    module: str
    title: str
    magic: bytes | None = None
    suffixes: tuple[str, ...] = ()
    recording: bool = False
    """Whether tables in the same folder are more likely to describe these files than be data."""
    seeks: bool = False
    """Whether its reader takes in only the stretch that the options ask for; see `stretch`."""
    split: bool = False
    """Whether one of these files may list others as its segments, in `named_files`."""
    beside: str = ""
    """The suffix of a file of the same name, without which this entry does not apply."""
    traces: bool = False
    """Whether its module gives dated seismograms, in `pieces_in`, that several files may share."""

    @property
    def read(self) -> Reader:
        return import_module(f".{self.module}", __name__).read

    @property
    def pieces_in(self) -> Callable[[Path, ReadOptions, Findings], list[Any]]:
        return import_module(f".{self.module}", __name__).pieces_in

    @property
    def named_files(self) -> Callable[[Path], list[str]]:
        """For a header, the names that it gives to its other files."""
        return import_module(f".{self.module}", __name__).named_files


def _recorder(module: str, title: str, magic: bytes | None, *suffixes: str) -> Format:
    return Format(module, title, magic, suffixes, recording=True)


def _seeking(module: str, title: str, magic: bytes | None, *suffixes: str) -> Format:
    return Format(module, title, magic, suffixes, recording=True, seeks=True)


def _seismic(module: str, title: str, magic: bytes, *suffixes: str) -> Format:
    return Format(module, title, magic, suffixes, recording=True, traces=True)


SEED_RECORD = rb"[\d \0]{6}[DRQM][ \0].{16}[\0-\x17][\0-;]|MS\x03"
ZIP_MAGIC = rb"PK\x03\x04"
_TEXT = rb"(\xef\xbb\xbf)?\s*"
_HDF5 = rb"(.{512})?\x89HDF\r\n"
_MATLAB = rb"MATLAB \d.{116}.?.?(IM|MI)"
_COMTRADE = rb"[^\n]*,[^\n]*\n *\d+ *, *\d+ *[Aa] *, *\d+ *[Dd]\s"

TEXT = Format("text", "a text table")
MARKS = Format("marks_alone", "marks")
JSON = Format("json_files", "JSON", _TEXT + rb'(\{\s*"|\[\s*[\[{])')
MP3 = _recorder("audio", "sound", None, ".mp3")
FORMATS = (
    _seeking("audio", "sound", rb"(RIF[FX]|RF64)....WAVE|fLaC|OggS|FORM....AIF"),
    MP3,
    _seeking("edf", "EDF or BDF", rb"0 {7}.{160}\d\d\D\d\d\D\d\d\d"),
    _recorder("edf", "EDF or BDF", rb"\xffBIOSEMI"),
    replace(_seeking("physionet", "a WFDB record", None, ".hea"), split=True),
    _seeking("brainvision", "BrainVision", _TEXT + rb"Brain ?Vision [^\n]*Header File"),
    replace(_seeking("fif", "FIF", rb"\0\0\0\x64\0\0\0\x1f\0\0\0\x14"), split=True),
    replace(_seeking("matlab", "EEGLAB", _MATLAB, ".set"), beside=".fdt"),
    _recorder("matlab", "EEGLAB", _MATLAB, ".set"),
    _seeking("axon", "Axon ABF", rb"ABF2...\x02|ABF ...\x3f"),
    _seeking("tdms", "TDMS", rb"TDSm.\0\0\0"),
    _seismic("miniseed", "miniSEED", SEED_RECORD + rb"|\d{6}V 0(10|05|08)|\d{6} {122}"),
    _recorder("xdf", "XDF", rb"XDF:"),
    _seeking("sigmf", "SigMF", None, ".sigmf-meta"),
    _recorder("phone_audio", "sound", rb"....ftyp|#!AMR"),
    _recorder("phone_audio", "sound", rb"\xff[\xf0\xf1\xf8\xf9]", ".aac"),
    _seismic("slist", "SLIST or TSPAIR", _TEXT + rb"TIMESERIES\W[^\n]*samples,"),
    _recorder("comtrade_records", "COMTRADE", _COMTRADE),
    _recorder("comtrade_records", "COMTRADE", _TEXT + rb"(?i:--- file type: *cfg)"),
    Format(
        "labchart", "LabChart text", _TEXT + rb"Interval=\t(?-s:.*\n(\w+=.*\n)*)ChannelTitle=\t"
    ),
    Format("nem12", "NEM12", _TEXT + rb'"?100"?[,;\t] *"?NEM12'),
    Format("matlab", "a MATLAB file", _MATLAB),
    Format("matlab", "a MATLAB file", rb"..\x00\x00|\x00\x00", (".mat",)),
    _seeking("hdf5", "NWB", _HDF5, ".nwb"),
    Format("hdf5", "HDF5", _HDF5),
    Format("netcdf", "netCDF", rb"CDF[\x01\x02]"),
    Format("numpy_files", "a NumPy file", rb"\x93NUMPY", seeks=True),
    Format("numpy_files", "a NumPy file", ZIP_MAGIC, (".npz",)),
    Format("parquet", "Parquet", rb"PAR1"),
    Format(
        "workbook", "a workbook", ZIP_MAGIC, (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv")
    ),
    Format("workbook", "a workbook", rb"\xd0\xcf\x11\xe0"),
    Format("ts", "a .ts file", suffixes=(".ts",)),
    JSON,
    replace(JSON, magic=rb".{0,3}[\s\0]*[\[{]", suffixes=(".json", ".jsonl", ".ndjson")),
    # These have no mark of their own, only a few telling numbers.
    _seismic("sac", "SAC", rb".{304}(\0\0\0[\6\7]|[\6\7]\0\0\0).{132}.{0,184}-12345"),
    _seismic("sac", "SAC", rb".{304}(\0\0\0[\6\7]|[\6\7]\0\0\0)", ".sac"),
    _seismic("sac", "SAC", rb"(?=.{0,1000}-12345\.)(([ \d.eE+-]{15}){5}\r?\n){12}"),
    _recorder("biopac", "BIOPAC", rb"..(\0\0[\0\1].|.[\0\1]\0\0)", ".acq"),
    _recorder("motion", "C3D", rb".\x50", ".c3d"),
    _recorder("motion", "C3D", rb"\x02\x50.{513}[\x54-\x56].{0,400}POINT"),
)


def format_of(path: Path) -> Format:
    """Text, unless something says otherwise: instruments save it under any suffix."""
    with path.open("rb") as file:
        start = file.read(1024)
        if tag := re.match(rb"ID3[\2-\4]..([\0-\x7f]{4})", start, re.DOTALL):
            # A music player's tag may stand before any kind of sound.
            file.seek(10 + sum(byte << 7 * (3 - place) for place, byte in enumerate(tag[1])))
            return FORMATS[0] if file.read(4) == b"fLaC" else MP3
    is_wide = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    starts = [start, start.decode("utf-16", "ignore").encode()] if is_wide else [start]
    for entry in FORMATS:
        begins = entry.magic is None or any(re.match(entry.magic, s, re.DOTALL) for s in starts)
        named = not entry.suffixes or path.suffix.lower() in entry.suffixes
        if begins and named and (not entry.beside or path.with_suffix(entry.beside).is_file()):
            return entry
    return TEXT
