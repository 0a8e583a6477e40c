"""netCDF's conventions for arrays, and its classic files. The newer ones are HDF5."""

import math
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from ..._utils.limits import check_size
from ..._utils.text import listed
from ...errors import TroutError
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Series
from ..tables.column_names import says_time
from .decoding import label_text
from .ragged import as_features
from .recordings import BoundedFile
from .timing import SINCE
from .variable import Variable, in_memory
from .variables import read_variables

Attributes = Mapping[str, Any]

# What the netCDF library writes where no value was given.
_DEFAULT_FILL = 9.969209968386869e36
_DEFAULT_FILLS = {"i2": -32767, "i4": -2147483647, "f4": _DEFAULT_FILL, "f8": _DEFAULT_FILL}
_DEFAULT_FILLS |= {"i8": 2 - 2**63, "u2": 2**16 - 1, "u4": 2**32 - 1, "u8": 2**64 - 2}
_POINTERS = ("bounds", "climatology", "coordinates", "ancillary_variables", "grid_mapping")
"""The attributes in which a variable names others that describe it."""
_PLACE = re.compile(r"r?(lat|lon)\w*|n?[xyzij]|lev\w*|plev|depth|height|south_north|west_east")


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    from scipy.io import netcdf_file

    with BoundedFile(path) as stream, warnings.catch_warnings(action="ignore"):
        try:
            # Mapped, it takes no memory for the sizes that the header claims.
            file = netcdf_file(stream, mmap=True)
        except (ValueError, IndexError):
            raise TroutError(CUT_OFF) from None
        with file:  # it warns if an error leaves an array of it in use
            return read_variables(_classic(file, findings), options, findings)


def _classic(file: Any, findings: Findings) -> list[Variable]:
    found = [
        (
            Variable(name, one.shape, one.data.dtype.kind, partial(_copy, file, name)),
            one.dimensions,
            one._attributes,
        )
        for name, one in file.variables.items()
    ]
    owners = [("", file._attributes), *((f"{one.name}/", about) for one, _, about in found)]
    settings = [in_memory(at + key, np.asarray(own[key])) for at, own in owners for key in own]
    arrays = [(replace(one, axes=axes), about) for one, axes, about in found]
    return with_conventions(arrays, findings) + [one for one in settings if one.size == 1]


def _copy(file: Any, name: str) -> np.ndarray:
    return np.array(file.variables[name].data)


def attribute_text(about: Attributes, *keys: str) -> str:
    """The first of these attributes that is a text; "" if none is."""
    for key in keys:
        value = np.asarray(about[key]).ravel().tolist() if key in about else []
        if len(value) == 1 and isinstance(value[0], str | bytes):
            return label_text(value[0]) if isinstance(value[0], bytes) else value[0].strip()
    return ""


def with_conventions(
    arrays: list[tuple[Variable, Attributes]], findings: Findings
) -> list[Variable]:
    """The arrays in their units, with gaps for fill values, and with what describes them marked."""
    pointed = {
        name
        for _, about in arrays
        for key in _POINTERS
        for name in attribute_text(about, key).split()
    }
    variables = []
    for one, about in arrays:
        is_flag = "flag_values" in about or "flag_masks" in about
        one = replace(
            one,
            unit=attribute_text(about, "units", "unit"),
            describes=one.axes == (one.leaf,) or one.leaf in pointed or is_flag,
            calendar=attribute_text(about, "calendar").lower(),
        )
        if one.kind in "iuf":
            one = replace(one, load=partial(_unpacked, one, about, findings))
        elif one.kind == "S" and len(one.axes) == 2:
            one = replace(
                one, shape=one.shape[:1], axes=one.axes[:1], load=partial(_words, one.load)
            )
        variables.append(one)
    variables = as_features(variables, [partial(attribute_text, about) for _, about in arrays])
    vectors = [one for one in variables if len(one.axes) == 1 and one.size > 1]
    clocks = {one.axes[0] for one in vectors if SINCE.fullmatch(one.unit)}
    clocks |= {one.axes[0] for one in vectors if one.describes and says_time(one.leaf)}
    scales = {one.leaf: one for one in vectors if one.axes == (one.leaf,)}
    if not any(clocks & set(one.axes) for one in variables if not one.describes):
        return variables
    return [
        _as_places(one, clocks, scales) if clocks & set(one.axes) else replace(one, describes=True)
        for one in variables
    ]


