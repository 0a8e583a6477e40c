"""Turn files, and arrays in memory, into `Signals`."""

from ..preparing.in_memory import as_signals as as_signals
from .archives import check_file_size as check_file_size, check_unpacked as check_unpacked
from .loading import Inspection, inspect_files, load_signals
from .options import AmbiguousFileError, ReadOptions
from .sources import blaming as blaming

__all__ = [
    "AmbiguousFileError",
    "Inspection",
    "ReadOptions",
    "inspect_files",
    "load_signals",
]
