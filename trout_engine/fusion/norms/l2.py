"""q = 2: centroids move straight towards each other, and meet at all frequencies at once."""

import numpy as np

from ..._utils.compiling import kernel
from .norm import DualState, Norm, SplitState, ascend_edges, split_edges


@kernel
def project(vector: np.ndarray, radius: float) -> bool:
    """Onto the Euclidean ball; the proximal step is block shrinkage."""
    square = 0.0
    for f in range(len(vector)):
        square += vector[f] * vector[f]
    if square <= radius * radius:
        return True
    scale = radius / np.sqrt(square)
    for f in range(len(vector)):
        vector[f] *= scale
    return False


@project.in_numpy
def _project(vector: np.ndarray, radius: float) -> bool:
    if (square := vector.dot(vector)) <= radius * radius:
        return True
    vector *= radius / square**0.5
    return False


@kernel
def _ascend(state: DualState, live: np.ndarray, lam: float) -> None:
    ascend_edges(project, state, live, lam)


@kernel
def _split(state: SplitState, radii: np.ndarray) -> None:
    split_edges(project, state, radii)


NORM = Norm(2, 2, _ascend, _split)
