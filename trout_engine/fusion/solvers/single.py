"""The paper's problem at one λ, for spectra and weights that the caller brings."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from ..._utils.checks import check_number
from ..._utils.rows import with_channels
from ...alignment import GROUPS
from ...errors import TroutError, TroutWarning
from ...graph.matrix import edges_from_matrix
from ...settings import Alignment, NormOrder, Settings
from ..norms import NORMS
from .admm import Admm, Solution
from .start import aligned_start


def solve(
    spectra: Any,
    weights: Any,
    lam: float,
    norm: NormOrder = 2,
    alignment: Alignment = "phase",
    *,
    tol: float = 1e-8,
    max_iter: int = 20_000,
) -> Solution:
    """Solve the paper's problem at one λ, for given spectra and weights.

    It minimises, over the complex centroids U::

        ½ Σᵢ d(Uᵢ, Xᵢ)² + λ Σᵢ<ⱼ wᵢⱼ ‖Uᵢ − Uⱼ‖_q

    where d is the distance after the best move that ``alignment`` allows. With any alignment but
    "none" the problem is not convex, and the result is a local optimum.

    Parameters
    ----------
    spectra : complex array of shape (n, p) or (n, channels, p)
        X, used as it is: nothing is centred, scaled or shrunk. "phase" turns every column, so
        leave the mean's out or make it zero. "shift" takes column f for f cycles per period, as
        ``numpy.fft.rfft`` has it.
    weights : dense or sparse matrix of shape (n, n)
        w. Symmetric, and nowhere negative.
    lam : float
        λ, in the units of the spectra.
    norm : {1, 2, "inf"}, default 2
        q, over complex moduli.
    alignment : str, default "phase"
        The moves that are allowed, as for `TROUT`.
    tol : float, default 1e-8
        The duality gap to reach, as a share of the objective.
    max_iter : int, default 20000
        The cap on iterations.

    Returns
    -------
    Solution
        Its ``centroids`` and ``aligned`` have the shape of the spectra, and fused series share one
        of its ``labels``. Its ``gap`` is the duality gap as a share of the ``objective``: no
        centroids do better by more, for that alignment.

    Warns
    -----
    TroutWarning
        If ``max_iter`` is reached first.

    References
    ----------
    Weylandt and Michailidis, *Automatic Registration and Clustering of Time Series*,
    arXiv:2012.04756.

    Examples
    --------
    >>> import numpy as np
    >>> from trout_engine import pairwise_distances, solve
    >>> cycles, delays = np.array([[2], [2], [5], [5]]), np.array([[0], [3], [1], [7]])
    >>> X = np.sin(2 * np.pi * cycles * (np.arange(32) - delays) / 32) * [[1], [1.1], [1], [0.9]]
    >>> spectra = np.fft.rfft(X - X.mean(axis=1, keepdims=True), norm="ortho")
    >>> weights = np.exp(-((pairwise_distances(X) / 3) ** 2))
    >>> solution = solve(spectra, weights, lam=1.0, alignment="shift")
    >>> solution.labels.tolist(), solution.centroids.shape, solution.converged
    ([0, 0, 1, 1], (4, 17), True)
    """
    settings = Settings(alignment=alignment, norm=norm, tol=tol, max_iter=max_iter)
    check_number("lam", lam, at_least=0)
    given = _as_spectra(spectra)
    rows = with_channels(given)
    edges, strengths = edges_from_matrix(weights, len(rows))
    if lam == 0 or not len(edges):
        return Solution(given.copy(), given, np.arange(len(rows)), 0.0, 0.0, 0, converged=True)

    group = GROUPS[alignment](np.arange(rows.shape[-1]))
    order = np.argsort(group.distances(rows, edges[:, 0], edges[:, 1]), kind="stable")
    edges, strengths = edges[order], strengths[order]
    start = aligned_start(rows, group, edges)
    admm = Admm(rows, start, group, edges, strengths, NORMS[settings.norm])
    solution = admm.run(float(lam), tol=tol, max_iter=max_iter)
    if not solution.converged:
        warnings.warn(
            f"solve stopped at its cap of {max_iter:,} iterations, before it reached its "
            f"tolerance (the relative gap is {solution.gap:.1e}). Raise max_iter.",
            TroutWarning,
            stacklevel=2,
        )
    return replace(
        solution,
        centroids=solution.centroids.reshape(given.shape),
        aligned=solution.aligned.reshape(given.shape),
    )


def _as_spectra(spectra: Any) -> np.ndarray:
    try:
        values = np.array(spectra, dtype=complex, order="C")
    except (TypeError, ValueError) as error:
        raise TroutError(f"spectra must be an array of numbers: {error}.") from error
    if values.ndim not in (2, 3) or 0 in values.shape:
        raise TroutError(
            f"spectra has shape {values.shape}. Pass (series, bins) or (series, channels, bins)."
        )
    if not np.isfinite(values).all():
        row = np.argwhere(~np.isfinite(values))[0, 0]
        raise TroutError(f"Row {row} of spectra holds NaN or infinity. Remove or mend that row.")
    return values
