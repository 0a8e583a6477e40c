"""The scikit-learn face of the library: thin classes over its plain functions."""

from dataclasses import fields
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .clustering import Clustering, Cut, cut_path
from .clustering.cut import nearest_rows
from .errors import TroutError
from .path import compute_path
from .preparing import prepare
from .problem import Problem
from .progress import Progress
from .reading import as_signals
from .rows import with_channels
from .settings import Alignment, Amplitude, Boundary, NormOrder, Settings, Solver


class AlignedClusterer(ClusterMixin, BaseEstimator):
    """What the estimators share: their settings, their fitted attributes and ``predict``."""

    def predict(self, X: Any) -> np.ndarray:
        """The cluster (m,) of each new series: that of the nearest fitted series, once aligned.

        Clusters need not be round, so the nearest centre would disagree with ``labels_``.
        """
        rows = self._rows_of(X)
        return self.labels_[nearest_rows(self._problem, rows, np.arange(len(self.labels_)))]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        tags.input_tags.allow_nan = True
        return tags

    def _settings(self) -> Settings:
        given = self.get_params(deep=False)
        return Settings(**{f.name: given[f.name] for f in fields(Settings) if f.name in given})

    def _rows_of(self, X: Any) -> np.ndarray:
        """The spectra of new series, treated as the fitted ones were."""
        check_is_fitted(self)
        fitted, signals = self._problem.signals, prepare(as_signals(X))
        values = with_channels(signals.values)
        expected = with_channels(fitted.values).shape[1:]
        if values.shape[1:] != expected:
            raise TroutError(
                f"X has series of {values.shape[2]:,} samples in {values.shape[1]} channel(s), but "
                f"the model was fitted on {expected[1]:,} samples in {expected[0]}. Prepare the "
                "new series as the fitted ones were."
            )
        rates = (signals.sample_rate, fitted.sample_rate)
        if rates[0] and rates[1] and not np.isclose(rates[0], rates[1], rtol=1e-3, atol=0):
            raise TroutError(
                f"X is sampled at {rates[0]:g} Hz, but the model was fitted at {rates[1]:g} Hz. "
                "Resample the new series."
            )
        if np.iscomplexobj(values) and not np.iscomplexobj(fitted.values):
            raise TroutError("X is complex, but the model was fitted on real series. Fit again.")
        return self._problem.spectra.transform(values)

    def _keep(self, problem: Problem, clustering: Clustering, notes: tuple[str, ...]) -> None:
        self._problem = problem
        self.clustering_ = clustering
        self.labels_ = clustering.labels
        self.n_clusters_ = clustering.n_clusters
        self.cluster_centers_ = clustering.centers
        self.aligned_ = clustering.aligned
        self.shifts_ = clustering.shifts
        self.phases_ = clustering.phases
        self.mixings_ = clustering.mixings
        self.gains_ = clustering.gains
        self.distances_ = clustering.distances
        self.outliers_ = clustering.outliers
        self.notes_ = (*notes, *clustering.notes)
        self.n_features_in_ = problem.signals.values.shape[-1]


class TROUT(AlignedClusterer):
    """Cluster series that are out of step, aligning them as their spectra fuse along a path in λ.

    Each series' mean is ignored. The problem is not convex, so results are local optima; they do
    not depend on chance, on the data's units or on the order of the series.

    Parameters
    ----------
    n_clusters : int, optional
        By default the best-supported number, which is 1 where there is no clear structure.
    alignment : {"shift", "phase", "none", "unitary", "rotation", "rotation+shift"}
        How a series may move: a delay, to a fraction of a sample; one phase for all frequencies;
        not at all; or a mixing of its channels by a unitary or a real orthogonal matrix.
    norm : {2, 1, "inf"}
        The fusion penalty's norm (q in the paper).
    weights : {"adaptive", "rbf", "uniform"}, or a dense or sparse matrix of shape (n, n)
    solver : {"one-step", "exact"}
    amplitude : {"keep", "adjust"}
        "adjust" clusters the series at unit norm, so that only shape counts.
    boundary : {"circular", "pad"}
        Whether a delay wraps round the ends, or moves into padding of half the length.
    max_shift : float, optional
        The farthest a series may be shifted from its centre, in samples.
    min_cluster_size : int, optional
        How many series make a cluster count; 1 gives a plain cut of the dendrogram.
    denoise : bool
        Shrink frequencies at the noise floor, where the data shows a white one.
    n_neighbors : int
        For "adaptive" and "rbf" weights.
    bandwidth : float
        For "rbf" weights, as a multiple of the median distance between neighbours.
    tol, max_iter : float, int
        For the exact solver: the relative duality gap to reach, and the cap at each λ.

    Attributes
    ----------
    labels_ : int ndarray of shape (n,)
        From 0 to k − 1, largest cluster first.
    n_clusters_ : int
    cluster_centers_ : ndarray of shape (k, [channels,] samples)
        The means of the aligned members, in the input's units.
    aligned_ : ndarray of shape (n, [channels,] samples)
        The input, each series aligned to its centre.
    shifts_ : ndarray of shape (n,)
        In samples; positive where the series lags its centre.
    phases_, mixings_, gains_, distances_, outliers_ : ndarray
        As in ``clustering_``, a `Clustering`.
    path_ : FusionPath
        The solutions for all λ.
    notes_ : tuple of str
        What was guessed or done along the way, in plain words.

    Examples
    --------
    >>> from trout_engine import TROUT
    >>> from trout_engine.datasets import make_scenario
    >>> TROUT().fit(make_scenario(3, kappa=0.1).signals).cluster_centers_.shape
    (3, 128)
    """

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        alignment: Alignment = "shift",
        norm: NormOrder = 2,
        weights: Any = "adaptive",
        solver: Solver = "one-step",
        amplitude: Amplitude = "keep",
        boundary: Boundary = "circular",
        max_shift: float | None = None,
        min_cluster_size: int | None = None,
        denoise: bool = True,
        n_neighbors: int = Settings.n_neighbors,
        bandwidth: float = Settings.bandwidth,
        tol: float = Settings.tol,
        max_iter: int = Settings.max_iter,
    ) -> None:
        self.n_clusters = n_clusters
        self.alignment = alignment
        self.norm = norm
        self.weights = weights
        self.solver = solver
        self.amplitude = amplitude
        self.boundary = boundary
        self.max_shift = max_shift
        self.min_cluster_size = min_cluster_size
        self.denoise = denoise
        self.n_neighbors = n_neighbors
        self.bandwidth = bandwidth
        self.tol = tol
        self.max_iter = max_iter

    @classmethod
    def paper(cls, n_clusters: int | None = None, **changes: Any) -> Self:
        """The published method: phase alignment, plain DFT, RBF weights and a plain cut."""
        published = {
            "alignment": "phase",
            "weights": "rbf",
            "denoise": False,
            "min_cluster_size": 1,
        }
        return cls(n_clusters, **{**published, **changes})

    def fit(self, X: Any, y: Any = None, *, progress: Progress | None = None) -> Self:
        """Compute the path, and cut it.

        Parameters
        ----------
        X : array, DataFrame or Signals of shape (n, samples) or (n, channels, samples)
            Real or complex. Gaps and unequal lengths are mended, with a note.
        y : ignored
        progress : callable, optional
            Called with a stage's name and the share that is done. Raise from it to cancel.
        """
        cut = Cut(n_clusters=self.n_clusters, min_cluster_size=self.min_cluster_size)
        path = compute_path(X, self._settings(), progress=progress)
        self._keep(path.problem, cut_path(path, cut), path.notes)
        self.path_ = path
        return self
