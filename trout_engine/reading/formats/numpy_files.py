"""NumPy's .npy and .npz files. Pickled objects are never loaded: they can run code."""

import math
import zipfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from ...errors import TroutError
from ..archives import check_unpacked
from ..options import ReadOptions
from ..series import CUT_OFF, Findings, Series
from ..stretch import is_partial
from .variable import Variable
from .variables import read_variables

_PICKLED = "Python objects, which are not safe to load"


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    with path.open("rb") as file:
        single = file.read(6) == npy.MAGIC_PREFIX
    if single:
        variable = _variable("", lambda: path.open("rb"), path.stat().st_size)
        if is_partial(options):
            variable = replace(variable, load=lambda: np.load(path, mmap_mode="r"))
        return _read([variable], options, findings)
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        check_unpacked(sum(member.file_size for member in members))
        variables = [
            _variable(member.filename[:-4], partial(archive.open, member), member.file_size)
            for member in members
        ]
        return _read(variables, options, findings)


def _read(variables: list[Variable], options: ReadOptions, findings: Findings) -> list[Series]:
    pickled = [variable for variable in variables if variable.kind == "O"]
    if pickled and not any(
        v.kind in "biufcV" and v.size > max(p.size for p in pickled) for v in variables
    ):
        raise TroutError(
            f"It holds {_PICKLED}. Save a numeric array instead, with NaN after shorter series."
        )
    findings.left_out([variable.name for variable in pickled], _PICKLED)
    return read_variables(variables, options, findings)


def _variable(name: str, opener: Callable[[], IO[bytes]], size: int) -> Variable:
    with opener() as file:
        first_version = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
        shape, _, dtype = read_header(file)
        if not dtype.hasobject and file.tell() + math.prod(shape) * dtype.itemsize > size:
            raise TroutError(CUT_OFF)

    def load() -> np.ndarray:
        with opener() as file:
            return npy.read_array(file, allow_pickle=False)

    return Variable(name, shape, "O" if dtype.hasobject else dtype.kind, load)
