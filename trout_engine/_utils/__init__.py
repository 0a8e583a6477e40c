"""Small helpers that every part shares. None of them is public."""

from .checks import check_count
from .compiling import cache_folder, is_cached, waiting_for_compiler
from .fields import changed_options, described
from .files import abandon_drafts, all_at_once
from .limits import MAX_FILE_BYTES, MAX_SERIES, MAX_UNPACKED_BYTES
from .progress import (
    Progress,
    Report,
    checkpoint,
    during,
    each,
    ignore,
    portion,
    scaled,
    stage,
    watching,
)
from .rows import cluster_means, evenly, members_of, row_norms, with_channels
from .text import counted, listed, natural_key, shorten
from .threads import serial_blas

__all__ = [
    "MAX_FILE_BYTES",
    "MAX_SERIES",
    "MAX_UNPACKED_BYTES",
    "Progress",
    "Report",
    "abandon_drafts",
    "all_at_once",
    "cache_folder",
    "changed_options",
    "check_count",
    "checkpoint",
    "cluster_means",
    "counted",
    "described",
    "during",
    "each",
    "evenly",
    "ignore",
    "is_cached",
    "listed",
    "members_of",
    "natural_key",
    "portion",
    "row_norms",
    "scaled",
    "serial_blas",
    "shorten",
    "stage",
    "waiting_for_compiler",
    "watching",
    "with_channels",
]
