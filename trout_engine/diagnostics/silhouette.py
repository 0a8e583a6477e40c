"""The silhouette on the aligned distance."""

from collections.abc import Sequence

import numpy as np
from sklearn.metrics import silhouette_score

from .._utils.rows import even_sample
from ..alignment import distance_matrix
from ..clustering import FamilyTree
from ..fusion import FusionPath

_SAMPLE = 300


def silhouettes(path: FusionPath, families: FamilyTree, counts: Sequence[int]) -> np.ndarray:
    """The mean silhouette (counts,), from −1 to 1, of each of these ``counts`` of clusters.

    It is measured on at most 300 series, and is NaN where it is not defined.
    """
    problem = path.problem
    sample = even_sample(problem.rows, _SAMPLE)
    distances = distance_matrix(problem.rows[sample], problem.group.between_members())
    scores = np.full(len(counts), np.nan)
    for place, count in enumerate(counts):
        labels = families.labels(count)[sample]
        if 1 < len(np.unique(labels)) < len(sample):
            scores[place] = silhouette_score(distances, labels, metric="precomputed")
    return scores
