"""The fusion path: every partition and centroid from n clusters to one."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._utils.checks import check_number
from .._utils.progress import Progress, Report, ignore, stage
from .._utils.rows import canonical_order, cluster_means, row_norms, with_channels
from .._utils.text import listed
from .._utils.threads import serial_blas
from ..errors import TroutError
from ..faint import Mixture
from ..graph import Graph, Metric, Similarity, build_graph, fit_similarity
from ..graph.graph import symmetric_matrix
from ..graph.matrix import edges_from_matrix
from ..graph.representatives import MOST_SOLVED, choose_representatives
from ..graph.similarity import NEIGHBOURS
from ..problem import Problem, pose_problem
from ..settings import LINKAGES, Settings
from ..spectra.sizes import OVERSIZE
from .bands import banded_view
from .expansion import expand
from .selection import selected_view
from .soft import fuse_softly, soft_similarity
from .solvers import SOLVERS
from .solvers.linkage import linkage_path
from .solvers.start import aligned_start
from .solvers.trace import Convergence, Frame, Trace
from .tree import Tree
from .view import View

# In times the usual size. Neighbours are found in single precision, where the square must fit.
_LARGEST_SIZE = 1e15


@dataclass(frozen=True, eq=False)
class FusionPath:
    """The solutions for all λ: the ``path_`` of a fitted `TROUT`. Reading it solves nothing.

    λ has no unit: the spectra are scaled so that a typical series has norm 1. With a linkage
    method, λ is the distance at which clusters join. K-means has no path of its own: it gets the
    default fusion path, which only suggests how many clusters to ask for.

    Attributes
    ----------
    lambdas : ndarray
        The λ that the solver stopped at, positive and rising. At the first, only identical series
        are fused; at the last, all are.
    tree : Tree
        The dendrogram, with λ for heights. Read it through `linkage`.
    convergence : Convergence
        The duality gaps that were measured along the way.
    notes : tuple of str
        What was guessed or done along the way, in plain words.

    Notes
    -----
    The other fields are internal. ``problem`` holds the series, their spectra and the settings,
    ``view`` the series as the method compares them, and ``graph`` the weights. ``frames`` are the
    centroids at some λ, from which the others are interpolated. ``features`` (n, dimensions) are
    what neighbours were judged by beside the aligned distance, in its units, and ``similarity``,
    which is not saved, gives them for new series. ``mixture`` is the soft fit of all the series,
    where their shapes are faint.

    References
    ----------
    Weylandt and Michailidis, *Automatic Registration and Clustering of Time Series*,
    arXiv:2012.04756.

    Examples
    --------
    >>> import numpy as np
    >>> from trout_engine import TROUT
    >>> random = np.random.default_rng(0)
    >>> cycles = np.repeat([2, 5], [12, 8])[:, None]
    >>> X = np.sin(2 * np.pi * (cycles * np.arange(64) / 64 + random.random((20, 1))))
    >>> X += random.normal(0, 0.1, X.shape)
    >>> path = TROUT().fit(X).path_
    >>> path.linkage.shape
    (19, 4)
    >>> [len(path.centroids_at(lam)) for lam in path.lambdas[[0, -1]]]
    [20, 1]
    """

    problem: Problem
    view: View
    graph: Graph
    lambdas: np.ndarray
    tree: Tree
    frames: tuple[Frame, ...]
    convergence: Convergence
    notes: tuple[str, ...]
    features: np.ndarray | None = None
    similarity: Similarity | None = None
    mixture: Mixture | None = None

    @property
    def linkage(self) -> np.ndarray:
        """The dendrogram (n − 1, 4) in SciPy's form, with λ for heights."""
        return self.tree.linkage.copy()

    def labels_at(self, lam: float) -> np.ndarray:
        """The plain partition at one λ, however small some of its clusters are.

        Parameters
        ----------
        lam : float
            λ, from 0 to infinity.

        Returns
        -------
        int ndarray of shape (n,)
            Each series' cluster, from 0 for the largest.

        Examples
        --------
        >>> import numpy as np
        >>> from trout_engine import TROUT
        >>> X = np.sin(2 * np.pi * np.outer([2, 2, 2, 5, 5], np.arange(64) / 64))
        >>> path = TROUT(2).fit(X).path_
        >>> path.labels_at(0).tolist(), path.labels_at(np.inf).tolist()
        ([0, 0, 0, 1, 1], [0, 0, 0, 0, 0])
        """
        if lam != np.inf:
            check_number("lam", lam, at_least=0)
        return self.tree.labels_of(self.tree.nodes_after(self.tree.merges_at(lam)))

    def centroids_at(self, lam: float) -> np.ndarray:
        """The shrunken centroids at one λ, as series.

        Where anything but the waveforms' own spectra fused, no series has the shrunken centroid:
        these are then the members' means.

        Parameters
        ----------
        lam : float
            λ, from 0 to infinity.

        Returns
        -------
        ndarray of shape (clusters, [channels,] samples)
            In the input's units. Row c belongs to label c of ``labels_at(lam)``.

        Examples
        --------
        >>> import numpy as np
        >>> from trout_engine import TROUT
        >>> X = np.sin(2 * np.pi * np.outer([2, 2, 2, 5, 5], np.arange(64) / 64))
        >>> path = TROUT(2).fit(X).path_
        >>> path.centroids_at(0).shape
        (2, 64)
        """
        labels = self.labels_at(lam)
        centroids = cluster_means(self.rows_at(lam), labels)
        if self.problem.representation is None:
            return self.as_series(centroids, labels)
        moves = self.problem.group.estimate(self.problem.rows, centroids[labels])
        moves = moves.then(moves.recentring(labels)[labels])
        centres = self.problem.align_represented(
            labels, moves, self.problem.counted_in(labels)
        ).centres
        return centres.reshape(-1, *self.problem.signals.values.shape[1:])

    def rows_at(self, lam: float) -> np.ndarray:
        """Each series' centroid at one λ, as the solver has it: U in the paper.

        Parameters
        ----------
        lam : float
            λ, from 0 to infinity.

        Returns
        -------
        complex ndarray of shape (n, channels, kept bins)
            Free of units, on the frequencies that hold anything. Fused series have equal rows.
        """
        after = int(np.searchsorted(self._frame_lambdas, lam))
        later = self.frames[min(after, len(self.frames) - 1)]
        rows = later.centroids[later.labels].astype(complex)
        if 0 < after < len(self.frames) and lam < later.lam:
            earlier = self.frames[after - 1]
            # Clusters may have been turned between the two frames.
            before = self.problem.group.align(
                earlier.centroids[earlier.labels].astype(complex), rows
            )
            rows += (later.lam - lam) / (later.lam - earlier.lam) * (before - rows)
        labels = self.labels_at(lam)
        return cluster_means(rows, labels)[labels]

    def rows_before(self, lam: float, series: np.ndarray) -> np.ndarray:
        """Like `rows_at`, for some series, at the last λ that was kept; nothing is interpolated.

        Parameters
        ----------
        lam : float
            The largest λ to take.
        series : int ndarray of shape (m,)
            The rows of the input.

        Returns
        -------
        complex ndarray of shape (m, channels, kept bins)
            Their centroids.
        """
        frame = self.frames[max(int(np.searchsorted(self._frame_lambdas, lam, "right")) - 1, 0)]
        return frame.centroids[frame.labels[series]].astype(complex)

    def as_series(self, centroids: np.ndarray, labels: np.ndarray) -> np.ndarray:
        """Turn centroids like those of `rows_at` back into series, where waveforms fused.

        Parameters
        ----------
        centroids : complex ndarray of shape (k, channels, kept bins)
            One for each cluster.
        labels : int ndarray of shape (n,)
            Each series' cluster, from 0 to k − 1.

        Returns
        -------
        ndarray of shape (k, [channels,] samples)
            In the input's units, at their members' level and size.
        """
        spectra, values = self.problem.spectra, with_channels(self.problem.signals.values)
        series = spectra.fourier.inverse(spectra.widen(centroids))
        levels = values.mean(axis=-1, keepdims=True)
        if spectra.scale is None:
            series *= cluster_means(row_norms(values - levels)[:, None, None], labels)
        else:
            series *= spectra.scale
        series += cluster_means(levels, labels)
        return series.reshape(len(series), *self.problem.signals.values.shape[1:])

    @cached_property
    def _frame_lambdas(self) -> np.ndarray:
        return np.array([frame.lam for frame in self.frames])


