"""From a partition to aligned members and their centres, whatever made the partition."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._utils.rows import (
    canonical_order,
    cluster_means,
    evenly,
    members_of,
    row_norms,
    with_channels,
)
from .._utils.threads import in_blocks
from ..alignment import Group, Moves
from ..alignment.overlap import without_level
from ..fusion import Bands
from ..problem import Problem, most_typical
from ..spectra import OpenEnds
from ..spectra.representation import Chosen

# Only a cap: rounds end once the centres gain less than a ten-thousandth of their energy.
_MOST_ROUNDS = 8
# Among very many series, the mean that a cluster is aligned to comes from so many of its members.
_VERY_MANY, _ENOUGH_FOR_A_MEAN = 5000, 200
# So many values are aligned at a time.
_AT_ONCE = 2**20
# An outlier is this many robust standard deviations, and this factor, beyond the median distance.
# The factor spares tight clusters, where many deviations are still a small difference.
_OUTLIER_DEVIATIONS = 4.0
_OUTLIER_FACTOR = 1.5
# Fewer members give no usable median deviation.
_FEWEST_TO_JUDGE = 5


@dataclass(frozen=True, eq=False)
class Clustering:
    """A partition of the series, with each aligned to its cluster's centre.

    It is what `cut_path` returns, and the ``clustering_`` of a fitted estimator.

    Attributes
    ----------
    labels : int ndarray of shape (n,)
        From 0 to k − 1; largest cluster first, until they are edited.
    centers : ndarray of shape (k, [channels,] samples)
        The means of the aligned members, in the input's units; with open ends, of those that were
        observed at each time. A member over five times the size of most is left out.
    aligned : ndarray of shape (n, [channels,] samples)
        The input, each series moved onto its centre.
    shifts : ndarray of shape (n,)
        In samples; positive where the series lags its centre. Zero without a shifting alignment.
    phases : ndarray of shape (n,), or None
        In radians: the series is its centre, turned by this angle.
    mixings : ndarray of shape (n, channels, channels), or None
        The matrix that aligns the series' channels to its centre's.
    gains : ndarray of shape (n,)
        The multiple of its centre that fits each series best.
    distances : ndarray of shape (n,)
        From each aligned series to its centre (times its gain, where amplitudes are adjusted),
        means removed, in the input's units.
    outliers : bool ndarray of shape (n,)
        Series much farther from their centre than its other members, or left out of it.
    attached : bool ndarray of shape (n,)
        Strays: series outside their cluster's main branches, which are only linked to it.
    lam : float or None
        The height at which a tree was cut; a branch that is not whole there is cut at its own.
    nodes : int ndarray of shape (k,), or None
        The node of that tree which is each cluster's largest branch.
    selected : bool ndarray of shape (bins,), or None
        With frequency selection: which of the transform's bins set the clusters apart.
    bands : Bands or None
        With biclustering: the runs of frequencies that are alike within each cluster.
    means : complex ndarray of shape (k, channels, kept bins), or None
        With k-means, which has no ``lam`` or ``nodes``: the centres that series are assigned by.
    notes : tuple of str
        How the clusters were found, in plain words.
    typical : int ndarray of shape (k,), or None
        The member of each cluster that is nearest its centre, in what was compared. None in files
        that the first release saved.
    pictures : ndarray of shape (k, rows, steps), or None
        Where spectrograms or spectra were compared: the mean of the members', in decibels.
    center_errors : ndarray of shape (k, [channels,] samples)
        The standard errors of ``centers``, in their units, allowing for the alignment. A band of
        1.96 of them on either side holds the true shape at about 95 % of the samples.
    shift_errors : ndarray of shape (n,)
        The standard errors of ``shifts``, in samples. Zero without a shifting alignment.
    like_noise : bool ndarray of shape (k,)
        The clusters whose centre cannot be told from what aligning pure noise gives.
    is_soft : bool ndarray of shape (k,)
        The clusters that are too faint to fix their shifts. Their centres are not means of
        ``aligned``, but come from weighing every shift by its likelihood. Those that are also
        ``like_noise`` are not shifted at all, and have their plain mean.

    Examples
    --------
    >>> import numpy as np
    >>> from trout_engine import TROUT
    >>> random = np.random.default_rng(0)
    >>> cycles = np.repeat([2, 5], [12, 8])[:, None]
    >>> X = np.sin(2 * np.pi * (cycles * np.arange(64) / 64 + random.random((20, 1))))
    >>> X += random.normal(0, 0.1, X.shape)
    >>> clustering = TROUT(2).fit(X).clustering_
    >>> clustering.sizes.tolist(), clustering.centers.shape
    ([12, 8], (2, 64))
    >>> bool(np.abs(clustering.aligned - clustering.centers[clustering.labels]).max() < 0.5)
    True
    """

    labels: np.ndarray
    centers: np.ndarray
    aligned: np.ndarray
    shifts: np.ndarray
    phases: np.ndarray | None
    mixings: np.ndarray | None
    gains: np.ndarray
    distances: np.ndarray
    outliers: np.ndarray
    attached: np.ndarray
    lam: float | None = None
    nodes: np.ndarray | None = None
    selected: np.ndarray | None = None
    bands: Bands | None = None
    means: np.ndarray | None = None
    notes: tuple[str, ...] = ()
    typical: np.ndarray | None = None
    pictures: np.ndarray | None = None
    center_errors: np.ndarray = field(default_factory=lambda: np.empty(0))
    shift_errors: np.ndarray = field(default_factory=lambda: np.empty(0))
    like_noise: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=bool))
    is_soft: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=bool))

    @property
    def n_clusters(self) -> int:
        """The number of clusters, k."""
        return len(self.centers)

    @property
    def sizes(self) -> np.ndarray:
        """How many series each cluster (k,) holds."""
        return np.bincount(self.labels)


def largest_first(labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """``labels`` (n,) renumbered by falling size, and the old label (k,) of each new one."""
    order = np.argsort(-np.bincount(labels), kind="stable")
    return np.argsort(order)[labels], order


def align_members(
    rows: np.ndarray, labels: np.ndarray, start: np.ndarray, group: Group, counted: Chosen
) -> Moves:
    """The moves that bring ``rows`` onto the Fréchet means of their clusters' ``counted``.

    Aligning and averaging alternate, from the centres ``start`` (k, channels, bins).
    """
    centres, kept_energy, some = start, 0.0, _enough_of_each(rows, labels, counted)
    few, their_labels = rows[some], labels[some]
    sizes = np.bincount(their_labels)
    for turn in range(_MOST_ROUNDS):
        moves = group.estimate(few, centres[their_labels])
        centres = cluster_means(moves.apply(few, group.cycles), their_labels)
        earlier, kept_energy = kept_energy, sizes @ row_norms(centres) ** 2
        if turn == 0:
            centres = moves.recentring(their_labels).apply(centres, group.cycles)
        elif kept_energy - earlier <= 1e-4 * kept_energy:
            break
    if len(few) < len(rows):
        runs = np.array_split(np.arange(len(rows)), rows.size // _AT_ONCE + 1)
        moves = Moves.joined([group.estimate(rows[run], centres[labels[run]]) for run in runs])
    return moves if group.max_shift < 0.5 else moves.then(moves.recentring(labels)[labels])


def _enough_of_each(rows: np.ndarray, labels: np.ndarray, counted: Chosen) -> Chosen:
    if len(labels[counted]) <= _VERY_MANY:
        return counted
    order = canonical_order(rows)
    order = order[as_mask(counted, len(rows))[order]]
    members = members_of(labels[order])
    return order[np.concatenate([evenly(places, _ENOUGH_FOR_A_MEAN) for places in members])]


def as_mask(counted: Chosen, n: int) -> np.ndarray:
    is_counted = np.zeros(n, dtype=bool)
    is_counted[counted] = True
    return is_counted


def _updated_moves(
    problem: Problem, labels: np.ndarray, start: np.ndarray, counted: Chosen, earlier: Clustering
) -> tuple[Moves, np.ndarray]:
    """The moves, and which series (n,) keep theirs.

    A cluster goes on from an earlier one that gave it most of its members, unless it is a minor
    part of that one. Its newcomers are aligned to that centre; other clusters are aligned afresh.
    """
    was, group, rows, k = earlier.labels, problem.group, problem.rows, earlier.n_clusters
    pairs, shared = np.unique(labels * k + was, return_counts=True)
    new, old = np.divmod(pairs, k)
    goes_on = 2 * shared > np.maximum(np.bincount(labels)[new], earlier.sizes[old])
    sources = np.full(len(start), -1)
    sources[new[goes_on]] = old[goes_on]
    source = sources[labels]
    parts = [earlier.shifts / problem.fourier.period, earlier.phases, earlier.mixings]
    parts = [None if part is None else part.copy() for part in parts]
    if "shift" not in problem.settings.alignment:
        parts[0] = None
    found = []
    if len(newcomers := np.flatnonzero((source >= 0) & (source != was))):
        centres = problem.transform(earlier.centers)
        found.append((newcomers, group.estimate(rows[newcomers], centres[source[newcomers]])))
    if len(fresh := np.flatnonzero(source < 0)):
        clusters, own = np.unique(labels[fresh], return_inverse=True)
        chosen = np.flatnonzero(as_mask(counted, len(labels))[fresh])
        found.append((fresh, align_members(rows[fresh], own, start[clusters], group, chosen)))
    for changed, moves in found:
        for part, values in zip(parts, (moves.shifts, moves.phases, moves.mixings), strict=True):
            if part is not None:
                part[changed] = values
    return Moves(*parts), source == was


def align_clusters(
    problem: Problem,
    labels: np.ndarray,
    start: np.ndarray,
    attached: np.ndarray | None = None,
    counted: Chosen = slice(None),
    earlier: Clustering | None = None,
) -> Clustering:
    """The clusters ``labels`` (n,), from 0 to k − 1, at their best moves and without errors.

    ``start`` (k, channels, kept bins) holds a first guess of each centre, such as one member.
    Centres rest on the series that are ``counted``, and the others are outliers. Waveforms whose
    cluster is much as it was in an ``earlier`` clustering keep their alignment.
    """
    kept = None
    if earlier is None or problem.representation is not None:
        moves = align_members(problem.rows, labels, start, problem.group, counted)
    else:
        moves, is_kept = _updated_moves(problem, labels, start, counted, earlier)
        kept = with_channels(earlier.aligned), is_kept
    attached = np.zeros(len(labels), dtype=bool) if attached is None else attached
    values, representation = problem.signals.values, problem.representation
    pictures = None
    if representation is None:
        fit = _as_waveforms(problem, labels, moves, counted, kept)
    else:
        fit = _as_represented(problem, labels, moves, counted)
        if not isinstance(representation, OpenEnds):
            pictures = cluster_means(representation(fit.aligned[counted]), labels[counted])

    is_adjusted = problem.settings.amplitude == "adjust"
    gains, distances, shares = np.empty((3, len(labels)))

    def measure(block: slice) -> None:
        shapes, targets = fit.without_levels(block)
        gains[block], distances[block] = gains_and_distances(shapes, targets, is_adjusted)
        if is_adjusted:
            norms, is_seen = row_norms(shapes), targets.any(axis=(1, 2)).astype(float)
            shares[block] = np.divide(distances[block], norms, out=is_seen, where=norms > 0)

    in_blocks(measure, len(labels), width=values[0].size)
    if pictures is not None:
        misfits = problem.misfits(labels, moves, counted)
    elif is_adjusted:
        misfits = shares
    else:
        misfits = distances / (problem.spectra.scale or 1.0)
    outliers = np.ones(len(labels), dtype=bool)
    outliers[counted] = find_outliers(misfits[counted], labels[counted], attached[counted])
    return Clustering(
        labels=labels,
        centers=fit.centres.reshape(-1, *values.shape[1:]),
        aligned=fit.aligned.reshape(values.shape),
        shifts=fit.shifts,
        phases=moves.phases,
        mixings=moves.mixings,
        gains=gains,
        distances=distances,
        outliers=outliers,
        attached=attached,
        typical=most_typical(misfits, labels, counted),
        pictures=pictures,
    )


def gains_and_distances(
    shapes: np.ndarray, targets: np.ndarray, is_adjusted: bool
) -> tuple[np.ndarray, np.ndarray]:
    """As `Clustering` has them, of aligned series and their centres, both without levels."""
    energies = row_norms(targets) ** 2
    overlaps = np.vecdot(targets, shapes).real.sum(axis=1)
    gains = np.divide(overlaps, energies, out=np.ones(len(shapes)), where=energies > 0)
    return gains, row_norms(shapes - (gains[:, None, None] if is_adjusted else 1) * targets)


class _Fit(NamedTuple):
    """Series laid on their centres. ``without_levels`` gives both for a block of the series."""

    shifts: np.ndarray
    aligned: np.ndarray
    centres: np.ndarray
    without_levels: Callable[[slice], tuple[np.ndarray, np.ndarray]]


def _as_waveforms(
    problem: Problem,
    labels: np.ndarray,
    moves: Moves,
    counted: Chosen,
    kept: tuple[np.ndarray, np.ndarray] | None,
) -> _Fit:
    """``kept`` has the series as they were aligned before, and which of them (n,) stay so."""
    series, fourier = with_channels(problem.signals.values), problem.fourier
    aligned, levels = np.empty_like(series, order="C"), _moved_levels(series, moves)

    def move(block: slice) -> None:
        rows: Chosen = block
        if kept is not None:
            np.subtract(kept[0][block], levels[block], out=aligned[block])
            if not len(rows := block.start + np.flatnonzero(~kept[1][block])):
                return
        spectra = fourier.forward(series[rows])
        aligned[rows] = fourier.inverse(moves[rows].apply(spectra, fourier.cycles))

    in_blocks(move, len(series), width=series[0].size)
    # The others get a label of their own, which saves a copy of the rest.
    k = labels.max() + 1
    shapes = cluster_means(aligned, np.where(as_mask(counted, len(labels)), labels, k))[:k]
    aligned += levels
    shifts = np.zeros(len(labels)) if moves.shifts is None else moves.shifts * fourier.period
    return _Fit(
        shifts,
        aligned,
        shapes + cluster_means(levels[counted], labels[counted]),
        lambda block: (aligned[block] - levels[block], shapes[labels[block]]),
    )


def _as_represented(problem: Problem, labels: np.ndarray, moves: Moves, counted: Chosen) -> _Fit:
    shifts, aligned, is_observed, centres = problem.align_represented(labels, moves, counted)

    def without_levels(block: slice) -> tuple[np.ndarray, np.ndarray]:
        seen = is_observed[block]
        return without_level(aligned[block], seen), without_level(centres[labels[block]], seen)

    return _Fit(shifts, aligned, centres, without_levels)


def _moved_levels(series: np.ndarray, moves: Moves) -> np.ndarray:
    """The series' means (n, channels, 1), which turn with them unless they would turn complex."""
    levels = series.mean(axis=-1, keepdims=True)
    moved = Moves(phases=moves.phases, mixings=moves.mixings).apply(levels, np.zeros(1))
    return moved if moved.dtype == levels.dtype else levels


def find_outliers(misfits: np.ndarray, labels: np.ndarray, attached: np.ndarray) -> np.ndarray:
    fences = np.full(labels.max() + 1, np.inf)
    of_cores = misfits[~attached]
    for label, places in enumerate(members_of(labels[~attached])):
        if len(places) < _FEWEST_TO_JUDGE:
            continue
        core = of_cores[places]
        middle = np.median(core)
        deviation = 1.4826 * np.median(np.abs(core - middle))
        fences[label] = max(
            middle + _OUTLIER_DEVIATIONS * deviation, _OUTLIER_FACTOR * middle, 1e-3
        )
    return misfits > fences[labels]
