"""A check of a MATLAB version 5 file's structure.

SciPy trusts the tags in such a file, and a damaged one can end the whole process.
"""

import math
import struct
import zlib
from typing import IO

from ...errors import TroutError
from ..archives import check_unpacked
from ..series import CUT_OFF

# Fixed by the format: the codes of its data types, array classes and flags.
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_COMPLEX = 0x800


def check_elements(stream: IO[bytes], order: str, size: int) -> None:
    """Go through the variables that follow the header. `order` is the byte order, "<" or ">"."""
    unpacked = 0
    while len(tag := stream.read(8)) == 8:
        kind, length = struct.unpack(f"{order}II", tag)
        if stream.tell() + length > size:
            raise TroutError(CUT_OFF)
        content = stream.read(length)
        if kind == _COMPRESSED:
            # What is packed is one variable, which begins with its own length.
            inflater = zlib.decompressobj()
            kind, length = struct.unpack(f"{order}II", inflater.decompress(content, 8))
            check_unpacked(unpacked + length)
            content = inflater.decompress(inflater.unconsumed_tail, length or 1)
        unpacked += length
        _require(kind == _MATRIX and len(content) == length)
        _check_matrix(memoryview(content), order)


def _require(sound: bool) -> None:
    if not sound:
        raise ValueError("the parts of a variable do not fit together")


def _parts(content: memoryview, order: str) -> list[tuple[int, memoryview]]:
    parts, at = [], 0
    while at + 8 <= len(content):
        kind, length = struct.unpack_from(f"{order}II", content, at)
        start, after = at + 8, at + 8 + length + -length % 8
        if kind >> 16:  # up to four bytes fit inside the tag
            kind, length, start, after = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        _require(kind in _PLAIN_TYPES or kind == _MATRIX)
        _require(start + length <= min(after, len(content)))
        parts.append((kind, content[start : start + length]))
        at = after
    return parts


def _check_matrix(content: memoryview, order: str) -> None:
    parts = _parts(content, order)
    if not parts:
        return
    _require(len(parts[0][1]) == 8)
    flags = struct.unpack_from(f"{order}I", parts[0][1])[0]
    kind = flags & 0xFF
    inner = [part for part_kind, part in parts if part_kind == _MATRIX]
    if kind not in (_FUNCTION, _OPAQUE):
        sides = struct.unpack(f"{order}{len(parts[1][1]) // 4}i", parts[1][1])
        _require(len(sides) > 0 and min(sides) >= 0)
        if kind in (_CELL, _STRUCT, _OBJECT):
            count = math.prod(sides)
            _require(len(inner) % count == 0 if count else not inner)
            _require(bool(inner) or count <= len(content))
        else:
            arrays = 1 + 2 * (kind == _SPARSE) + (kind != _CHAR and bool(flags & _COMPLEX))
            _require(not inner and len(parts) == 3 + arrays)
    for part in inner:
        _check_matrix(part, order)
