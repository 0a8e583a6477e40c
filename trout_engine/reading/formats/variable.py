"""An array in a MATLAB, NumPy, HDF5, netCDF or JSON file, before it is read."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._utils.limits import check_size, check_values

_INDEX = re.compile(r"\(\d+\)|\{\d+\}")


@dataclass(frozen=True, eq=False)
class Variable:
    """An array that is read only if it is needed. `kind` is NumPy's letter for its type.

    The rest is known where the file says so: its `unit`, the names of its `axes`, whether it only
    `describes` other arrays, and the `names` of the series in it.
    """

    name: str
    shape: tuple[int, ...]
    kind: str
    load: Callable[[], np.ndarray]
    unit: str = ""
    axes: tuple[str, ...] = ()
    describes: bool = False
    names: Callable[[], list[str]] | None = None

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_vector(self) -> bool:
        return self.size == max(self.shape, default=1) and self.kind != "V"

    @cached_property
    def leaf(self) -> str:
        """Its own name, without the structs or groups that it lies in."""
        return re.split(r"[./]", offered_as(self.name))[-1]

    def values(self) -> np.ndarray:
        check_values(self.size)
        check_size(1, max(self.shape, default=1))
        return np.squeeze(self.load())


def in_memory(name: str, array: np.ndarray) -> Variable:
    return Variable(name, array.shape, array.dtype.kind, lambda: array)


def offered_as(name: str) -> str:
    """A field of all the elements of a struct array, or all of a cell array, is one choice."""
    return _INDEX.sub("", name)
