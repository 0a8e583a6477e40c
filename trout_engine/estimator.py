"""The scikit-learn face of the library: thin classes over its plain functions."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any, Self

import numpy as np
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    ClusterMixin,
    TransformerMixin,
)
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from ._utils.checks import check_count
from ._utils.progress import Progress, stage
from ._utils.rows import with_channels
from .clustering import Clustering, Cut, cut_path
from .clustering.kmeans import cluster_by_k_means
from .errors import TroutError
from .fusion import compute_path, similarity_of
from .fusion.solvers.lloyd import distances_to
from .preparing import Preparation, as_signals, run_steps
from .preparing.cutting import on_marks
from .problem import Problem, pose_problem
from .settings import (
    Alignment,
    Amplitude,
    Boundary,
    Method,
    NormOrder,
    SelectionNorm,
    Settings,
    Solver,
)
from .signals import Signals


@contextmanager
def _in_scikit_terms(X: Any) -> Iterator[None]:
    """Say also in scikit-learn's words that ``X`` is too small, since its users look for them."""
    try:
        yield
    except TroutError as error:
        shape: tuple[int, ...] = getattr(X, "shape", ())
        if len(shape) != 2 or min(shape) >= 2:
            raise
        raise TroutError(
            f"{error} In scikit-learn's terms, X has n_samples={shape[0]} and {shape[1]} "
            f"feature(s) (shape={shape}) while a minimum of 2 is required."
        ) from None


