"""The SVD of very many very small matrices, for which LAPACK's overhead is most of its time."""

import numpy as np

from .._utils.compiling import kernel
from .moves import nearest_unitary

# With more channels than this, LAPACK is the faster.
_JACOBI_UP_TO = 8
# Only a guard: Jacobi sweeps converge quadratically.
_MOST_SWEEPS = 30
# A singular value below this share of the largest leaves its vector to rounding.
_NEGLIGIBLE = 1e-10


def polar_factors(matrices: np.ndarray) -> np.ndarray:
    """The unitary matrix nearest to each of ``matrices`` (n, c, c); orthogonal if they are real."""
    if matrices.shape[1] > _JACOBI_UP_TO:
        return nearest_unitary(matrices)
    factors, singular = _polar_factors(np.ascontiguousarray(matrices))
    if singular.any():
        factors[singular] = nearest_unitary(matrices[singular])
    return factors


@kernel
def decompose(matrix: np.ndarray, left: np.ndarray, values: np.ndarray, precision: float) -> float:
    """Hestenes' Jacobi SVD of ``matrix`` (c, c), in place. Returns the sum of singular ``values``.

    What ``matrix`` was equals ``left``ᴴ · diag(``values``) · what it becomes. Its rows become
    orthogonal to within ``precision`` and of unit length, or zero for negligible values.
    """
    size = len(values)
    for a in range(size):
        for b in range(size):
            left[a, b] = 1.0 if a == b else 0.0
    for _ in range(_MOST_SWEEPS):
        turned = False
        for a in range(size - 1):
            for b in range(a + 1, size):
                first = second = 0.0
                overlap = matrix[0, 0] * 0.0
                for f in range(size):
                    x, y = matrix[a, f], matrix[b, f]
                    first += x.real**2 + x.imag**2
                    second += y.real**2 + y.imag**2
                    overlap += x * y.conjugate()
                square = overlap.real**2 + overlap.imag**2
                if square <= precision**2 * first * second + 1e-60 * (first + second) ** 2:
                    continue
                turned = True
                half = 0.5 * (second - first)
                ratio = 1 / (abs(half) + np.sqrt(half * half + square))
                cosine = 1 / np.sqrt(1 + square * ratio * ratio)
                sine = overlap * (cosine * (ratio if half >= 0 else -ratio))
                for f in range(size):
                    x, y = matrix[a, f], matrix[b, f]
                    matrix[a, f] = cosine * x - sine * y
                    matrix[b, f] = sine.conjugate() * x + cosine * y
                    x, y = left[a, f], left[b, f]
                    left[a, f] = cosine * x - sine * y
                    left[b, f] = sine.conjugate() * x + cosine * y
        if not turned:
            break

    total = 0.0
    for a in range(size):
        square = 0.0
        for f in range(size):
            square += matrix[a, f].real ** 2 + matrix[a, f].imag ** 2
        values[a] = np.sqrt(square)
        total += values[a]
    for a in range(size):
        if values[a] <= _NEGLIGIBLE * total:
            values[a] = 0.0
        scale = 1 / values[a] if values[a] else 0.0
        for f in range(size):
            matrix[a, f] *= scale
    return total


@kernel
def _polar_factors(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The factors (n, c, c), and which matrices (n,) are too nearly singular to have one here."""
    n, size = matrices.shape[:2]
    factors, singular = np.zeros_like(matrices), np.zeros(n, dtype=np.bool_)
    left, right = np.empty((size, size), matrices.dtype), np.empty((size, size), matrices.dtype)
    values = np.empty(size)
    for i in range(n):
        largest = 1e-300
        for a in range(size):
            for b in range(size):
                largest = max(largest, abs(matrices[i, a, b].real), abs(matrices[i, a, b].imag))
        for a in range(size):  # scaled, so that fourth powers neither overflow nor vanish
            for b in range(size):
                right[a, b] = matrices[i, a, b] * (1 / largest)
        decompose(right, left, values, 1e-14)
        for k in range(size):
            singular[i] |= values[k] == 0
            for a in range(size):
                for b in range(size):
                    factors[i, a, b] += left[k, a].conjugate() * right[k, b]
    return factors, singular
