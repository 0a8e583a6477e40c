"""What alignment does to each series: a delay, a phase, a mixing of channels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._utils.compiling import kernel
from .._utils.rows import members_of


@dataclass(frozen=True, eq=False)
class Moves:
    """One move per row (g in the paper). Parts that an alignment does not have are None.

    Attributes
    ----------
    shifts : ndarray of shape (n,)
        How far the row lags its target, as a share of the period. The move brings it forward.
    phases : ndarray of shape (n,)
        The angle by which the row is turned from its target, in radians. The move turns it back.
    mixings : ndarray of shape (n, channels, channels)
        The matrix that the move multiplies the row's channels by.
    """

    shifts: np.ndarray | None = None
    phases: np.ndarray | None = None
    mixings: np.ndarray | None = None

    def __getitem__(self, rows: np.ndarray | slice) -> "Moves":
        parts = (self.shifts, self.phases, self.mixings)
        return Moves(*(None if part is None else part[rows] for part in parts))

    @classmethod
    def joined(cls, runs: Sequence["Moves"]) -> "Moves":
        """The moves of several runs of rows, one after the other."""
        parts = zip(*(vars(run).values() for run in runs), strict=True)
        return cls(*(None if part[0] is None else np.concatenate(part) for part in parts))

    def apply(self, rows: np.ndarray, cycles: np.ndarray) -> np.ndarray:
        """Move ``rows`` (n, channels, bins), whose bins make ``cycles`` per period."""
        if self.shifts is not None:
            rows = _advance(np.ascontiguousarray(rows, dtype=complex), cycles, self.shifts)
        if self.phases is not None:
            rows = rows * np.exp(-1j * self.phases)[:, None, None]
        if self.mixings is not None:
            rows = self.mixings @ rows
        return rows

    def then(self, other: "Moves") -> "Moves":
        """These moves followed by ``other``, which has the same parts."""
        shifts, phases, mixings = self.shifts, self.phases, self.mixings
        return Moves(
            None if shifts is None else wrap(shifts + other.shifts, 1.0),
            None if phases is None else wrap(phases + other.phases, 2 * np.pi),
            None if mixings is None else other.mixings @ mixings,
        )

    def recentring(self, labels: np.ndarray) -> "Moves":
        """One move per cluster that, after these, leaves its typical member where it was.

        Alignment fixes a cluster only up to one move of all its members. This choice keeps the
        shifts small, and the centre where the user saw the signal.
        """
        members = members_of(labels)
        shifts = phases = mixings = None
        if self.shifts is not None:
            shifts = -np.array([_typical(self.shifts[rows], 1.0) for rows in members])
        if self.phases is not None:
            phases = -np.array([_typical(self.phases[rows], 2 * np.pi) for rows in members])
        if self.mixings is not None:
            totals = np.array([self.mixings[rows].sum(axis=0) for rows in members])
            mixings = nearest_unitary(totals).conj().swapaxes(1, 2)
        return Moves(shifts, phases, mixings)


def wrap(values: np.ndarray, period: float) -> np.ndarray:
    """The same positions on a circle, within half a period of zero."""
    return values - period * np.round(values / period)


def nearest_unitary(matrices: np.ndarray) -> np.ndarray:
    """The polar factor of each of ``matrices`` (n, c, c); orthogonal where they are real."""
    left, _, right = np.linalg.svd(matrices)
    return left @ right


def _typical(values: np.ndarray, period: float) -> float:
    """The middle one of positions on a circle; that nearest 0 where they lie all round it.

    It is always one of them: halfway between two, a sharp signal would fall between samples.
    """
    if len(values) == 1:
        return float(values[0])
    resultant = np.exp(2j * np.pi / period * values).mean()
    if abs(resultant) < 0.5:
        return float(values[np.abs(values).argmin()])
    middle = np.angle(resultant) * period / (2 * np.pi)
    return float(values[np.argsort(wrap(values - middle, period))[len(values) // 2]])


@kernel
def fill_phasors(phasors: np.ndarray, cycles: np.ndarray, shift: float) -> None:
    """Set ``phasors`` to exp(2πi · cycles · shift), with few calls of sine and cosine."""
    angle = 2 * np.pi * shift
    turn = complex(np.cos(angle), np.sin(angle))
    phasor, reached = 1.0 + 0j, 0
    count = len(cycles)
    is_run = count > 16 and cycles[-1] - cycles[0] == count - 1
    for f in range(8 if is_run else count):
        # Starting afresh now and then keeps rounding from building up.
        if f % 256 == 255 or not 0 <= cycles[f] - reached <= 8:
            phasor = complex(np.cos(angle * cycles[f]), np.sin(angle * cycles[f]))
        else:
            for _ in range(cycles[f] - reached):
                phasor *= turn
        phasors[f], reached = phasor, cycles[f]
    if is_run:
        # Doubling what is filled, so that no product waits for the one before.
        filled, leap = 8, phasors[7] * phasors[0].conjugate() * turn
        while filled < count:
            source, rest = phasors[:filled], phasors[filled : 2 * filled]
            for f in range(len(rest)):
                rest[f] = source[f] * leap
            filled, leap = 2 * filled, leap * leap


@kernel
def _advance(rows: np.ndarray, cycles: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    moved = np.empty_like(rows)
    phasors = np.empty(len(cycles), dtype=np.complex128)
    for i in range(rows.shape[0]):
        fill_phasors(phasors, cycles, shifts[i])
        for c in range(rows.shape[1]):
            for f in range(rows.shape[2]):
                moved[i, c, f] = rows[i, c, f] * phasors[f]
    return moved
