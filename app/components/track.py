"""Where each λ lies on the slider's track."""

from typing import Any

import numpy as np

from trout_engine.clustering import Choice

# The track is even in this power of the number of clusters. So no stretch of it is idle, and the
# last few fusions, which matter most, keep room for a hand even among thousands of series.
_POWER = 1 / 3
_MOST_KNOTS = 200
_MOST_MARKS = 12


def track_state(choice: Choice, limits: tuple[float, float], lam: float, k: int) -> dict[str, Any]:
    """``knots`` that pair places from 0 to 1 with ln λ, ``marks``, and the thumb's ``place``.

    ``limits`` bound the λ at which anything fuses.
    """
    steps = choice.families.steps
    most = len(steps) + 1
    # Edge c has c clusters on its right, and c + 1 on its left.
    room = max(limits[1] / limits[0], 10.0) ** 0.04
    ends = (steps[0] * room, steps[-1] / room) if len(steps) else limits[::-1]
    logs = np.log([ends[0], *steps, ends[1]])
    roots = (np.arange(most + 1) + 0.5) ** _POWER
    places = (roots[-1] - roots) / (roots[-1] - roots[0])

    evenly = np.interp(np.linspace(0, 1, _MOST_KNOTS), places[::-1], np.arange(most, -1, -1))
    knots = np.union1d(evenly.round().astype(int), np.arange(min(most, _MOST_MARKS) + 1))[::-1]
    counts = sorted({*range(1, min(choice.n_clusters, _MOST_MARKS) + 1), choice.n_clusters})
    place = np.interp(np.log(max(lam, 1e-300)), logs[::-1], places[::-1])
    return {
        "knots": [places[knots].tolist(), logs[knots].tolist()],
        "marks": [(places[count], places[count - 1], count) for count in counts],
        # An analysis that an earlier release saved may have another number of clusters at its λ.
        "place": float(np.clip(place, places[min(k, most)], places[min(k, most) - 1])),
    }
