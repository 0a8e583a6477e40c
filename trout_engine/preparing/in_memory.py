"""Arrays, lists and data frames that are already in memory, as `Signals`."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from .._utils.checks import check_finite
from .._utils.limits import check_size
from .._utils.padding import pad
from .._utils.text import unique_names
from ..errors import TroutError, TroutWarning
from ..signals import Signals

_SHAPES = "Pass (series, samples) or (series, channels, samples)."
# Fewer values than this are no waveform, and far more likely to be channels.
_FEWEST_SAMPLES = 8


def as_signals(X: Any) -> Signals:
    """Check data that is in memory, and give it names.

    Parameters
    ----------
    X : array, list of sequences, DataFrame or Signals
        Of shape (series, samples) or (series, channels, samples), real or complex. A flat array
        is one series. The sequences of a list may differ in length. A DataFrame's rows are the
        series and its index names them. An array whose last axis has fewer than 8 values, and
        its middle one many more, is taken for (series, samples, channels), as tslearn has them.

    Returns
    -------
    Signals
        With float64 or complex128 values, NaN in gaps and tails. Apart from `Signals`, which
        come back as they are, the values are a copy.
    """
    if isinstance(X, Signals):
        check_finite(X.values, X.names)
        return X
    names, notes = None, []
    if isinstance(X, pd.DataFrame):
        names = unique_names([_index_name(label) for label in X.index])
        values, notes = _from_frame(X), _frame_warnings(X)
    elif isinstance(X, str | bytes) or hasattr(X, "__fspath__"):
        raise TroutError(f"X is the text {X!r}, not numbers. Open a file with load_signals(path).")
    elif hasattr(X, "toarray"):
        raise TroutError("X is a sparse matrix, which is not supported. Pass X.toarray().")
    elif _holds_sequences(X):
        values = _from_sequences(list(X))
    else:
        values = _from_array(X)
    if values.size == 0:
        raise TroutError(f"X is empty: its shape is {values.shape}. {_SHAPES}")
    if values.ndim == 3 and values.shape[1] > values.shape[2]:
        values, notes = _with_samples_last(values)
    for note in notes if values.ndim == 3 or names else ():
        warnings.warn(note, TroutWarning, stacklevel=2)
    names = names or tuple(str(row) for row in range(len(values)))
    check_finite(values, names)
    return Signals(values, names, notes=tuple(notes))


def _with_samples_last(values: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Of an array with more channels than samples: what it most likely is, and a note on that."""
    _, middle, last = values.shape
    if last == 1:
        return values[..., 0], [f"Took X, of shape {values.shape}, for series of one channel."]
    if not _is_samples_first(middle, last):
        note = (
            f"Took X for series of {middle:,} channels and {last:,} samples. If it is (series, "
            "samples, channels), pass X.transpose(0, 2, 1)."
        )
        return values, [note]
    note = (
        f"Took X for (series, samples, channels), with {last} channels of {middle:,} samples; "
        "results have the samples last. If it has that many channels, pass it as Signals."
    )
    return np.ascontiguousarray(values.swapaxes(1, 2)), [note]


def _is_samples_first(first: int, last: int) -> bool:
    return last < _FEWEST_SAMPLES and first >= max(2 * _FEWEST_SAMPLES, 4 * last)


def _frame_warnings(frame: pd.DataFrame) -> list[str]:
    """Dates down the rows may be those of samples, or of a series a day. Only the caller knows."""
    timed = pd.DatetimeIndex | pd.TimedeltaIndex | pd.PeriodIndex
    if not (isinstance(frame.index, timed) or frame.index.inferred_type in ("date", "time")):
        return []
    return [
        f"X has times down its rows, and each of its {len(frame):,} rows was taken for a series. "
        f"If its {frame.shape[1]:,} columns are the series, pass X.T."
    ]


def _index_name(label: Any) -> str:
    return " ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _holds_sequences(X: Any) -> bool:
    boxed = isinstance(X, np.ndarray | pd.Series) and X.dtype == object and X.ndim == 1
    if not (boxed or isinstance(X, list | tuple)) or len(X) == 0:
        return False
    first = next(iter(X))
    return hasattr(first, "__len__") and not isinstance(first, str | bytes)


def _from_frame(frame: pd.DataFrame) -> np.ndarray:
    check_size(*frame.shape)
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biufc" for dtype in frame.dtypes):
        return _numbers(frame.to_numpy(), "X")
    columns = [_numbers(column, f"Column {label!r} of X") for label, column in frame.items()]
    return np.column_stack(columns)


def _from_array(X: Any) -> np.ndarray:
    if not isinstance(X, list | tuple):
        X = np.asanyarray(X)
        if not 1 <= X.ndim <= 3:
            raise TroutError(f"X has {X.ndim} dimensions. {_SHAPES}")
        shape = np.atleast_2d(X).shape
        check_size(shape[0], shape[-1], shape[1] if len(shape) == 3 else 1)
    return np.atleast_2d(_numbers(X, "X"))


def _from_sequences(items: list[Any]) -> np.ndarray:
    check_size(len(items), 1)
    rows = [_numbers(item, f"Series {row} of X") for row, item in enumerate(items)]
    shapes = {row.shape for row in rows}
    if len(shapes) > 1 and all(
        len(shape) == 2 and shape[1] == rows[0].shape[-1] and _is_samples_first(*shape)
        for shape in shapes
    ):
        rows = [row.T if row.shape[1] > 1 else row[:, 0] for row in rows]
    for row, values in enumerate(rows):
        if values.ndim not in (1, 2) or values.shape[:-1] != rows[0].shape[:-1]:
            raise TroutError(
                f"Series {row} of X has shape {values.shape}. Every series must be (samples,), or "
                "(channels, samples) with the same number of channels."
            )
    return pad(rows)


def _numbers(data: Any, what: str) -> np.ndarray:
    """A float64 or complex128 copy, with NaN for None and for masked values."""
    try:
        array = np.asanyarray(data)
    except ValueError:
        raise TroutError(f"{what} has parts of unequal length. {_SHAPES}") from None
    if array.dtype.kind in "OUST":
        array = _from_objects(array, what)
    if array.dtype.kind not in "biufc":
        raise TroutError(f"{what} holds {array.dtype} values, not numbers. Leave them out.")
    values = np.array(array, dtype=complex if array.dtype.kind == "c" else float, order="C")
    if np.ma.is_masked(array):
        values[np.ma.getmaskarray(array)] = np.nan
    return values


def _from_objects(array: np.ndarray, what: str) -> np.ndarray:
    values = np.full(array.shape, np.nan, dtype=complex)
    for index, cell in np.ndenumerate(array.astype(object)):
        if cell is None or cell is pd.NA:
            continue
        try:
            values[index] = complex(cell)
        except (TypeError, ValueError):
            raise TroutError(
                f"{what} holds {cell!r} at position {', '.join(map(str, index))}, which is not a "
                "number. Leave names and labels out, and mark gaps with NaN."
            ) from None
    return values if values.imag.any() else values.real
