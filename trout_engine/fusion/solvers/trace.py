"""What a solver records along the path."""

from dataclasses import dataclass

import numpy as np

from ..tree import Tree


@dataclass(frozen=True, eq=False)
class Frame:
    """The centroids (clusters, channels, bins) at one λ, and each series' (n,) row of them."""

    lam: float
    labels: np.ndarray
    centroids: np.ndarray


@dataclass(frozen=True, eq=False)
class Convergence:
    """Evidence of how well a path was solved: the ``convergence`` of a `FusionPath`.

    Attributes
    ----------
    iterations : int
        Passes over the graph, in all.
    lambdas : ndarray of shape (m,)
        Where the duality gap was measured.
    gaps : ndarray of shape (m,)
        The gap there, as a share of the objective. The objective is within this of its optimum for
        the alignment (and, with the one-step solver, for the clusters) found by then.
    converged : bool
        False if the exact solver was stopped short of its tolerance at any λ.

    Examples
    --------
    >>> import numpy as np
    >>> from trout_engine import TROUT
    >>> X = np.random.default_rng(0).normal(size=(5, 16))
    >>> convergence = TROUT(2, alignment="none", solver="exact", tol=1e-6).fit(X).path_.convergence
    >>> convergence.converged, bool(convergence.gaps.max() <= 1e-6)
    (True, True)
    """

    iterations: int
    lambdas: np.ndarray
    gaps: np.ndarray
    converged: bool


@dataclass(frozen=True, eq=False)
class Trace:
    """A solver's result: the λ it stopped at, the tree, key frames, evidence and notes."""

    lambdas: np.ndarray
    tree: Tree
    frames: tuple[Frame, ...]
    convergence: Convergence
    notes: tuple[str, ...] = ()


class FrameBudget:
    """Says when to keep a frame: at every step while frames are small, less often when large."""

    def __init__(self, rows: np.ndarray) -> None:
        self._row_size = rows[0].size
        self._allowance = max(2**13, rows.size // 12)
        self._saved = rows.size

    def allows(self, n_clusters: int) -> bool:
        """Whether this step, with so many clusters, is kept. The first and the last always are."""
        self._saved += self._allowance
        if self._saved < n_clusters * self._row_size and n_clusters > 1:
            return False
        self._saved = 0
        return True


def spread_heights(counts: np.ndarray, lambdas: np.ndarray) -> np.ndarray:
    """Heights for ``counts[s]`` merges in each step s, evenly in log λ up to ``lambdas[s]``.

    Merges within a step get heights of their own, so that every number of clusters has a λ.
    Those of the first step are of identical series, and have height 0.
    """
    steps = np.repeat(np.arange(len(counts)), counts)
    remaining = (np.cumsum(counts)[steps] - 1 - np.arange(len(steps))) / counts[steps]
    return np.where(
        steps > 0, lambdas[steps] * (lambdas[steps - 1] / lambdas[steps]) ** remaining, 0
    )
