"""Projecting two groups of points onto the line between their means."""

import numpy as np

from .._utils.compiling import kernel


@kernel
def project_on_line(
    first: np.ndarray, second: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float, float]:
    """Leave-one-out places of ``first`` (m, d) and ``second`` (n, d) along that line.

    Returns both groups' places (m,) and (n,) times the line's length, the mean of their variances
    over all dimensions, and the share of their joint variance that lies along the line.
    """
    m, n = len(first), len(second)
    start, end = _mean(first), _mean(second)
    step = end - start
    gap = (step * step).sum()
    left, left_squares = _offsets(first, start, step)
    right, right_squares = _offsets(second, end, step)
    left_scatter, right_scatter = left_squares.sum(), right_squares.sum()
    between = gap * m * n / (m + n)
    on_line = between + ((left * left).sum() + (right * right).sum()) / (gap if gap else 1.0)
    total = between + left_scatter + right_scatter
    middle = (gap - left_scatter / (m - 1) / m - right_scatter / (n - 1) / n) / 2
    for i in range(m):
        left[i] = -middle + (m * left[i] + left_squares[i] - left_scatter / m) / (m - 1)
    for i in range(n):
        right[i] = middle + (n * right[i] - right_squares[i] + right_scatter / n) / (n - 1)
    scatter = (left_scatter / (m - 1) + right_scatter / (n - 1)) / 2
    return left, right, scatter, on_line / (total if total else 1.0)


@kernel
def _mean(points: np.ndarray) -> np.ndarray:
    total = np.zeros(points.shape[1])
    for i in range(len(points)):
        for f in range(len(total)):
            total[f] += points[i, f]
    return total / len(points)


@kernel
def _offsets(
    points: np.ndarray, mean: np.ndarray, step: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each point's offset from ``mean``: its product with ``step``, and its square."""
    along, squares = np.empty(len(points)), np.empty(len(points))
    for i in range(len(points)):
        product = square = 0.0
        for f in range(len(mean)):
            offset = points[i, f] - mean[f]
            product += offset * step[f]
            square += offset * offset
        along[i], squares[i] = product, square
    return along, squares


@kernel
def sample_variance(values: np.ndarray) -> float:
    """As ``values.var(ddof=1)``, without NumPy's overhead on a few values."""
    return values.var() * len(values) / (len(values) - 1)
