"""Telling a file of marks from one of signals, by its content."""

import unicodedata
from dataclasses import replace
from pathlib import Path

from ...errors import TroutError
from ..formats.decoding import decode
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


def marks_in(path: Path) -> MarkFile | None:
    """The marks in a text file; None if it holds anything else."""
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            start = file.read(_START_BYTES)
        if start.startswith(b"ooBinaryFile\x08TextGrid"):
            problem = "It is in Praat's binary form. Save it again from Praat, as a text file."
            return MarkFile(path, textgrid.TITLE, problem=problem)
        start = _whole_lines(start) if size > _START_BYTES else start
        if size > _MOST_BYTES or not _read(path, start, _START_LINES):
            return None
        found = _read(path, path.read_bytes())
    except (OSError, TroutError):  # the reader of signals will say what is wrong
        return None
    stem = path.name.removesuffix(RAVEN_ENDING).removesuffix(".txt")
    if found and found.is_certain and path.with_name(stem + OWN_ANNOTATIONS).is_file():
        return replace(found, is_result=True)
    return found


def _read(path: Path, data: bytes, lines: int | None = None) -> MarkFile | None:
    text = decode(data, ReadOptions(), Findings()).decode(errors="replace")
    text = "\n".join(text.split("\n", lines)[:lines]) if lines else text
    text = unicodedata.normalize("NFC", text)
    return (textgrid.read if textgrid.START.match(text) else tables.read)(path, text)


def _whole_lines(start: bytes) -> bytes:
    end = max(start.rfind(b"\n"), start.rfind(b"\r"))
    # In UTF-16, a letter has two bytes.
    return start[: end - end % 2 if b"\0" in start else end]
