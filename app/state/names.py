"""Names that users give to clusters, which follow them as λ and the settings change."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from trout_engine import Signals
from trout_engine.analysis import Analysis, default_name

MOST_CHARACTERS = 80

Names = Mapping[Hashable, str]
"""From a series' key to the name of the cluster that holds it."""


def keys_of(signals: Signals) -> Sequence[Hashable]:
    """What each series is known by. A piece's name would change with the sample rate."""
    if (events := signals.events) is None or signals.sources is None:
        return signals.names
    return list(zip(signals.sources, np.rint(events.marks * events.scales).tolist(), strict=True))


def names_in(analysis: Analysis) -> Names:
    """The names that an analysis' clusters were given, each tied to its most typical member."""
    clustering, keys = analysis.clustering, keys_of(analysis.signals)
    given = {}
    for label, name in enumerate(analysis.cluster_names):
        if name != default_name(label) and label != analysis.noise:
            members = np.flatnonzero(clustering.labels == label)
            ranks = np.lexsort((clustering.distances[members], clustering.attached[members]))
            given[keys[members[ranks[0]]]] = name
    return given


def cluster_names(given: Names, analysis: Analysis) -> tuple[str, ...]:
    """Each cluster's name: those of the named series that it holds, joined where they fused."""
    labels = analysis.clustering.labels
    label_of = dict(zip(keys_of(analysis.signals), labels.tolist(), strict=True)) if given else {}
    found: dict[int, list[str]] = {}
    for key, text in given.items():
        if key in label_of:
            found.setdefault(label_of[key], []).append(text)
    return tuple(
        " + ".join(found.get(label, [default_name(label)])) for label in range(labels.max() + 1)
    )