@serial_blas
def compute_path(
    data: Any, settings: Settings | None = None, *, progress: Progress | None = None
) -> FusionPath:
    """The path for ``data``: an array, a DataFrame or `Signals`."""
    settings = settings or Settings()
    stage(progress, "Computing spectra", 0.0, 0.05)
    problem = pose_problem(data, settings)
    _check_sizes(problem)
    view = _view_of(problem)
    # Ties and rounding would let the order of the series show, so they are solved in their own.
    order = canonical_order(problem.rows)
    is_sampled = len(order) > MOST_SOLVED and _has_automatic_weights(settings)
    described = 0.5 if is_sampled else 0.25
    report = stage(progress, "Describing series", 0.05, described)
    similarity = _similarity(problem, view, order, report, problem.sizes <= OVERSIZE)
    if settings.method in LINKAGES:
        report = stage(progress, "Measuring distances", 0.25, 1.0)
        graph, trace = linkage_path(problem.rows[order], problem.group, settings.method, report)
    elif is_sampled:
        metric = (
            similarity.metric if similarity else Metric(view.rows, view.group.between_members())
        )
        report = stage(progress, "Choosing representatives", 0.5, 0.7)
        found = choose_representatives(metric, order, report)
        graph, trace = _fuse(view, found.chosen, similarity, _for_fusing(problem), progress, 0.7)
        graph, trace = expand(graph, trace, found, view.rows, view.group)
        order = np.append(found.chosen, found.others)
    else:
        graph, trace = _fuse(view, order, similarity, _for_fusing(problem), progress, described)
    if settings.method == "biclustering":
        # Fused amplitudes are no waveforms; the clusters' aligned means are.
        aligned = aligned_start(problem.rows[order], problem.group, graph.edges)
        trace = replace(trace, frames=(Frame(0.0, np.arange(len(aligned)), aligned),))
    return _assembled(problem, view, order, graph, trace, similarity)


