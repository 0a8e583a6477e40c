"""What a method hands to the graph and to the solver."""

from dataclasses import dataclass

import numpy as np

from ..alignment import Group
from .norms.columns import ColumnPenalty


@dataclass(frozen=True, eq=False, kw_only=True)
class View:
    """The series as a method compares them; in plain fusion, their spectra as they are.

    Attributes
    ----------
    data : complex ndarray of shape (series, channels, bins)
        What the centroids are fitted to: X in the paper.
    group : Group
    penalty : ColumnPenalty or None
    rows : complex ndarray of shape (series, channels, features)
        The data once the penalty has acted. Neighbours are judged on these, so that what the
        penalty removes cannot come back through the weights.
    notes : tuple of str
    """

    data: np.ndarray
    group: Group
    penalty: ColumnPenalty | None = None
    rows: np.ndarray
    notes: tuple[str, ...] = ()

    def of(self, rows: np.ndarray) -> np.ndarray:
        """Rows like ``self.rows`` for other series, from rows like the problem's."""
        return rows
