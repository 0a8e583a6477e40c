"""What the answers showed to count, as features by which new series find their like."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from .._utils.rows import evenly
from ..fusion import FusionPath, similarity_of
from ..signals import Events
from .aspects import Aspects
from .deciding import fit_for
from .teaching import Teaching

# The usual distance between series is measured among so many.
_SAMPLE = 60


@dataclass(frozen=True, eq=False)
class TaughtLikeness:
    """What the ``aspects`` add to each class's score: so only what tells classes apart counts.

    Each aspect has its kernel's width, the answered series' ``points``, and their ``loads``.
    """

    aspects: Aspects
    widths: dict[str, float]
    points: dict[str, np.ndarray]
    loads: dict[str, np.ndarray]

    def __call__(self, values: np.ndarray, events: Events | None) -> np.ndarray:
        found = self.aspects(values, events)
        parts = [
            np.exp(-cdist(found[name], self.points[name], "sqeuclidean") / width**2)
            @ self.loads[name]
            for name, width in self.widths.items()
        ]
        return np.sum(parts, axis=0)


def taught_likeness(path: FusionPath, teaching: Teaching) -> TaughtLikeness | None:
    """To go beside the distance that found the neighbours, which stands for the views of shape.

    A difference of 1 in a score counts as much as the usual distance between two series.
    """
    if (fit := fit_for(path, teaching)) is None or len(fit.names) < 2:
        return None
    process, kernels, signals = fit.process, fit.process.kernels, path.problem.signals
    if not (widths := {n: w for n, w in kernels.widths.items() if n in kernels.aspects.axes}):
        return None
    sample = evenly(kernels.pool, _SAMPLE)
    first, second = np.triu_indices(len(sample), 1)
    distances = similarity_of(path).metric.rough_distances(sample[first], sample[second])
    loads = (float(np.median(distances)) or 1.0) * process.loads()
    factors = dict(zip(kernels.names, process.weights / kernels.variances, strict=True))
    events = None if signals.events is None else signals.events[process.rows]
    points = kernels.aspects(signals.values[process.rows], events)
    return TaughtLikeness(
        kernels.aspects, widths, points, {name: factors[name] * loads for name in widths}
    )
