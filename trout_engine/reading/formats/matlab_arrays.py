"""The arrays in a MATLAB file's structs and cells: versions 4 to 7 by SciPy, and 7.3 as HDF5."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from ..._utils.limits import MAX_SERIES, check_values
from ...errors import TroutError
from .matlab_tags import check_elements
from .variable import Variable, in_memory

# Cells and structs can nest without end, and references can form a loop.
_DEEPEST = 8
# Each series of a struct array may come with a few other fields.
_MOST_VARIABLES = 5 * MAX_SERIES


@contextmanager
def variables_of(path: Path) -> Iterator[list[Variable]]:
    with path.open("rb") as stream:
        header = stream.read(128)
        if header[124:] in (b"\0\2IM", b"\2\0MI"):
            import h5py

            with h5py.File(stream, "r") as file:
                names = [name for name in file if not name.startswith("#")]
                yield _limited(v for name in names for v in _stored(name, _child(file, name), 0))
            return
        if header.startswith(b"MATLAB"):
            check_elements(stream, "<" if header.endswith(b"IM") else ">", path.stat().st_size)
        check_values(sum(math.prod(shape) for _, shape, _ in scipy.io.whosmat(stream)))
        contents = scipy.io.loadmat(stream)
    names = [name for name in contents if not name.startswith("__")]
    yield _limited(variable for name in names for variable in _loaded(name, contents[name], 0))


def _limited(variables: Iterator[Variable]) -> list[Variable]:
    found = list(islice(variables, _MOST_VARIABLES + 1))
    if len(found) > _MOST_VARIABLES:
        raise TroutError(
            f"It has more than {_MOST_VARIABLES:,} arrays. Save the signals as one matrix."
        )
    return found


def _element(name: str, index: int, count: int, brackets: str) -> str:
    return name if count == 1 else f"{name}{brackets[0]}{index + 1}{brackets[1]}"


def _loaded(name: str, value: Any, depth: int) -> Iterator[Variable]:
    """The arrays inside a value that SciPy has read."""
    if not isinstance(value, np.ndarray) or depth > _DEEPEST:
        return
    if not value.dtype.hasobject:
        yield in_memory(name, value)
        return
    items = value.ravel(order="F")
    if value.dtype.names:
        for index, item in enumerate(items):
            for field in value.dtype.names:
                owner = _element(name, index, len(items), "()")
                yield from _loaded(f"{owner}.{field}", item[field], depth + 1)
    elif all(getattr(item, "shape", ()) == (1,) and item.dtype.kind == "U" for item in items):
        yield in_memory(name, np.array([item[0] for item in items], dtype=str))
    else:
        for index, item in enumerate(items):
            yield from _loaded(_element(name, index, len(items), "{}"), item, depth + 1)


def _child(group: Any, name: str) -> Any:
    """A member of an HDF5 group, unless it is a link to somewhere else."""
    import h5py

    return group[name] if isinstance(group.get(name, getlink=True), h5py.HardLink) else None


def _stored(name: str, node: Any, depth: int) -> Iterator[Variable]:
    """The arrays under a node of a version 7.3 file, which stores each one transposed."""
    from .hdf5_nodes import is_own_data, load

    if node is None or depth > _DEEPEST or {"MATLAB_empty", "MATLAB_sparse"} & set(node.attrs):
        return
    if hasattr(node, "keys"):
        ordered = [b"".join(field).decode() for field in node.attrs.get("MATLAB_fields", [])]
        for field in ordered or list(node):
            child = _child(node, field)
            if is_own_data(child) and child.dtype == object and "MATLAB_class" not in child.attrs:
                for index, target in enumerate(_targets(child)):  # a field of a struct array
                    owner = _element(name, index, child.size, "()")
                    yield from _stored(f"{owner}.{field}", target, depth + 1)
            else:
                yield from _stored(f"{name}.{field}", child, depth + 1)
    elif not is_own_data(node) or "MATLAB_object_decode" in node.attrs:
        return
    elif node.dtype == object:
        targets = list(_targets(node))
        if all(map(_is_text, targets)):
            yield Variable(
                name, (len(targets),), "U", lambda: np.concatenate([*map(_text, targets)])
            )
            return
        for index, target in enumerate(targets):
            yield from _stored(_element(name, index, node.size, "{}"), target, depth + 1)
    elif _is_text(node):
        yield Variable(name, node.shape[-1:], "U", lambda: _text(node))
    else:
        kind = "c" if node.dtype.names == ("real", "imag") else node.dtype.kind
        yield Variable(name, node.shape[::-1], kind, lambda: load(node).T)


def _is_text(node: Any) -> bool:
    from .hdf5_nodes import is_own_data

    return is_own_data(node) and node.attrs.get("MATLAB_class") in (b"char", "char")


def _text(node: Any) -> np.ndarray:
    """The rows of an array of characters."""
    from .hdf5_nodes import load

    rows = [np.empty(0)] if "MATLAB_empty" in node.attrs else np.atleast_2d(load(node).T)
    return np.array([row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in rows])


def _targets(node: Any) -> Iterator[Any]:
    check_values(node.size * 100)  # each reference becomes a Python object
    return (node.file[reference] for reference in node[()].ravel())
