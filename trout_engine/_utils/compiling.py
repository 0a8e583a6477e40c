"""Compiling kernels with Numba, and keeping their machine code in the user's cache.

Left to itself, Numba writes beside the source, where the files outlive an uninstall, and it misses
a change to a kernel that another one calls. So the code goes into a folder that is named after the
source of every kernel: after an upgrade or an edit, the old folder is simply not looked at.

Compiling takes half a minute. A process that leaves that to another one is `waiting_for_compiler`,
and meanwhile runs the kernels as plain Python where their arrays are small.
"""

import hashlib
import os
import re
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, update_wrapper
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from .progress import checkpoint

# Sums may be reordered, so that they vectorise; NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}
_HOLDS_KERNELS = re.compile(rb"^(@|def )(kernel|inlined)\b", re.MULTILINE)
# Two installations may be in use side by side, so another's code goes only after a month's rest.
_IDLE_SECONDS = 30 * 86_400
# Python works through this many values in about a second.
_MOST_INTERPRETED = 2**20

_is_ready = threading.Event()
_is_ready.set()
_local = threading.local()
_making = threading.Lock()


class Kernel:
    """A function that is compiled on first use. Numba is not even imported until then."""

    def __init__(self, function: Callable[..., Any], make: Callable[[Any], Any]) -> None:
        update_wrapper(self, function)
        self.py_func = self._uncompiled = function
        self._make, self._compiled = make, None

    @property
    def compiled(self) -> Any:
        if self._compiled is None:
            with _making:
                self._compiled = self._compiled or self._make(self.py_func)
        return self._compiled

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if getattr(_local, "is_interpreting", False):
            return self._uncompiled(*arguments, **keywords)
        if _is_ready.is_set() or _size(arguments) > _MOST_INTERPRETED:
            while not _is_ready.is_set() and not _is_ready.wait(0.1):
                checkpoint()
            return self.compiled(*arguments, **keywords)
        _local.is_interpreting = True
        try:
            with np.errstate(all="ignore"):
                return self._uncompiled(*arguments, **keywords)
        finally:
            _local.is_interpreting = False

    def in_numpy(self, twin: Callable[..., Any]) -> Callable[..., Any]:
        """Run ``twin``, which must do the same, where this kernel would run as plain Python."""
        self._uncompiled = twin
        return twin

    # By these two, Numba takes this for its own when it compiles a kernel that calls it.
    @property
    def _numba_type_(self) -> Any:
        return self.compiled._numba_type_

    @property
    def targetoptions(self) -> Any:
        return self.compiled.targetoptions

    def __reduce__(self) -> str:
        return self.py_func.__qualname__


def kernel(function: Callable[..., Any]) -> Any:
    """Compile ``function`` on first use, and keep the machine code on disk if possible."""
    return Kernel(function, _cached)


def inlined(function: Callable[..., Any]) -> Any:
    """Make a kernel that takes another as an argument, without spoiling its caller's disk cache."""
    return Kernel(function, _inlined)


@contextmanager
def waiting_for_compiler() -> Iterator[None]:
    """No thread compiles during this block, since another process is filling the cache."""
    _is_ready.clear()
    try:
        yield
    finally:
        _is_ready.set()


def is_cached(function: Any) -> bool:
    """Whether machine code of this kernel is on disk."""
    name = f"{function.__module__.rpartition('.')[2]}.{function.__qualname__}"
    return (folder := cache_folder()) is not None and any(folder.glob(f"*/{name}-*.nbi"))


def _size(value: Any) -> int:
    return sum(map(_size, value)) if isinstance(value, tuple) else getattr(value, "size", 1)


def _cached(function: Callable[..., Any]) -> Any:
    import numba

    compiled = numba.njit(nogil=True, fastmath=_FAST_MATH, error_model="numpy")(function)
    if (folder := cache_folder()) and not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        # Numba reads its setting only here, so other libraries' kernels never see ours.
        config: Any = numba.config
        theirs, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            with suppress(RuntimeError):  # the source is no file, as in a frozen program
                compiled.enable_caching()
        finally:
            config.CACHE_DIR = theirs
    return compiled


def _inlined(function: Callable[..., Any]) -> Any:
    import numba

    return numba.njit(inline="always")(function)


@cache
def cache_folder() -> Path | None:
    """Where these kernels' machine code is kept; None if it cannot be written."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    home = Path(chosen, "trout") if chosen else platformdirs.user_cache_path("trout", False)
    folder = home.absolute() / f"kernels-{source_key(Path(__file__).parents[1])}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # This also renews the folder's date.
        tempfile.NamedTemporaryFile(dir=folder).close()
    except OSError:
        return None
    for other in home.glob("kernels-*"):
        with suppress(OSError):
            if time.time() - other.stat().st_mtime > _IDLE_SECONDS:
                shutil.rmtree(other)
    return folder


def source_key(package: Path) -> str:
    """A digest of this installation, and of every file in ``package`` that holds a kernel."""
    hasher = hashlib.sha256(ascii((metadata.version("numba"), sys.version, package)).encode())
    for file in sorted(package.rglob("*.py")):
        if _HOLDS_KERNELS.search(source := file.read_bytes()):
            hasher.update(source)
    return hasher.hexdigest()[:16]
