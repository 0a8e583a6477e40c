"""Turn files, and arrays in memory, into `Signals`."""

from .loading import Inspection, inspect_files, load_signals
from .memory import as_signals
from .options import AmbiguousFileError, ReadOptions

__all__ = [
    "AmbiguousFileError",
    "Inspection",
    "ReadOptions",
    "as_signals",
    "inspect_files",
    "load_signals",
]
