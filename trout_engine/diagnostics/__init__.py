"""Help in judging a clustering: scores, tables and hints. None of it changes the clusters."""

from .distinctness import (
    nearest_difference as nearest_difference,
    nearest_families as nearest_families,
)
from .doubts import (
    centre_distances as centre_distances,
    doubtful_members as doubtful_members,
    laid_on_centre as laid_on_centre,
    likeliest_families as likeliest_families,
)
from .hint import suggest_alignment as suggest_alignment
from .silhouette import silhouettes as silhouettes
from .stability import cluster_stability
from .tables import agreement, cluster_table, contingency_table, series_table

__all__ = [
    "agreement",
    "cluster_stability",
    "cluster_table",
    "contingency_table",
    "series_table",
]
