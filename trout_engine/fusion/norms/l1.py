"""q = 1: centroids come to agree one frequency at a time."""

import numpy as np

from ..._utils.compiling import kernel
from .norm import DualState, Norm, SplitState, ascend_edges, split_edges


@kernel
def project(vector: np.ndarray, radius: float) -> bool:
    """Clip each modulus at the radius; the proximal step is complex soft thresholding."""
    clipped = 0
    for f in range(len(vector) // 2):
        square = vector[2 * f] ** 2 + vector[2 * f + 1] ** 2
        outside = square > radius * radius
        scale = radius / np.sqrt(square) if outside else 1.0
        vector[2 * f] *= scale
        vector[2 * f + 1] *= scale
        clipped += outside
    return clipped == 0


@kernel
def _ascend(state: DualState, live: np.ndarray, lam: float) -> None:
    ascend_edges(project, state, live, lam)


@kernel
def _split(state: SplitState, radii: np.ndarray) -> None:
    split_edges(project, state, radii)


NORM = Norm(1, np.inf, _ascend, _split)
