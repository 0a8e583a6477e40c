"""The archive of a saved analysis, and checked access to what is in it."""

import json
import math
import os
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy

from ..._utils.limits import MAX_SERIES, MAX_UNPACKED_BYTES
from ..._utils.progress import checkpoint
from ...errors import TroutError
from ...fusion import Tree

FORMAT_NAME = "trout-analysis"
FORMAT_VERSION = 2
# The JSON is parsed whole, into objects that take several times its size.
MAX_DOCUMENT_BYTES = 1000 * MAX_SERIES
# A file may be as large as its analysis, but a small one must not ask for much memory. So only this
# much of the JSON, and `MAX_UNPACKED_BYTES` of everything, may be compressed.
MAX_PACKED_DOCUMENT_BYTES = 100_000_000

_DOCUMENT = "analysis.json"
# By NumPy's letter for the kind of number. Little-endian on every machine.
_DTYPES = {"b": "|b1", "i": "<i8", "f": "<f8", "c": "<c16", "F": "<c8"}
# What NumPy writes before an array of a few dimensions.
_NPY_HEADER_BYTES = 128
_VALUES_PER_BLOCK = 2**20

Shape = tuple[int | None, ...]


@dataclass(frozen=True)
class Stacked:
    """Arrays that are saved as one, end to end, without being joined in memory."""

    parts: Sequence[np.ndarray]


def write_container(
    file: BinaryIO, document: dict, arrays: Mapping[str, np.ndarray | Stacked]
) -> None:
    """Write the archive. The same content gives the same bytes."""
    stamped = {"format": FORMAT_NAME, "version": FORMAT_VERSION, **document}
    text = json.dumps(stamped, indent=1, allow_nan=False, default=np.generic.item).encode()
    # What could not be reopened must not look saved.
    _check_document(len(text), "Give the series shorter names, or export the tables.")
    room = MAX_UNPACKED_BYTES

    def member(name: str, size: int, *, shrinks: bool) -> zipfile.ZipInfo:
        nonlocal room
        info = zipfile.ZipInfo(name)
        # From the size, zipfile knows whether the member needs the 64-bit fields.
        info.file_size, info.external_attr = size, 0o644 << 16
        if shrinks and size <= room:
            info.compress_type, room = zipfile.ZIP_DEFLATED, room - size
        return info

    with zipfile.ZipFile(file, "w") as archive:
        is_short = len(text) <= MAX_PACKED_DOCUMENT_BYTES
        archive.writestr(member(_DOCUMENT, len(text), shrinks=is_short), text)
        for name, array in arrays.items():
            parts = array.parts if isinstance(array, Stacked) else [array]
            dtype = _stored_type(np.result_type(*{part.dtype for part in parts}))
            shape = (sum(map(len, parts)), *parts[0].shape[1:])
            size = _NPY_HEADER_BYTES + math.prod(shape) * dtype.itemsize
            # Measured numbers hardly shrink, and trying is slow.
            info = member(f"{name}.npy", size, shrinks=dtype.kind not in "fc")
            with archive.open(info, "w") as stream:
                header = {"descr": dtype.str, "fortran_order": False, "shape": shape}
                npy.write_array_header_1_0(stream, header)
                for block in chain.from_iterable(map(_blocks, parts)):
                    stream.write(block.astype(dtype, copy=False).tobytes())


