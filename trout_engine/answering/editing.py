"""How answers and edits by hand go together."""

from collections.abc import Sequence

import numpy as np

from ..clustering import Clustering, Cut, Edit, cut_path
from ..errors import TroutError
from ..fusion import FusionPath
from .teaching import Step, Teaching, Verdict


def begin(
    path: FusionPath,
    cut: Cut,
    clustering: Clustering,
    names: Sequence[str],
    edits: Sequence[Edit],
    noise: int | None,
) -> Teaching:
    """No answers yet, on clusters with these ``names``, which are empty where none was given."""
    labels, k = clustering.labels, clustering.n_clusters
    is_held = np.array(list(map(bool, names)))
    if edits:
        # Untouched is what holds the larger part of one cluster of the cut, and nothing else.
        was = cut_path(path, cut).labels
        pairs, counts = np.unique(np.column_stack([labels, was]), axis=0, return_counts=True)
        is_part = 2 * counts <= np.bincount(was)[pairs[:, 1]]
        is_held |= (np.bincount(pairs[:, 0]) > 1) | (np.bincount(pairs[:, 0], is_part, k) > 0)
    renames = (Step("rename", (label,), (name,)) for label, name in enumerate(names) if name)
    return Teaching(
        answers={},
        groups=labels,
        names=tuple(names),
        is_held=is_held,
        is_outlier=clustering.outliers,
        noise_name="" if noise is None else names[noise],
        steps=(*[Step("edit")] * len(edits), *renames),
        verdict=Verdict(np.array(list(map(bool, names)), dtype=float)[labels]),
    )


def free_to_move(teaching: Teaching, rows: np.ndarray, is_named: np.ndarray) -> np.ndarray:
    """Which of ``rows`` (m,) may go to their targets, of which some are named (m,).

    An answered series keeps its answer, so it moves only to a family with a name.
    """
    is_free = is_named | ~np.isin(rows, list(teaching.answers))
    if not is_free.any():
        raise TroutError(
            "These series keep the names that they were given as answers. Answer with another "
            "name, or withdraw their answers first."
        )
    return is_free


def after_edit(
    teaching: Teaching, rows: np.ndarray, labels: np.ndarray, names: Sequence[str]
) -> Teaching:
    """``rows`` were put where ``labels`` (n,) has them, and later answers leave them there."""
    for label in np.unique(labels[rows]).tolist():
        held = rows[labels[rows] == label] if names[label] else np.flatnonzero(labels == label)
        teaching = teaching.holding(held, names[label])
    return teaching
