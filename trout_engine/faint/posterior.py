"""The compiled loops of the soft fit, over every series, shape and delay."""

import numpy as np

from .._utils.compiling import kernel


@kernel
def cross_spectra(rows: np.ndarray, filters: np.ndarray, size: int) -> np.ndarray:
    """Of ``rows`` (n, components, bins) with k ``filters``, laid out for ``size`` delays."""
    cross = np.zeros((len(rows), len(filters), size // 2 + 1), dtype=np.complex64)
    for i in range(len(rows)):
        for k in range(len(filters)):
            out = cross[i, k, 1:]
            for c in range(rows.shape[1]):
                row, gains = rows[i, c], filters[k, c]
                for f in range(min(len(row), len(out))):
                    out[f] += row[f] * gains[f]
    return cross


@kernel
def log_chances(
    fits: np.ndarray, energies: np.ndarray, variances: np.ndarray, priors: np.ndarray
) -> np.ndarray:
    """The log-posterior (n, k, lags), up to a constant. ``fits`` become the expected sizes.

    ``fits`` are the whitened correlations, ``energies`` (n, k) those of the shapes, ``variances``
    (n, k) the sizes' posterior ones, and ``priors`` (k, lags) logarithms too.
    """
    logs, half, one = np.empty_like(fits), np.float32(0.5), np.float32(1)
    for i in range(fits.shape[0]):
        for k in range(fits.shape[1]):
            energy, variance = energies[i, k], variances[i, k]
            offset = energy + half * np.log(variance)
            row, out, prior = fits[i, k], logs[i, k], priors[k]
            for lag in range(len(row)):
                fit = row[lag] - energy - energy
                size = row[lag] = one + variance * fit
                out[lag] = half * fit * (one + size) + offset + prior[lag]
    return logs


@kernel
def weight_by_size(chances: np.ndarray, sizes: np.ndarray, delays: np.ndarray) -> np.ndarray:
    """The sums (3, n, k) of ``chances`` times 1, the ``sizes`` and their squares.

    The chances are added to ``delays`` (k, lags), and then multiplied by the sizes in place.
    """
    moments = np.empty((3, chances.shape[0], chances.shape[1]))
    for i in range(chances.shape[0]):
        for k in range(chances.shape[1]):
            row, size, delay = chances[i, k], sizes[i, k], delays[k]
            total = first = second = np.float32(0)
            for lag in range(len(row)):
                chance = row[lag]
                weight = row[lag] = chance * size[lag]
                delay[lag] += chance
                total, first, second = total + chance, first + weight, second + weight * size[lag]
            moments[0, i, k], moments[1, i, k], moments[2, i, k] = total, first, second
    return moments


@kernel
def add_undelayed(sums: np.ndarray, rows: np.ndarray, transforms: np.ndarray) -> None:
    """Add ``rows`` to ``sums`` (k, components, bins), by the ``transforms`` of their weights."""
    for i in range(len(rows)):
        for k in range(len(sums)):
            turns = transforms[i, k, 1:]
            for c in range(rows.shape[1]):
                row, out = rows[i, c], sums[k, c]
                for f in range(min(len(row), len(turns))):
                    out[f] += row[f] * turns[f].conjugate()
