"""Names and counts as they appear in messages, notes and results."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

STRAY_BYTE = re.compile("[\udc80-\udcff]")
"""How Python keeps a byte that is not UTF-8, as in a file name. It cannot be printed or saved."""


def mend_bytes(text: str) -> str:
    """The text with each stray byte read as the Western letter that it most likely was."""
    return STRAY_BYTE.sub(lambda stray: chr(ord(stray[0]) - 0xDC00), text)


def listed(names: Iterable[object], most: int = 6) -> str:
    """Names in quotes for a message, with a count in place of a long tail."""
    quoted = [f'"{shorten(mend_bytes(str(name)))}"' for name in names]
    if len(quoted) > most:
        return f"{', '.join(quoted[: most - 1])} and {len(quoted) - most + 1:,} more"
    return " and ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]]))


def loosely(name: str) -> str:
    """The same for names that differ only in case, in blanks or in how a letter is encoded."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def natural_key(text: str) -> tuple[float, str]:
    """Sorts numbers by their value, and "take 2" before "take 10"."""
    if re.fullmatch(r"[+-]?\d+(\.\d*)?", text):
        return float(text), ""
    return np.inf, re.sub(r"\d+", lambda digits: digits[0].zfill(20), text.casefold())


def counted(count: int | np.integer, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 or noun == 'series' else 's'}"


def shorten(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def unique_names(names: Sequence[str]) -> tuple[str, ...]:
    """The names, with " (2)", " (3)" and so on after each repeat."""
    taken = set(names)
    repeats: dict[str, int] = {}
    result = []
    for name in names:
        unique = name
        if name in repeats:
            while unique in taken:
                repeats[name] += 1
                unique = f"{name} ({repeats[name]})"
            taken.add(unique)
        else:
            repeats[name] = 1
        result.append(unique)
    return tuple(result)
