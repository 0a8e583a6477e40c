"""q = ∞: the frequencies at which centroids differ most are drawn together first."""

import numpy as np

from ..._utils.compiling import kernel
from .norm import DualState, Norm, SplitState, ascend_edges, split_edges


@kernel
def project(vector: np.ndarray, radius: float) -> bool:
    """Project the moduli onto the ℓ₁ ball, keeping the phases.

    The threshold comes from Michelot's iteration, which Condat (2016) reviews. It makes more
    passes than Condat's own, but they have no branches and vectorise.
    """
    count = len(vector) // 2
    moduli = np.empty(count)
    total = 0.0
    for f in range(count):
        moduli[f] = np.sqrt(vector[2 * f] ** 2 + vector[2 * f + 1] ** 2)
        total += moduli[f]
    if total <= radius:
        return True

    active = count
    threshold = (total - radius) / active
    while True:
        total, above = 0.0, 0
        for f in range(count):
            is_above = moduli[f] > threshold
            total += moduli[f] if is_above else 0.0
            above += is_above
        if above == 0 or above >= active:
            break
        active = above
        threshold = (total - radius) / active

    for f in range(count):
        scale = 1 - threshold / moduli[f] if moduli[f] > threshold else 0.0
        vector[2 * f] *= scale
        vector[2 * f + 1] *= scale
    return False


@kernel
def _ascend(state: DualState, live: np.ndarray, lam: float) -> None:
    ascend_edges(project, state, live, lam)


@kernel
def _split(state: SplitState, radii: np.ndarray) -> None:
    split_edges(project, state, radii)


NORM = Norm(np.inf, 1, _ascend, _split)
