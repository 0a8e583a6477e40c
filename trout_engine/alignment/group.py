"""What the graph and the solvers need from a way of aligning (G in the paper)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._utils.progress import Report
from .._utils.rows import row_norms
from .._utils.threads import in_blocks
from .moves import Moves

# Rows closer than this share of their norm differ by rounding alone.
SAME = 1e-7


@dataclass(frozen=True, eq=False)
class Group(ABC):
    """A family of moves that keep norms. A subclass says how to find the best one.

    Rows are complex arrays of shape (n, channels, bins).

    Attributes
    ----------
    cycles : int ndarray of shape (bins,)
        Cycles per period of each bin.
    max_shift : float
        The largest delay, as a share of the period; from 0.5 on there is no bound.
    """

    cycles: np.ndarray
    max_shift: float = 0.5

    @abstractmethod
    def estimate(self, rows: np.ndarray, targets: np.ndarray) -> Moves:
        """The move that brings each row closest to the target of the same index."""

    def align(self, rows: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """Each row after its best move."""
        aligned = np.empty(rows.shape, dtype=complex)

        def work(block: slice) -> None:
            moves = self.estimate(rows[block], targets[block])
            aligned[block] = moves.apply(rows[block], self.cycles)

        in_blocks(work, len(rows), width=4 * rows[0].size)
        return aligned

    def between_members(self) -> Self:
        """The moves between two series that may each move this far from one centre."""
        return replace(self, max_shift=2 * self.max_shift)

    def distances(
        self, rows: np.ndarray, first: np.ndarray, second: np.ndarray, report: Report | None = None
    ) -> np.ndarray:
        """The aligned distance d between ``rows[first]`` and ``rows[second]``, pair by pair."""
        distances = np.empty(len(first))

        def work(block: slice) -> None:
            moving, fixed = rows[first[block]], rows[second[block]]
            # Subtracting keeps the digits that ‖u‖² + ‖x‖² − 2|xᴴu| loses near zero.
            gaps = row_norms(self.estimate(moving, fixed).apply(moving, self.cycles) - fixed)
            distances[block] = np.where(gaps > SAME * row_norms(fixed), gaps, 0.0)

        in_blocks(work, len(first), width=4 * rows[0].size, progress=report)
        return distances

    def rough_distances(
        self, rows: np.ndarray, first: np.ndarray, second: np.ndarray, report: Report | None = None
    ) -> np.ndarray:
        """Like ``distances``, but faster, and only good enough to shortlist neighbours."""
        return self.distances(rows, first, second, report)
