"""A delay, to a fraction of a sample: cross-correlation by FFT, then Newton steps on its peaks."""

import numpy as np
from scipy import fft

from .._utils.compiling import kernel
from .._utils.progress import Report
from .._utils.rows import row_norms
from .._utils.threads import in_blocks
from .group import Group
from .moves import Moves, fill_phasors

# Caps on the work for one row. The error bound usually ends the search after a peak or two, and
# Newton steps converge quadratically.
_MOST_PEAKS = 12
_MOST_NEWTON_STEPS = 12
# Refining the peaks of even the shortest row takes as long as this many values.
_ROW_OVERHEAD = 256


class Shift(Group):
    """Delays all channels together, round the period."""

    def estimate(self, rows: np.ndarray, targets: np.ndarray) -> Moves:
        size = grid_size(self.cycles, 4)
        shifts = np.empty(len(rows))

        def work(block: slice) -> None:
            products, coarse = _cross_spectra(
                np.ascontiguousarray(rows[block], dtype=complex),
                np.ascontiguousarray(targets[block], dtype=complex),
                self.cycles,
                size,
            )
            correlations = fft.irfft(coarse, size, norm="forward")
            shifts[block] = _best_shifts(products, correlations, self.cycles, float(self.max_shift))

        in_blocks(work, len(rows), width=size + _ROW_OVERHEAD)
        return Moves(shifts=shifts)

    def rough_distances(
        self, rows: np.ndarray, first: np.ndarray, second: np.ndarray, report: Report | None = None
    ) -> np.ndarray:
        # Single precision, a coarser grid and interpolation round its best point.
        size = grid_size(self.cycles, 3)
        norms = row_norms(rows)
        units, sizes = np.empty(rows.shape, np.complex64), np.where(norms > 0, norms, 1.0)
        np.multiply(rows, 1 / sizes[:, None, None], out=units, casting="same_kind")
        cosines = np.empty(len(first))

        def work(block: slice) -> None:
            coarse = _paired_cross_spectra(units, first[block], second[block], self.cycles, size)
            correlations = fft.irfft(coarse, size, norm="forward")
            max_lag = int(self.max_shift * size)
            correlations[:, max_lag + 1 : size - max_lag] = -np.inf
            cosines[block] = _peak_heights(correlations, correlations.argmax(axis=1))

        in_blocks(work, len(first), width=size, progress=report)
        a, b = norms[first], norms[second]
        return np.sqrt((a - b) ** 2 + 2 * a * b * np.maximum(1 - cosines, 0.0))


def grid_size(cycles: np.ndarray, points_per_cycle: int) -> int:
    """How many lags sample a correlation with this many points on its fastest cycle."""
    return fft.next_fast_len(max(points_per_cycle * int(np.abs(cycles).max()), 64), real=True)


