"""A few of each family's new members, kept for drawing while the blocks go by."""

import numpy as np

from .._utils.rows import evenly, members_of
from ..clustering.labelling import Fit, Labeller
from ..signals import Signals

_OF_EACH = 30


class Specimens:
    """An even sample of each label's events, of a bounded size however many come."""

    def __init__(self) -> None:
        self._kept: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def add(self, pieces: Signals, fit: Fit, labeller: Labeller) -> None:
        for label, members in enumerate(members_of(fit.labels + 1), -1):
            if not len(members):
                continue
            rows = evenly(members, _OF_EACH)
            curves = labeller.overlay(pieces.values[rows], fit.nearest[rows]).compared[0]
            # Each specimen stands for so many events, and the sample is thinned evenly by that.
            weights = np.full(len(rows), len(members) / len(rows))
            if label in self._kept:
                old_curves, old_weights = self._kept[label]
                curves, weights = np.vstack([old_curves, curves]), np.append(old_weights, weights)
            if len(curves) > _OF_EACH:
                total = weights.sum()
                places = (np.arange(_OF_EACH) + 0.5) * total / _OF_EACH
                curves = curves[np.searchsorted(np.cumsum(weights), places)]
                weights = np.full(_OF_EACH, total / _OF_EACH)
            self._kept[label] = curves, weights

    def by_family(self) -> dict[int, np.ndarray]:
        return {label: curves for label, (curves, _) in self._kept.items()}
