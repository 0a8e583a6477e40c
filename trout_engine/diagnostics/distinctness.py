"""How distinct each cluster is from its nearest."""

import numpy as np
import pandas as pd

from .._utils.rows import members_of
from ..analysis import Analysis
from ..clustering import variants_held
from ..clustering.evidence import Evidence
from ..clustering.families import splits_of
from ..clustering.splits import fewest_in_family
from ..graph.neighbours import find_neighbours
from .differences import Portrait, difference

# The two halves of one normal distribution are 2.65 apart, and a sample's a little more.
_UNIMODAL_SEPARATION = 3.0


def distinctness(analysis: Analysis) -> pd.DataFrame:
    """For each cluster: its ``nearest`` (−1 for none), their ``separation``, and that in words.

    The evidence is that by which the number of clusters is suggested. ``difference`` says in a
    sentence how the two differ, and ``variants`` how many of those the cluster holds.
    """
    clustering, names = analysis.clustering, analysis.cluster_names
    labels, k = clustering.labels, clustering.n_clusters
    is_large = clustering.sizes >= fewest_in_family(len(labels))
    nearest, separations = nearest_families(analysis), np.full(k, np.nan)
    alone = "The only cluster" if k == 1 else "The others are too small to compare with"
    words = [alone if large else "Too few series to tell" for large in is_large]
    sentences = [""] * k
    if len(large := np.flatnonzero(is_large)) > 1:
        series = splits_of(analysis.path).series
        members = members_of(labels[analysis.path.tree.order])
        found: dict[tuple[int, ...], Evidence] = {}
        portraits = {label: Portrait.of(analysis, label) for label in large.tolist()}
        for label in large.tolist():
            if (pair := tuple(sorted((label, int(nearest[label]))))) not in found:
                found[pair] = series.compare(*(members[one] for one in pair))
            separations[label] = found[pair].separation
            words[label] = _in_words(found[pair]).format(names[nearest[label]])
            other = int(nearest[label])
            sentences[label] = difference(
                analysis, portraits[label], portraits[other], names[other]
            )
    held = variants_held(analysis.path, clustering.labels, analysis.cut.min_cluster_size)
    columns = {"nearest": nearest, "separation": separations, "distinctness": words}
    return pd.DataFrame(columns | {"difference": sentences, "variants": held})


def nearest_difference(analysis: Analysis, label: int, other: int | None = None) -> str:
    """How one cluster differs from ``other`` or its nearest, in a sentence; empty without one."""
    other = int(nearest_families(analysis)[label]) if other is None else other
    if other < 0:
        return ""
    portraits = Portrait.of(analysis, label), Portrait.of(analysis, other)
    return difference(analysis, *portraits, analysis.cluster_names[other])


def nearest_families(analysis: Analysis) -> np.ndarray:
    """Each cluster's nearest (k,), among those that are large enough to compare; else −1."""
    labels, sizes = analysis.clustering.labels, analysis.clustering.sizes
    nearest = np.full(len(sizes), -1)
    if len(large := np.flatnonzero(sizes >= fewest_in_family(len(labels)))) > 1:
        means = splits_of(analysis.path).series.means(labels[analysis.path.tree.order])
        nearest[large] = large[find_neighbours(means[large], 1).indices[:, 0]]
    return nearest


def _in_words(evidence: Evidence) -> str:
    if evidence.clarity > 1:
        return "Clearly apart from {}"
    return (
        "Close to {}, with no clear gap"
        if evidence.separation > _UNIMODAL_SEPARATION
        else "Shades into {}"
    )
