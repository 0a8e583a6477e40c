"""Mixing the channels of a series: the Procrustes problem, complex or real."""

import numpy as np
from scipy import fft

from .._utils.compiling import kernel
from .._utils.progress import Report
from .._utils.rows import row_norms
from .._utils.threads import in_blocks
from .group import Group
from .moves import Moves, fill_phasors
from .procrustes import decompose, polar_factors
from .shift import grid_size, newton_step

# With more channels, only the lags next to the bound's own peaks are tried.
_THOROUGH_UP_TO = 8
# Caps on the work for one row, as for a delay alone.
_MOST_PEAKS = 12
_MOST_NEWTON_STEPS = 12


def _cross(rows: np.ndarray, targets: np.ndarray) -> np.ndarray:
    return np.vecdot(rows[:, None], targets[:, :, None])


class Unitary(Group):
    """Any unitary matrix, the same at every frequency. With one channel this is a phase."""

    def estimate(self, rows: np.ndarray, targets: np.ndarray) -> Moves:
        return Moves(mixings=polar_factors(_cross(rows, targets)))


class Rotation(Group):
    """A real orthogonal matrix: a sensor that is turned or mirrored. With one channel, a sign."""

    def estimate(self, rows: np.ndarray, targets: np.ndarray) -> Moves:
        return Moves(mixings=polar_factors(_cross(rows, targets).real))