def soft_path(problem: Problem, mixture: Mixture, report: Report) -> FusionPath:
    """The path whose largest branches are the shapes of a ``mixture``."""
    similarity = soft_similarity(problem, mixture.model)
    fused = fuse_softly(problem, mixture, report)
    path = _assembled(problem, _view_of(problem), *fused, similarity)
    note = (
        "The shapes are too faint for any one shift to be trusted. So the tree comes from a soft "
        "fit, which weighs every shift of a series by its likelihood."
    )
    # The soft fit sees every frequency, whichever were shrunk.
    others = (said for said in path.notes if said not in problem.spectra.notes)
    return replace(path, notes=(*others, note), mixture=mixture)


def _assembled(
    problem: Problem,
    view: View,
    order: np.ndarray,
    graph: Graph,
    trace: Trace,
    similarity: Similarity | None,
) -> FusionPath:
    """The path of series that were solved in ``order``."""
    places = np.argsort(order)
    tree = trace.tree.with_leaves(order)
    if problem.settings.method in LINKAGES:  # SciPy puts the lower node first
        tree.linkage[:, :2].sort(axis=1)
    judged = similarity.notes if similarity else ()
    return FusionPath(
        problem=problem,
        view=view,
        graph=replace(graph, edges=order[graph.edges]),
        lambdas=trace.lambdas,
        tree=tree,
        frames=tuple(replace(frame, labels=frame.labels[places]) for frame in trace.frames),
        convergence=trace.convergence,
        notes=(*problem.notes, *view.notes, *judged, *graph.notes, *trace.notes),
        features=similarity.metric.features if similarity else None,
        similarity=similarity,
    )


@serial_blas
def similarity_of(path: FusionPath) -> Similarity:
    """How the path's series were compared. That of a saved path is worked out again."""
    view, found = path.view, path.similarity
    if found is None and path.mixture is not None and path.mixture.n_shapes > 1:
        return soft_similarity(path.problem, path.mixture.model)
    if found is None:
        order, is_usual = canonical_order(path.problem.rows), path.problem.sizes <= OVERSIZE
        found = _similarity(path.problem, view, order, ignore, is_usual)
        if not (is_usual.all() or _has_features(found, path.features)):
            # Earlier releases fitted the views to oversized series too.
            found = _similarity(path.problem, view, order, ignore, np.ones_like(is_usual))
    return found or Similarity(Metric(view.rows, view.group.between_members()))


