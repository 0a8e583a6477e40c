"""How early or late each event comes, as a feature beside its shape."""

import numpy as np

from ..signals import Events

# A rhythm's ordinary scatter counts for this share of the distance between neighbours. Intervals
# are never taken for steadier than the second figure, in their logarithm.
_SCATTER_IN_NEIGHBOURS, _LEAST_SCATTER = 0.5, 0.03
# Half or twice the usual interval is as early or late as can be; pauses last for any time.
_FARTHEST = np.log(2)


def timing(events: Events) -> np.ndarray:
    """The logarithm (n, 1) of the interval before each event, over the usual one; 0 for none.

    The interval after it would give a family to the events that only precede an early one.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.log(events.intervals[:, :1] / events.usual[:, None])
    return np.nan_to_num(ratios).clip(-_FARTHEST, _FARTHEST)


def timing_factor(events: Events, unit: float) -> float:
    """What brings `timing` to the units of a distance that is ``unit`` between neighbours."""
    return _SCATTER_IN_NEIGHBOURS * unit / usual_scatter(timing(events))


def usual_scatter(ratios: np.ndarray) -> float:
    """The robust deviation of the logarithms of intervals over usual ones."""
    return max(1.4826 * float(np.median(np.abs(ratios))), _LEAST_SCATTER)
