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
    """As `ascend_edges`, in two sweeps over each edge where that takes four."""
    centroids, duals = state.centroids, state.duals
    for edge in live:
        a, b = state.edges[edge, 0], state.edges[edge, 1]
        head, tail, dual = centroids[a], centroids[b], duals[edge]
        head_share, tail_share = 1 / state.sizes[a], 1 / state.sizes[b]
        step, radius, square = 1 / (head_share + tail_share), lam * state.weights[edge], 0.0
        for f in range(len(dual)):
            square += (dual[f] + step * (head[f] - tail[f])) ** 2
        is_inside = state.fused[edge] = square <= radius * radius
        scale = 1.0 if is_inside else radius / np.sqrt(square)
        for f in range(len(dual)):
            x, y, old = head[f], tail[f], np.float64(dual[f])
            new = dual[f] = np.float32(scale * (old + step * (x - y)))
            head[f], tail[f] = x - head_share * (new - old), y + tail_share * (new - old)


@_ascend.in_numpy
def _ascend_plainly(state: DualState, live: np.ndarray, lam: float) -> None:
    ascend_edges(project, state, live, lam)


@kernel
def _split(state: SplitState, radii: np.ndarray) -> None:
    split_edges(project, state, radii)


NORM = Norm(2, 2, _ascend, _split)
