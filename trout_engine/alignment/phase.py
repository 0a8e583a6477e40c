"""One phase for all frequencies: the paper's alignment."""

import numpy as np

from .group import Group
from .moves import Moves


class Phase(Group):
    """Multiplies every bin of every channel by z = xᴴu / |xᴴu|, or by 1 where xᴴu = 0."""

    def estimate(self, rows: np.ndarray, targets: np.ndarray) -> Moves:
        return Moves(phases=np.angle(np.vecdot(targets, rows).sum(axis=1)))
