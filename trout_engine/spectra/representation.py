"""What is compared in place of the waveform, where the waveform will not do."""

from abc import ABC, abstractmethod
from typing import NamedTuple, TypeAlias

import numpy as np

from .._utils.rows import cluster_means
from ..alignment.overlap import advance

# A mask of series, or a slice for all of them, which copies nothing.
Chosen: TypeAlias = np.ndarray | slice


class Aligned(NamedTuple):
    """``series`` moved by ``shifts`` (n,), where they count, and their ``centres``."""

    shifts: np.ndarray
    series: np.ndarray
    is_observed: np.ndarray
    centres: np.ndarray


class Representation(ABC):
    """A map from series (n, channels, samples) to other series (n, rows, steps).

    Those are transformed, linked and fused as waveforms are.
    """

    @abstractmethod
    def __call__(self, series: np.ndarray) -> np.ndarray:
        """The represented series."""

    @property
    def hop(self) -> int:
        """The samples in one step; 0 where steps are no times, and so are not shifted."""
        return 0

    def align(
        self,
        series: np.ndarray,
        labels: np.ndarray,
        lags: np.ndarray,
        typical: np.ndarray,
        counted: Chosen,
    ) -> Aligned:
        """The waveforms of clusters whose represented members have these ``lags`` (n,), in steps.

        ``typical`` (k,) has the member nearest each centre, which is the mean of those ``counted``.
        """
        # In whole samples, which leaves a sound as it was. Before and after it there is silence.
        shifts = np.trunc(lags * self.hop).clip(1 - series.shape[-1], series.shape[-1] - 1)
        moved, is_observed = advance(series, shifts)
        moved = np.where(is_observed, moved, np.median(series, axis=-1, keepdims=True))
        centres = cluster_means(moved[counted], labels[counted])
        return Aligned(shifts, moved, np.ones_like(is_observed), centres)
