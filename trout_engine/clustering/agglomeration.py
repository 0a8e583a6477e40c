"""Model-based agglomeration of groups (Fraley 1998), each a sphere of its own variance.

A merge costs what it loses in log-likelihood. That is Ward's criterion where all groups are equally
tight; where they are not, two loose groups go together before two tight ones at the same distance.
"""

import numpy as np

# A group's variance is drawn towards that of all groups as if by this many members, so that a few
# series that happen to coincide are not infinitely tight.
_PRIOR_MEMBERS = 10


def agglomerate(
    distances: np.ndarray, sizes: np.ndarray, scatters: np.ndarray, kinds: np.ndarray | None = None
) -> np.ndarray:
    """The merges (k − 1, 2) in order, each named by one original group of either side.

    The groups have ``distances`` (k, k) between their means, and ``scatters`` (k,): their members'
    summed squared distances from their mean. Those of one of the ``kinds`` (k,) merge before any
    others do.
    """
    squares, sizes, scatters = distances**2, sizes.astype(float), scatters.copy()
    prior = _PRIOR_MEMBERS * max(scatters.sum() / sizes.sum(), 1e-12 * squares.max(), 1e-300)
    is_left = np.ones(len(sizes), dtype=bool)
    kinds = np.zeros(len(sizes)) if kinds is None else kinds.copy()
    within = len(sizes) - len(np.unique(kinds))

    def deviance(scatter: np.ndarray, size: np.ndarray) -> np.ndarray:
        return size * np.log((scatter + prior) / (size + _PRIOR_MEMBERS))

    def joint_scatters(a: int) -> np.ndarray:
        return scatters[a] + scatters + squares[a] / (1 / sizes[a] + 1 / sizes)

    def costs_with(a: int) -> np.ndarray:
        own = deviance(scatters, sizes)
        costs = deviance(joint_scatters(a), sizes[a] + sizes) - own[a] - own
        is_open = is_left & is_left[a] & (kinds == kinds[a]) & (np.arange(len(sizes)) != a)
        return np.where(is_open, costs, np.inf)

    merges = np.empty((len(sizes) - 1, 2), dtype=np.int64)
    for step, merge in enumerate(merges):
        if step == within:
            kinds[:] = 0
        if step in (0, within):
            costs = np.array([costs_with(a) for a in range(len(sizes))])
            partners = costs.argmin(axis=1)
        a = int(costs[np.arange(len(sizes)), partners].argmin())
        merge[:] = a, (b := partners[a])
        share = sizes[b] / (sizes[a] + sizes[b])
        scatters[a], sizes[a], is_left[b] = joint_scatters(a)[b], sizes[a] + sizes[b], False
        # Lance and Williams' update, which needs no aligning.
        joined = (1 - share) * squares[a] + share * (squares[b] - (1 - share) * squares[a, b])
        squares[a] = squares[:, a] = np.maximum(joined, 0)
        costs[a] = costs[:, a] = costs_with(a)
        costs[b] = costs[:, b] = np.inf
        # The cheapest pair is found through a's partner if it involves a.
        stale = np.flatnonzero(is_left & ((partners == a) | (partners == b)))
        partners[stale] = costs[stale].argmin(axis=1)
    return merges
