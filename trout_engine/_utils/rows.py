"""Small operations on arrays that have one series, or one spectrum, to a row."""

import numpy as np

from .compiling import kernel


def with_channels(series: np.ndarray) -> np.ndarray:
    """A view of shape (n, channels, samples), also for series of one channel."""
    return series if series.ndim == 3 else series[:, None, :]


def row_norms(rows: np.ndarray) -> np.ndarray:
    """Euclidean norm (n,) of each row of a real or complex array (n, ...)."""
    flat = np.ascontiguousarray(rows).reshape(len(rows), int(np.prod(rows.shape[1:])))
    parts = flat.view(flat.real.dtype)
    return np.sqrt(np.einsum("ij,ij->i", parts, parts))


def cluster_means(rows: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The mean (k, ...) of the real or complex ``rows`` (n, ...) under each label 0 to k − 1."""
    dtype = complex if np.iscomplexobj(rows) else float
    flat = np.ascontiguousarray(rows, dtype=dtype).reshape(len(rows), -1).view(float)
    sizes = np.bincount(labels)
    sums = _sum_by_label(flat, labels.astype(np.int64), len(sizes))
    return (sums / sizes[:, None]).view(dtype).reshape(len(sizes), *rows.shape[1:])


@kernel
def _sum_by_label(rows: np.ndarray, labels: np.ndarray, count: int) -> np.ndarray:
    sums = np.zeros((count, rows.shape[1]))
    for i in range(len(rows)):
        row, total = rows[i], sums[labels[i]]
        for f in range(len(row)):
            total[f] += row[f]
    return sums
