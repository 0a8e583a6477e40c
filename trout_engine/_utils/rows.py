"""Small operations on arrays that have one series, or one spectrum, to a row."""

import math
from itertools import pairwise

import numpy as np

from .compiling import kernel
from .threads import in_blocks


def with_channels(series: np.ndarray) -> np.ndarray:
    """A view of shape (n, channels, samples), also for series of one channel."""
    return series if series.ndim == 3 else series[:, None, :]


def row_norms(rows: np.ndarray) -> np.ndarray:
    """Euclidean norm (n,) of each row of a real or complex array (n, ...)."""
    flat = np.ascontiguousarray(rows).reshape(len(rows), math.prod(rows.shape[1:]))
    parts = flat.view(flat.real.dtype)
    return np.sqrt(np.einsum("ij,ij->i", parts, parts))


def canonical_order(rows: np.ndarray) -> np.ndarray:
    """An order of spectra (n, channels, bins) that their given order and units do not change.

    It goes by power, which moves keep too. Mirrored and reversed series have the same power, so
    such ties are settled by the values themselves.
    """
    keys, weights = np.empty(len(rows)), np.sqrt(np.arange(1, rows.shape[2] + 1))

    def work(block: slice) -> None:
        power = (rows[block].real ** 2 + rows[block].imag ** 2).sum(axis=1)
        keys[block] = (power * weights).sum(axis=1)

    in_blocks(work, len(rows), width=math.prod(rows.shape[1:]))
    order = np.argsort(keys, kind="stable")
    is_repeat = np.diff(keys[order]) == 0
    if is_repeat.any():
        places = np.flatnonzero(np.append(is_repeat, False) | np.append(False, is_repeat))
        tied = order[places]
        flat = rows[tied].reshape(len(tied), -1)
        ranks = np.unique(np.hstack([flat.real, flat.imag]), axis=0, return_inverse=True)[1]
        order[places] = tied[np.lexsort((ranks.ravel(), keys[tied]))]
    return order


def even_sample(rows: np.ndarray, count: int) -> np.ndarray:
    """The indices of up to ``count`` spectra, the same ones whatever order they are in."""
    return evenly(canonical_order(rows), count)


def evenly(items: np.ndarray, count: int) -> np.ndarray:
    """Up to ``count`` of ``items``, evenly spaced from the first to the last."""
    if count >= len(items):
        return items
    return items[np.linspace(0, len(items) - 1, count).round().astype(np.int64)]


def members_of(labels: np.ndarray) -> list[np.ndarray]:
    """The indices under each label 0 to k − 1, rising."""
    order, ends = np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels)).tolist()
    return [order[start:end] for start, end in pairwise([0, *ends])]


def least_in_each(values: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The index (k,) of the least of ``values`` (n,) under each label 0 to k − 1."""
    order = np.argsort(values, kind="stable")
    return order[np.unique(labels[order], return_index=True)[1]]


def cluster_means(rows: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The mean (k, ...) of the real or complex ``rows`` (n, ...) under each label 0 to k − 1."""
    dtype, sizes = complex if np.iscomplexobj(rows) else float, np.bincount(labels)
    sums = _sum_by_label(_as_real(rows), labels.astype(np.int64), len(sizes))
    return (sums / sizes[:, None]).view(dtype).reshape(len(sizes), *rows.shape[1:])


def squares_from_means(rows: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Each row's squared distance (n,) from the mean under its label."""
    means, squares = cluster_means(rows, labels), np.empty(len(rows))

    def work(block: slice) -> None:
        squares[block] = row_norms(rows[block] - means[labels[block]]) ** 2

    in_blocks(work, len(rows), width=rows[0].size)
    return squares


def _as_real(rows: np.ndarray) -> np.ndarray:
    """A flat real view, where the rows need no conversion."""
    dtype = rows.dtype if rows.dtype in (np.complex64, np.complex128) else float
    flat = np.ascontiguousarray(rows, dtype=dtype).reshape(len(rows), -1)
    return flat.view(flat.real.dtype)


@kernel
def _sum_by_label(rows: np.ndarray, labels: np.ndarray, count: int) -> np.ndarray:
    sums = np.zeros((count, rows.shape[1]))
    for i in range(len(rows)):
        row, total = rows[i], sums[labels[i]]
        for f in range(len(row)):
            total[f] += row[f]
    return sums
