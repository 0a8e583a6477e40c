"""No alignment: ordinary convex clustering."""

import numpy as np

from .group import Group
from .moves import Moves


class Identity(Group):
    """Leaves every row where it is."""

    def estimate(self, rows: np.ndarray, targets: np.ndarray) -> Moves:
        return Moves()
