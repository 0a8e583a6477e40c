"""Names that users give to clusters, which follow them as λ and the settings change."""

from collections.abc import Mapping

import numpy as np

from trout_engine.analysis import Analysis

MOST_CHARACTERS = 80


def renamed(given: Mapping[str, str], analysis: Analysis, label: int, name: str) -> dict[str, str]:
    """``given``, which maps series to names, with this cluster's name tied to its most typical."""
    clustering, names = analysis.clustering, analysis.signals.names
    members = np.flatnonzero(clustering.labels == label)
    inside = {names[row] for row in members}
    kept = {series: text for series, text in given.items() if series not in inside}
    ranks = np.lexsort((clustering.distances[members], clustering.attached[members]))
    if name := name.strip()[:MOST_CHARACTERS]:
        kept[names[members[ranks[0]]]] = name
    return kept


def names_in(analysis: Analysis) -> dict[str, str]:
    """The names that an analysis' clusters were given, tied to series."""
    given: dict[str, str] = {}
    for label, name in enumerate(analysis.cluster_names):
        if name != _default(label):
            given = renamed(given, analysis, label, name)
    return given


def cluster_names(
    given: Mapping[str, str], series: tuple[str, ...], labels: np.ndarray
) -> tuple[str, ...]:
    """Each cluster's name: those of the named series that it holds, joined where they fused."""
    found: dict[int, list[str]] = {}
    for name, text in given.items():
        if name in series:
            found.setdefault(labels[series.index(name)], []).append(text)
    return tuple(
        " + ".join(found.get(label, [_default(label)])) for label in range(labels.max() + 1)
    )


def _default(label: int) -> str:
    return f"Cluster {label}"
