"""The scikit-learn face of the library: a thin class over its plain functions."""

from typing import Any, Self

import numpy as np

from ._base import AlignedClusterer, in_scikit_terms
from ._kmeans import TROUTKMeans as TROUTKMeans
from ._utils.progress import Progress
from .clustering import Cut, cut_path, solve_path
from .clustering.choice import Detail
from .fusion import similarity_of
from .settings import (
    Alignment,
    Amplitude,
    Boundary,
    Loudness,
    Method,
    NormOrder,
    SelectionNorm,
    Settings,
    Solver,
)


class TROUT(AlignedClusterer):
    """Cluster series that are out of step, aligning them as their spectra fuse along a path in λ.

    Each series' mean is ignored. The problem is not convex, so results are local optima; with
    fusion they do not depend on chance, on the data's units or on the order of the series.
    `Settings` says which choices go together.

    Parameters
    ----------
    n_clusters : int, optional
        By default the number of kinds that the evidence supports; 1 without clear structure.
    method : {"fusion", "biclustering", "k-means", "ward", "average", "complete"}, default="fusion"
        The paper's fusion of centroids; the same on amplitude spectra, with frequencies fusing into
        bands too; or k-means or hierarchical clustering on the aligned distance.
    alignment : {"shift", "phase", "none", "unitary", "rotation", "rotation+shift"}, default="shift"
        How a series may move: a delay, to a fraction of a sample; one phase for all frequencies;
        not at all; a mixing of its channels by a unitary or a real orthogonal matrix; or the latter
        with a delay.
    norm : {2, 1, "inf"}, default=2
        The fusion penalty's norm (q in the paper).
    weights : {"auto", "adaptive", "rbf", "uniform"} or matrix, default="auto"
        Which series pull on each other. "auto" finds neighbours by local patterns and scattering as
        well as by the aligned distance, "adaptive" and "rbf" by that distance alone, and "uniform"
        links all pairs. A matrix is symmetric, dense or sparse, of shape (n, n).
    rhythm : bool, default=False
        For events cut from a recording: let how early or late each comes count too.
    solver : {"one-step", "exact"}, default="one-step"
        Follow the path quickly, or solve each λ to ``tol``.
    amplitude : {"auto", "keep", "adjust"}, default="auto"
        "adjust" clusters the series at unit norm, so that only shape counts. "auto" does so only
        where the same shapes come at all sizes over a wide range.
    loudness : {"auto", "count", "ignore"}, default="auto"
        "count" finds neighbours mainly by how loud each channel is. "auto" does so for noise-like
        channels that differ in loudness.
    representation : {"auto", "waveform", "spectrogram", "spectrum"}, default="auto"
        What is compared. "auto" leaves the waveform for sound and vibration that never repeat.
    boundary : {"auto", "circular", "pad", "open"}, default="auto"
        Whether a delay wraps round the ends, moves into padding of half the length, or leaves only
        the overlap to compare. "auto" is "open" for series whose ends differ, and else "circular".
    max_shift : float, optional
        The farthest a series may be shifted from its centre, in samples. By default any distance.
    min_cluster_size : int, optional
        The fewest series in a cluster; 1 gives a plain cut of the dendrogram. By default whatever
        the evidence supports.
    detail : {"auto", "kinds", "variants"}, default="auto"
        Without ``n_clusters``: find kinds, which differ at a glance, or all the variants that the
        evidence parts, however fine. "auto" gives kinds. Both are cuts of one tree.
    denoise : bool, default=True
        Shrink frequencies at the noise floor, where the data shows a white one.
    soft_fit : bool, default=True
        Where shapes are too faint to fix the shifts, weigh every shift by its likelihood, so that
        no waveform is made of noise. It needs ``method="fusion"`` without selection,
        ``alignment="shift"``, and real waveforms whose ``boundary`` is "auto" or "circular".
    n_neighbors : int, optional
        How many series each is linked to, with "auto", "adaptive" and "rbf" weights. By default
        10 for "rbf", and otherwise from 3 to 15, by the number of series and their groups' size.
    bandwidth : float, default=1.0
        For "rbf" weights, as a multiple of the median distance between neighbours.
    tol : float, default=1e-6
        For the exact solver: the relative duality gap to reach.
    max_iter : int, default=5000
        For the exact solver: the most steps at each λ.
    selection : float, default=0.0
        The strength of frequency selection, from 0 (keep all) to 1 (keep none).
    selection_norm : {"group", "l1"}, default="group"
        Keep the frequencies on which many series differ, or on which any one differs much.
    n_bands : int, optional
        For biclustering; by default the best-supported number.
    n_init : int, default=10
        For k-means: how many starts to try.
    random_state : int, RandomState or None, default=0
        Their seed; None draws a new one at each fit.

    Attributes
    ----------
    labels_ : int ndarray of shape (n,)
        From 0 to k − 1, largest cluster first.
    n_clusters_ : int
        The number of clusters, k.
    cluster_centers_ : ndarray of shape (k, [channels,] samples)
        The means of the aligned members, or the shapes of the soft fit, in the input's units.
    aligned_ : ndarray of shape (n, [channels,] samples)
        The input, each series aligned to its centre.
    shifts_ : ndarray of shape (n,)
        In samples; positive where the series lags its centre.
    phases_ : ndarray of shape (n,), or None
        With phase alignment, each series' angle from its centre, in radians.
    mixings_ : ndarray of shape (n, channels, channels), or None
        Where channels are mixed, the matrix that aligns each series to its centre.
    gains_ : ndarray of shape (n,)
        The multiple of its centre that fits each series best.
    distances_ : ndarray of shape (n,)
        From each aligned series to its centre, means removed, in the input's units.
    outliers_ : bool ndarray of shape (n,)
        Whether a series is much farther from its centre than the other members.
    clustering_ : Clustering
        All of the above, and more: ``center_errors`` and ``shift_errors`` are standard errors,
        ``like_noise`` marks the centres that may be only noise, ``typical`` is each cluster's most
        typical member, and for sound ``pictures`` is its mean spectrogram (k, channels × bands,
        steps) or spectrum (k, channels, frequencies) in decibels.
    frequencies_ : ndarray of shape (bins,)
        In hertz, or in cycles per sample where the rate is unknown.
    selected_ : bool ndarray of shape (bins,), or None
        With selection, the frequencies that set the clusters apart.
    bands_ : Bands or None
        With biclustering, the bands and their dendrogram.
    path_ : FusionPath
        The solutions for all λ.
    n_iter_ : int
        The solver's passes along the whole path; 1 for a linkage.
    notes_ : tuple of str
        Everything that was guessed or done, in plain words.
    n_features_in_ : int
        The number of samples in a series.
    feature_names_in_ : ndarray of str
        Where ``X`` is a DataFrame whose columns are all named by text.

    Notes
    -----
    `TROUT` and `TROUTKMeans` can be cloned, pickled and put in a ``Pipeline``. A pickle is not a
    stored format: use `save_analysis` to keep results. With every method they pass scikit-learn's
    ``check_estimator``, apart from these checks:

    - ``check_clustering``: its blobs are points in a plane. As series of two samples they lose
      their mean, and with it what sets them apart.
    - ``check_complex_data``: it wants complex input refused, and I/Q series are complex.
    - ``check_dtype_object``: it wants a ``TypeError`` for a cell that is no number, and all bad
      input is a `TroutError`.
    - ``check_estimators_pickle``: it blanks two of a series' three samples, more than is ever
      interpolated. It passes without the gaps.

    References
    ----------
    Weylandt and Michailidis, *Automatic Registration and Clustering of Time Series*,
    arXiv:2012.04756.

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
        method: Method = "fusion",
        alignment: Alignment = "shift",
        norm: NormOrder = 2,
        weights: Any = "auto",
        rhythm: bool = False,
        solver: Solver = "one-step",
        amplitude: Amplitude = "auto",
        loudness: Loudness = "auto",
        representation: str = "auto",
        boundary: Boundary = "auto",
        max_shift: float | None = None,
        min_cluster_size: int | None = None,
        detail: Detail = "auto",
        denoise: bool = True,
        soft_fit: bool = True,
        n_neighbors: int | None = Settings.n_neighbors,
        bandwidth: float = Settings.bandwidth,
        tol: float = Settings.tol,
        max_iter: int = Settings.max_iter,
        selection: float = Settings.selection,
        selection_norm: SelectionNorm = "group",
        n_bands: int | None = None,
        n_init: int = Settings.n_init,
        random_state: Any = Settings.random_state,
    ) -> None:
        self.n_clusters = n_clusters
        self.method = method
        self.alignment = alignment
        self.norm = norm
        self.weights = weights
        self.rhythm = rhythm
        self.solver = solver
        self.amplitude = amplitude
        self.loudness = loudness
        self.representation = representation
        self.boundary = boundary
        self.max_shift = max_shift
        self.min_cluster_size = min_cluster_size
        self.detail = detail
        self.denoise = denoise
        self.soft_fit = soft_fit
        self.n_neighbors = n_neighbors
        self.bandwidth = bandwidth
        self.tol = tol
        self.max_iter = max_iter
        self.selection = selection
        self.selection_norm = selection_norm
        self.n_bands = n_bands
        self.n_init = n_init
        self.random_state = random_state

    @classmethod
    def paper(cls, n_clusters: int | None = None, **changes: Any) -> Self:
        """The published method: phase alignment, plain DFT, RBF weights and a plain cut.

        Parameters
        ----------
        n_clusters : int, optional
            By default the number that the evidence supports.
        **changes
            Keywords of `TROUT`, in place of the paper's choices.

        Returns
        -------
        TROUT
            Not yet fitted.

        References
        ----------
        Weylandt and Michailidis, *Automatic Registration and Clustering of Time Series*,
        arXiv:2012.04756.
        """
        published = {
            "alignment": "phase",
            "weights": "rbf",
            "representation": "waveform",
            "boundary": "circular",
            "amplitude": "keep",
            "denoise": False,
            "soft_fit": False,
            "min_cluster_size": 1,
        }
        return cls(n_clusters, **{**published, **changes})

    def fit(self, X: Any, y: Any = None, *, progress: Progress | None = None) -> Self:
        """Compute the path, and cut it.

        Parameters
        ----------
        X : array, DataFrame, list of sequences or Signals
            Of shape (n, samples) or (n, channels, samples), real or complex; a DataFrame's rows are
            the series. It is never changed. Gaps and unequal lengths are mended, with a note. An
            array of (n, samples, channels) is transposed if it has fewer than 8 channels, at least
            16 samples, and at least four samples for each channel.
        y : None
            Ignored.
        progress : callable, optional
            Called as ``progress(stage, share)`` with a stage's name and the share that is done.
            Raise from it to cancel.

        Returns
        -------
        TROUT
            This estimator, fitted.

        Warns
        -----
        TroutWarning
            To say how ``X`` was taken, if it was transposed, has more channels than samples, or is
            a frame with dates down its rows.
        """
        cut = Cut(
            n_clusters=self.n_clusters, min_cluster_size=self.min_cluster_size, detail=self.detail
        )
        settings = self._settings()
        with in_scikit_terms(X):
            path = solve_path(X, settings, progress=progress)
        self._check_names(X, reset=True)
        self._keep(path.problem, cut_path(path, cut), path.notes)
        self.path_ = path
        self.n_iter_ = max(path.convergence.iterations, 1)
        self.frequencies_ = path.problem.fourier.frequencies(path.problem.signals.sample_rate)
        self.selected_ = self.clustering_.selected
        self.bands_ = self.clustering_.bands
        return self

    def predict(self, X: Any) -> np.ndarray:
        """Give each new series the cluster of the nearest fitted one.

        Clusters need not be round, so the nearest centre would disagree with ``labels_``. Those of
        k-means are, and there the nearest centre decides. Otherwise the time grows with the counts
        of both fitted and new series.

        Parameters
        ----------
        X : array, DataFrame, list of sequences or Signals
            As for `fit`, with the fitted channels, length and rate. Pieces that were cut with
            another window are laid on their marks. After a fit on unequal lengths, new series are
            brought to the fitted length too.

        Returns
        -------
        int ndarray of shape (m,)
            Each series' cluster.
        """
        signals = self._like_fitted(X)
        rows = self._problem.transform(signals.values)
        if self.clustering_.means is not None:
            return self._distances_to_means(rows).argmin(axis=1)
        similarity, series = (
            similarity_of(self.path_),
            self._problem.spectra.standardise(signals.values),
        )
        features = similarity.features(series, signals.events)
        return self.labels_[similarity.metric.nearest_to(self.path_.view.of(rows), features)]
