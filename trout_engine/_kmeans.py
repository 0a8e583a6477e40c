"""K-means on the aligned distance, as a scikit-learn estimator."""

from typing import Any, Self

import numpy as np
from sklearn.base import (
    ClassNamePrefixFeaturesOutMixin,
    TransformerMixin,
)

from ._base import AlignedClusterer, in_scikit_terms
from ._utils.checks import check_count
from ._utils.progress import Progress, stage
from .clustering.kmeans import cluster_by_k_means
from .problem import pose_problem
from .settings import (
    Alignment,
    Amplitude,
    Boundary,
    Settings,
)


class TROUTKMeans(ClassNamePrefixFeaturesOutMixin, TransformerMixin, AlignedClusterer):
    """K-means on the aligned distance, with Fréchet means for centres.

    It finds the clusters that ``TROUT(n_clusters, method="k-means")`` does on waveforms, without
    the path that would suggest their number. No cluster is empty.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters, k.
    alignment : {"shift", "phase", "none", "unitary", "rotation", "rotation+shift"}, default="shift"
        How a series may move, as for `TROUT`.
    amplitude : {"keep", "adjust"}, default="keep"
        "adjust" clusters the series at unit norm, so that only shape counts.
    boundary : {"circular", "pad", "open", "auto"}, default="circular"
        What a delay does at the ends, as for `TROUT`.
    max_shift : float, optional
        The farthest a series may be shifted from its centre, in samples. By default any distance.
    denoise : bool, default=True
        Shrink frequencies at the noise floor, where the data shows a white one.
    n_init : int, default=10
        How many k-means++ starts to try.
    random_state : int, RandomState or None, default=0
        Their seed; None draws a new one at each fit.

    Attributes
    ----------
    labels_ : int ndarray of shape (n,)
        From 0 to k − 1, largest cluster first.
    cluster_centers_ : ndarray of shape (k, [channels,] samples)
        The means of the aligned members, in the input's units.
    inertia_ : float
        The summed squares of the distances that `transform` gives from each series to its centre.
    n_iter_ : int
        The rounds that the best start took to settle on all series.

    Notes
    -----
    ``n_clusters_``, ``aligned_``, ``shifts_``, ``phases_``, ``mixings_``, ``gains_``,
    ``distances_``, ``outliers_``, ``clustering_`` and ``notes_`` are as for `TROUT`.

    Examples
    --------
    >>> from trout_engine import TROUTKMeans
    >>> from trout_engine.datasets import make_scenario
    >>> TROUTKMeans(3).fit_transform(make_scenario(3, kappa=0.1).signals).shape
    (60, 3)
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        alignment: Alignment = "shift",
        amplitude: Amplitude = "keep",
        boundary: Boundary = "circular",
        max_shift: float | None = None,
        denoise: bool = True,
        n_init: int = Settings.n_init,
        random_state: Any = Settings.random_state,
    ) -> None:
        self.n_clusters = n_clusters
        self.alignment = alignment
        self.amplitude = amplitude
        self.boundary = boundary
        self.max_shift = max_shift
        self.denoise = denoise
        self.n_init = n_init
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None, *, progress: Progress | None = None) -> Self:
        """Find the clusters.

        Parameters
        ----------
        X : array, DataFrame, list of sequences or Signals
            Of shape (n, [channels,] samples), as for `TROUT.fit`.
        y : None
            Ignored.
        progress : callable, optional
            Called as ``progress(stage, share)`` with a stage's name and the share that is done.
            Raise from it to cancel.

        Returns
        -------
        TROUTKMeans
            This estimator, fitted.
        """
        check_count("n_clusters", self.n_clusters)
        settings = self._settings(method="k-means", representation="waveform")
        with in_scikit_terms(X):
            problem = pose_problem(X, settings)
        report = stage(progress, "Trying starts", 0.0, 1.0)
        clustering, found = cluster_by_k_means(problem, self.n_clusters, report)
        report(1.0)
        self._check_names(X, reset=True)
        self._keep(problem, clustering, problem.notes)
        self.inertia_ = found.inertia * (problem.spectra.scale or 1.0) ** 2
        self.n_iter_ = found.rounds
        self._n_features_out = self.n_clusters
        return self

    def predict(self, X: Any) -> np.ndarray:
        """Give each new series the cluster whose centre is nearest.

        Parameters
        ----------
        X : array, DataFrame, list of sequences or Signals
            New series, as for `TROUT.predict`.

        Returns
        -------
        int ndarray of shape (m,)
            Each series' cluster.
        """
        return self._distances_to_means(self._rows_of(X)).argmin(axis=1)

    def score(self, X: Any, y: Any = None) -> float:
        """Score how well the centres fit some series; higher is better.

        Parameters
        ----------
        X : array, DataFrame, list of sequences or Signals
            New series, as for `TROUT.predict`.
        y : None
            Ignored.

        Returns
        -------
        float
            Minus the summed squared distances from the series to their nearest centres.
        """
        return -float((np.asarray(self.transform(X)).min(axis=1) ** 2).sum())

    def transform(self, X: Any) -> np.ndarray:
        """Measure the aligned distance from each series to each centre, after any denoising.

        Parameters
        ----------
        X : array, DataFrame, list of sequences or Signals
            New series, as for `TROUT.predict`.

        Returns
        -------
        ndarray of shape (m, k)
            In the input's units, or between unit norms where amplitudes are adjusted.
        """
        return self._distances_to_means(self._rows_of(X)) * (self._problem.spectra.scale or 1.0)
