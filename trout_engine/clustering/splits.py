"""Judging each merge of the tree as a split between two families."""

from dataclasses import dataclass

import numpy as np

from .._utils.threads import serial_blas
from ..fusion import FusionPath
from ..graph.forest import span
from ..settings import LINKAGES
from .evidence import Evidence, Series
from .merges import lifetimes, strongest_links

# Every series has a nearest, so two may lie close by chance, and their spread says nothing.
FEWEST_IN_FAMILY = 3
# Judging takes a pass over the members, so it is spent on this many of the largest and latest
# merges, and on all whose sides have lasted for this long in ln λ. The first finds families without
# noise, which fuse all at once, and the second finds them where there are very many.
_ALWAYS_JUDGED = 64
_WORTH_JUDGING = 2.0
# Groups that noise throws together last for less than this in ln λ, unless on a thin continuum.
_LONG_LIVED = 3.0
# The halves of one cloud attain a lifetime of 4 only while their separation stays under 3.
_LIFETIME_TIMES_SEPARATION = 12.0
# The stretches of a continuum last longer the thinner it is. That product times the share of their
# variance that lies off the line between them stays under this.
_THIN_CONTINUUM = 7.0
# The halves of an even continuum have a separation of √12, and m series up to 8 / √m more. Beyond
# that they are two groups, such as one shape at two sizes with too few series to show a valley.
_EVEN_HALVES, _CHANCE = 12**0.5, 8.0
# A split matters if it explains this share of all variance. A rare family's matters by its gap.
_MAJOR_GAIN = 0.01
# Below this share of all variance, a squared gap counts only with a valley or a major gain.
# Noise-free pulses would otherwise be split by where the samples fall.
_NEGLIGIBLE = 0.1
# And below this, it is the rounding of single precision.
_ROUNDING = 1e-12
# Beside families at clear gaps, the parts of one last for up to about a quarter as long, and like
# families for a third or more.
_COMPARABLE_LIFE = 0.31
# A decision is in doubt if it would go the other way with its threshold this many times higher or
# lower. That changes no cluster, only the range of counts that is reported.
DOUBT = 1.25


@dataclass(frozen=True, eq=False)
class Splits:
    """The n − 1 merges of a tree, as places where it could be cut.

    Attributes
    ----------
    series : Series
    links : int ndarray of shape (n − 1, 2)
        The strongest edge of each. Taking out any k − 1 leaves k clusters.
    gains : ndarray of shape (n − 1,)
        Ward's: the share of all variance that each explains, where that is a major one; else 0.
    scores : ndarray of shape (n − 1,)
        Each one's height times the square of its smaller side: how much it matters, by the tree.
    is_clear, is_tentative : bool ndarray of shape (n − 1,)
        Which part two families: at a gap, or without one.
    supports : ndarray of shape (n − 1,)
        The evidence for each, as a multiple of what it takes to part two families.
    """

    series: Series
    links: np.ndarray
    gains: np.ndarray
    scores: np.ndarray
    is_clear: np.ndarray
    is_tentative: np.ndarray
    supports: np.ndarray


def fewest_in_family(n: int) -> int:
    """Any two of many series may lie close together by chance; among a handful, two are a group."""
    return FEWEST_IN_FAMILY if n >= 4 * FEWEST_IN_FAMILY else 2


@serial_blas
def judge_splits(path: FusionPath) -> Splits:
    """Follow the merges upwards. Each joins the two families that its link touches, or is a split.

    So a family is compared with its neighbour, and not with all else on the other side.
    """
    tree, series, n = path.tree, Series.of(path), path.tree.n_series
    links = strongest_links(tree, path.graph)
    # A linkage's heights are distances, and it is their squares that add up.
    power = 2 if path.problem.settings.method in LINKAGES else 1
    durations = power * lifetimes(tree)
    sizes = tree.sizes[tree.children].min(axis=1)
    scores = sizes**2 * tree.heights**power
    may_count = (sizes >= fewest_in_family(n)) & (tree.heights > 0)
    least = np.sort(scores * may_count)[-_ALWAYS_JUDGED:][0]
    is_judged = may_count & ((durations > _WORTH_JUDGING) | (scores >= least))

    family_of, members = list(range(n)), [[place] for place in range(n)]
    gains, clear, tentative = np.zeros((3, n - 1))
    for merge, ends in enumerate(tree.starts[links].tolist()):
        small, large = sorted((members[family_of[end]] for end in ends), key=len)
        if is_judged[merge] and len(small) >= fewest_in_family(n):
            evidence = series.compare(large, small)
            relative_gap = evidence.squared_gap / (series.variance_around(large, small) or 1.0)
            gain = relative_gap / (n / len(small) + n / len(large))
            gains[merge] = gain if gain > _MAJOR_GAIN else 0
            clear[merge] = _clarity(evidence, relative_gap)
            tentative[merge] = min(
                _lasting(evidence, durations[merge]),
                _beyond_continuum(evidence, durations[merge], len(small)),
                max(gain / _MAJOR_GAIN, relative_gap / _NEGLIGIBLE),
            )
        if max(clear[merge], tentative[merge]) <= 1:
            for place in small:
                family_of[place] = family_of[large[0]]
            large += small
    is_clear = clear > 1
    if shortest := _shortest_tentative(links, is_clear, durations):
        tentative = np.minimum(tentative, durations / shortest)
    is_tentative, supports = ~is_clear & (tentative > 1), np.maximum(clear, tentative)
    return Splits(series, links, gains, scores, is_clear, is_tentative, supports)


def _shortest_tentative(links: np.ndarray, is_clear: np.ndarray, durations: np.ndarray) -> float:
    """Where clear gaps leave no family with half of all series, they show what families are like.

    A split with no gap, and of a far shorter life than theirs, is then variation within one.
    """
    n = len(links) + 1
    if np.bincount(span(n, links[~is_clear])[1]).max() >= n / 2:
        return 0.0
    return _COMPARABLE_LIFE * float(np.median(durations[is_clear]))


def _clarity(evidence: Evidence, relative_gap: float) -> float:
    """Above 1 if a gap parts the two sides. ``relative_gap`` is its square over all variance."""
    return max(
        min(evidence.valley, relative_gap / _ROUNDING),
        min(evidence.width, relative_gap / _NEGLIGIBLE),
    )


def _lasting(evidence: Evidence, lifetime: float) -> float:
    """Above 1 if the two sides stay apart for longer than the parts of one cloud do."""
    return lifetime * min(1 / _LONG_LIVED, evidence.separation / _LIFETIME_TIMES_SEPARATION)


def _beyond_continuum(evidence: Evidence, lifetime: float, size: int) -> float:
    """Above 1 unless they are two stretches of one line, such as one shape at many sizes."""
    return evidence.separation * max(
        1 / (_EVEN_HALVES + _CHANCE / np.sqrt(size)),
        lifetime * (1 - evidence.share_on_line) / _THIN_CONTINUUM,
    )
