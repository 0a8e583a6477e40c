"""The families as they look in only some of the series, such as those of one condition."""

from dataclasses import replace

import numpy as np

from .._utils.rows import evenly, with_channels
from ..alignment.overlap import observed
from ..analysis import Analysis
from ..clustering import Clustering
from ..spectra import OpenEnds
from .doubts import laid_on_centres

_MOST_PICTURES = 100


def centres_among(analysis: Analysis, is_kept: np.ndarray) -> Clustering:
    """With the centres of the kept members (n,), and no errors. A family without any is flat."""
    clustering, problem = analysis.clustering, analysis.path.problem
    centres = np.zeros_like(clustering.centers) + clustering.centers.mean(axis=-1, keepdims=True)
    pictures = None if clustering.pictures is None else np.zeros_like(clustering.pictures)
    typical = None if clustering.typical is None else clustering.typical.copy()
    for label in np.unique(clustering.labels[is_kept]):
        rows = np.flatnonzero(is_kept & (clustering.labels == label))
        # To average a faint family's members at their best shifts would line up their noise.
        is_faint = clustering.is_soft[label : label + 1].any()
        members = with_channels((problem.signals.values if is_faint else clustering.aligned)[rows])
        is_seen = np.ones((len(rows), 1, members.shape[-1]), dtype=bool)
        if isinstance(problem.representation, OpenEnds) and not is_faint:
            is_seen = observed(clustering.shifts[rows], members.shape[-1])[:, None]
        counts, centre = is_seen.sum(axis=0), with_channels(centres)[label]
        np.divide((members * is_seen).sum(axis=0), counts, out=centre, where=counts > 0)
        if typical is not None and not is_kept[typical[label]]:
            typical[label] = rows[clustering.distances[rows].argmin()]
        if pictures is not None:
            rows = evenly(rows, _MOST_PICTURES)
            pictures[label] = laid_on_centres(analysis, rows, clustering.labels[rows])[0].mean(0)
    changes = {"centers": centres, "pictures": pictures, "typical": typical}
    return replace(clustering, center_errors=np.empty(0), **changes)