def _check_sizes(problem: Problem) -> None:
    if problem.sizes.max() > _LARGEST_SIZE and problem.spectra.scale and not problem.representation:
        raise TroutError(
            f"Series {listed([problem.signals.names[problem.sizes.argmax()]])} reaches "
            f"{problem.sizes.max():.0e} times the usual size, too much to compute with. If it "
            "holds a placeholder, mark that as missing; otherwise leave the series out."
        )


def _has_features(similarity: Similarity | None, saved: np.ndarray | None) -> bool:
    """Whether they are the ``saved`` ones, but for rounding and the signs of principal axes."""
    found = similarity.metric.features if similarity else None
    if found is None or saved is None:
        return found is saved
    return found.shape == saved.shape and np.allclose(row_norms(found), row_norms(saved), 1e-3)


def _similarity(
    problem: Problem, view: View, order: np.ndarray, report: Report, is_usual: np.ndarray
) -> Similarity | None:
    """Other views of the series, where they are asked for and apply.

    They ignore delays and no other move, and would bring back what a penalty on frequencies drops.
    """
    settings = problem.settings
    found, group = None, view.group.between_members()
    if (
        _has_automatic_weights(settings)
        and settings.alignment == "shift"
        and not problem.representation
    ):
        series, standardise = problem.signals.values, problem.spectra.standardise
        band = problem.spectra.band
        found = fit_similarity(series, view.rows, group, report, order, standardise, is_usual, band)
    if problem.counts_loudness:
        series = problem.spectra.standardise(problem.signals.values)
        found = (found or Similarity(Metric(view.rows, group))).with_loudness(series, order)
    if settings.rhythm and (events := problem.signals.events) is not None:
        return (found or Similarity(Metric(view.rows, group))).with_rhythm(events, order)
    return found


def fuses_spectra(settings: Settings) -> bool:
    """Whether the spectra fuse as they are, so that the first frame holds them, aligned."""
    return settings.method in ("fusion", "k-means") and not settings.selection


def _has_automatic_weights(settings: Settings) -> bool:
    is_auto = isinstance(settings.weights, str) and settings.weights == "auto"
    return is_auto and fuses_spectra(settings)


def _view_of(problem: Problem) -> View:
    """The series as the problem's method compares them."""
    if problem.settings.method == "biclustering":
        return banded_view(problem)
    if problem.settings.selection > 0:
        return selected_view(problem)
    return View(data=problem.rows, group=problem.group, rows=problem.rows)


def _for_fusing(problem: Problem) -> Settings:
    """The effective settings. Many neighbours would swamp the rare kinds that events hold."""
    settings = problem.settings.effective()
    if problem.signals.events is not None and len(problem.rows) > NEIGHBOURS**2:
        return replace(settings, n_neighbors=settings.n_neighbors or NEIGHBOURS)
    return settings


def _fuse(
    view: View,
    order: np.ndarray,
    similarity: Similarity | None,
    settings: Settings,
    progress: Progress | None,
    done: float,
) -> tuple[Graph, Trace]:
    """The graph and the path of the view's series, taken in ``order``."""
    if not isinstance(settings.weights, str):
        edges, weights = edges_from_matrix(settings.weights, len(order))
        matrix = symmetric_matrix(len(order), np.argsort(order)[edges], weights)
        settings = replace(settings, weights=matrix)
    metric = similarity.metric[order] if similarity else None
    rows = view.rows[order] if metric is None else metric.rows
    data = rows if view.data is view.rows else view.data[order]
    turn = done + (1 - done) * (0.3 if settings.solver == "one-step" else 0.05)
    report = stage(progress, "Finding similar series", done, turn)
    graph = build_graph(rows, view.group, settings, report, metric)
    report = stage(progress, "Fusing", turn, 1.0)
    trace = SOLVERS[settings.solver](data, view.group, graph, settings, report, view.penalty)
    report(1.0)
    return graph, trace
