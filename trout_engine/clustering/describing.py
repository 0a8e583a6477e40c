"""A partition's centres with their uncertainty, from the soft fit where the best shifts fail."""

from dataclasses import replace

import numpy as np

from .._utils.rows import row_norms, with_channels
from ..faint import Mixture
from ..problem import Problem
from ..spectra.representation import Chosen
from .centres import Clustering, align_clusters, as_mask, find_outliers, gains_and_distances
from .soft_centres import can_be_soft, moved, soft_estimate
from .uncertainty import FEWEST_TO_TEST, Members

_MOST_NAMED = 8


def describe_clusters(
    problem: Problem,
    labels: np.ndarray,
    start: np.ndarray,
    attached: np.ndarray | None = None,
    counted: Chosen = slice(None),
    earlier: Clustering | None = None,
    mixture: Mixture | None = None,
    variants: np.ndarray | None = None,
) -> Clustering:
    """As `align_clusters`, then `with_errors`."""
    clustering = align_clusters(problem, labels, start, attached, counted, earlier)
    return with_errors(problem, clustering, counted, mixture, variants)


def with_errors(
    problem: Problem,
    clustering: Clustering,
    counted: Chosen,
    mixture: Mixture | None = None,
    variants: np.ndarray | None = None,
) -> Clustering:
    """With the uncertainty of its best shifts, and of its means of the ``counted`` series.

    Clusters that are too faint for those get the soft fit, where it applies. ``mixture`` is the
    soft fit of all the series, and ``variants`` (n,) are the finest groups that the data supports.
    """
    labels, centers, distances = clustering.labels, clustering.centers, clustering.distances
    members = Members.of(problem, labels, clustering.aligned, clustering.shifts, distances, counted)
    shift_errors = members.shift_errors(labels, distances / np.maximum(clustering.gains, 1e-3))
    errors = members.center_errors(with_channels(centers), shift_errors)
    is_faint, is_testable = members.is_faint, members.sizes >= FEWEST_TO_TEST
    if variants is not None:
        for label in np.flatnonzero(is_faint).tolist():
            is_faint[label] = not members.has_clear_parts(label, variants)
    if mixture is not None and not mixture.is_real.any():
        is_faint = is_testable = members.sizes > 1
    is_soft = is_faint & is_testable & can_be_soft(problem)
    like_noise = is_faint & ~is_testable
    for label in np.flatnonzero(is_faint & is_testable & ~is_soft).tolist():
        like_noise[label] = members.is_like_noise(label)
    clustering = replace(
        clustering,
        center_errors=errors.reshape(centers.shape),
        shift_errors=shift_errors,
        like_noise=like_noise,
        is_soft=is_soft,
    )
    is_counted = as_mask(counted, len(labels))
    for label in np.flatnonzero(is_soft).tolist():
        _soften(problem, clustering, label, is_counted, mixture)
    return replace(clustering, notes=clustering.notes + _notes_on_doubt(clustering))


def _soften(
    problem: Problem, found: Clustering, label: int, is_counted: np.ndarray, mixture: Mixture | None
) -> None:
    """Overwrite all that is said of one cluster with what the soft fit says."""
    rows = np.flatnonzero(found.labels == label)
    estimate = soft_estimate(problem, found.labels, label, mixture)
    series = with_channels(problem.signals.values)[rows]
    found.shifts[rows], found.shift_errors[rows] = estimate.shifts_of(series)
    aligned = moved(problem, series, found.shifts[rows])
    with_channels(found.aligned)[rows] = aligned
    with_channels(found.centers)[label] = estimate.centre
    with_channels(found.center_errors)[label] = estimate.errors
    found.like_noise[label] = estimate.model is None

    shapes, centre = (x - x.mean(axis=-1, keepdims=True) for x in (aligned, estimate.centre))
    is_adjusted = problem.settings.amplitude == "adjust"
    targets = np.broadcast_to(centre, shapes.shape)
    found.gains[rows], misfits = gains_and_distances(shapes, targets, is_adjusted)
    found.distances[rows] = misfits
    misfits /= np.maximum(row_norms(shapes), 1e-300) if is_adjusted else problem.spectra.scale
    rows, misfits = rows[is_counted[rows]], misfits[is_counted[rows]]
    found.outliers[rows] = find_outliers(misfits, np.zeros_like(rows), found.attached[rows])
    assert found.typical is not None
    found.typical[label] = rows[misfits.argmin()]


def _notes_on_doubt(clustering: Clustering) -> tuple[str, ...]:
    def centres_of(chosen: np.ndarray) -> str:
        if chosen.all():
            return "The centre" if len(chosen) == 1 else "Every centre"
        if chosen.sum() > _MOST_NAMED:
            return f"The centre of each of {chosen.sum():,} clusters"
        *others, last = map(str, np.flatnonzero(chosen))
        named = f"each of clusters {', '.join(others)} and" if others else "cluster"
        return f"The centre of {named} {last}"

    is_soft, like_noise = clustering.is_soft, clustering.like_noise
    sentences = {
        "is too faint to fix its members' shifts, so it comes from a soft fit: every shift "
        "counts by its likelihood, and each series has its likeliest.": is_soft & ~like_noise,
        "cannot be told from aligned noise. So its members were not shifted, and it is their "
        "plain mean.": is_soft & like_noise,
        "cannot be told from aligned noise: noise that is aligned in this way gives as strong a "
        "waveform. Do not take its shape for real.": ~is_soft & like_noise,
    }
    return tuple(f"{centres_of(mask)} {text}" for text, mask in sentences.items() if mask.any())
