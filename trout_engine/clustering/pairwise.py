"""The aligned distance between all pairs of series."""

from typing import Any, Literal

import numpy as np

from .._utils.checks import check_choice
from .._utils.rows import row_norms, with_channels
from ..alignment import distance_matrix
from ..problem import pose_problem
from ..settings import Alignment, Boundary, Settings
from ..spectra.open_ends import overlap_distances


def pairwise_distances(
    X: Any,
    alignment: Alignment = "shift",
    *,
    amplitude: Literal["keep", "adjust", "free"] = "keep",
    boundary: Boundary = "circular",
    max_shift: float | None = None,
) -> np.ndarray:
    """The Euclidean distance between each two series, means removed, once they are aligned.

    Parameters
    ----------
    X : array, DataFrame or Signals of shape (n, samples) or (n, channels, samples)
        The series, real or complex.
    alignment : str, default "shift"
        The moves that are allowed, as for `TROUT`.
    amplitude : {"keep", "adjust", "free"}, default "keep"
        "keep" measures in the signals' units. "adjust" brings each series to unit norm first.
        "free" is the paper's relaxed distance, which is not symmetric: entry (i, j) is what is
        left of series i after taking away the best aligned and scaled copy of series j.
    boundary : {"circular", "pad", "open", "auto"}, default "circular"
        What a delay does at the ends, as for `TROUT`. With open ends, the distance is what two
        series would be apart if they fitted throughout as they do in their overlap.
    max_shift : float, optional
        The largest delay between two series, in samples. With it, the distance need not obey the
        triangle inequality.

    Returns
    -------
    ndarray of shape (n, n)
        The distances, with zeros on the diagonal.

    References
    ----------
    Weylandt and Michailidis, *Automatic Registration and Clustering of Time Series*,
    arXiv:2012.04756.

    For open ends: Padfield (2012), *Masked object registration in the Fourier domain*.

    Examples
    --------
    A delayed copy is at no distance, and an inverted one is.

    >>> import numpy as np
    >>> from trout_engine import pairwise_distances
    >>> pulse = np.exp(-0.5 * ((np.arange(64) - 32) / 3) ** 2)
    >>> X = np.array([pulse, np.roll(pulse, 10), -pulse])
    >>> (pairwise_distances(X)[0] > 1e-6).tolist()
    [False, False, True]
    >>> (pairwise_distances(X, "none")[0] > 1e-6).tolist()
    [False, True, True]
    """
    check_choice("amplitude", amplitude, ("keep", "adjust", "free"))
    settings = Settings(
        alignment=alignment,
        amplitude="keep" if amplitude == "keep" else "adjust",
        boundary=boundary,
        max_shift=max_shift,
        representation="waveform",
        denoise=False,
    )
    problem = pose_problem(X, settings, at_least=1)
    series = with_channels(problem.signals.values)
    if problem.representation is None:
        distances = distance_matrix(problem.rows, problem.group) * (problem.spectra.scale or 1.0)
    else:
        distances = overlap_distances(series, series, max_shift, free_gain=amplitude != "keep")
        distances = np.triu(distances, 1) + np.triu(distances, 1).T
    if amplitude != "free":
        return distances

    # Unit vectors at distance d have cosine 1 − d²/2; a gain cannot be negative.
    chords = np.minimum(distances, np.sqrt(2))
    norms = row_norms(problem.fourier.forward(series))
    return norms[:, None] * np.where(norms > 0, chords * np.sqrt(1 - chords**2 / 4), 1.0)
