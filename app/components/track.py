"""Where each λ lies on the slider's track."""

from typing import Any

import numpy as np

from trout_engine.clustering import Choice

# Counts up to twice the variants, and at least so many, are those that a user chooses among. They
# get this share of the track, however many series there are.
_FEWEST_TO_CHOOSE, _THEIR_SHARE = 12, 0.65
# A count's room falls as one over the count plus this, so that a single cluster takes no more than
# twice the room of six.
_OFFSET = 3
_MOST_KNOTS = 200
_MOST_MARKS = 12


def track_state(choice: Choice, limits: tuple[float, float], lam: float, k: int) -> dict[str, Any]:
    """``knots`` of places from 0 to 1, their λ and their counts; ``marks``; the thumb's ``place``.

    ``limits`` bound the λ at which anything fuses.
    """
    steps = choice.families.steps
    most = len(steps) + 1
    # Edge c has c clusters on its right, and c + 1 on its left.
    room = max(limits[1] / limits[0], 10.0) ** 0.04
    ends = (steps[0] * room, steps[-1] / room) if len(steps) else limits[::-1]
    lambdas = np.array([ends[0], *steps, ends[1]])
    widths = 1 / (np.arange(1, most + 1) + _OFFSET)
    few = max(2 * choice.families.n_clusters, _FEWEST_TO_CHOOSE)
    if most > few:
        widths[few:] *= min(1, (1 / _THEIR_SHARE - 1) * widths[:few].sum() / widths[few:].sum())
    places = 1 - np.append(0, widths.cumsum()) / widths.cumsum()[-1]

    evenly = np.interp(np.linspace(0, 1, _MOST_KNOTS), places[::-1], np.arange(most, -1, -1))
    knots = np.union1d(evenly.round().astype(int), np.arange(min(most, few) + 1))[::-1]
    counts = 1 + np.searchsorted(-steps, -lambdas[knots])
    marked = sorted({*range(1, min(most, _MOST_MARKS) + 1), min(choice.n_clusters, most)})
    place = np.interp(np.log(max(lam, 1e-300)), np.log(lambdas[::-1]), places[::-1])
    return {
        "knots": [places[knots].round(5).tolist(), lambdas[knots].tolist(), counts.tolist()],
        "marks": [(places[count], places[count - 1], count) for count in marked],
        # An analysis that an earlier release saved may have another number of clusters at its λ.
        "place": float(np.clip(place, places[min(k, most)], places[min(k, most) - 1])),
    }
