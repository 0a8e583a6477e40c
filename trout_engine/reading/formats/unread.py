"""Formats that are known and not read. Naming one beats misreading it as a table."""

import re
from importlib.util import find_spec
from pathlib import Path

from ..._utils.text import listed
from ...errors import TroutError

_MNE = "Read it with MNE-Python, and save it as FIF or EDF."
_NEO = "Read it with the Python package Neo, and save the signals as NumPy or MATLAB arrays."
_OBSPY = "Install ObsPy (pip install obspy), which TROUT then uses, or convert it to miniSEED."
_CSV = "Export it as CSV from the program that wrote it."
_SOUND = "Convert it to WAV or FLAC, as Audacity or ffmpeg do."
_PACK = "Unpack it, and open the files; or pack them as zip."

# What it is, how it begins, and what to do.
_BY_CONTENT = (
    ("a GDF recording", rb"GDF ?\d", _MNE),
    ("a Neuroscan recording", rb"Version 3\.0\0", _MNE),
    ("a Nihon Kohden recording", rb"(EEG|QI)-\d{3,4}[A-Z] ", _MNE),
    ("a Spike2 recording", rb"..\(C\) CED|S64", "Export it from Spike2 as MATLAB data or EDF."),
    ("a Blackrock recording", rb"NEURAL(EV|CD|SG)|BR(SMPGRP|EVENTS)", _NEO),
    ("a Plexon recording", rb"PLEX.\0", _NEO),
    ("an Intan recording", rb"\x02\x27\x91\xc6|\xac\x27\x91\xd6", _NEO),
    ("a Neuralynx recording", rb"#{8} Neuralynx", _NEO),
    ("an ABF file from before pCLAMP 6", rb"CLPX|FTCX", "Save it again in Clampfit."),
    ("a GSE seismogram", rb"(.*\n)?WID[12] +\d{4}", _OBSPY),
    ("a SEG-2 record", rb"\x55\x3a\x01\0|\x3a\x55\0\x01", _OBSPY),
    ("a K-NET seismogram", rb"Origin Time +\d{4}/.*\nLat\.", _OBSPY),
    ("a Seismic Handler file", rb"DELTA: +\S+\s+LENGTH: |43981 ", _OBSPY),
    ("a SEISAN or PDAS seismogram", rb"KP[P ] |P\0\0\0 |\0\0\0P |DATASET +\S+\s+FILE_TYPE", _OBSPY),
    ("SAC text with uneven columns", rb"(?=.*-12345\.)(\s+-?\d+\.\d\S*){70}\s", _OBSPY),
    ("a CSS table of seismograms", rb"\S+ +\S+ +\d{9,10}\.\d+( +-?\d+){3} +\d{9,10}\.\d+ ", _OBSPY),
    (
        "a PEER ground motion, whose one series is wrapped over several columns",
        rb"PEER .*\nNPTS *=",
        "Save the samples as one column, and give the sample rate.",
    ),
    (
        "a universal file (UFF)",
        rb" +-1\s*\n +(58b?|151|164|18|15|2411)\s",
        "Read it with pyuff, and save the signals as NumPy arrays.",
    ),
    ("a JCAMP-DX spectrum", rb"##TITLE *=.*\(X\+\+\(", _CSV),
    ("a NEM13 meter file, which has no intervals", rb"100,NEM13", "Ask for the NEM12 file."),
    ("an ASAM MDF measurement", rb"(MDF {5}|UnFinMF )\d", "Export it as CSV or HDF5 with asammdf."),
    ("a Tektronix waveform", rb"..:WFM#\d|:WFM(PRE|P|O\w*):.*:CURVE? +#", _CSV),
    ("a LeCroy waveform", rb".{0,32}WAVEDESC\0", _CSV),
    ("a Garmin FIT activity", rb"[\x0c\x0e].{7}\.FIT", "Convert it to CSV with FitCSVTool."),
    ("a DICOM file", rb".{128}DICM", "Read it with pydicom, and save the waveform as an array."),
    ("a FITS file", rb"SIMPLE  = +T", "Read it with Astropy, and write the table as CSV."),
    ("a GRIB file", rb"GRIB...[\1\2]", "Convert it to netCDF, as CDO does."),
    ("netCDF's 64-bit data variant", rb"CDF\x05", "Convert it with: nccopy -k nc4 IN OUT"),
    ("an SQLite database", rb"SQLite format 3\0", "Export the table as CSV."),
    ("an R data file", rb"RD[XA]\d\n|X\n\0\0\0[\2\3]", "Write it from R with write.csv."),
    ("an SPSS, Stata or SAS table", rb"\$FL[23]@|<stata_dta>|\0{12}\xc2\xea\x81\x60", _CSV),
    ("an Arrow or Feather table", rb"ARROW1|FEA1", "Save it as Parquet."),
    ("a Python pickle, which is not safe to load", rb"\x80[\2-\5][\x95(\]}c]", "Save it as .npz."),
    ("sound in AU, CAF, W64 or SPHERE", rb"\.snd\0|caff\0|riff\x2e\x91|NIST_1A", _SOUND),
    ("a 7z, RAR or Zstandard archive", rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", _PACK),
    ("a web page, XML or PDF, not a table", rb"(?i)\s*(<\?xml|<!doctype|<html|<table|%PDF)", _CSV),
)
# These are named only once the file has proved not to be text.
_BY_SUFFIX = {
    ".adicht": ("a LabChart recording", "Export it from LabChart as text, with the time column."),
    ".sgy .segy .su": ("a SEG-Y survey", _OBSPY),
    ".ah .gcf .evt .rt130 .fcnt .dmx .win .grm .y": ("a seismic recording", _OBSPY),
    ".cnt .mff .sqd .con .meg4": ("an EEG or MEG recording", _MNE),
    ".ibw .pxp .wcp .edr .axgd .axgx .pl2 .nex .tev": ("an electrophysiology recording", _NEO),
    ".wfm .trc .d7d .dxd": ("an instrument's own recording", _CSV),
    ".tdms_index": ("the index of a TDMS file", "Open the .tdms file itself."),
}
_HEADERS = {".fdt": ".set", ".eeg": ".vhdr", ".vmrk": ".vhdr", ".atr": ".hea", ".qrs": ".hea"}
_HEADERS |= {".sigmf-data": ".sigmf-meta", ".qbn": ".QHD"}


class SeismicError(TroutError):
    """A file is in one of the formats that only ObsPy reads."""


def refuse_known(path: Path, start: bytes) -> None:
    """Raise if a file begins as one of these formats does."""
    start = start.removeprefix(b"\xef\xbb\xbf")
    if re.match(rb"Brain ?Vision [^\n]*Marker File", start):
        raise TroutError(_without_header(path, ".vhdr"))
    for title, magic, advice in _BY_CONTENT:
        if re.match(magic, start, re.DOTALL):
            error = SeismicError if advice == _OBSPY else TroutError
            raise error(_refusal(title, advice))


def _refusal(title: str, advice: str) -> str:
    if advice != _OBSPY:
        return f"It is {title}, and TROUT does not read those. {advice}"
    if find_spec("obspy"):
        return f"It looks like {title}, but ObsPy cannot read it. Convert it to miniSEED or SAC."
    return f"It is {title}, and TROUT does not read those by itself. {advice}"


def about_binary(path: Path) -> str | None:
    """What a file that is not text is likely to be, by its suffix, and what to do."""
    suffix = path.suffix.lower()
    if suffix in _HEADERS:
        return _without_header(path, _HEADERS[suffix])
    if suffix == ".dat":
        headers = [path.stem + own for own in (".hea", ".cfg", ".vhdr")]
        return (
            'It is not text. If it is part of a WFDB, COMTRADE or BrainVision record, bring "{}", '
            '"{}" or "{}" along with it. Otherwise, export the data as CSV.'
        ).format(*headers)
    for suffixes, (title, advice) in _BY_SUFFIX.items():
        if suffix in suffixes.split():
            return _refusal(title, advice)
    return None


def _without_header(path: Path, suffix: str) -> str:
    return (
        f"It is part of a recording whose header is {listed([path.stem + suffix])}. "
        "Bring that file along with it."
    )
