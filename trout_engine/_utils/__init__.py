"""Small helpers that every part shares. None of them is public."""

from .checks import check_count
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

__all__ = [
    "MAX_FILE_BYTES",
    "MAX_SERIES",
    "MAX_UNPACKED_BYTES",
    "Progress",
    "Report",
    "abandon_drafts",
    "all_at_once",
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
    "listed",
    "members_of",
    "natural_key",
    "portion",
    "row_norms",
    "scaled",
    "shorten",
    "stage",
    "watching",
    "with_channels",
]
