"""The members that deserve a second look: outliers, and those on the border of another cluster."""

import numpy as np
import pandas as pd

from .._utils.rows import row_norms, with_channels
from ..analysis import Analysis
from ..answering.deciding import likeliest
from ..clustering.overlay import Centres
from ..graph import Metric
from ..graph.neighbours import find_neighbours

# A member is borderline if the nearest other centre is less than this many times as far as its own:
# a little noise could then change its cluster.
_BORDERLINE_RATIO = 1.25
# Where two clusters shade into each other, most members are; a cluster's closest calls show that.
_MOST_BORDERLINE = 20
# Beyond so many pairs, a series meets only the centres that are nearest its own.
_MOST_PAIRS, _NEAREST_CENTRES = 1_000_000, 8


def centre_distances(analysis: Analysis, rows: np.ndarray) -> np.ndarray:
    """The aligned distance (m, k) from these series to each centre, in what was compared."""
    problem, clustering = analysis.path.problem, analysis.clustering
    centres, series = (
        problem.centre_rows(clustering.centers, clustering.pictures),
        problem.rows[rows],
    )
    k, m = len(centres), len(rows)
    pairs = np.repeat(k + np.arange(m), k), np.tile(np.arange(k), m)
    return problem.group.rough_distances(np.concatenate([centres, series]), *pairs).reshape(m, k)


def likeliest_families(analysis: Analysis, row: int) -> list[int]:
    """A series' own family, and then the others but noise: by the answers, or else by distance."""
    names, own = analysis.cluster_names, int(analysis.clustering.labels[row])
    order = np.argsort(centre_distances(analysis, np.array([row]))[0]).tolist()
    if analysis.teaching and analysis.answers and names[own] in analysis.teaching.classes:
        ranked = likeliest(analysis.path, analysis.teaching, row)
        order = [*(names.index(name) for name in ranked if name in names), *order]
    return list(dict.fromkeys([own, *(label for label in order if label != analysis.noise)]))


def laid_on_centre(
    analysis: Analysis, row: int, label: int
) -> tuple[np.ndarray, np.ndarray, float]:
    """A series aligned to a cluster's centre, that centre, and their aligned distance.

    Both are (channels, samples) without their levels, or spectrograms or spectra where those were
    compared.
    """
    rows, pictures = np.array([row]), analysis.clustering.pictures
    series, centres = laid_on_centres(analysis, rows, np.array([label]))
    centre = centres[0] if pictures is None else pictures[label]
    return series[0], centre, float(centre_distances(analysis, rows)[0, label])


def laid_on_centres(
    analysis: Analysis, rows: np.ndarray, labels: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """As they were compared; but the series' spectrograms or spectra keep their levels."""
    problem, clustering = analysis.path.problem, analysis.clustering
    values = with_channels(problem.signals.values[rows])
    laid_on = Centres.of(problem, clustering, analysis.path.mixture)
    overlay = laid_on.overlay(problem, values, problem.rows[rows], labels)
    series, centres = overlay.compared
    if problem.representation is not None and clustering.pictures is not None:
        series = series + problem.representation(values).mean(axis=-1, keepdims=True)
    return series, centres


def doubtful_members(analysis: Analysis) -> pd.DataFrame:
    """A row for each outlier and borderline series, by cluster, the most doubtful first.

    Its columns are row, cluster, outlier, nearest (the nearest other cluster, or −1) and ratio: the
    distance from that centre over the distance from its own.
    """
    clustering = analysis.clustering
    labels, rows = clustering.labels, np.arange(len(clustering.labels))
    problem, k = analysis.path.problem, clustering.n_clusters
    centres = problem.centre_rows(clustering.centers, clustering.pictures)
    if len(labels) * k <= _MOST_PAIRS or k <= _NEAREST_CENTRES:
        candidates = np.tile(np.arange(k), (k, 1))
    else:
        candidates = find_neighbours(Metric(centres, problem.group), _NEAREST_CENTRES).indices
    tried = np.column_stack([np.arange(k), candidates])[labels]
    pairs = np.repeat(k + rows, tried.shape[1]), tried.ravel()
    distances = problem.group.rough_distances(np.concatenate([centres, problem.rows]), *pairs)
    distances = distances.reshape(tried.shape)
    own = distances[:, 0].copy()
    distances[(tried == labels[:, None]) | (tried == analysis.noise)] = np.inf
    other = distances.min(axis=1)
    ratios = other / np.maximum(own, 1e-9 * row_norms(analysis.path.problem.rows) + 1e-300)
    table = pd.DataFrame(
        {
            "row": rows,
            "cluster": labels,
            "outlier": clustering.outliers,
            "nearest": np.where(np.isfinite(other), tried[rows, distances.argmin(axis=1)], -1),
            "ratio": ratios,
        }
    )
    is_doubtful = (clustering.outliers | (ratios < _BORDERLINE_RATIO)) & (labels != analysis.noise)
    order = np.lexsort((np.where(clustering.outliers, -own, ratios), labels))
    table = table.iloc[order[is_doubtful[order]]]
    is_listed = table["outlier"] | (
        table.groupby(["cluster", "outlier"]).cumcount() < _MOST_BORDERLINE
    )
    return table[is_listed].reset_index(drop=True)
