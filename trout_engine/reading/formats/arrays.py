"""One array of two or three dimensions as series: which axis is which."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ..._utils.limits import check_size
from ..._utils.text import listed
from ...errors import TroutError
from ..channels import keep_channels, together, wanted_signals
from ..options import ReadOptions, pick
from ..series import Findings, Sampling, Series
from ..tables.axes import find_axes, numeric_axis
from ..tables.layout import read_table
from ..tables.orientation import orientation
from ..tables.rates import Stated, is_even, reconciled, sampling_of
from ..tables.table import table_of_columns, table_of_numbers


@dataclass(frozen=True, eq=False)
class Hints:
    """What the rest of a file says about an array. `samples` is the length of its time vector."""

    name: str
    matlab: bool
    sampling: Sampling
    samples: int | None
    time_axis: int | None = None
    groups: list[str] | None = None
    groups_from: str = ""
    names: list[str] | None = None


def read_array(
    array: np.ndarray, hints: Hints, options: ReadOptions, findings: Findings
) -> list[Series]:
    if array.dtype.names:
        return _read_records(array, options, findings)
    if array.ndim > 3 or array.dtype.kind == "V":
        raise TroutError(
            f"The array has shape {array.shape}. Save it as numbers of shape (series, samples) or "
            "(series, channels, samples)."
        )
    if not findings.rows:
        findings.show(array if array.ndim == 2 else array[0])
    if (
        array.ndim == 2
        and array.dtype.kind != "c"
        and (options.labels_rows or options.layout == "long")
    ):
        found = read_table(table_of_numbers(array.astype(float)), options, findings)
        return [
            replace(s, sampling=hints.sampling) if s.sampling.times is None else s for s in found
        ]
    read = _read_matrix if array.ndim == 2 else _read_cube
    return read(array, hints, options, findings)


def _read_records(array: np.ndarray, options: ReadOptions, findings: Findings) -> list[Series]:
    names = list(array.dtype.names or ())
    plain = [name for name in names if array[name].ndim == 1 and array[name].dtype.kind in "iufUSM"]
    findings.left_out([name for name in names if name not in plain], "not plain numbers or text")
    if not plain:
        raise TroutError("No field of its records is a plain number. Save a numeric array.")
    columns = [array[name].astype(array[name].dtype.newbyteorder("=")) for name in plain]
    findings.show([plain, *array[plain][:29].tolist()])
    return read_table(table_of_columns(plain, list(map(pa.array, columns))), options, findings)


def _series_axis(shape: tuple[int, ...], hints: Hints) -> int | None:
    """The one side of an array that is as long as its labels."""
    labels = hints.groups or hints.names or ()
    return shape.index(len(labels)) if shape.count(len(labels)) == 1 else None


def _read_matrix(
    matrix: np.ndarray, hints: Hints, options: ReadOptions, findings: Findings
) -> list[Series]:
    layout = options.layout
    if layout is None:
        if hints.time_axis is not None:
            layout = "rows" if hints.time_axis else "columns"
        elif hints.samples and matrix.shape[0] != matrix.shape[1]:
            layout = "rows" if matrix.shape[1] == hints.samples else "columns"
        elif (axis := _series_axis(matrix.shape, hints)) is not None:
            layout = "columns" if axis else "rows"
        else:
            tall = matrix.shape[0] > matrix.shape[1] * (1 if hints.matlab else 100)
            layout = orientation(matrix) or ("columns" if tall else "rows")
        findings.note(f"Read each {layout[:-1]} of the array as a series.")
    findings.guesses["layout"] = layout
    rows = matrix if layout == "rows" else matrix.T
    check_size(*rows.shape)
    index = {
        "rows": "({},:)" if hints.matlab else "[{}]",
        "columns": "(:,{})" if hints.matlab else "[:, {}]",
    }
    pattern = index.get(layout, index["columns"])
    names = [
        hints.name + pattern.format(i + hints.matlab) if hints.name else f"{layout[:-1]} {i + 1}"
        for i in range(len(rows))
    ]
    series = _labelled(rows, names, hints, findings)
    time = _time_among(rows, layout == "columns", hints, options)
    if time is not None:
        axis_of = numeric_axis(rows[time].astype(float), "", "", options, names[time], hints.matlab)
        if not (np.diff(axis_of.times) >= 0).all():
            raise TroutError(f"The times in {listed([names[time]])} do not rise. Choose others.")
        stated = [Stated(hints.sampling.rate, "the file")] if hints.sampling.rate else []
        own, source = sampling_of(axis_of.times, axis_of.unit), listed([names[time]])
        sampling = reconciled(own, stated, source, findings, axis_of.assumption)
        series = [replace(one, sampling=sampling) for one in series]
    if len(series) <= 1000:
        findings.choices.setdefault("columns", tuple(one.name for one in series))
        findings.choices.setdefault("channels", findings.choices["columns"])
    wanted = wanted_signals(options)
    if wanted in (None, "all"):
        chosen = [index for index in range(len(series)) if index != time]
    else:
        chosen = pick(wanted or (), [one.name for one in series], layout[:-1])
    return together([series[index] for index in chosen], options)


def _time_among(rows: np.ndarray, standing: bool, hints: Hints, options: ReadOptions) -> int | None:
    """The series that is the others' time axis, if the first one is or the options name one."""
    if rows.dtype.kind == "c" or hints.samples or options.time_column == "none":
        return None
    table = table_of_numbers(rows[:20].T.astype(float))
    if options.time_column is not None:
        return table.find(options.time_column)
    first = table.numbers[:, 0]
    if len(first) < 12 or not (np.diff(first) >= 0).all() or not (standing or is_even(first)):
        return None
    return 0 if list(find_axes(table)) == [0] else None


