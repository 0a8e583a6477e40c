"""The path to cut: the plain one, or that of the soft fit where shapes are too faint for it."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._utils.progress import Progress, stage
from .._utils.rows import evenly, with_channels
from .._utils.threads import serial_blas
from ..faint import fit_mixture
from ..faint.background import Background
from ..fusion import FusionPath, compute_path
from ..fusion.path import soft_path
from ..problem import pose_problem
from ..settings import Settings
from ..spectra.sizes import OVERSIZE
from .centres import align_members
from .choice import choose_n_clusters
from .soft_centres import can_be_soft, reach_of
from .uncertainty import Members

# Fewer series cannot show two faint shapes.
_FEWEST = 20
# So many members show whether a family is faint.
_SAMPLE = 100
# Above this, most of the difference in power between series is more than noise would have.
_UNEVEN = 0.5


@serial_blas
def solve_path(
    data: Any, settings: Settings | None = None, *, progress: Progress | None = None
) -> FusionPath:
    """The path for ``data``: an array, a DataFrame or `Signals`."""
    path = compute_path(data, settings, progress=progress)
    problem, settings = path.problem, path.problem.settings
    series = with_channels(problem.signals.values)
    # Each of these says what makes series alike, and the soft fit knows only shape and size.
    is_told = not isinstance(settings.weights, str) or settings.weights != "auto"
    is_told |= settings.rhythm or problem.counts_loudness or problem.spectra.scale is None
    if is_told or len(series) < _FEWEST or not can_be_soft(problem):
        return path
    labels = choose_n_clusters(path).variants
    if not _are_faint(path, labels):
        return path
    # Such series differ in more than shape. The model lacks that, and the plain path has seen it.
    is_uneven = Background.of(series[evenly(path.tree.order, 1000)]).unevenness > _UNEVEN
    if labels.any() and is_uneven:
        return path

    report = stage(progress, "Weighing every shift", 1.0, 1.0)
    mixture = fit_mixture(series, reach_of(problem), problem.sizes <= OVERSIZE, report)
    if labels.any() and mixture.support <= 1:
        return path
    if is_uneven and not _are_faint(path, mixture.labels):
        return path
    if mixture.n_shapes == 1:
        return replace(path, mixture=mixture)
    if problem.representation is not None:
        circular = replace(settings, boundary="circular", amplitude="keep")
        problem = replace(pose_problem(problem.signals, circular), settings=settings)
    return soft_path(problem, mixture, report)


def _are_faint(path: FusionPath, labels: np.ndarray) -> bool:
    """Whether all these groups are. The largest comes first, and usually settles it."""
    groups, sizes = np.unique(labels, return_counts=True)
    return all(_is_faint(path, labels == group) for group in groups[np.argsort(-sizes)])


def _is_faint(path: FusionPath, is_member: np.ndarray) -> bool:
    problem, order = path.problem, path.tree.order
    is_member = is_member & (problem.sizes <= OVERSIZE * np.median(problem.sizes[is_member]))
    rows = evenly(order[is_member[order]], _SAMPLE)
    series, together = with_channels(problem.signals.values)[rows], np.zeros(len(rows), dtype=int)
    if problem.representation is None:
        start, fourier = path.rows_before(np.inf, rows[:1]), problem.fourier
        moves = align_members(problem.rows[rows], together, start, problem.group, slice(None))
        aligned = fourier.inverse(moves.apply(fourier.forward(series), fourier.cycles))
    else:
        lags = np.zeros(len(rows))
        aligned = problem.representation.align(
            series, together, lags, together[:1], slice(None)
        ).series
    sizes = np.array([len(rows)])
    return bool(Members(problem, rows, together, aligned, np.zeros(len(rows)), sizes).is_faint[0])
