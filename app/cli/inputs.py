"""From the files on a command line to what the engine takes."""

import argparse
import os
import shlex
import subprocess
import warnings
import zipfile
from collections.abc import Sequence
from glob import glob
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from trout_engine import Signals, TroutError
from trout_engine.analysis import Analysis
from trout_engine.export import SUFFIX, load_analysis
from trout_engine.preparing import suggest_cut
from trout_engine.reading import blaming, check_file_size, check_unpacked

from .flags import as_words, flag_of, given


def find_files(words: Sequence[str]) -> list[str]:
    """The files, with ~ and patterns such as *.wav filled in, which Windows does not do."""
    files: list[str] = []
    for word in words:
        path = os.path.expanduser(word)  # noqa: PTH111  (Path's raises on an unknown user)
        matches = [path] if Path(path).exists() else sorted(glob(path))  # noqa: PTH207
        if not matches:
            raise TroutError(f"{word}: There is no such file or folder. Check the spelling.")
        files += matches
    return files


def open_saved(
    files: Sequence[str], arguments: argparse.Namespace, *fixed: type
) -> Analysis | None:
    """The saved analysis that ``files`` names, if any. Flags of the ``fixed`` kinds are refused."""
    saved = [file for file in files if Path(file).suffix.lower() == SUFFIX]
    if not saved:
        return None
    if len(files) > 1:
        raise TroutError(f"{saved[0]} is a saved analysis. Give it alone, without other files.")
    if flags := [flag_of(name) for name in given(arguments, *fixed)]:
        raise TroutError(
            f"{saved[0]} is a saved analysis, which holds its own data and settings. "
            f"Leave out {' and '.join(flags)}, or start from the original files."
        )
    return load_analysis(saved[0])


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


def advise_cut(signals: Signals, words: Sequence[str], *more: str) -> str | None:
    """Why these recordings should be cut, and the ``trout cluster`` command that does it."""
    if (suggestion := suggest_cut(signals)) is None:
        return None
    command = ["trout", "cluster", *words, *as_words(suggestion.keywords), *more]
    return f"{suggestion.reason}\n  {for_shell(command)}"


def for_shell(words: Sequence[str]) -> str:
    """Words that can be pasted into this system's shell."""
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
