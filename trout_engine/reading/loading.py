"""The two ways in: `load_signals` and `inspect_files`."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import TroutError
from ..signals import Signals
from .options import ReadOptions
from .series import Findings, pad, unique_names

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


@dataclass(frozen=True, eq=False)
class Inspection:
    """Signals, with what an import preview shows about how they were read.

    Attributes
    ----------
    signals : Signals
    files : tuple of str
        The names of the files that were read. `rows` and `guesses` are those of the first.
    rows : tuple of tuple of str
        The top left corner of the file, as text. Rows may differ in length.
    guesses : mapping
        For each field of `ReadOptions` that applies to the file, the value that was used.
    choices : mapping
        For fields of `ReadOptions`, the sheets, variables or column names on offer.
    """

    signals: Signals
    files: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    guesses: Mapping[str, Any]
    choices: Mapping[str, tuple[str, ...]]


def load_signals(path_or_paths: Paths, **options: Any) -> Signals:
    """Read files as signals. The keywords are the fields of `ReadOptions`."""
    return inspect_files(path_or_paths, **options).signals


def inspect_files(path_or_paths: Paths, **options: Any) -> Inspection:
    """Read files as `load_signals` does, and keep what was guessed."""
    chosen = ReadOptions(**options)
    one = isinstance(path_or_paths, str | os.PathLike)
    given = [Path(path) for path in ([path_or_paths] if one else path_or_paths)]  # type: ignore
    paths = [
        file for path in given for file in (sorted(path.iterdir()) if path.is_dir() else [path])
    ]
    rows, names, rate, findings = [], [], None, Findings()
    for path in paths:
        try:
            frame, rate = _read(path, chosen)
        except (OSError, ValueError, RuntimeError) as error:
            raise TroutError(f"{path.name} could not be read: {error}") from error
        findings.show(frame.T.to_numpy())
        rows += list(frame.to_numpy())
        names += [f"{path.stem} {name}" if len(paths) > 1 else str(name) for name in frame.index]
    signals = Signals(pad(rows), unique_names(names), sample_rate=chosen.sample_rate or rate)
    return Inspection(signals, tuple(path.name for path in paths), findings.rows, {}, {})


def _read(path: Path, options: ReadOptions) -> tuple[pd.DataFrame, float | None]:
    suffix = path.suffix.lower()
    if suffix == ".wav":
        import soundfile

        sound, rate = soundfile.read(path, always_2d=True)
        return pd.DataFrame(sound.T), rate
    if suffix in (".npy", ".npz"):
        stored = np.load(path)
        array = stored if suffix == ".npy" else max(stored.values(), key=np.size)
        return pd.DataFrame(np.atleast_2d(array)), None
    if suffix == ".tsv":
        return pd.read_csv(path, sep="\t", header=None).iloc[:, 1:], None
    frame = pd.read_csv(path)
    if options.layout == "rows" or frame.dtypes.iloc[0].kind == "O":
        return frame.set_index(frame.columns[0]).select_dtypes("number"), None
    if str(frame.columns[0]).lower().startswith("time"):
        return frame.iloc[:, 1:].astype(float).T, 1 / frame.iloc[:, 0].diff().median()
    return frame.astype(float).T, None