def _unpacked(variable: Variable, about: Attributes, findings: Findings) -> np.ndarray:
    array = variable.load()
    stored = array.dtype
    is_unsigned = attribute_text(about, "_Unsigned").lower() == "true" and stored.kind == "i"
    marks = [about[key] for key in ("_FillValue", "missing_value") if key in about]
    # Read as unsigned, the default lies in the middle of the range, where it is a value.
    if variable.axes and "_FillValue" not in about and not is_unsigned:
        marks.append(_DEFAULT_FILLS.get(stored.str[1:], np.nan))
    if is_unsigned:
        array = array.view(stored.str.replace("i", "u"))

    def as_stored(numbers: Any) -> np.ndarray:
        numbers = np.asarray(numbers)
        is_signed = is_unsigned and numbers.dtype.kind in "if"
        is_wrapped = is_signed and (numbers < 0) & np.isfinite(numbers)
        return numbers + is_wrapped * 2.0 ** (8 * stored.itemsize) if is_signed else numbers

    gaps = np.zeros(array.shape, dtype=bool)
    for mark in (mark for own in marks for mark in as_stored(_numbers(own))):
        # A mark is often written more precisely than the samples are.
        gaps |= array == (array.dtype.type(mark) if array.dtype.kind == "f" else mark)
    if variable.axes:
        gaps |= _is_invalid(array, about, as_stored)
    if gaps.any():
        findings.note(
            f"Read the fill values and invalid values in {listed([variable.leaf])} as gaps."
        )
        array = np.where(gaps, np.nan, array)
    if "scale_factor" in about or "add_offset" in about:
        array = array * _numbers(about.get("scale_factor", 1)) + _numbers(
            about.get("add_offset", 0)
        )
    return array


def _is_invalid(
    array: np.ndarray, about: Attributes, as_stored: Callable[[Any], np.ndarray]
) -> np.ndarray:
    """Which values lie outside the range that the file calls valid."""
    both = np.ravel(about.get("valid_range", []))
    limits = both if len(both) == 2 else [about.get("valid_min"), about.get("valid_max")]
    bounds = [np.asarray(limit).ravel() for limit in limits]
    low, high = (
        own[0] if own.size and own.dtype.kind in "iuf" else end
        for own, end in zip(bounds, (-np.inf, np.inf), strict=True)
    )
    if array.dtype.kind == "f":
        low, high = array.dtype.type(low), array.dtype.type(high)
    invalid = (array < as_stored(low)) | (array > as_stored(high))
    is_packed = "scale_factor" in about or "add_offset" in about
    if is_packed and any(own.dtype.kind == "f" for own in bounds):
        # Such limits are meant in the unpacked unit, unless most values would then be invalid.
        scale = _numbers(about.get("scale_factor", 1))
        unpacked, slack = array * scale + _numbers(about.get("add_offset", 0)), np.abs(scale) / 2
        other = (unpacked < low - slack) | (unpacked > high + slack)
        return invalid if other.mean() > max(invalid.mean(), 0.5) else other
    return invalid


def _numbers(value: Any) -> np.ndarray:
    try:
        return np.asarray(value).astype(float).ravel()
    except (ValueError, TypeError):
        return np.empty(0)


def _words(load: Callable[[], np.ndarray]) -> np.ndarray:
    """Names that are stored letter by letter."""
    return np.array([b"".join(row) for row in load().tolist()])


def _as_places(variable: Variable, clocks: set[str], scales: dict[str, Variable]) -> Variable:
    """A field on a grid as one series for each place. Any other array stays as it is."""
    time = next(index for index, axis in enumerate(variable.axes) if axis in clocks)
    sides = list(zip(variable.axes, variable.shape, strict=True))
    others = [side for index, side in enumerate(sides) if index != time and side[1] > 1]
    if len(others) < 2 or not (others[2:] or any(_PLACE.fullmatch(a.lower()) for a, _ in others)):
        return variable
    shape = variable.shape[time], math.prod(size for _, size in others)

    def load() -> np.ndarray:
        check_size(shape[1], shape[0])
        return np.moveaxis(variable.load(), time, 0).reshape(shape)

    def ticks(axis: str, size: int) -> list[str]:
        is_known = axis in scales and scales[axis].kind in "iuf" and scales[axis].size == size
        return [f"{axis}={at:g}" for at in (scales[axis].values() if is_known else range(size))]

    def names() -> list[str]:
        check_size(shape[1], shape[0])
        places = product(*(ticks(*side) for side in others))
        return [" ".join([variable.leaf, *place]) for place in places]

    return replace(variable, shape=shape, axes=(variable.axes[time], ""), load=load, names=names)
