"""Weights that the user gives as a matrix."""

from typing import Any

import numpy as np
from scipy import sparse

from ..errors import TroutError


def edges_from_matrix(weights: Any, n: int) -> tuple[np.ndarray, np.ndarray]:
    """The edges (m, 2) and positive weights (m,) of a dense or sparse symmetric matrix (n, n).

    The diagonal is ignored.
    """
    try:
        given = weights if sparse.issparse(weights) else np.asarray(weights)
        if np.iscomplexobj(given):
            raise TypeError("it is complex")
        given = given.astype(float)
    except (TypeError, ValueError) as error:
        raise TroutError(f"weights must be a matrix of real numbers, but {error}.") from error
    if given.shape != (n, n):
        raise TroutError(
            f"weights has shape {given.shape}, but there are {n} series. "
            f"Pass a {n} × {n} matrix, with a row and a column for each."
        )

    matrix = sparse.csr_array(given).tocoo()
    for is_bad, cause in (
        (~np.isfinite(matrix.data), "finite"),
        (matrix.data < 0, "zero or positive, never negative"),
    ):
        if is_bad.any():
            at = is_bad.argmax()
            raise TroutError(
                f"weights[{matrix.row[at]}, {matrix.col[at]}] is {matrix.data[at]:g}. "
                f"Weights must be {cause}."
            )

    uneven = (abs(matrix - matrix.T) - 1e-6 * (matrix + matrix.T) > 0).nonzero()
    if len(uneven[0]):
        i, j = uneven[0][0], uneven[1][0]
        entries = matrix.tocsr()
        raise TroutError(
            f"weights is not symmetric: [{i}, {j}] is {entries[i, j]:g} but [{j}, {i}] is "
            f"{entries[j, i]:g}. Pass (weights + weights.T) / 2, for example."
        )
    upper = (matrix.row < matrix.col) & (matrix.data > 0)
    edges = np.column_stack([matrix.row[upper], matrix.col[upper]]).astype(np.int64)
    return edges, matrix.data[upper]
