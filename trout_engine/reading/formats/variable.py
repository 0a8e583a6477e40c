"""An array in a MATLAB, NumPy, HDF5, netCDF or JSON file, before it is read."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._utils.limits import check_size, check_values
from ..._utils.text import listed
from ...errors import TroutError
from ..options import ReadOptions, pick
from ..series import Findings

_INDEX = re.compile(r"\(\d+\)|\{\d+\}")


@dataclass(frozen=True, eq=False)
class Variable:
    """An array that is read only if it is needed. `kind` is NumPy's letter for its type.

    The rest is known where the file says so: its `unit`, the names of its `axes`, whether it only
    `describes` other arrays, the `names` of the series in it, and the `calendar` of its dates. One
    that is a stretch of a ragged array is `titled` after the station or profile that it is of.
    """

    name: str
    shape: tuple[int, ...]
    kind: str
    load: Callable[[], np.ndarray]
    unit: str = ""
    axes: tuple[str, ...] = ()
    describes: bool = False
    names: Callable[[], list[str]] | None = None
    calendar: str = ""
    titled: str = ""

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


def choose_variables(
    names: list[str], default: list[str], options: ReadOptions, findings: Findings
) -> list[str] | None:
    """Which of a file's recordings to read. None if the options ask for something else."""
    if options.variable is None:
        picked = default
        if rest := [name for name in names if name not in picked]:
            findings.note(
                f"Read {listed(picked)}, not {listed(rest)}. Set variable to change that."
            )
    else:
        try:
            picked = [names[index] for index in pick(options.variable, names, "variable")]
        except TroutError:
            return None
    findings.choices["variable"] = tuple(names)
    findings.guesses["variable"] = picked[0] if len(picked) == 1 else tuple(picked)
    return picked


def offered_as(name: str) -> str:
    """A field of all the elements of a struct array, or all of a cell array, is one choice."""
    return _INDEX.sub("", name)


def spelt(values: np.ndarray) -> list[str]:
    if values.dtype.kind == "S":
        return [value.decode(errors="replace").strip() for value in values.tolist()]
    spell = "{:.15g}".format if values.dtype.kind == "f" else str
    return [spell(value).strip() for value in values.tolist()]
