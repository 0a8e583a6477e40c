"""HDF5, and so also netCDF-4. NWB's recordings are known in it under any suffix."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..options import ReadOptions
from ..series import Findings, Series
from ..tables.preamble import rate_words
from .hdf5_nodes import contents, is_own_data, linked_away, load
from .netcdf import attribute_text, with_conventions
from .nwb import read_recordings
from .variable import Variable
from .variables import read_variables

_ONLY_A_DIMENSION = "This is a netCDF dimension but not"
_FEW = 16
"""Beside a link to the real data, so few numbers are settings."""


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        nodes, elsewhere = contents(file)
        if (series := read_recordings(nodes, elsewhere, options, findings)) is not None:
            return series
        arrays = [
            (_variable(name, node), node.attrs) for name, node in nodes.items() if _holds(node)
        ]
        variables = with_conventions(arrays, findings)
        numeric = (one.size for one in variables if one.kind in "biufcV" and not one.describes)
        if elsewhere and options.variable is None and max(numeric, default=0) < _FEW:
            raise linked_away(elsewhere)
        findings.left_out(elsewhere, "stored in another file")
        for name, node in {"": file, **nodes}.items():
            variables += _rate_attributes(f"{name}/".lstrip("/"), node)
        return read_variables(variables, options, findings)


def _holds(node: Any) -> bool:
    return is_own_data(node) and not attribute_text(node.attrs, "NAME").startswith(
        _ONLY_A_DIMENSION
    )


def _variable(name: str, node: h5py.Dataset) -> Variable:
    kind = "S" if h5py.check_string_dtype(node.dtype) else node.dtype.kind
    axes: list[str] = []
    if "DIMENSION_LIST" in node.attrs:
        scales = node.attrs["DIMENSION_LIST"]
        axes = [node.file[own[0]].name if len(own) else "" for own in scales]
    elif node.ndim == 1 and attribute_text(node.attrs, "CLASS") == "DIMENSION_SCALE":
        axes = [name]
    leaves = tuple((axis or "").rpartition("/")[2] for axis in axes)
    return Variable(name, node.shape, kind, partial(load, node), axes=leaves)


def _rate_attributes(prefix: str, node: Any) -> Iterator[Variable]:
    for key in filter(rate_words, node.attrs):
        about = node.attrs.get_id(key)
        if about.shape in ((), (1,)):
            value = np.asarray(attribute_text(node.attrs, key) or node.attrs[key])
            yield Variable(prefix + key, (), value.dtype.kind, value.copy)
