"""How distinct each cluster is from its nearest."""

import numpy as np
import pandas as pd

from .._utils.rows import members_of
from ..analysis import Analysis
from ..clustering.evidence import Evidence
from ..clustering.families import splits_of
from ..clustering.splits import fewest_in_family
from ..graph.neighbours import find_neighbours

# The two halves of one normal distribution are 2.65 apart, and a sample's a little more.
_UNIMODAL_SEPARATION = 3.0


def distinctness(analysis: Analysis) -> pd.DataFrame:
    """For each cluster: its ``nearest`` (−1 for none), their ``separation``, and that in words.

    The evidence is that by which the number of clusters is suggested.
    """
    clustering, names = analysis.clustering, analysis.cluster_names
    labels, k = clustering.labels, clustering.n_clusters
    is_large = clustering.sizes >= fewest_in_family(len(labels))
    nearest, separations = np.full(k, -1), np.full(k, np.nan)
    alone = "The only cluster" if k == 1 else "The others are too small to compare with"
    words = [alone if large else "Too few series to tell" for large in is_large]
    if len(large := np.flatnonzero(is_large)) > 1:
        series = splits_of(analysis.path).series
        labels = labels[analysis.path.tree.order]
        nearest[large] = large[find_neighbours(series.means(labels)[large], 1).indices[:, 0]]
        members = members_of(labels)
        found: dict[tuple[int, ...], Evidence] = {}
        for label in large.tolist():
            if (pair := tuple(sorted((label, int(nearest[label]))))) not in found:
                found[pair] = series.compare(*(members[one] for one in pair))
            separations[label] = found[pair].separation
            words[label] = _in_words(found[pair]).format(names[nearest[label]])
    return pd.DataFrame({"nearest": nearest, "separation": separations, "distinctness": words})


def _in_words(evidence: Evidence) -> str:
    if evidence.has_valley or evidence.is_wide:
        return "Clearly apart from {}"
    return (
        "Close to {}, with no clear gap"
        if evidence.separation > _UNIMODAL_SEPARATION
        else "Shades into {}"
    )
