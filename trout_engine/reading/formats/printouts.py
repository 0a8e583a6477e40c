"""Lines that a program printed for people to read, as the rows of a plain table."""

import re

from .splitting import sample_lines

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|(?i:nan|-?inf)"
_STAMP = r"(?m)^(\d\d:\d\d:\d\d(?:\.\d+)?) -> "
_LIST = r"(?m)^ *[\[(]([^\[\]()\n]*)[\])],? *$"
_LABEL = r"(?<!\w)([^\W\d]\w{0,40}) ?[:=] *"


def as_table(data: bytes) -> tuple[bytes, list[str]]:
    """The text without arrows, brackets and labels, line for line; and the labels, if any.

    As in ``10:00:00.123 -> 1,2`` from a serial monitor, ``[1, 2]``, ``1 2;`` and ``x:1, y:2``.
    """
    lines = sample_lines(data)
    if _most(lines, _STAMP):
        mark = next((mark for mark in "\t;," if _most(lines, mark)), " ")
        data = re.sub(_STAMP.encode(), rf"\1{mark}".encode(), data)
    if _most(lines, rf"^ *[\[(] *(?:{_NUMBER}),? "):
        data = re.sub(_LIST.encode(), rb"\1", data)
    if _most(lines, r"^[^;]*\d; *$"):
        data = re.sub(rb"(?m); *$", b"", data)
    middle = lines[len(lines) // 2] if lines else ""
    labels = re.findall(rf"{_LABEL}(?:{_NUMBER})", middle)
    # Only lines with all the labels in order are changed, so no value slips into another column.
    values = r"[,; \t]+".join(rf"{label} ?[:=] *([^,;\s]+)" for label in labels)
    pattern = rf"(?m)^(?:([\d:.]+)[,; \t]+(?:-> )?)? *{values}[,; \t]*$"
    if not labels or len(labels) > 50 or not _most(lines, pattern):
        return data, []
    stamped = middle[:1].isdigit()
    cells = "\t".join(rf"\g<{group}>" for group in range(2 - stamped, len(labels) + 2))
    return re.sub(pattern.encode(), cells.encode(), data), ["time"] * stamped + labels


def _most(lines: list[str], pattern: str) -> bool:
    return sum(bool(re.search(pattern, line)) for line in lines) > 0.8 * len(lines)