def _read_cube(
    cube: np.ndarray, hints: Hints, options: ReadOptions, findings: Findings
) -> list[Series]:
    shape = cube.shape
    series_axis = {"rows": 0, "columns": 2}.get(options.layout or "", _series_axis(shape, hints))
    if series_axis is None:
        # MATLAB's habit is trials last, as in channels × samples × trials.
        series_axis = 2 if hints.matlab and shape[2] < max(shape) else 0
        # Time is not series, whatever the habit.
        timed = [axis for axis in range(3) if shape[axis] == hints.samples]
        if series_axis == hints.time_axis or timed == [series_axis]:
            series_axis = 2 - series_axis
    others = [axis for axis in (2, 1, 0) if axis != series_axis]
    time_axis = max(
        others, key=lambda at: (at == hints.time_axis, shape[at] == hints.samples, shape[at])
    )
    cube = np.moveaxis(cube, (series_axis, time_axis), (0, 2))
    count, channels, samples = cube.shape
    check_size(count, samples, channels)
    findings.guesses["layout"] = "columns" if series_axis == 2 else "rows"
    findings.note(
        f"Read the {' × '.join(map(str, shape))} array as {count:,} series, each with "
        f"{channels:,} channels of {samples:,} samples."
    )
    names = [f"{hints.name or 'series'} {index + 1}" for index in range(count)]
    return keep_channels(_labelled(cube, names, hints, findings), options, findings)


def _labelled(rows: np.ndarray, names: list[str], hints: Hints, findings: Findings) -> list[Series]:
    if hints.names and len(hints.names) == len(rows):
        names = hints.names
    groups = hints.groups if hints.groups and len(hints.groups) == len(rows) else None
    if groups:
        findings.note(f"Took each series' group from {listed([hints.groups_from])}.")
    sampling = hints.sampling
    if hints.samples not in (None, rows.shape[-1]):
        sampling = Sampling()
    return [
        Series(row, name, sampling, group=groups[index] if groups else None)
        for index, (row, name) in enumerate(zip(rows, names, strict=True))
    ]
