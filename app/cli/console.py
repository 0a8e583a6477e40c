"""Printing that works on any console, whatever the user's files are called."""

import codecs
import io
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import TextIO

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_IN_ASCII = {
    **{"λ": "lambda", "μ": "mu", "µ": "u", "×": "x", "−": "-", "–": "-", "…": "...", "∞": "inf"},
    **{"“": '"', "”": '"', "‘": "'", "’": "'", "≤": "<=", "≥": ">=", "°": " degrees"},
}
_WIDEST = 100


def tolerate_any_console() -> None:
    """Have characters that the console lacks spelt out, instead of ending the program."""
    codecs.register_error("trout", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="trout")


def say(text: str = "", *, file: TextIO | None = None) -> None:
    """Print ``text``, without the control codes by which a name could steer the terminal."""
    print(_CONTROL.sub(" ", text), file=file)


def say_list(title: str, items: Iterable[str]) -> None:
    """Print wrapped items under a title, if there are any."""
    width = min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST)
    wrapper = textwrap.TextWrapper(width, "  - ", "    ", break_on_hyphens=False)
    if lines := [wrapper.fill(item) for item in items]:
        say("\n".join(["", title, *lines]))


def say_table(rows: Sequence[Sequence[str]], *, right: Iterable[int] = ()) -> None:
    """Print equally long rows in columns; those at the places ``right`` are right-aligned."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.rjust if place in right else str.ljust for place in range(len(widths))]
    for row in rows:
        cells = (pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True))
        say("  " + "  ".join(cells).replace("\n", " ").rstrip())


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_IN_ASCII.get(char) or ascii(char)[1:-1] for char in lacking), error.end
