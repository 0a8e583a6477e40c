"""A test for a valley in the density between two groups of points on a line."""

import numpy as np

from .._utils.compiling import kernel


def valley_statistic(
    left: np.ndarray, right: np.ndarray, weights: tuple[float, float] = (1.0, 1.0)
) -> float:
    """The log-likelihood ratio for a stretch between the groups that is emptier than both flanks.

    Under one peak, the density of any stretch is at least that of one flank. So each stretch
    between the two medians is set against each flank by a binomial G-test (Sokal and Rohlf,
    *Biometry*): with c points in the stretch and m in the flank, and q the flank's share of their
    joint length, G = m ln(m / (m + c)q) + c ln(c / (m + c)(1 − q)). A stretch scores as its weaker
    flank does, and the best stretch counts. Unlike Hartigan's dip, this sees a few points that lie
    beside thousands.

    ``weights`` says how many series a point of each group stands for.
    """
    places = np.concatenate([left, right])
    order = np.argsort(places, kind="stable")
    masses = np.repeat(weights, (len(left), len(right)))[order]
    places = places[order]
    # A flank takes in most of its group, so that a few points that coincide make no peak.
    shares = np.array([0.5, 0.75, 0.9, 1.0])
    lows = np.sort(left)[((len(left) - 1) * (1 - shares)).astype(int)]
    highs = np.sort(right)[np.ceil((len(right) - 1) * shares).astype(int)]
    starts, ends = np.searchsorted(places, lows), np.searchsorted(places, highs, side="right") - 1
    # A sample that looks empty may hide as many series as one point stands for.
    return _deepest_valley(places, np.cumsum(masses), starts, ends, max(weights) - 1.0)


@kernel
def _deepest_valley(
    places: np.ndarray, totals: np.ndarray, starts: np.ndarray, ends: np.ndarray, unseen: float
) -> float:
    best, span = 0.0, 1
    while span <= ends[0] - starts[0]:
        for i in range(starts[0], ends[0] - span + 1, max(1, span // 4)):
            j = i + span
            inside, length = totals[j - 1] - totals[i] + unseen, places[j] - places[i]
            before = after = 0.0
            for start in starts[1:]:
                flank = totals[i] - totals[start], places[i] - places[start]
                before = max(before, _g_statistic(*flank, inside, length))
            for end in ends[1:]:
                flank = totals[end] - totals[j], places[end] - places[j]
                after = max(after, _g_statistic(*flank, inside, length))
            best = max(best, min(before, after))
        span += max(1, span // 2)
    return best


@kernel
def _g_statistic(count: float, width: float, inside: float, length: float) -> float:
    """How much likelier it is that a flank is denser than the stretch than that both are alike."""
    if count * length <= inside * width:
        return 0.0
    share, total = max(width / (width + length), 1e-9), count + inside
    ratio = count * np.log(count / (total * share))
    return ratio + inside * np.log(inside / (total * (1 - share))) if inside else ratio