class AlignedClusterer(ClusterMixin, BaseEstimator):
    """What the estimators share: their settings, their fitted attributes and new series."""

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        tags.input_tags.allow_nan = True
        return tags

    def _settings(self, **fixed: Any) -> Settings:
        given = {**self.get_params(deep=False), **fixed}
        return Settings(**{f.name: given[f.name] for f in fields(Settings) if f.name in given})

    def _rows_of(self, X: Any) -> np.ndarray:
        """The spectra of new series, treated as the fitted ones were."""
        signals = self._like_fitted(X)
        return self._problem.transform(signals.values)

    def _like_fitted(self, X: Any) -> Signals:
        """New series, once they are seen to be like the fitted ones."""
        check_is_fitted(self)
        if getattr(X, "ndim", None) == 1 and X.dtype != object:
            raise TroutError(
                "X is flat, but series lie in rows. Reshape your data: X.reshape(1, -1) is one "
                "series."
            )
        self._check_names(X, reset=False)
        fitted, signals = self._problem.signals, as_signals(X)
        # Series that were evened out to one length for the fit are so again.
        how = (fitted.recipe or {}).get("lengths") if signals.events is None else None
        samples = fitted.values.shape[-1] if how else None
        signals = on_marks(
            run_steps(signals, Preparation(lengths=how or "pad"), samples)[0], fitted
        )
        values = with_channels(signals.values)
        expected = with_channels(fitted.values).shape[1:]
        if values.shape[1:] != expected:
            raise TroutError(
                f"X has series of {values.shape[2]:,} samples in {values.shape[1]} channel(s), but "
                f"the model was fitted on {expected[1]:,} samples in {expected[0]}. Prepare the "
                "new series as the fitted ones were. In scikit-learn's terms, X has "
                f"{values[0].size} features, but {type(self).__name__} is expecting "
                f"{np.prod(expected)} features as input."
            )
        rates = (signals.sample_rate, fitted.sample_rate)
        if rates[0] and rates[1] and not np.isclose(rates[0], rates[1], rtol=1e-3, atol=0):
            raise TroutError(
                f"X is sampled at {rates[0]:g} Hz, but the model was fitted at {rates[1]:g} Hz. "
                "Resample the new series."
            )
        if np.iscomplexobj(values) and not np.iscomplexobj(fitted.values):
            raise TroutError("X is complex, but the model was fitted on real series. Fit again.")
        return signals

    def _check_names(self, X: Any, *, reset: bool) -> None:
        """Keep, or check, the column names of a data frame, as scikit-learn does."""
        if hasattr(X, "columns") or reset:
            validate_data(self, X, reset=reset, skip_check_array=True, ensure_2d=False)

    def _distances_to_means(self, rows: np.ndarray) -> np.ndarray:
        assert self.clustering_.means is not None
        return distances_to(rows, self.clustering_.means, self._problem.group)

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
        By default the number of families that the evidence supports; 1 without clear structure.
    method : {"fusion", "biclustering", "k-means", "ward", "average", "complete"}
        The paper's fusion of centroids; the same on amplitude spectra, with frequencies fusing
        into bands too; or k-means or hierarchical clustering on the aligned distance.
    alignment : {"shift", "phase", "none", "unitary", "rotation", "rotation+shift"}
        How a series may move: a delay, to a fraction of a sample; one phase for all frequencies;
        not at all; or a mixing of its channels by a unitary or a real orthogonal matrix.
    norm : {2, 1, "inf"}
        The fusion penalty's norm (q in the paper).
    weights : {"auto", "adaptive", "rbf", "uniform"}, or a dense or sparse matrix of shape (n, n)
        "auto" finds neighbours by local patterns and scattering as well as by the aligned distance.
    rhythm : bool
        For events cut from a recording: let how early or late each comes count too.
    solver : {"one-step", "exact"}
    amplitude : {"keep", "adjust"}
        "adjust" clusters the series at unit norm, so that only shape counts.
    representation : {"auto", "waveform", "spectrogram", "spectrum"}
        What is compared. "auto" leaves the waveform for sound and vibration that never repeat.
    boundary : {"auto", "circular", "pad", "open"}
        Whether a delay wraps round the ends, moves into padding of half the length, or leaves only
        the overlap to compare. "auto" is "open" for series whose ends differ, and else "circular".
    max_shift : float, optional
        The farthest a series may be shifted from its centre, in samples.
    min_cluster_size : int, optional
        The fewest series in a cluster; 1 gives a plain cut of the dendrogram.
    denoise : bool
        Shrink frequencies at the noise floor, where the data shows a white one.
    n_neighbors : int
        For "adaptive" and "rbf" weights.
    bandwidth : float
        For "rbf" weights, as a multiple of the median distance between neighbours.
    tol, max_iter : float, int
        For the exact solver: the relative duality gap to reach, and the cap at each λ.
    selection : float
        The strength of frequency selection, from 0 (keep all) to 1 (keep none).
    selection_norm : {"group", "l1"}
        The norm of the selection penalty over the series.
    n_bands : int, optional
        For biclustering; by default the best-supported number.
    n_init : int
        For k-means: how many starts to try.
    random_state : int, RandomState or None
        Their seed; None draws a new one at each fit.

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
        What was guessed or done along the way, in plain words.
    feature_names_in_ : ndarray of str
        Where ``X`` is a DataFrame whose columns are all named by text.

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
        amplitude: Amplitude = "keep",
        representation: str = "auto",
        boundary: Boundary = "auto",
        max_shift: float | None = None,
        min_cluster_size: int | None = None,
        denoise: bool = True,
        n_neighbors: int = Settings.n_neighbors,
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
        self.representation = representation
        self.boundary = boundary
        self.max_shift = max_shift
        self.min_cluster_size = min_cluster_size
        self.denoise = denoise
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
        """The published method: phase alignment, plain DFT, RBF weights and a plain cut."""
        published = {
            "alignment": "phase",
            "weights": "rbf",
            "representation": "waveform",
            "boundary": "circular",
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
        settings = self._settings()
        with _in_scikit_terms(X):
            path = compute_path(X, settings, progress=progress)
        self._check_names(X, reset=True)
        self._keep(path.problem, cut_path(path, cut), path.notes)
        self.path_ = path
        self.n_iter_ = max(path.convergence.iterations, 1)
        self.frequencies_ = path.problem.fourier.frequencies(path.problem.signals.sample_rate)
        self.selected_ = self.clustering_.selected
        self.bands_ = self.clustering_.bands
        return self

    def predict(self, X: Any) -> np.ndarray:
        """The cluster (m,) of each new series: that of its nearest neighbour among the fitted.

        Clusters need not be round, so the nearest centre would disagree with ``labels_``. Those
        of k-means are, and there the nearest centre decides.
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


class TROUTKMeans(ClassNamePrefixFeaturesOutMixin, TransformerMixin, AlignedClusterer):
    """K-means on the aligned distance, with Fréchet means for centres.

    It finds the clusters that ``TROUT(n_clusters, method="k-means")`` does on waveforms, without
    the path that would suggest their number. No cluster is empty.

    Parameters
    ----------
    n_clusters : int
    alignment, amplitude, boundary, max_shift, denoise
        As for `TROUT`.
    n_init : int
        How many k-means++ starts to try.
    random_state : int, RandomState or None
        Their seed; None draws a new one at each fit.

    Attributes
    ----------
    labels_, cluster_centers_, aligned_, shifts_, gains_, notes_ and so on
        As for `TROUT`.
    inertia_ : float
        The summed squares of ``transform``'s distances from each series to its own centre.
    n_iter_ : int
        The rounds that the best start took to settle on all series.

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
        """Find the clusters of ``X``, which is as for `TROUT.fit`."""
        check_count("n_clusters", self.n_clusters)
        settings = self._settings(method="k-means", representation="waveform")
        with _in_scikit_terms(X):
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
        """The cluster (m,) whose centre is nearest to each new series."""
        return self._distances_to_means(self._rows_of(X)).argmin(axis=1)

    def score(self, X: Any, y: Any = None) -> float:
        """Minus the summed squared distances from the series to their nearest centres."""
        return -float((np.asarray(self.transform(X)).min(axis=1) ** 2).sum())

    def transform(self, X: Any) -> np.ndarray:
        """The aligned distance (m, k) from each series to each centre, after any denoising.

        It is in the input's units, or between unit norms where amplitudes are adjusted.
        """
        return self._distances_to_means(self._rows_of(X)) * (self._problem.spectra.scale or 1.0)