class RotationAndShift(Group):
    """A real orthogonal matrix and a delay.

    At each delay, the best rotation reaches an overlap of the summed singular values of the
    channels' cross-correlations. The peaks of a cheap bound on that sum say where to look for its
    own, and Newton steps refine them.
    """

    def estimate(self, rows: np.ndarray, targets: np.ndarray) -> Moves:
        own = np.arange(len(rows))
        shifts = self._search(_units(rows), _units(targets), own, own, refine=True)[0]
        advanced = Moves(shifts=shifts).apply(rows, self.cycles)
        return Moves(shifts=shifts, mixings=polar_factors(_cross(advanced, targets).real))

    def rough_distances(
        self, rows: np.ndarray, first: np.ndarray, second: np.ndarray, report: Report | None = None
    ) -> np.ndarray:
        units, norms = _units(rows), row_norms(rows)
        cosines = self._search(units, units, first, second, refine=False, report=report)[1]
        a, b = norms[first], norms[second]
        return np.sqrt((a - b) ** 2 + 2 * a * b * np.maximum(1 - cosines, 0.0))

    def _search(
        self,
        rows: np.ndarray,
        targets: np.ndarray,
        first: np.ndarray,
        second: np.ndarray,
        *,
        refine: bool,
        report: Report | None = None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The best delay of ``rows[first]`` for ``targets[second]``, and the overlap it gives."""
        size, cycles = grid_size(self.cycles, 5 if refine else 3), self.cycles.copy()
        shifts, overlaps = np.empty(len(first)), np.empty(len(first))

        def work(block: slice) -> None:
            moving, fixed = rows[first[block]], targets[second[block]]
            correlations = fft.irfft(
                _cross_spectra(moving, fixed, cycles, size), size, norm="forward"
            )
            shifts[block], overlaps[block] = _best_shifts(
                moving, fixed, correlations, cycles, float(self.max_shift), refine
            )

        in_blocks(work, len(first), width=size * rows.shape[1] ** 2, progress=report)
        return shifts, overlaps


def _units(rows: np.ndarray) -> np.ndarray:
    norms = row_norms(rows)
    return np.ascontiguousarray(rows * (1 / np.where(norms > 0, norms, 1))[:, None, None], complex)


@kernel
def _cross_spectra(
    rows: np.ndarray, targets: np.ndarray, cycles: np.ndarray, size: int
) -> np.ndarray:
    """Every channel of a target with every channel of its row, laid out for ``irfft``."""
    n, channels = rows.shape[:2]
    spectra = np.zeros((n, channels, channels, size // 2 + 1), dtype=np.complex64)
    for i in range(n):
        for a in range(channels):
            for b in range(channels):
                out, target, row = spectra[i, a, b], targets[i, a], rows[i, b]
                for f in range(len(cycles)):
                    out[cycles[f]] = 0.5 * (row[f] * target[f].conjugate())
                out[0] *= 2
    return spectra


@kernel
def _bound(correlations: np.ndarray, bounds: np.ndarray, squares: np.ndarray) -> None:
    """The summed norms of the rows at each lag, which the summed singular values cannot pass."""
    bounds[:] = 0
    for a in range(len(correlations)):
        squares[:] = 0
        for b in range(len(correlations)):
            line = correlations[a, b]
            for lag in range(len(line)):
                squares[lag] += line[lag] * line[lag]
        for lag in range(len(bounds)):
            bounds[lag] += np.sqrt(squares[lag])


@kernel
def _overlap_at(
    correlations: np.ndarray, lag: int, known: np.ndarray, workspace: np.ndarray
) -> float:
    """The summed singular values at ``lag``, which ``known`` remembers."""
    lag %= len(known)
    if known[lag] < 0:
        for a in range(len(correlations)):
            for b in range(len(correlations)):
                workspace[0, a, b] = correlations[a, b, lag]
        known[lag] = decompose(workspace[0], workspace[1], workspace[2, 0], 3e-2)
    return known[lag]


@kernel
def _tighten(
    correlations: np.ndarray,
    bounds: np.ndarray,
    max_lag: int,
    error_bound: float,
    known: np.ndarray,
    workspace: np.ndarray,
) -> None:
    """Replace ``bounds`` by the overlap itself, wherever they could be the highest peak."""
    top = 0
    for lag in range(-max_lag, max_lag + 1):
        if bounds[lag] > bounds[top]:
            top = lag
    highest = _overlap_at(correlations, top, known, workspace)
    for lag in range(-max_lag, max_lag + 1):
        if bounds[lag] + error_bound >= highest:
            bounds[lag] = _overlap_at(correlations, lag, known, workspace)
            highest = max(highest, bounds[lag])


@kernel
def _refine_peak(
    row: np.ndarray,
    target: np.ndarray,
    cycles: np.ndarray,
    shift: float,
    spacing: float,
    max_shift: float,
    workspace: np.ndarray,
) -> tuple[float, float]:
    """Position and height of the overlap's peak next to ``shift``, by guarded Newton steps."""
    right, left, values, slopes, curvatures, turned = (
        workspace[0], workspace[1], workspace[2, 0], workspace[3], workspace[4], workspace[5]
    )  # fmt: skip
    channels, height = len(row), 0.0
    phasors, moved = np.empty(len(cycles), np.complex128), np.empty(len(cycles), np.complex128)
    rates = 2 * np.pi * cycles
    for _ in range(_MOST_NEWTON_STEPS):
        fill_phasors(phasors, cycles, shift)
        for b in range(channels):
            for f in range(len(cycles)):
                moved[f] = row[b, f] * phasors[f]
            for a in range(channels):
                level = slope = curvature = 0.0
                for f in range(len(cycles)):
                    term = moved[f] * target[a, f].conjugate()
                    level += term.real
                    slope -= rates[f] * term.imag
                    curvature += rates[f] * rates[f] * term.real
                right[a, b], slopes[a, b], curvatures[a, b] = level, slope, curvature
        height = decompose(right, left, values, 1e-10)

        # In the singular vectors' own axes, the diagonals are the derivatives at a fixed rotation.
        slope = curvature = 0.0
        for j in range(channels):
            for k in range(channels):
                turned[j, k] = 0.0
                for a in range(channels):
                    curvature += left[a, j] * curvatures[j, k] * right[a, k]
                    for b in range(channels):
                        turned[j, k] += left[j, a] * slopes[a, b] * right[k, b]
            slope += turned[j, j]
        # The rotation follows the delay, which flattens the peak by this much.
        for j in range(channels):
            for k in range(j):
                curvature -= (turned[j, k] - turned[k, j]) ** 2 / (values[j] + values[k] + 1e-12)

        step = newton_step(slope, curvature, shift, spacing, max_shift)
        shift += step
        # The height is the one measured: after a long step, a forecast could beat a true peak.
        if abs(step) < 1e-5 * spacing:
            break
    return shift - np.rint(shift), height


@kernel
def _best_shifts(
    rows: np.ndarray,
    targets: np.ndarray,
    correlations: np.ndarray,
    cycles: np.ndarray,
    max_shift: float,
    refine: bool,
) -> tuple[np.ndarray, np.ndarray]:
    n, channels, _, size = correlations.shape
    spacing, max_lag = 1 / size, min(int(max_shift * size), size // 2)
    is_bounded = max_shift < 0.5
    shifts, overlaps = np.zeros(n), np.zeros(n)
    bounds, squares = np.empty(size, np.float32), np.empty(size, np.float32)
    known, workspace = np.empty(size), np.empty((6, channels, channels))
    lags, peak_bounds = np.empty(size + 1, np.int64), np.empty(size + 1)
    tops, starts = np.empty(_MOST_PEAKS), np.empty(_MOST_PEAKS + 2)
    heights = np.empty(_MOST_PEAKS + 2)
    for i in range(n):
        # How much higher than the grid a peak can be: the overlap's curvature bounds it.
        error_bound = 0.0
        for f in range(len(cycles)):
            moving = fixed = 0.0
            for c in range(channels):
                moving += rows[i, c, f].real ** 2 + rows[i, c, f].imag ** 2
                fixed += targets[i, c, f].real ** 2 + targets[i, c, f].imag ** 2
            error_bound += np.sqrt(moving * fixed) * (2 * np.pi * cycles[f] * spacing) ** 2 / 8
        if error_bound == 0:
            continue
        error_bound = error_bound + 1e-3 if refine else 0.0

        _bound(correlations[i], bounds, squares)
        known[:] = -1.0
        if refine and channels <= _THOROUGH_UP_TO:
            _tighten(correlations[i], bounds, max_lag, error_bound, known, workspace)
        count = 0
        for lag in range(-max_lag, max_lag + 1):
            before = 0.0 if is_bounded and lag == -max_lag else bounds[lag - 1]
            after = 0.0 if is_bounded and lag == max_lag else bounds[lag + 1]
            if bounds[lag] >= max(before, after):
                lags[count], peak_bounds[count] = lag, bounds[lag]
                count += 1

        found, highest = 0, 0.0
        for _ in range(min(count, _MOST_PEAKS if refine else 3)):
            peak = peak_bounds[:count].argmax()
            if peak_bounds[peak] + error_bound < highest:
                break
            peak_bounds[peak], lag = -np.inf, lags[peak]
            while True:  # uphill, from the bound's peak to the overlap's
                before = _overlap_at(correlations[i], lag - 1, known, workspace)
                here = _overlap_at(correlations[i], lag, known, workspace)
                after = _overlap_at(correlations[i], lag + 1, known, workspace)
                onward = lag + 1 if after > before else lag - 1
                if here >= max(before, after) or (is_bounded and abs(onward) > max_lag):
                    break
                lag = onward
            if (tops[:found] == lag % size).any():
                continue
            curvature = 2 * here - before - after
            offset = (
                0.5 * (after - before) / curvature if curvature > 0 else np.sign(after - before)
            )
            start = (lag + offset) * spacing
            if is_bounded:
                start = min(max(start, -max_shift), max_shift)
                offset = start / spacing - lag
            tops[found], starts[found] = lag % size, start
            heights[found] = here + offset * (0.5 * (after - before) - 0.5 * curvature * offset)
            highest = max(highest, heights[found])
            found += 1

        if is_bounded and refine:  # the best allowed shift may be the bound itself
            for end in (-max_shift, max_shift):
                starts[found], heights[found] = end, 2.0
                found += 1

        best = -np.inf
        for _ in range(found if refine else 0):
            peak = heights[:found].argmax()
            if heights[peak] + error_bound < best:
                break
            heights[peak] = -np.inf
            shift, height = _refine_peak(
                rows[i], targets[i], cycles, starts[peak], spacing, max_shift, workspace
            )
            # A periodic signal fits equally well at several shifts: take the smallest.
            if height > best + 1e-9 or (height > best - 1e-9 and abs(shift) < abs(shifts[i])):
                shifts[i], best = shift, max(height, best)
        overlaps[i] = best if refine else highest
    return shifts, overlaps
