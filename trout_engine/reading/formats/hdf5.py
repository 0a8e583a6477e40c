"""HDF5, and so also netCDF-4 and NWB."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..._utils.limits import check_size
from ..archives import check_unpacked
from ..options import ReadOptions
from ..series import Findings, Series
from .variables import Variable, in_memory, read_variables


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        variables: list[Variable] = list(_attributes("", file))

        def visit(name: str, node: Any) -> None:
            variables.extend(_attributes(f"{name}/", node))
            if is_own_data(node):
                kind = "S" if h5py.check_string_dtype(node.dtype) else node.dtype.kind
                variables.append(Variable(name, node.shape, kind, partial(_scaled, node)))
                check_size(len(variables) // 10, 1)

        file.visititems(visit)  # does not follow links to other files
        return read_variables(variables, options, findings)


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


def _scaled(node: h5py.Dataset) -> np.ndarray:
    """The values with netCDF's fill value, scale and offset applied."""
    array = load(node)
    if array.dtype.kind in "iuf" and {"_FillValue", "scale_factor", "add_offset"} & set(node.attrs):
        array = np.where(array == node.attrs.get("_FillValue", np.nan), np.nan, array)
        array = array * node.attrs.get("scale_factor", 1) + node.attrs.get("add_offset", 0)
    return array


def _attributes(prefix: str, node: Any) -> Iterator[Variable]:
    """Attributes that are one number: the sample rate may be among them."""
    for key in node.attrs:
        about = node.attrs.get_id(key)
        if about.shape in ((), (1,)) and about.dtype.kind in "iuf":
            yield in_memory(prefix + key, np.asarray(node.attrs[key]))
