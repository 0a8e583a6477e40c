"""Arrays, lists and data frames that are already in memory, as `Signals`."""

from typing import Any

import numpy as np
import pandas as pd

from .._utils.checks import check_finite
from .._utils.limits import check_size
from .._utils.padding import pad
from .._utils.text import unique_names
from ..errors import TroutError
from ..signals import Signals

_SHAPES = "Pass (series, samples) or (series, channels, samples)."


def as_signals(X: Any) -> Signals:
    """Check data that is in memory, and give it names.

    Parameters
    ----------
    X : array, list of sequences, DataFrame or Signals
        Of shape (series, samples) or (series, channels, samples), real or complex. A flat array
        is one series. The sequences of a list may differ in length. A DataFrame's rows are the
        series and its index names them.

    Returns
    -------
    Signals
        With float64 or complex128 values, NaN in gaps and tails. Apart from `Signals`, which
        come back as they are, the values are a copy.
    """
    if isinstance(X, Signals):
        check_finite(X.values, X.names)
        return X
    names = None
    if isinstance(X, pd.DataFrame):
        names = unique_names([_index_name(label) for label in X.index])
        values = _from_frame(X)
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
    names = names or tuple(str(row) for row in range(len(values)))
    check_finite(values, names)
    return Signals(values, names)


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
