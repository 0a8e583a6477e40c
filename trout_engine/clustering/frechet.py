"""The Fréchet mean of a set of series."""

from typing import Any

import numpy as np

from .._utils.rows import row_norms
from ..problem import pose_problem
from ..settings import Alignment, Amplitude, Boundary, Settings
from .kmeans import cluster_by_k_means


def frechet_mean(
    X: Any,
    alignment: Alignment = "shift",
    *,
    amplitude: Amplitude = "keep",
    boundary: Boundary = "circular",
    max_shift: float | None = None,
) -> np.ndarray:
    """The series with the least summed squared distance to all of ``X``, once they are aligned.

    Aligning and averaging alternate from several starts, and the best local optimum is kept. Any
    move of the mean is as good; the one returned lies where the typical series does.

    Parameters
    ----------
    X : array, DataFrame or Signals of shape (n, samples) or (n, channels, samples)
        The series, real or complex.
    alignment : str, default "shift"
        The moves that are allowed, as for `TROUT`.
    amplitude : {"keep", "adjust"}, default "keep"
        With "adjust", every series counts the same, and the mean comes back at their mean norm;
        with open ends, at their mean size.
    boundary : {"circular", "pad", "open", "auto"}, default "circular"
        What a delay does at the ends, as for `TROUT`.
    max_shift : float, optional
        The largest delay of a series from the mean, in samples.

    Returns
    -------
    ndarray of shape ([channels,] samples)
        In the input's units, at the series' mean level.

    References
    ----------
    Weylandt and Michailidis, *Automatic Registration and Clustering of Time Series*,
    arXiv:2012.04756.

    Examples
    --------
    The plain mean of delayed pulses is smeared, and the Fréchet mean is not.

    >>> import numpy as np
    >>> from trout_engine import frechet_mean
    >>> pulse = np.exp(-0.5 * ((np.arange(64) - 32) / 3) ** 2)
    >>> X = np.array([np.roll(pulse, delay) for delay in (-15, 0, 15)])
    >>> print(f"{X.mean(axis=0).max():.2f} {frechet_mean(X).max():.2f}")
    0.33 1.00
    """
    settings = Settings(
        alignment=alignment,
        amplitude=amplitude,
        boundary=boundary,
        max_shift=max_shift,
        representation="waveform",
        denoise=False,
        soft_fit=False,
    )
    problem = pose_problem(X, settings, at_least=1)
    cluster = cluster_by_k_means(problem, 1)[0]
    if amplitude == "keep" or problem.representation is not None:
        return cluster.centers[0]
    aligned = cluster.aligned
    levels = aligned.mean(axis=-1, keepdims=True)
    norms = row_norms(aligned - levels)
    shares = np.divide(norms.mean() / len(norms), norms, out=np.zeros(len(norms)), where=norms > 0)
    return np.tensordot(shares, aligned - levels, 1) + levels.mean(axis=0)
