"""Help in judging a clustering: scores, tables and hints. None of it changes the clusters."""

from .conditions import (
    Comparison as Comparison,
    compare_conditions,
    comparison_of as comparison_of,
    required_comparison as required_comparison,
)
from .differences import given_mark as given_mark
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
from .observations import columns_of as columns_of
from .sequences import (
    Sequences as Sequences,
    has_sequences as has_sequences,
    sequences_of as sequences_of,
    transition_table,
)
from .silhouette import silhouettes as silhouettes
from .stability import cluster_stability
from .subsets import centres_among as centres_among
from .tables import agreement, cluster_table, contingency_table, series_table

__all__ = [
    "agreement",
    "cluster_stability",
    "cluster_table",
    "compare_conditions",
    "contingency_table",
    "series_table",
    "transition_table",
]
