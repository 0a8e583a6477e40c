"""The silhouette on the aligned distance."""

from collections.abc import Sequence

import numpy as np
from sklearn.metrics import silhouette_score

from ..alignment import distance_matrix
from ..clustering.evidence import label_level
from ..clustering.levels import Level
from ..fusion import FusionPath
from ..graph.neighbours import even_sample

_SAMPLE = 300


def silhouettes(path: FusionPath, levels: Sequence[Level]) -> np.ndarray:
    """The mean silhouette (levels,), from −1 to 1, of the clusters at each of ``levels``.

    It is measured on at most 300 series, and is NaN where it is not defined.
    """
    problem = path.problem
    sample = even_sample(problem.rows, _SAMPLE)
    distances = distance_matrix(problem.rows[sample], problem.group.between_members())
    scores = np.full(len(levels), np.nan)
    for place, level in enumerate(levels):
        labels = label_level(path, level.nodes)[sample]
        if 1 < len(np.unique(labels)) < len(sample):
            scores[place] = silhouette_score(distances, labels, metric="precomputed")
    return scores
