"""Frequency selection: a frequency on which all centroids agree drops out."""

from dataclasses import dataclass

import numpy as np

from .._utils.rows import cluster_means
from ..alignment import GROUPS
from ..graph import Metric
from ..graph.neighbours import find_neighbours
from ..problem import Problem
from .norms.columns import Sparsity
from .solvers.lloyd import k_means
from .view import View

# The Fréchet mean is a local optimum, so the best of a few is taken.
_STARTS = 3
# Neighbours are found on the bins kept so far, so a second round finds better ones.
_REFINEMENTS = 2
# A mean with this many neighbours has a sixth of the noise, and still lies within a small cluster.
_NEIGHBOURS = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class SelectedView(View):
    """Series aligned to their common ``mean``, keeping ``shares`` (bins,) of how they differ."""

    penalty: Sparsity
    mean: np.ndarray
    shares: np.ndarray

    def of(self, rows: np.ndarray) -> np.ndarray:
        aligned = self.group.align(rows, np.repeat(self.mean, len(rows), axis=0))
        return self.mean + self.shares * (aligned - self.mean)


def selected_view(problem: Problem) -> SelectedView:
    """The problem under its selection penalty.

    γ is ``selection`` times the γ at which the last frequency drops out, where every centroid is
    the Fréchet mean of all series. So it has no unit, and 1 selects nothing.
    """
    rows, group, settings = problem.rows, problem.group, problem.settings
    mean = k_means(rows, group, 1, n_init=_STARTS, seed=0).centres
    aligned = group.align(rows, np.repeat(mean, len(rows), axis=0))
    measure, sizes = Sparsity(0.0, settings.selection_norm), np.ones(len(rows))
    spreads = measure.spreads(aligned, sizes)
    gamma = float(settings.selection * spreads.max())
    shares = _shares(spreads, settings.selection)
    # Noise spreads single series, but averages out as they fuse. Means of neighbours show that.
    count = min(_NEIGHBOURS, len(rows) // 8)
    for _ in range(_REFINEMENTS):
        kept = np.ascontiguousarray((shares * aligned)[..., shares > 0])
        if not (count and kept.size):
            break
        near = find_neighbours(Metric(kept, GROUPS["none"](np.arange(1))), count).indices
        fused = sum((aligned[column] for column in near.T), aligned) / (1 + count)
        shares = _shares(measure.spreads(fused, sizes), settings.selection)
    return SelectedView(
        data=rows,
        group=group,
        penalty=Sparsity(gamma, settings.selection_norm),
        rows=mean + shares * (aligned - mean),
        mean=mean,
        shares=shares,
    )


def _shares(spreads: np.ndarray, selection: float) -> np.ndarray:
    """How much of each bin's spread (bins,) is left by shrinking all by a share of the largest."""
    return np.maximum(spreads - selection * spreads.max(), 0) / np.where(spreads > 0, spreads, 1)


def selected_bins(problem: Problem, view: View, labels: np.ndarray) -> np.ndarray | None:
    """Which of the transform's bins (bins,) set these clusters apart; None without selection.

    They are the bins that the penalty leaves when each cluster shares one centroid.
    """
    if not isinstance(view, SelectedView):
        return None
    aligned = view.group.align(view.data, np.repeat(view.mean, len(labels), axis=0))
    spreads = view.penalty.spreads(cluster_means(aligned, labels), np.bincount(labels))
    selected = np.zeros(len(problem.spectra.fourier.cycles), dtype=bool)
    selected[problem.spectra.kept] = spreads > max(view.penalty.gamma, 1e-9)
    return selected
