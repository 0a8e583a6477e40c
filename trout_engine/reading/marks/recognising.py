"""Telling a file of marks from one of signals, by its content."""

import unicodedata
from dataclasses import replace
from pathlib import Path

from ...errors import TroutError
from ..formats import TEXT, Format
from ..formats.decoding import decode, whole_lines
from ..options import ReadOptions
from ..series import Findings
from . import tables, textgrid
from .mark_file import MarkFile

OWN_ANNOTATIONS = ".evt"
"""The suffix of the WFDB annotations that TROUT writes beside each of its label tracks."""
RAVEN_ENDING = ".selections.txt"
# Signals show what they are within this many bytes and lines, and are not read any further.
_START_BYTES, _START_LINES = 4096, 30
# A million marks take less.
_MOST_BYTES = 200_000_000
# Some ten thousand marks. A workbook is opened whole, so a larger one would be read twice.
_MOST_WORKBOOK_BYTES = 300_000


def marks_in(path: Path, kind: Format) -> MarkFile | None:
    """The marks in a file of this format; None if it holds anything else."""
    if kind.module == "workbook":
        return _in_workbook(path)
    return _in_text(path) if kind is TEXT else None


def _in_text(path: Path) -> MarkFile | None:
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            start = file.read(_START_BYTES)
        if start.startswith(b"ooBinaryFile\x08TextGrid"):
            problem = "It is in Praat's binary form. Save it again from Praat, as a text file."
            return MarkFile(path, textgrid.TITLE, problem=problem)
        start = whole_lines(start) if size > _START_BYTES else start
        if size > _MOST_BYTES or not _read(path, start, _START_LINES):
            return None
        found = _read(path, path.read_bytes())
    except (OSError, TroutError):  # the reader of signals will say what is wrong
        return None
    stem = path.name.removesuffix(RAVEN_ENDING).removesuffix(".txt")
    if found and found.is_certain and path.with_name(stem + OWN_ANNOTATIONS).is_file():
        return replace(found, is_result=True)
    return found


def _in_workbook(path: Path) -> MarkFile | None:
    """The marks in a small workbook that holds nothing else."""
    if path.stat().st_size > _MOST_WORKBOOK_BYTES:
        return None
    from ..formats.workbook import first_sheet

    try:
        rows = first_sheet(path, if_alone=True)
    except BaseException as error:  # the reader of signals will say what is wrong
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        return None
    lines = ["\t".join(" ".join(cell.split()) for cell in row) for row in rows]
    found = tables.read(path, "\n".join(lines[:_START_LINES]))
    return found and tables.read(path, unicodedata.normalize("NFC", "\n".join(lines)))


def _read(path: Path, data: bytes, lines: int | None = None) -> MarkFile | None:
    text = decode(data, ReadOptions(), Findings()).decode(errors="replace")
    text = "\n".join(text.split("\n", lines)[:lines]) if lines else text
    text = unicodedata.normalize("NFC", text)
    return (textgrid.read if textgrid.START.match(text) else tables.read)(path, text)
