"""Small helpers that every part shares. None of them is public."""

from .checks import check_count
from .fields import changed_options, described
from .limits import MAX_FILE_BYTES, MAX_SERIES, MAX_UNPACKED_BYTES
from .progress import Progress, Report, ignore, stage
from .rows import cluster_means, evenly, members_of, row_norms, with_channels
from .text import counted, listed, natural_key, shorten

__all__ = [
    "MAX_FILE_BYTES",
    "MAX_SERIES",
    "MAX_UNPACKED_BYTES",
    "Progress",
    "Report",
    "changed_options",
    "check_count",
    "cluster_means",
    "counted",
    "described",
    "evenly",
    "ignore",
    "listed",
    "members_of",
    "natural_key",
    "row_norms",
    "shorten",
    "stage",
    "with_channels",
]
