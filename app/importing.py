"""Importing the large libraries without the garbage collector, which adds a fifth to the time."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def importing() -> Iterator[None]:
    """What this block imports stays for good, so the collector need never sweep it."""
    was_enabled, known = gc.isenabled(), len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        # A page's own objects must not be kept, and `panel serve` comes here for each page.
        if len(sys.modules) > known + 100:
            gc.freeze()
        if was_enabled:
            gc.enable()
