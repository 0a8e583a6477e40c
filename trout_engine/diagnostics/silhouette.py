"""The silhouette on the aligned distance."""

from collections.abc import Sequence

import numpy as np

from .._utils.rows import even_sample
from ..alignment import distance_matrix
from ..fusion import FusionPath

# All pairs of these series are aligned, so the time grows with the square of their number.
_SAMPLE = 300


def silhouettes(path: FusionPath, levels: Sequence[np.ndarray]) -> np.ndarray:
    """The mean silhouette (levels,), from −1 to 1, of each of ``levels``, which are labels (n,).

    It is measured on at most 300 series, and is NaN where it is not defined.
    """
    from sklearn.metrics import silhouette_score

    problem = path.problem
    sample = even_sample(problem.rows, _SAMPLE)
    distances = distance_matrix(problem.rows[sample], problem.group.between_members())
    scores = np.full(len(levels), np.nan)
    for place, level in enumerate(levels):
        labels = level[sample]
        if 1 < len(np.unique(labels)) < len(sample):
            scores[place] = silhouette_score(distances, labels, metric="precomputed")
    return scores
