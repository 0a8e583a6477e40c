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
def _overlap_at(correlations: np.ndarray, lag: int, known: np.ndarray, room: np.ndarray) -> float:
    """The summed singular values at ``lag``, which ``known`` remembers."""
    lag %= len(known)
    if known[lag] < 0:
        for a in range(len(correlations)):
            for b in range(len(correlations)):
                room[0, a, b] = correlations[a, b, lag]
        known[lag] = decompose(room[0], room[1], room[2, 0], 3e-2)
    return known[lag]


@kernel
def _tighten(
    correlations: np.ndarray,
    bounds: np.ndarray,
    reach: int,
    doubt: float,
    known: np.ndarray,
    room: np.ndarray,
) -> None:
    """Replace ``bounds`` by the overlap itself, wherever they leave room for the highest peak."""
    top = 0
    for lag in range(-reach, reach + 1):
        if bounds[lag] > bounds[top]:
            top = lag
    highest = _overlap_at(correlations, top, known, room)
    for lag in range(-reach, reach + 1):
        if bounds[lag] + doubt >= highest:
            bounds[lag] = _overlap_at(correlations, lag, known, room)
            highest = max(highest, bounds[lag])


@kernel
def _climb(
    row: np.ndarray,
    target: np.ndarray,
    cycles: np.ndarray,
    shift: float,
    spacing: float,
    max_shift: float,
    room: np.ndarray,
) -> tuple[float, float]:
    """Position and height of the overlap's peak next to ``shift``, by guarded Newton steps."""
    right, left, values, slopes, bends, turned = (
        room[0], room[1], room[2, 0], room[3], room[4], room[5]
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
                level = slope = bend = 0.0
                for f in range(len(cycles)):
                    term = moved[f] * target[a, f].conjugate()
                    level += term.real
                    slope -= rates[f] * term.imag
                    bend += rates[f] * rates[f] * term.real
                right[a, b], slopes[a, b], bends[a, b] = level, slope, bend
        height = decompose(right, left, values, 1e-10)

        # In the singular vectors' own axes, the diagonals are the derivatives at a fixed rotation.
        slope = bend = 0.0
        for j in range(channels):
            for k in range(channels):
                turned[j, k] = 0.0
                for a in range(channels):
                    bend += left[a, j] * bends[j, k] * right[a, k]
                    for b in range(channels):
                        turned[j, k] += left[j, a] * slopes[a, b] * right[k, b]
            slope += turned[j, j]
        # The rotation follows the delay, which flattens the peak by this much.
        for j in range(channels):
            for k in range(j):
                bend -= (turned[j, k] - turned[k, j]) ** 2 / (values[j] + values[k] + 1e-12)

        step = newton_step(slope, bend, shift, spacing, max_shift)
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
    spacing, reach = 1 / size, min(int(max_shift * size), size // 2)
    is_bounded = max_shift < 0.5
    shifts, overlaps = np.zeros(n), np.zeros(n)
    bounds, squares = np.empty(size, np.float32), np.empty(size, np.float32)
    known, room = np.empty(size), np.empty((6, channels, channels))
    lags, promises = np.empty(size + 1, np.int64), np.empty(size + 1)
    tops, starts = np.empty(_MOST_PEAKS), np.empty(_MOST_PEAKS + 2)
    heights = np.empty(_MOST_PEAKS + 2)
    for i in range(n):
        # How much higher than the grid a peak can be: the overlap's curvature bounds it.
        doubt = 0.0
        for f in range(len(cycles)):
            moving = fixed = 0.0
            for c in range(channels):
                moving += rows[i, c, f].real ** 2 + rows[i, c, f].imag ** 2
                fixed += targets[i, c, f].real ** 2 + targets[i, c, f].imag ** 2
            doubt += np.sqrt(moving * fixed) * (2 * np.pi * cycles[f] * spacing) ** 2 / 8
        if doubt == 0:
            continue
        doubt = doubt + 1e-3 if refine else 0.0

        _bound(correlations[i], bounds, squares)
        known[:] = -1.0
        if refine and channels <= _THOROUGH_UP_TO:
            _tighten(correlations[i], bounds, reach, doubt, known, room)
        count = 0
        for lag in range(-reach, reach + 1):
            before = 0.0 if is_bounded and lag == -reach else bounds[lag - 1]
            after = 0.0 if is_bounded and lag == reach else bounds[lag + 1]
            if bounds[lag] >= max(before, after):
                lags[count], promises[count] = lag, bounds[lag]
                count += 1

        found, highest = 0, 0.0
        for _ in range(min(count, _MOST_PEAKS if refine else 3)):
            peak = promises[:count].argmax()
            if promises[peak] + doubt < highest:
                break
            promises[peak], lag = -np.inf, lags[peak]
            while True:  # uphill, from the bound's peak to the overlap's
                before = _overlap_at(correlations[i], lag - 1, known, room)
                here = _overlap_at(correlations[i], lag, known, room)
                after = _overlap_at(correlations[i], lag + 1, known, room)
                onward = lag + 1 if after > before else lag - 1
                if here >= max(before, after) or (is_bounded and abs(onward) > reach):
                    break
                lag = onward
            if (tops[:found] == lag % size).any():
                continue
            bend = 2 * here - before - after
            offset = 0.5 * (after - before) / bend if bend > 0 else np.sign(after - before)
            start = (lag + offset) * spacing
            if is_bounded:
                start = min(max(start, -max_shift), max_shift)
                offset = start / spacing - lag
            tops[found], starts[found] = lag % size, start
            heights[found] = here + offset * (0.5 * (after - before) - 0.5 * bend * offset)
            highest = max(highest, heights[found])
            found += 1

        if is_bounded and refine:  # the best allowed shift may be the bound itself
            for end in (-max_shift, max_shift):
                starts[found], heights[found] = end, 2.0
                found += 1

        best = -np.inf
        for _ in range(found if refine else 0):
            peak = heights[:found].argmax()
            if heights[peak] + doubt < best:
                break
            heights[peak] = -np.inf
            shift, height = _climb(
                rows[i], targets[i], cycles, starts[peak], spacing, max_shift, room
            )
            # A periodic signal fits equally well at several shifts: take the smallest.
            if height > best + 1e-9 or (height > best - 1e-9 and abs(shift) < abs(shifts[i])):
                shifts[i], best = shift, max(height, best)
        overlaps[i] = best if refine else highest
    return shifts, overlaps
