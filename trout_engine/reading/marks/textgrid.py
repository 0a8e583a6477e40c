"""Praat's TextGrids, in the long and the short form."""

import re
from collections.abc import Iterator
from pathlib import Path

from .mark_file import UNLABELLED, Mark, MarkFile

TITLE = "a Praat TextGrid"
START = re.compile(r'\s*(File type\s*=\s*)?"ooTextFile[^"]*"\s*(Object class\s*=\s*)?"TextGrid"')
# Praat reads only texts in quotes and numbers that stand alone, so both forms are the same to it.
# All else is comment: "xmin =", "item [1]:", and whatever follows "!" on a line.
_TOKEN = re.compile(r'"((?:[^"]|"")*)"|![^\n]*|(?<![^\s=])([+-]?\d+\.?\d*(?:[eE][+-]?\d+)?)(?!\S)')


def read(path: Path, text: str) -> MarkFile:
    """Intervals without a text are the pauses between the marks."""
    try:
        return MarkFile(path, TITLE, list(_marks(text)))
    except (IndexError, ValueError):
        problem = "It is cut off or damaged. Save it again from Praat, as a text file."
        return MarkFile(path, TITLE, problem=problem)


def _marks(text: str) -> Iterator[Mark]:
    # From the last token to the first after the file's type and class.
    tokens = [found for found in _TOKEN.finditer(text) if found.lastindex][:1:-1]

    def number() -> float:
        return float(tokens.pop()[2] or "")

    def words() -> str:
        if (quoted := tokens.pop()[1]) is None:
            raise ValueError("A number stands in the place of a text.")
        return " ".join(quoted.replace('""', '"').split())

    number(), number()
    for _ in range(int(number()) if tokens else 0):
        has_intervals, tier = words() == "IntervalTier", words()
        number(), number()
        for _ in range(int(number())):
            onset = number()
            offset = number() if has_intervals else onset
            if offset < onset:
                raise ValueError("An interval ends before it begins.")
            if (label := words()) or not has_intervals:
                yield Mark(onset, offset - onset, label or tier or UNLABELLED, tier=tier)
    if tokens:
        raise ValueError("There are more intervals than it counts.")