@kernel
def _cross_spectra(
    rows: np.ndarray, targets: np.ndarray, cycles: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray]:
    """Cross-spectra scaled to a unit sum of sizes: on ``cycles``, and laid out for ``irfft``."""
    products = np.zeros((len(rows), len(cycles)), dtype=np.complex128)
    coarse = np.zeros((len(rows), size // 2 + 1), dtype=np.complex64)
    for i in range(len(rows)):
        for c in range(rows.shape[1]):
            for f in range(len(cycles)):
                products[i, f] += rows[i, c, f] * targets[i, c, f].conjugate()
        total = 0.0
        for f in range(len(cycles)):
            total += abs(products[i, f].real) + abs(products[i, f].imag)
        scale = 1 / total if total > 1e-300 else 0.0
        for f in range(len(cycles)):
            product = products[i, f] = products[i, f] * scale
            if cycles[f] > 0:
                coarse[i, cycles[f]] += 0.5 * product
            elif cycles[f] < 0:
                coarse[i, -cycles[f]] += 0.5 * product.conjugate()
            else:
                coarse[i, 0] += product
    return products, coarse


@kernel
def _paired_cross_spectra(
    units: np.ndarray, first: np.ndarray, second: np.ndarray, cycles: np.ndarray, size: int
) -> np.ndarray:
    coarse = np.zeros((len(first), size // 2 + 1), dtype=np.complex64)
    consecutive = cycles[0] > 0 and cycles[-1] - cycles[0] == len(cycles) - 1
    half = np.float32(0.5)
    for pair in range(len(first)):
        for c in range(units.shape[1]):
            x, u = units[first[pair], c], units[second[pair], c]
            if consecutive:  # the usual case, in a form that vectorises
                out = coarse[pair, cycles[0] :]
                for f in range(len(x)):
                    out[f] += half * (x[f] * u[f].conjugate())
            else:
                for f in range(len(x)):
                    product = half * (x[f] * u[f].conjugate())
                    coarse[pair, abs(cycles[f])] += (
                        product if cycles[f] > 0 else product.conjugate()
                    )
    return coarse


@_cross_spectra.in_numpy
def _cross_spectra_in_numpy(
    rows: np.ndarray, targets: np.ndarray, cycles: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray]:
    products = (rows * targets.conj()).sum(axis=1)
    totals = np.abs(products.view(float)).sum(axis=1, keepdims=True)
    products *= np.where(totals > 1e-300, 1 / totals, 0.0)
    return products, _laid_out(products * np.where(cycles, 0.5, 1.0), cycles, size)


@_paired_cross_spectra.in_numpy
def _paired_cross_spectra_in_numpy(
    units: np.ndarray, first: np.ndarray, second: np.ndarray, cycles: np.ndarray, size: int
) -> np.ndarray:
    return _laid_out((units[first] * units[second].conj()).sum(axis=1) / 2, cycles, size)


def _laid_out(products: np.ndarray, cycles: np.ndarray, size: int) -> np.ndarray:
    coarse = np.zeros((len(products), size // 2 + 1), dtype=np.complex64)
    np.add.at(coarse.T, np.abs(cycles), np.where(cycles > 0, products, products.conj()).T)
    return coarse


@kernel
def _parabola(correlation: np.ndarray, lag: int) -> tuple[float, float]:
    """Offset from ``lag``, and height, of the top of the parabola through its neighbours."""
    before, here = float(correlation[lag - 1]), float(correlation[lag])
    after = float(correlation[(lag + 1) % len(correlation)])
    curvature = 2 * here - before - after
    if not 0 < curvature < np.inf or here < max(before, after):
        return 0.0, here
    offset = 0.5 * (after - before) / curvature
    return offset, here + 0.25 * (after - before) * offset


@kernel
def _peak_heights(correlations: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """The height at each parabola's top, on the quartic through five points.

    Close neighbours differ by less than a parabola's own error.
    """
    heights = np.empty(len(lags))
    size = correlations.shape[1]
    for i in range(len(lags)):
        row, lag = correlations[i], lags[i]
        t, heights[i] = _parabola(row, lag)
        before, after = float(row[lag - 1]), float(row[lag + 1 - size])
        far_before, far_after = float(row[lag - 2]), float(row[lag + 2 - size])
        third = far_after - far_before - 2 * (after - before)
        fourth = far_after + far_before - 4 * (after + before) + 6 * row[lag]
        if t != 0 and min(far_before, far_after) > -np.inf:  # lags past the bound are −∞
            heights[i] += t * (t * t - 1) * (third / 12 + t * fourth / 24)
    return heights


@kernel
def newton_step(
    slope: float, curvature: float, shift: float, spacing: float, max_shift: float
) -> float:
    """The step from ``shift`` towards a peak: uphill, within half a ``spacing`` and the bound."""
    step = slope / curvature if curvature > 0 else np.sign(slope) * spacing
    step = min(max(step, -0.5 * spacing), 0.5 * spacing)
    if max_shift < 0.5:
        step = min(max(shift + step, -max_shift), max_shift) - shift
    return step


@kernel
def _refine_peak(
    product: np.ndarray,
    cycles: np.ndarray,
    shift: float,
    spacing: float,
    max_shift: float,
    phasors: np.ndarray,
) -> tuple[float, float]:
    """Position and height of the correlation's peak next to ``shift``, by guarded Newton steps."""
    height = 0.0
    for _ in range(_MOST_NEWTON_STEPS):
        fill_phasors(phasors, cycles, shift)
        height = slope = curvature = 0.0
        for f in range(len(cycles)):
            term = product[f] * phasors[f]
            rate = 2 * np.pi * cycles[f]
            height += term.real
            slope -= rate * term.imag
            curvature += rate * rate * term.real
        step = newton_step(slope, curvature, shift, spacing, max_shift)
        shift += step
        # Convergence is quadratic, so the error that is left is about the square of this.
        if abs(step) < 1e-5 * spacing:
            height += step * (slope - 0.5 * curvature * step)
            break
    return shift - np.rint(shift), height


@kernel
def _best_shifts(
    products: np.ndarray, correlations: np.ndarray, cycles: np.ndarray, max_shift: float
) -> np.ndarray:
    size = correlations.shape[1]
    spacing = 1 / size
    max_lag = min(int(max_shift * size), size // 2)
    shifts = np.zeros(len(products))
    phasors = np.empty(len(cycles), dtype=np.complex128)
    starts, heights = np.empty(size + 3), np.empty(size + 3)
    for i in range(len(products)):
        product, correlation = products[i], correlations[i]
        # How far a parabola can be from the correlation: its third derivative bounds the error.
        error_bound = 0.0
        for f in range(len(cycles)):
            angle = 2 * np.pi * abs(cycles[f]) * spacing
            error_bound += (abs(product[f].real) + abs(product[f].imag)) * angle**3 / 16
        if error_bound == 0:
            continue
        error_bound += 1e-6

        count = 0
        for lag in range(-max_lag, max_lag + 1):
            here = correlation[lag]
            if here >= correlation[lag - 1] and here >= correlation[lag + 1]:
                offset, heights[count] = _parabola(correlation, lag % size)
                starts[count] = min(max((lag + offset) * spacing, -max_shift), max_shift)
                count += 1
        if max_shift < 0.5:  # the best allowed shift may be the bound itself
            for end in (-max_shift, max_shift):
                starts[count], heights[count] = end, 2.0
                count += 1

        best = -np.inf
        for _ in range(min(count, _MOST_PEAKS)):
            peak = heights[:count].argmax()
            if heights[peak] + error_bound < best:
                break
            heights[peak] = -np.inf
            shift, height = _refine_peak(product, cycles, starts[peak], spacing, max_shift, phasors)
            # A periodic signal fits equally well at several shifts: take the smallest.
            if height > best + 1e-12 or (height > best - 1e-12 and abs(shift) < abs(shifts[i])):
                shifts[i], best = shift, max(height, best)
    return shifts
