"""Remembering paths, so that going back to an earlier setting costs nothing."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ._utils.progress import Progress
from .clustering import solve_path
from .fusion import FusionPath
from .preparing import as_signals
from .settings import Settings

__all__ = ["PathCache"]


class PathCache:
    """The paths used last, up to a number of bytes. Safe to share between threads.

    The key is a digest of every byte of the data and of the settings that have an effect.
    ``len(cache)`` counts the paths.

    Parameters
    ----------
    max_bytes : int, default=256_000_000
        The most that the paths' arrays may take. A larger path is returned, but not remembered.

    Examples
    --------
    >>> from trout_engine.cache import PathCache
    >>> from trout_engine.datasets import make_heartbeats
    >>> from trout_engine.settings import Settings
    >>> cache, beats = PathCache(), make_heartbeats().signals
    >>> cache.get(beats, Settings()) is cache.get(beats, Settings())
    True
    """

    def __init__(self, max_bytes: int = 256_000_000) -> None:
        self.max_bytes = max_bytes
        self._entries: OrderedDict[str, tuple[FusionPath, int]] = OrderedDict()
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._entries)

    @property
    def nbytes(self) -> int:
        """The bytes that the remembered paths take."""
        with self._lock:
            return sum(size for _, size in self._entries.values())

    def get(self, data: Any, settings: Settings, *, progress: Progress | None = None) -> FusionPath:
        """Look a path up, and compute it only if it is not remembered.

        Parameters
        ----------
        data : array, DataFrame, list of sequences or Signals
            The series, as for `TROUT.fit`.
        settings : Settings
            How to compute the path.
        progress : callable, optional
            Called as ``progress(stage, share)`` with a stage's name and the share that is done.
            Raise from it to cancel.

        Returns
        -------
        FusionPath
            Read-only, since the next caller gets the same arrays.
        """
        signals = as_signals(data)
        key = digest(signals, settings.effective().changes())
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]

        # Copies, so that freezing the path leaves the caller's arrays as they are.
        path = solve_path(*_copy((signals, settings)), progress=progress)
        arrays = {id(array): array for array in _arrays_in(path)}.values()
        for array in arrays:
            array.flags.writeable = False
        size = sum(array.nbytes for array in arrays)
        with self._lock:
            if size <= self.max_bytes:
                self._entries[key] = (path, size)
            while sum(size for _, size in self._entries.values()) > self.max_bytes:
                self._entries.popitem(last=False)
        return path

    def clear(self) -> None:
        """Forget every path."""
        with self._lock:
            self._entries.clear()


def digest(*values: Any) -> str:
    """A fingerprint of arrays, dataclasses, containers and plain values, in full."""
    hasher = hashlib.sha256()
    for leaf in _leaves(values):
        if isinstance(leaf, np.ndarray) and leaf.dtype != object:
            hasher.update(f"{leaf.dtype}{leaf.shape}".encode())
            hasher.update(np.ascontiguousarray(leaf).data)
        else:
            hasher.update(ascii(leaf.tolist() if isinstance(leaf, np.ndarray) else leaf).encode())
        hasher.update(b"\0")
    return hasher.hexdigest()


def _leaves(value: Any) -> Iterator[Any]:
    """Everything in ``value``, with a mark of each container's kind and size."""
    parts: list[Any] | tuple[Any, ...]
    if is_dataclass(value):
        parts = [getattr(value, field.name) for field in fields(value)]
    elif sparse.issparse(value):
        matrix = value.tocoo()
        parts = [matrix.shape, matrix.row, matrix.col, matrix.data]
    elif isinstance(value, dict):
        parts = sorted(value.items())
    elif isinstance(value, list | tuple):
        parts = value
    elif isinstance(value, float):  # 250 and 250.0 are one rate
        yield int(value) if value.is_integer() else float(value)
        return
    elif callable(value):
        yield value.__module__, value.__qualname__
        return
    else:
        yield value if np.ndim(value) == 0 else np.asarray(value)
        return
    yield type(value).__name__, len(parts)
    for part in parts:
        yield from _leaves(part)


def _arrays_in(value: Any) -> Iterator[np.ndarray]:
    return (leaf for leaf in _leaves(value) if isinstance(leaf, np.ndarray))


def _copy(value: Any) -> Any:
    """With a copy of every array in it, however deep."""
    if is_dataclass(value) and not isinstance(value, type):
        parts = {field.name: getattr(value, field.name) for field in fields(value)}
        changes = {name: new for name, old in parts.items() if (new := _copy(old)) is not old}
        return replace(value, **changes) if changes else value
    if isinstance(value, dict):
        return {key: _copy(part) for key, part in value.items()}
    if isinstance(value, list | tuple) and not all(isinstance(part, str) for part in value):
        return getattr(value, "_make", type(value))(map(_copy, value))  # a named tuple has _make
    return value.copy() if hasattr(value, "shape") else value