@contextmanager
def open_container(file: str | os.PathLike[str] | BinaryIO) -> Iterator["Section"]:
    """The document of an archive whose sizes, kind and version have been checked."""
    other = "It is not an analysis saved by TROUT"
    try:
        archive = zipfile.ZipFile(file)
    except zipfile.BadZipFile:
        raise TroutError(f"{other}, or it was cut off. Copy or save it again.") from None
    with archive:
        if _DOCUMENT not in archive.namelist():
            raise TroutError(f"{other}. Open it as data instead.")
        members, length = archive.infolist(), archive.getinfo(_DOCUMENT).file_size
        _check_document(length, "It was not opened.")
        # The members lie before the directory, whose place zipfile has taken from the file's end.
        packed = archive.start_dir
        _check_growth(length, packed, MAX_PACKED_DOCUMENT_BYTES)
        _check_growth(sum(member.file_size for member in members), packed, MAX_UNPACKED_BYTES)
        # Other methods unpack without a bound, whatever size the archive states.
        if {m.compress_type for m in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise damaged("it is packed by an unknown method")
        with archive.open(_DOCUMENT) as stream:
            entries = json.loads(stream.read(length))
        if not isinstance(entries, dict) or entries.get("format") != FORMAT_NAME:
            raise TroutError(f"{other}. Open it as data instead.")
        document = Section(archive, entries)
        if (version := document.integer("version", at_least=1)) > FORMAT_VERSION:
            raise newer(f"it has format version {version}, and this one reads {FORMAT_VERSION}")
        yield document


def damaged(cause: str) -> TroutError:
    return TroutError(f"It is damaged: {cause}. Copy or save it again.")


def newer(cause: str) -> TroutError:
    return TroutError(f"It was saved by a newer TROUT: {cause}. Update TROUT to open it.")


@dataclass(frozen=True)
class Section:
    """A JSON object of the document, and the arrays in the archive's folder of the same name.

    Each method returns one entry, or raises a `TroutError` if it is not of the stated kind.
    """

    archive: zipfile.ZipFile
    entries: dict[str, Any]
    prefix: str = ""

    def has(self, key: str) -> bool:
        """Whether there is such an entry, other than null, or such an array."""
        return (
            self.entries.get(key) is not None
            or f"{self.prefix}{key}.npy" in self.archive.namelist()
        )

    def require(self, key: str, is_valid: Any) -> None:
        if not is_valid:
            raise damaged(f"“{self.prefix}{key}” is missing or not valid")

    def section(self, key: str) -> "Section":
        return Section(self.archive, self._entry(key, dict), f"{self.prefix}{key}/")

    def text(self, key: str) -> str:
        return self._entry(key, str)

    def flag(self, key: str) -> bool:
        return self._entry(key, bool)

    def integer(self, key: str, *, at_least: int = 0) -> int:
        value = self._entry(key, int)
        self.require(key, at_least <= value < 2**63)
        return value

    def number(self, key: str, *, positive: bool = False) -> float:
        """A finite number that is not negative."""
        value = float(self._entry(key, int, float))
        self.require(key, 0 <= value < math.inf and (value > 0 or not positive))
        return value

    def texts(self, key: str, count: int | None = None) -> tuple[str, ...]:
        items = self._entry(key, list)
        self.require(key, count in (None, len(items)) and all(type(i) is str for i in items))
        return tuple(items)

    def shape(self, key: str, kinds: str, *shapes: Shape) -> tuple[int, ...]:
        """The shape of what `array` would return, without reading its numbers."""
        self.require(key, f"{self.prefix}{key}.npy" in self.archive.namelist())
        member = self.archive.getinfo(f"{self.prefix}{key}.npy")
        with self.archive.open(member) as stream:
            self.require(key, npy.read_magic(stream) == (1, 0))
            shape, _, dtype = npy.read_array_header_1_0(stream)
            self.require(key, dtype.str in [_DTYPES[kind] for kind in kinds])
            self.require(key, any(_fits(shape, wanted) for wanted in shapes))
            # The header alone must not decide how much memory is asked for.
            self.require(key, math.prod(shape) * dtype.itemsize == member.file_size - stream.tell())
        return shape

    def array(self, key: str, kinds: str, *shapes: Shape, gaps: bool = False) -> np.ndarray:
        """An array of one of ``kinds`` and one of ``shapes``, in which None is any length.

        The kinds are "b", "i", "f", "c" and, for complex numbers in single precision, "F". Its
        numbers are finite, or with ``gaps`` NaN too.
        """
        self.shape(key, kinds, *shapes)
        with self.archive.open(f"{self.prefix}{key}.npy") as stream:
            array = npy.read_array(stream, allow_pickle=False)
        array = np.ascontiguousarray(array, dtype=array.dtype.newbyteorder("="))
        for block in _blocks(array.reshape(-1)):
            self.require(key, not np.isinf(block).any() if gaps else np.isfinite(block).all())
        return array

    def indices(self, key: str, shape: Shape, below: int) -> np.ndarray:
        """An array of whole numbers from 0 to ``below`` − 1. Compiled code trusts them."""
        array = self.array(key, "i", shape)
        self.require(key, ((array >= 0) & (array < below)).all())
        return array

    def tree(self, key: str, n: int) -> Tree:
        """A linkage over ``n`` leaves, in which each node merges once, after it was made."""
        linkage = self.array(key, "f", (n - 1, 4))
        nodes, heights, sizes = linkage[:, :2], linkage[:, 2], linkage[:, 3]
        self.require(
            key,
            np.array_equal(np.sort(nodes, axis=None), np.arange(2 * n - 2))
            and (nodes.max(axis=1) < np.arange(n, 2 * n - 1)).all()
            and np.array_equal(np.append(np.ones(n), sizes)[nodes.astype(int)].sum(axis=1), sizes)
            and (np.diff(heights, prepend=0) >= 0).all(),
        )
        return Tree(linkage)

    def _entry(self, key: str, *kinds: type) -> Any:
        self.require(key, type(self.entries.get(key)) in kinds)
        return self.entries[key]


def _stored_type(dtype: np.dtype) -> np.dtype:
    return np.dtype(_DTYPES["F" if dtype == np.complex64 else dtype.kind])


def _blocks(array: np.ndarray) -> Iterator[np.ndarray]:
    """A few megabytes of rows at a time, so that no large array is ever copied whole."""
    step = max(1, _VALUES_PER_BLOCK // max(1, math.prod(array.shape[1:])))
    for top in range(0, len(array), step):
        checkpoint()
        yield array[top : top + step]


def _fits(shape: tuple[int, ...], wanted: Shape) -> bool:
    return len(shape) == len(wanted) and all(
        size >= 0 and other in (None, size) for size, other in zip(shape, wanted, strict=True)
    )


def _check_document(size: int, advice: str) -> None:
    if size > MAX_DOCUMENT_BYTES:
        raise TroutError(
            f"Its names and notes take {size / 1e6:,.0f} MB, and the limit for a saved file is "
            f"{MAX_DOCUMENT_BYTES / 1e6:,.0f} MB. {advice}"
        )


def _check_growth(unpacked: int, packed: int, most: int) -> None:
    if unpacked > packed + most:
        raise damaged(
            f"it would unpack to {unpacked / 1e6:,.0f} MB, and the limit for a file of its size is "
            f"{(packed + most) / 1e6:,.0f} MB"
        )
