"""Time `load_signals` against `pandas.read_csv` on large CSV files of several shapes.

    python benchmarks/loading.py [--megabytes 100] [--repeats 3] [--shapes wide long ...]

The two take turns on the same file, and each keeps its best time. The last column is the ratio.
"""

import argparse
import os
import platform
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from trout_engine.reading import load_signals

Made = tuple[dict[str, Any], tuple[int, int]]
"""A table's columns, and the shape of its series."""


def walks(series: int, samples: int) -> np.ndarray:
    steps = np.random.default_rng(0).normal(0, 0.01, (series, samples))
    return steps.cumsum(axis=1).round(6)


def wide(cells: int) -> Made:
    values = walks(8, cells // 9)
    channels = {f"ch{index}": row for index, row in enumerate(values)}
    return {"time": np.arange(values.shape[1]) / 1000, **channels}, values.shape


def dated(cells: int) -> Made:
    columns, shape = wide(cells * 6 // 7)
    stamps = np.datetime64("2024-01-01T00:00:00") + np.arange(shape[1])
    return columns | {"time": stamps}, shape


def rows(cells: int) -> Made:
    values = walks(cells // 1000, 1000)
    samples = {f"t{index}": column for index, column in enumerate(values.T)}
    return {"name": [f"s{index}" for index in range(len(values))], **samples}, values.shape


def long(cells: int) -> Made:
    values = walks(cells // 2200, 1000)
    names = np.repeat([f"s{index}" for index in range(len(values))], 1000)
    times = np.tile(np.arange(1000) / 1000, len(values))
    return {"id": names, "time": times, "value": values.ravel()}, values.shape


def european(text: bytes) -> bytes:
    """With semicolons, decimal commas and Windows line ends."""
    return text.translate(bytes.maketrans(b",.", b";,")).replace(b"\n", b"\r\n")


def commented(text: bytes) -> bytes:
    """With a comment half way, and a footer."""
    middle = text.index(b"\n", len(text) // 2)
    return text[:middle] + b"\n# paused" + text[middle:] + b"# end of log\n"


# Each shape: its table, how the plain CSV is changed, and what pandas must be told.
SHAPES: dict[str, tuple[Callable[[int], Made], Callable[[bytes], bytes], dict[str, Any]]] = {
    "wide": (wide, bytes, {}),
    "dated": (dated, bytes, {}),
    "rows": (rows, bytes, {}),
    "long": (long, bytes, {}),
    "european": (wide, european, {"sep": ";", "decimal": ","}),
    "commented": (wide, commented, {"comment": "#"}),
}


def write(path: Path, columns: dict[str, Any], change: Callable[[bytes], bytes]) -> None:
    pyarrow.csv.write_csv(pa.table(columns), path, pyarrow.csv.WriteOptions(quoting_style="none"))
    path.write_bytes(change(path.read_bytes()))


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--megabytes", type=int, default=100)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    arguments = parser.parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, pandas {pd.__version__}")
    print("shape         MB  series   samples  pandas s  TROUT s  ratio")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.csv")
        for name in arguments.shapes:
            make, change, dialect = SHAPES[name]
            columns, shape = make(arguments.megabytes * 108_000)
            write(path, columns, change)
            if (found := load_signals(path).values.shape) != shape:
                raise SystemExit(f"{name}: read {found}, not {shape}")
            peers = partial(pd.read_csv, path, **dialect), partial(load_signals, path)
            turns = [[seconds(work) for work in peers] for _ in range(arguments.repeats)]
            theirs, ours = np.min(turns, axis=0)
            print(
                f"{name:<10}{path.stat().st_size / 1e6:>6.0f}{shape[0]:>8,}{shape[1]:>10,}"
                f"{theirs:>10.2f}{ours:>9.2f}{ours / theirs:>7.2f}"
            )


if __name__ == "__main__":
    main()
