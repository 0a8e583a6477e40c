"""Mixing the channels of a series: the Procrustes problem, complex or real."""

import numpy as np
from scipy import fft

from .group import Group
from .moves import Moves, nearest_unitary, wrap
from .shift import grid_size

_STARTS = 3
_NEWTON_STEPS = 4
_TINY = 1e-300


def _cross(rows: np.ndarray, targets: np.ndarray) -> np.ndarray:
    return targets @ rows.conj().swapaxes(1, 2)


class Unitary(Group):
    """Any unitary matrix, the same at every frequency. With one channel this is a phase."""

    def estimate(self, rows: np.ndarray, targets: np.ndarray) -> Moves:
        return Moves(mixings=nearest_unitary(_cross(rows, targets)))


class Rotation(Group):
    """A real orthogonal matrix: a sensor that is turned or mirrored. With one channel, a sign."""

    def estimate(self, rows: np.ndarray, targets: np.ndarray) -> Moves:
        return Moves(mixings=nearest_unitary(_cross(rows, targets).real))


class RotationAndShift(Group):
    """A real orthogonal matrix and a delay.

    There is no closed form. The lags at which the channels correlate most, in any combination,
    are tried as starts, and the best of them is refined.
    """

    def estimate(self, rows: np.ndarray, targets: np.ndarray) -> Moves:
        starts = self._promising_shifts(rows, targets)
        repeated, repeated_targets = (np.repeat(a, _STARTS, axis=0) for a in (rows, targets))
        advanced = Moves(shifts=starts.ravel()).apply(repeated, self.cycles)
        # The best rotation reaches the sum of the singular values.
        overlaps = np.linalg.svdvals(_cross(advanced, repeated_targets).real).sum(axis=1)
        best = overlaps.reshape(starts.shape).argmax(axis=1)
        shifts = self._climb(rows, targets, starts[np.arange(len(rows)), best])
        advanced = Moves(shifts=shifts).apply(rows, self.cycles)
        return Moves(shifts=shifts, mixings=nearest_unitary(_cross(advanced, targets).real))

    def _climb(self, rows: np.ndarray, targets: np.ndarray, shifts: np.ndarray) -> np.ndarray:
        """Newton steps in the delay, with the rotation at its best for each."""
        rates = 2 * np.pi * self.cycles
        limit = 0.5 / grid_size(self.cycles, 4)
        for _ in range(_NEWTON_STEPS):
            advanced = Moves(shifts=shifts).apply(rows, self.cycles)
            left, values, right = np.linalg.svd(_cross(advanced, targets).real)
            slopes, bends = (
                left.swapaxes(1, 2) @ _cross(advanced * factor, targets).real @ right.swapaxes(1, 2)
                for factor in (1j * rates, rates**2)
            )
            # The rotation follows the delay, which flattens the peak by this much.
            sums = values[:, :, None] + values[:, None, :]
            twist = (slopes - slopes.swapaxes(1, 2)) ** 2 / (sums + 1e-12 * sums[:, :1, :1] + _TINY)
            bend = np.trace(bends, axis1=1, axis2=2) - 0.5 * twist.sum(axis=(1, 2))
            slope = np.trace(slopes, axis1=1, axis2=2)
            steps = slope / np.maximum(bend, np.abs(slope) / limit + _TINY)
            shifts = np.clip(wrap(shifts + steps, 1.0), -self.max_shift, self.max_shift)
            if np.abs(steps).max(initial=0.0) < 1e-5 * limit:
                break
        return shifts

    def _promising_shifts(self, rows: np.ndarray, targets: np.ndarray) -> np.ndarray:
        size = grid_size(self.cycles, 4)
        strength = np.zeros((len(rows), size))
        products = np.zeros((*rows.shape[:2], size // 2 + 1), dtype=np.complex64)
        for channel in range(rows.shape[1]):
            products[..., self.cycles] = rows * targets[:, channel : channel + 1].conj()
            strength += (fft.irfft(products, size) ** 2).sum(axis=1)
        lags = wrap(np.arange(size) / size, 1.0)
        strength[:, np.abs(lags) > self.max_shift] = -1.0
        is_peak = (strength >= np.roll(strength, 1, 1)) & (strength >= np.roll(strength, -1, 1))
        ranked = np.argpartition(np.where(is_peak, -strength, 1.0), _STARTS, axis=1)[:, :_STARTS]
        return np.clip(lags[ranked], -self.max_shift, self.max_shift)
