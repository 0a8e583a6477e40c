"""HDF5, and so also netCDF-4. NWB's recordings are known in it under any suffix."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..._utils.limits import check_size, check_values
from ...preparing.channels import may_be_channels
from ..options import ReadOptions
from ..series import Findings, Series
from ..tables.preamble import rate_words, stated_start
from .hdf5_nodes import contents, is_own_data, linked_away, load
from .netcdf import attribute_text, with_conventions
from .nwb import read_recordings
from .variable import Variable, in_memory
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
        for name, node in nodes.items():
            variables += _rows_of_any_length(name, node) if _holds(node) else []
        numeric = (one.size for one in variables if one.kind in "biufcV" and not one.describes)
        if elsewhere and options.variable is None and max(numeric, default=0) < _FEW:
            raise linked_away(elsewhere)
        findings.left_out(elsewhere, "stored in another file")
        for name, node in {"": file, **nodes}.items():
            variables += _rate_attributes(f"{name}/".lstrip("/"), node)
        series = read_variables(variables, options, findings)
        starts = {
            _start_of(node) for node in (file, *nodes.values()) if isinstance(node, h5py.Group)
        }
    began = next(iter(starts - {None})) if len(starts - {None}) == 1 else None
    # It would be wrong for trials that follow each other, and for times that begin later.
    is_at_zero = all(one.sampling.times is None or not one.sampling.times[0] for one in series)
    is_one = len(series) == 1 or may_be_channels([one.values for one in series])
    if began and is_at_zero and is_one and not series[0].began:
        return [replace(one, began=began) for one in series]
    return series


def _start_of(group: h5py.Group) -> datetime | None:
    """The start that a group's attributes give, as one, or as OpenSignals' date and time."""
    rows = [
        [key, attribute_text(group.attrs, key)] for key in group.attrs if "start" in key.lower()
    ]
    if "sampling rate" in group.attrs:
        rows.append(["start", *(attribute_text(group.attrs, key) for key in ("date", "time"))])
    return stated_start(rows)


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


def _rows_of_any_length(name: str, node: h5py.Dataset) -> list[Variable]:
    """An array whose elements are vectors, as the fields of a struct array."""
    kind = h5py.check_vlen_dtype(node.dtype)
    if not isinstance(kind, np.dtype) or kind.kind not in "iuf" or node.ndim != 1:
        return []
    check_size(len(node), 1)
    group, _, leaf = name.rpartition("/")
    unit, rows, size = attribute_text(node.attrs, "units", "unit"), [], 0
    for index in range(len(node)):
        row = in_memory(f"{group}/row({index + 1}).{leaf}".lstrip("/"), node[index])
        check_values(size := size + row.size)
        rows.append(replace(row, unit=unit, titled=f"row {index + 1}"))
    return rows


def _rate_attributes(prefix: str, node: Any) -> Iterator[Variable]:
    for key in filter(rate_words, node.attrs):
        about = node.attrs.get_id(key)
        if about.shape in ((), (1,)):
            value = np.asarray(attribute_text(node.attrs, key) or node.attrs[key])
            yield Variable(prefix + key, (), value.dtype.kind, value.copy)
