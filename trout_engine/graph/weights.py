"""Fusion weights from the aligned distance. A new rule is a function and a table entry."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from .._utils.progress import Report
from .._utils.rows import canonical_order
from .._utils.threads import in_blocks
from ..alignment import Group
from ..settings import Settings
from .graph import Graph, symmetric_matrix
from .metric import Metric, squared_gaps
from .neighbours import Neighbours, find_neighbours, unique_pairs
from .similarity import NEIGHBOURS, transitivity
from .word_counts import LANES

Rule: TypeAlias = Callable[[np.ndarray, Group, Settings, Report], Graph]

# No weight is smaller, so that λ spans a range that a path can cross and a slider can show.
_WEAKEST = 1e-6
# Walks of so many steps weaken an edge by exp(−steps) where they do not meet. Without that, the
# scoreboard loses 0.12 of ARI without k. Longer ones make clusters depend less on single series.
_STEPS = {"adaptive": 8, "auto": 16}
# Among more series than this, walks are compared through as many random probes, so that no n × n
# array is needed. The scatter of far fewer would decide which clusters are found.
_PROBES = 512
# More neighbours than the usual ten make clusters depend less on single series, where they are at
# most a tenth of all. Larger sets than this often hold rare families, which more would swamp.
_MANY_NEIGHBOURS, _CHOSEN_UP_TO = 15, 500
# Most of ten neighbours lie outside a family of four or five.
_FEW_NEIGHBOURS = (4, 3)
# In small sets without structure, so few neighbours have a transitivity of up to 0.5.
_CLOSE_KNIT = 0.65


def adaptive(rows: np.ndarray, group: Group, settings: Settings, report: Report) -> Graph:
    """Nearest neighbours, weighted by how alike their surroundings are."""
    return adaptive_by(Metric(rows, group), settings, report)


def adaptive_by(metric: Metric, settings: Settings, report: Report) -> Graph:
    """The same for any ``metric``, in which the edges' lengths then are."""
    n_neighbors, steps = settings.n_neighbors, _STEPS[str(settings.weights)]
    if n_neighbors is None and NEIGHBOURS + 1 < len(metric) <= _CHOSEN_UP_TO:
        neighbours, notes = _chosen_neighbours(metric, report)
    else:
        neighbours, notes = find_neighbours(metric, n_neighbors or NEIGHBOURS, report), ()
    edges, distances, listings = _edges_of(neighbours.indices, neighbours.distances)
    local_scales = neighbours.distances.mean(axis=1)
    # The mean of the two directions, so an edge that only one end lists counts half.
    affinities = listings / 2 * _gaussian(distances, np.sqrt(local_scales[edges].prod(axis=1)))
    gaps = _squared_diffusion_distances(metric.rows, edges, affinities, steps)
    weights = affinities * np.exp(-steps * gaps / 2)
    return Graph(len(metric), edges, np.maximum(weights, _WEAKEST), distances, notes)


def _chosen_neighbours(metric: Metric, report: Report) -> tuple[Neighbours, tuple[str, ...]]:
    """Many neighbours, unless fewer form close-knit groups; and a note if they do."""
    n = len(metric)
    most = _MANY_NEIGHBOURS if n >= NEIGHBOURS * _MANY_NEIGHBOURS else NEIGHBOURS
    found = find_neighbours(metric, most, report)
    counts = [most, NEIGHBOURS, *(_FEW_NEIGHBOURS if n <= NEIGHBOURS**2 else ())]
    scores = {count: transitivity(found.indices[:, :count]) for count in counts}
    best = max(scores, key=scores.__getitem__)
    if best == most or scores[best] <= _CLOSE_KNIT:
        return found, ()
    note = (
        f"The series fall into small groups, so each was linked to only its {best} nearest. For "
        f"larger families, set n_neighbors={most}."
    )
    return Neighbours(found.indices[:, :best], found.distances[:, :best]), (note,)


def rbf(rows: np.ndarray, group: Group, settings: Settings, report: Report) -> Graph:
    """Nearest neighbours with exp(−(d / h)²), h being ``bandwidth`` times their median distance."""
    neighbours = find_neighbours(Metric(rows, group), settings.n_neighbors or NEIGHBOURS, report)
    edges, distances, _ = _edges_of(neighbours.indices, neighbours.distances)
    typical = np.median(distances[distances > 0]) if distances.any() else 1.0
    return Graph(len(rows), edges, _gaussian(distances, settings.bandwidth * typical), distances)


def uniform(rows: np.ndarray, group: Group, settings: Settings, report: Report) -> Graph:
    """Every pair with weight 1."""
    first, second = np.triu_indices(len(rows), 1)
    distances = group.distances(rows, first, second, report)
    return Graph(len(rows), np.column_stack([first, second]), np.ones(len(first)), distances)


# "auto" comes here wherever `fit_similarity` has no more to offer than the aligned distance.
WEIGHTS: dict[str, Rule] = {"auto": adaptive, "adaptive": adaptive, "rbf": rbf, "uniform": uniform}


def _edges_of(
    indices: np.ndarray, distances: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Edges (m, 2), their lengths (m,), and how many of their two ends list the other (m,)."""
    edges, edge_of = unique_pairs(indices)
    lengths = np.empty(len(edges))
    lengths[edge_of] = distances
    return edges, lengths, np.bincount(edge_of.ravel())


def _gaussian(distances: np.ndarray, widths: np.ndarray | float) -> np.ndarray:
    ratios = distances / np.maximum(widths, 1e-100)
    return np.maximum(np.exp(-(ratios**2)), _WEAKEST)


def _squared_diffusion_distances(
    rows: np.ndarray, edges: np.ndarray, affinities: np.ndarray, steps: int
) -> np.ndarray:
    """For each edge, the squared distance (0 to 4) between the normalised walks from its ends."""
    n = len(rows)
    matrix = symmetric_matrix(n, edges, affinities)
    matrix.data /= np.repeat(matrix.sum(axis=1), np.diff(matrix.indptr))
    matrix = matrix.astype(np.float32)
    order, random = canonical_order(rows), np.random.default_rng(0)
    spreads = np.empty((-(-min(n, _PROBES) // LANES), n, LANES), dtype=np.float32)
    for lane, spread in enumerate(spreads):
        spread[order] = (
            np.eye(n, LANES, -lane * LANES) if n <= _PROBES else random.normal(size=spread.shape)
        )
    all_gaps, all_squares = np.empty((len(spreads), len(edges))), np.empty((len(spreads), n))

    def work(lanes: slice) -> None:
        for lane, spread in enumerate(spreads[lanes], lanes.start):
            for _ in range(steps):
                spread += matrix @ spread  # a lazy walk; its factor of a half is normalised away
            walks = spread.astype(float)
            all_squares[lane] = np.vecdot(walks, walks)
            all_gaps[lane] = squared_gaps(walks, edges[:, 0], edges[:, 1])

    in_blocks(work, len(spreads), width=n * LANES * 4)
    gaps, squares = all_gaps.sum(axis=0), all_squares.sum(axis=0)
    ends = squares[edges]
    return 2 - (ends.sum(axis=1) - gaps) / np.sqrt(ends.prod(axis=1))
