"""The file formats. A new one is a module with a `read` function, and a line in `FORMATS`.

``read(path, options, findings)`` returns a list of `Series`. Its messages leave the file's name
out: the caller adds it. Modules are imported when first needed, and their libraries with them.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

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

    @property
    def read(self) -> Reader:
        return import_module(f".{self.module}", __name__).read


ZIP_MAGIC = rb"PK\x03\x04"
TEXT = Format("text", "a text table")
FORMATS = (
    Format(
        "audio",
        "sound",
        rb"(RIF[FX]|RF64)....WAVE|fLaC|OggS|FORM....AIF",
        recording=True,
        seeks=True,
    ),
    Format("audio", "sound", suffixes=(".mp3",), recording=True),
    Format("edf", "EDF or BDF", rb"0 {7}.{160}\d\d\D\d\d\D\d\d\d", recording=True, seeks=True),
    Format("edf", "EDF or BDF", rb"\xffBIOSEMI", recording=True),
    Format("physionet", "a WFDB record", suffixes=(".hea",), recording=True, seeks=True),
    Format("matlab", "a MATLAB file", rb"MATLAB \d.{116}.?.?(IM|MI)"),
    Format("matlab", "a MATLAB file", rb"..\x00\x00|\x00\x00", (".mat",)),
    Format("hdf5", "HDF5", rb"(.{512})?\x89HDF\r\n"),
    Format("numpy_files", "a NumPy file", rb"\x93NUMPY", seeks=True),
    Format("numpy_files", "a NumPy file", ZIP_MAGIC, (".npz",)),
    Format("parquet", "Parquet", rb"PAR1"),
    Format(
        "workbook", "a workbook", ZIP_MAGIC, (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv")
    ),
    Format("workbook", "a workbook", rb"\xd0\xcf\x11\xe0"),
    Format("ts", "a .ts file", suffixes=(".ts",)),
)


def format_of(path: Path) -> Format:
    """Text, unless something says otherwise: instruments save it under any suffix."""
    with path.open("rb") as file:
        start = file.read(1024)
    for entry in FORMATS:
        begins = entry.magic is None or re.match(entry.magic, start, re.DOTALL)
        if begins and (not entry.suffixes or path.suffix.lower() in entry.suffixes):
            return entry
    return TEXT
