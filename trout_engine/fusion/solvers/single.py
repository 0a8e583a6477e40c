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
    """Minimise ½ Σᵢ d(Uᵢ, Xᵢ)² + λ Σᵢ<ⱼ wᵢⱼ ‖Uᵢ − Uⱼ‖_q over the centroids U.

    With any alignment but "none" the problem is not convex, and the result is a local optimum.

    Parameters
    ----------
    spectra : complex array of shape (n, p) or (n, channels, p)
        X, used as it is. "phase" turns every column, so leave the mean's out or make it zero.
        "shift" takes column f for f cycles per period, as ``numpy.fft.rfft`` has it.
    weights : dense or sparse matrix of shape (n, n)
        Symmetric, and nowhere negative.
    lam : float
        λ, in the units of the spectra.
    norm : {1, 2, "inf"}
        q, over complex moduli.
    alignment : str
        As for `TROUT`.
    tol : float
        The duality gap to reach, as a share of the objective.
    max_iter : int
        The cap on iterations. Reaching it gives a `TroutWarning`.

    Returns
    -------
    Solution
        With ``centroids``, ``aligned``, ``labels``, ``objective``, ``gap``, ``iterations`` and
        ``converged``.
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
    start = aligned_start(rows, group, edges, strengths)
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
