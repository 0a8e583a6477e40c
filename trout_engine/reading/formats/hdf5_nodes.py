"""The groups and arrays of an HDF5 file, without following its links to other files."""

from typing import Any

import h5py
import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import listed
from ...errors import TroutError
from ..archives import check_unpacked
from ..series import NoNumbersError


def contents(file: h5py.File) -> tuple[dict[str, Any], list[str]]:
    """The groups and arrays in a file, and the names of what it only links to in others."""
    nodes: dict[str, Any] = {}
    elsewhere: list[str] = []

    def visit(name: str, link: Any) -> None:
        if isinstance(link, h5py.HardLink):
            node = file[name]
            if isinstance(node, h5py.Dataset) and node.shape is not None and not is_own_data(node):
                elsewhere.append(name)
            elif node not in seen:
                nodes[name] = node
                seen.add(node)
        elif isinstance(link, h5py.ExternalLink):
            elsewhere.append(name)
        check_size((len(nodes) + len(elsewhere)) // 10, 1)

    seen: set[Any] = set()
    file.visititems_links(visit)
    return nodes, elsewhere


def linked_away(names: list[str]) -> TroutError:
    return NoNumbersError(
        f"It only links to {listed(names)}, and links to other files are not followed. Open the "
        "file that holds the data."
    )


def is_own_data(node: Any) -> bool:
    """Whether a node is an array stored in this file. One may name any other file as its store."""
    is_array = isinstance(node, h5py.Dataset) and node.shape is not None
    return is_array and not node.external and not node.is_virtual


def load(node: h5py.Dataset) -> np.ndarray:
    check_unpacked(node.size * node.dtype.itemsize)
    array = np.asarray(node[()])
    if h5py.check_string_dtype(node.dtype):
        return array.astype("S")
    return array["real"] + 1j * array["imag"] if array.dtype.names == ("real", "imag") else array
