"""A user's own weight matrix, from a file."""

import warnings
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from trout_engine import TroutError
from trout_engine.reading import blaming, check_file_size, check_unpacked


def read_weights(path: Path) -> Any:
    """The matrix in a .npy file, a SciPy sparse .npz file or a text table of plain numbers."""
    if not path.is_file():
        raise TroutError(f"{path}: There is no such file. Check the spelling.")
    with blaming(path.name, "a matrix"):
        check_file_size(path.stat().st_size)
        if path.suffix.lower() == ".npy":
            return np.array(np.load(path, mmap_mode="r", allow_pickle=False))
        if path.suffix.lower() == ".npz":
            with zipfile.ZipFile(path) as archive:
                check_unpacked(sum(member.file_size for member in archive.infolist()))
            matrix = sparse.load_npz(path)
            if hasattr(matrix, "check_format"):
                matrix.check_format()
            return matrix
        try:
            lines = path.read_text("utf-8-sig").replace(",", " ").replace(";", " ").splitlines()
            with warnings.catch_warnings(action="error"):  # for an empty file
                return np.loadtxt(lines, ndmin=2)
        except (ValueError, UserWarning):
            raise TroutError(
                "It is not a plain matrix. Give only numbers, without names: a row and a column "
                "for each series, in their order."
            ) from None
