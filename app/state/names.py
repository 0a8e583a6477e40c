"""Names that users give to clusters, which follow them as λ and the settings change."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from trout_engine import Signals
from trout_engine.analysis import Analysis, default_name

MOST_CHARACTERS = 80
# A mark may move to another tip of its event, which is much nearer than the next event: within this
# share of a piece, and of the intervals on either side.
_NEAR = 0.4

Names = Mapping[Hashable, str]
"""From a series' key to the name of the cluster that holds it."""


def keys_of(signals: Signals) -> Sequence[Hashable]:
    """What each series is known by. A piece's name would change with the sample rate."""
    if (events := signals.events) is None or signals.sources is None:
        return signals.names
    return list(zip(signals.sources, np.rint(events.marks * events.scales).tolist(), strict=True))


def names_in(analysis: Analysis) -> Names:
    """The names that clusters were given, and not by answers, each tied to a typical member."""
    clustering, keys = analysis.clustering, keys_of(analysis.signals)
    given, classes, answered = {}, set(analysis.classes()), set(analysis.answers.values())
    for label, name in enumerate(analysis.cluster_names):
        if name in classes - answered and label != analysis.noise:
            members = np.flatnonzero(clustering.labels == label)
            ranks = np.lexsort((clustering.distances[members], clustering.attached[members]))
            given[keys[members[ranks[0]]]] = name
    return given | _named_groups(analysis, answered)


def _named_groups(analysis: Analysis, names: set[str]) -> dict[Hashable, str]:
    """The clusters that were given one of these ``names`` by hand, which answers now use too."""
    teaching, given = analysis.teaching, {}
    if teaching is None or not names.intersection(teaching.names):
        return {}
    is_own = np.ones(len(teaching.groups), dtype=bool)
    for edit in analysis.edits:
        is_own[list(edit.items) if edit.verb in ("move", "discard") else []] = False
    shown, keys = np.array(analysis.cluster_names), keys_of(analysis.signals)
    for group, name in enumerate(teaching.names):
        is_member = (
            is_own & (teaching.groups == group) & (shown == name)[analysis.clustering.labels]
        )
        if name in names and name != teaching.noise_name and len(rows := np.flatnonzero(is_member)):
            given[keys[rows[analysis.clustering.distances[rows].argmin()]]] = name
    return given


def answers_in(analysis: Analysis, earlier: Names) -> Names:
    """Its answers by their series' keys, and those of the ``earlier`` whose series it lacks."""
    keys = keys_of(analysis.signals) if earlier or analysis.answers else ()
    present = set(keys)
    waiting = {
        key: name
        for key, name in earlier.items()
        if key not in present and _near(key, analysis.signals) is None
    }
    return waiting | {keys[row]: name for row, name in analysis.answers.items()}


def placed(given: Names, signals: Signals) -> list[tuple[int, str]]:
    """Each name with its series' row. Another preparation may have moved a mark a little."""
    row_of = {key: row for row, key in enumerate(keys_of(signals))} if given else {}
    found = [
        (row_of[key] if key in row_of else _near(key, signals), text) for key, text in given.items()
    ]
    return [(row, text) for row, text in found if row is not None]


def _near(key: Hashable, signals: Signals) -> int | None:
    if (events := signals.events) is None or not isinstance(key, tuple):
        return None
    gaps = np.abs(events.marks - key[1] / events.scales)
    gaps[np.array(signals.sources) != key[0]] = np.inf
    row = int(gaps.argmin())
    room = np.nanmin([signals.values.shape[-1], *events.intervals[row]])
    return row if gaps[row] <= _NEAR * room else None


def names_of_labels(given: Names, signals: Signals, labels: np.ndarray, k: int) -> tuple[str, ...]:
    """The first k clusters' names: those of the named series in each, joined where they fused."""
    found: dict[int, list[str]] = {}
    for row, text in placed(given, signals):
        found.setdefault(int(labels[row]), []).append(text)
    return tuple(
        " + ".join(dict.fromkeys(found.get(label, [default_name(label)]))) for label in range(k)
    )
