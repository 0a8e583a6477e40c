"""The scores of a search by example, and the events on either side of its threshold."""

from typing import Any

import numpy as np

from trout_engine.preparing import Marks

from ..figures.marks import Track, liveliest, thumbnails

_BINS, _EACH_SIDE = 50, 3


def threshold_state(marks: Marks, score: float) -> dict[str, Any]:
    """What `Threshold` shows of marks that have candidates."""
    # Leads that are cut apart share their candidates, which count once.
    rows = {id(own): row for row, own in reversed(list(enumerate(marks.candidates or ())))}
    found = [(row, (marks.candidates or ())[row]) for row in rows.values()]
    scores = np.concatenate([own.scores for _, own in found])
    samples = np.concatenate([own.samples for _, own in found])
    homes = np.concatenate([np.full(len(own.scores), row) for row, own in found])
    order = np.argsort(scores, kind="stable")
    below = int(np.searchsorted(scores[order], score))
    near = order[max(below - _EACH_SIDE, 0) : below + _EACH_SIDE]
    tracks = {row: Track(marks.recordings, row) for row in {*homes[near], homes[order[-1]]}}

    def piece(at: int) -> tuple[int, int]:
        start = int(samples[at]) - marks.before
        return max(start, 0), start + marks.window

    channel = liveliest(tracks[homes[order[-1]]], *piece(order[-1]))
    paths = thumbnails([tracks[homes[at]].curve(channel)[slice(*piece(at))] for at in near])
    events = [
        {
            "path": path,
            "score": scores[at],
            "place": [homes[at], samples[at]],
            "when": tracks[homes[at]].moment(samples[at]),
        }
        for at, path in zip(near, paths, strict=True)
    ]
    return {
        "counts": np.histogram(scores.clip(0, 1), _BINS, (0, 1))[0].tolist(),
        "score": score,
        "highest": np.floor(1000 * scores.max()) / 1000,
        "kept": len(scores) - below,
        "below": events[: min(below, _EACH_SIDE)],
        "above": events[min(below, _EACH_SIDE) :],
    }
