"""A quick look at a cut of very many series: the centres of a sample of each family."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trout_engine._utils import evenly, members_of
from trout_engine.analysis import Analysis
from trout_engine.clustering import choose_n_clusters, describe_clusters, on_the_tree
from trout_engine.preparing import keep_series

from ..figures.colors import line_colors
from ..figures.lineage import lineage_of
from ..figures.tiles import MOST_TILES
from .names import Names, names_of_labels

# A mean of a hundred members looks like that of all. Many families share fewer, and a sketch is
# worth its time only where it leaves most of the series out.
_OF_ONE, _OF_ALL = 100, 1500
_FEWEST_SERIES = 2 * _OF_ALL


class Sketch(NamedTuple):
    """An ``analysis`` of a sample of the largest families, good only for drawing them.

    ``sizes`` (k,) count the members of all families.
    """

    analysis: Analysis
    sizes: np.ndarray


def is_worth_sketching(analysis: Analysis) -> bool:
    """Families that follow answers are not those of a cut, and k-means has no λ."""
    clustering = analysis.clustering
    is_cut = clustering.lam is not None and not analysis.answers
    return is_cut and len(clustering.labels) > _FEWEST_SERIES


def sketch_at(analysis: Analysis, lam: float, names: Names) -> Sketch:
    """The families at ``lam``, with the order, names and colours that the full cut will have."""
    path, smallest = analysis.path, analysis.cut.min_cluster_size
    tree, problem = path.tree, path.problem
    labels = choose_n_clusters(path, smallest).families.labels_at(lam)
    nodes, attached = on_the_tree(tree, labels, smallest)
    order = np.lexsort((tree.starts[nodes], -np.bincount(labels)))
    labels, nodes = np.argsort(order)[labels], nodes[order[:MOST_TILES]]

    each, shown = min(_OF_ONE, _OF_ALL // len(nodes)), np.flatnonzero(labels < len(nodes))
    rows = shown[np.sort(np.concatenate([evenly(own, each) for own in members_of(labels[shown])]))]
    spectra = replace(problem.spectra, values=problem.rows[rows])
    sample = replace(problem, signals=keep_series(problem.signals, rows), spectra=spectra)
    start = path.rows_before(lam, tree.order[tree.starts[nodes]])
    own = labels[rows]
    clustering = describe_clusters(sample, own, start, attached[rows], sample.counted_in(own))
    lineage = lineage_of(analysis)
    colors = line_colors(lineage)[lineage.ranks_of(labels)[: len(nodes)]]
    drawn = Analysis(
        source=analysis.source,
        path=replace(path, problem=sample),
        cut=analysis.cut,
        clustering=replace(clustering, lam=lam),
        cluster_names=names_of_labels(names, analysis.signals, labels, len(nodes)),
        badges=tuple(enumerate(colors.tolist())),
    )
    return Sketch(drawn, np.bincount(labels))
