"""Compiling kernels with Numba, and keeping their machine code in the user's cache.

Left to itself, Numba writes beside the source, where the files outlive an uninstall, and it misses
a change to a kernel that another one calls. So the code goes into a folder that is named after the
source of every kernel: after an upgrade or an edit, the old folder is simply not looked at.
"""

import hashlib
import os
import re
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs

# Sums may be reordered, so that they vectorise; NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp"}
_HOLDS_KERNELS = re.compile(rb"^(@|def )(kernel|inlined)\b", re.MULTILINE)
# Two installations may be in use side by side, so another's code goes only after a month's rest.
_IDLE_SECONDS = 30 * 86_400


def kernel(function: Callable[..., Any]) -> Any:
    """Compile ``function`` on first use, and keep the machine code on disk if possible."""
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


def inlined(function: Callable[..., Any]) -> Any:
    """Make a kernel that takes another as an argument, without spoiling its caller's disk cache."""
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
    """A digest of Numba's version and of every file in ``package`` that holds a kernel."""
    hasher = hashlib.sha256(numba.__version__.encode())
    for file in sorted(package.rglob("*.py")):
        if _HOLDS_KERNELS.search(source := file.read_bytes()):
            hasher.update(source)
    return hasher.hexdigest()[:16]
