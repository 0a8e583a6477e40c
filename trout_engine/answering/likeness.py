"""What the answers showed to count, as features by which new series find their like."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from .._utils.rows import evenly
from ..fusion import FusionPath, similarity_of
from ..signals import Events
from .aspects import Aspects
from .kernels import kernels_of

# The usual distance between series is measured among so many.
_SAMPLE = 60


@dataclass(frozen=True, eq=False)
class TaughtLikeness:
    """The ``aspects`` side by side, each times its factor."""

    aspects: Aspects
    factors: dict[str, float]

    def __call__(self, values: np.ndarray, events: Events | None) -> np.ndarray:
        found = self.aspects(values, events)
        return np.hstack([factor * found[name] for name, factor in self.factors.items()])


def taught_likeness(path: FusionPath, weights: Mapping[str, float]) -> TaughtLikeness | None:
    """Beside the distance that found the neighbours, which stands for all views of the shape."""
    kernels, metric = kernels_of(path), similarity_of(path).metric
    own = [name for name in kernels.aspects.axes if name in weights and name in kernels.widths]
    if not own:
        return None
    sample = evenly(kernels.pool, _SAMPLE)
    first, second = np.triu_indices(len(sample), 1)
    usual = float(np.median(metric.rough_distances(sample[first], sample[second]))) or 1.0
    of_shape = sum(weight for name, weight in weights.items() if name not in own)
    factors = {
        name: usual * np.sqrt(weights[name] / of_shape) / kernels.widths[name] for name in own
    }
    axes = {name: kernels.aspects.axes[name] for name in own}
    return TaughtLikeness(replace(kernels.aspects, axes=axes), factors)
