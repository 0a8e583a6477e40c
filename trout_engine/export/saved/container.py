"""The archive of a saved analysis, and checked access to what is in it."""

import json
import math
import os
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy

from ..._utils.limits import MAX_UNPACKED_BYTES
from ...errors import TroutError
from ...fusion import Tree

FORMAT_NAME = "trout-analysis"
FORMAT_VERSION = 2
# The JSON is parsed whole, into objects that take several times its size.
MAX_DOCUMENT_BYTES = 100_000_000

_DOCUMENT = "analysis.json"
# By NumPy's letter for the kind of number. Little-endian on every machine.
_DTYPES = {"b": "|b1", "i": "<i8", "f": "<f8", "c": "<c16", "F": "<c8"}
# What NumPy writes before an array of a few dimensions.
_NPY_HEADER_BYTES = 128

Shape = tuple[int | None, ...]


def write_container(file: BinaryIO, document: dict, arrays: Mapping[str, np.ndarray]) -> None:
    """Write the archive. The same content gives the same bytes."""
    stamped = {"format": FORMAT_NAME, "version": FORMAT_VERSION, **document}
    text = json.dumps(stamped, indent=1, allow_nan=False, default=np.generic.item).encode()
    dtypes = {name: _stored_type(array) for name, array in arrays.items()}
    size = sum(arrays[name].size * dtypes[name].itemsize + _NPY_HEADER_BYTES for name in arrays)
    # What could not be reopened must not look saved.
    _check_sizes(len(text), len(text) + size, "Export its tables, or use less data.")
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(_member(_DOCUMENT, zipfile.ZIP_DEFLATED), text)
        for name, array in arrays.items():
            # Measured numbers hardly shrink, and trying is slow.
            method = zipfile.ZIP_STORED if array.dtype.kind in "fc" else zipfile.ZIP_DEFLATED
            with archive.open(_member(f"{name}.npy", method), "w") as stream:
                plain = np.ascontiguousarray(array, dtype=dtypes[name])
                npy.write_array(stream, plain, version=(1, 0), allow_pickle=False)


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
        members = archive.infolist()
        total = sum(member.file_size for member in members)
        _check_sizes(archive.getinfo(_DOCUMENT).file_size, total, "It was not opened.")
        # Other methods unpack without a bound, whatever size the archive states.
        if {m.compress_type for m in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
            raise damaged("it is packed by an unknown method")
        with archive.open(_DOCUMENT) as stream:
            entries = json.loads(stream.read(MAX_DOCUMENT_BYTES))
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

    def array(self, key: str, kinds: str, *shapes: Shape, gaps: bool = False) -> np.ndarray:
        """An array of one of ``kinds`` and one of ``shapes``, in which None is any length.

        The kinds are "b", "i", "f", "c" and, for complex numbers in single precision, "F". Its
        numbers are finite, or with ``gaps`` NaN too.
        """
        self.require(key, f"{self.prefix}{key}.npy" in self.archive.namelist())
        member = self.archive.getinfo(f"{self.prefix}{key}.npy")
        with self.archive.open(member) as stream:
            self.require(key, npy.read_magic(stream) == (1, 0))
            shape, _, dtype = npy.read_array_header_1_0(stream)
            self.require(key, dtype.str in [_DTYPES[kind] for kind in kinds])
            self.require(key, any(_fits(shape, wanted) for wanted in shapes))
            # The header alone must not decide how much memory is asked for.
            self.require(key, math.prod(shape) * dtype.itemsize == member.file_size - stream.tell())
            stream.seek(0)
            array = npy.read_array(stream, allow_pickle=False)
        self.require(key, not np.isinf(array).any() if gaps else np.isfinite(array).all())
        return np.ascontiguousarray(array, dtype=dtype.newbyteorder("="))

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


def _stored_type(array: np.ndarray) -> np.dtype:
    return np.dtype(_DTYPES["F" if array.dtype == np.complex64 else array.dtype.kind])


def _fits(shape: tuple[int, ...], wanted: Shape) -> bool:
    return len(shape) == len(wanted) and all(
        size >= 0 and other in (None, size) for size, other in zip(shape, wanted, strict=True)
    )


def _member(name: str, method: int) -> zipfile.ZipInfo:
    member = zipfile.ZipInfo(name)
    member.compress_type = method
    member.external_attr = 0o644 << 16
    return member


def _check_sizes(document: int, total: int, advice: str) -> None:
    for what, size, limit in (
        ("Its names and notes take", document, MAX_DOCUMENT_BYTES),
        ("The analysis takes", total, MAX_UNPACKED_BYTES),
    ):
        if size > limit:
            raise TroutError(
                f"{what} {size / 1e6:,.0f} MB, and the limit for a saved file is "
                f"{limit / 1e6:,.0f} MB. {advice}"
            )
