"""Frequency selection: a frequency on which all centroids agree drops out."""

from dataclasses import dataclass

import numpy as np

from ..norms.columns import Sparsity
from ..problem import Problem
from ..rows import cluster_means
from ..solvers.kmeans import k_means
from .view import View

_STARTS = 3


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
    spreads = Sparsity(0.0, settings.selection_norm).spreads(aligned, np.ones(len(rows)))
    gamma = float(settings.selection * spreads.max())
    shares = np.maximum(spreads - gamma, 0.0) / np.where(spreads > 0, spreads, 1.0)
    return SelectedView(
        data=rows,
        group=group,
        penalty=Sparsity(gamma, settings.selection_norm),
        rows=mean + shares * (aligned - mean),
        mean=mean,
        shares=shares,
    )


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
