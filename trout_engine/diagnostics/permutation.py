"""Permutation tests of many families at once, on units that are paired, unpaired, or some of each.

Values are (units, conditions, families), with NaN where a unit lacks a condition.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Self

import numpy as np
import scipy

RESAMPLES = 9999
"""With no more arrangements than this, all are tried."""
LEVEL = 0.05
# Arrangements that differ by rounding alone are ties.
_TIE = 1e-9
# With so many values under each condition, to shuffle them takes long, and their means are normal.
_NORMAL_FROM = 500


class Contrast(NamedTuple):
    """For each family: a difference of means, its confidence interval, and Cohen's d."""

    difference: np.ndarray
    low: np.ndarray
    high: np.ndarray
    effect_size: np.ndarray


@dataclass(frozen=True, eq=False)
class Part:
    """A sample (units, families) for each condition. If paired, the rows are the same units."""

    samples: list[np.ndarray]
    is_paired: bool

    @property
    def sizes(self) -> list[int]:
        return [len(sample) for sample in self.samples]

    @property
    def n_units(self) -> int:
        return self.sizes[0] if self.is_paired else sum(self.sizes)

    @property
    def weight(self) -> float:
        """The number of pairs that it is worth."""
        return float(scipy.stats.hmean(self.sizes))

    @property
    def arrangements(self) -> int:
        """How many there are; of very many, only that they are more than are tried."""
        if self.is_large:
            return RESAMPLES**2
        if self.is_paired:
            return math.factorial(len(self.samples)) ** self.n_units
        return math.factorial(self.n_units) // math.prod(map(math.factorial, self.sizes))

    @property
    def is_large(self) -> bool:
        return min(self.sizes) >= _NORMAL_FROM

    def scores(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Each family's score (families,), and its scores (arrangements, families) by chance."""
        # No arrangement changes this centring and scale, so each family's own test is that of
        # its difference in means, and rare families count as much as common ones.
        level = np.mean(self.samples, 0) if self.is_paired else np.vstack(self.samples).mean(0)
        centred = [sample - level for sample in self.samples]
        freedom = self.n_units * (len(centred) - 1) if self.is_paired else self.n_units - 1
        scale = np.sqrt((np.vstack(centred) ** 2).sum(axis=0) / freedom)
        scale[scale <= _TIE * np.abs(np.vstack(self.samples)).max(axis=0)] = np.inf
        if self.is_large:
            return self._normal_scores([sample / scale for sample in centred], freedom, random)
        found = scipy.stats.permutation_test(
            [sample / scale for sample in centred],
            partial(_score, sizes=self.sizes),
            permutation_type="samples" if self.is_paired else "independent",
            vectorized=True,
            n_resamples=RESAMPLES,
            batch=max(1, 2_000_000 // sum(sample.size for sample in centred)),
            rng=random,
        )
        return found.statistic, found.null_distribution

    def _normal_scores(
        self, samples: list[np.ndarray], freedom: int, random: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """The same from the limit of the permutation distribution (Hoeffding 1951)."""
        root = np.linalg.qr(np.vstack(samples), mode="r") / np.sqrt(freedom)
        means = random.normal(size=(len(samples), RESAMPLES, len(root))) @ root
        means /= np.sqrt(self.sizes)[:, None, None]
        means -= np.average(means, axis=0, weights=self.sizes)
        chance = _score(*means[:, None], axis=0, sizes=self.sizes)
        return _score(*samples, axis=0, sizes=self.sizes), chance


def _score(*samples: np.ndarray, axis: int, sizes: list[int]) -> np.ndarray:
    """For two conditions a z score with its sign; for more, the sum of squares between them."""
    means = [sample.mean(axis=axis) for sample in samples]
    if len(means) == 2:
        return (means[1] - means[0]) / np.sqrt(1 / sizes[0] + 1 / sizes[1])
    return np.sum([size * mean**2 for size, mean in zip(sizes, means, strict=True)], axis=0)


@dataclass(frozen=True, eq=False)
class Layout:
    """The ``parts`` that can be tested, and which units (u,) are in one of them."""

    parts: list[Part]
    is_used: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray) -> Self:
        """Units with every condition are paired, and those with just one are not."""
        has = ~np.isnan(values[..., 0])
        parts, is_used = [], np.zeros(len(values), dtype=bool)
        for rows, is_paired in ((has.all(axis=1), True), (has.sum(axis=1) == 1, False)):
            samples = [values[rows & own, c] for c, own in enumerate(has.T)]
            if min(map(len, samples)) >= 2:
                parts.append(Part(samples, is_paired))
                is_used |= rows
        return cls(parts, is_used)

    @property
    def arrangements(self) -> int:
        return math.prod(part.arrangements for part in self.parts)

    @property
    def smallest_p(self) -> float:
        """No data could give less: to rename equally large conditions changes no score."""
        if not self.parts:
            return 1.0
        sizes = list(zip(*(part.sizes for part in self.parts), strict=True))
        twins = math.prod(math.factorial(sizes.count(size)) for size in set(sizes))
        if len(sizes) > 2:  # each part's score is then a sum of squares, with twins of its own
            twins = math.prod(
                math.factorial(part.sizes.count(size))
                for part in self.parts
                for size in set(part.sizes)
            )
        return twins / self.arrangements

    @property
    def can_test(self) -> bool:
        """With two units to a condition, a large p-value would pass for evidence of no effect."""
        fewest = np.sum([part.sizes for part in self.parts], axis=0).min()
        return bool(fewest > 2 or self.smallest_p <= LEVEL)

    def p_values(self) -> tuple[np.ndarray, np.ndarray]:
        """Each family's own, and those adjusted by Westfall and Young's step-down maximum."""
        random, is_exact = np.random.default_rng(0), self.arrangements <= RESAMPLES
        observed, chance = np.zeros(1), np.zeros((1, 1))
        for part in self.parts:
            own, null = (np.sqrt(part.weight) * one for one in part.scores(random))
            if is_exact:
                chance = (chance[:, None] + null).reshape(-1, len(own))
            elif len(null) < RESAMPLES:
                chance = chance + random.choice(null, RESAMPLES)
            else:
                chance = chance + null
            observed = observed + own
        observed, chance = np.abs(observed), np.abs(chance)
        if not is_exact:  # a sample of the arrangements must hold the one that was seen
            chance = np.vstack([chance, observed])
        rising = np.argsort(observed, kind="stable")
        least = observed - _TIE * np.maximum(observed, 1)
        largest = np.maximum.accumulate(chance[:, rising], axis=1)
        adjusted = np.empty(len(observed))
        steps = (largest >= least[rising]).mean(axis=0)
        adjusted[rising] = np.maximum.accumulate(steps[::-1])[::-1]
        return (chance >= least).mean(axis=0), adjusted

    def means(self) -> np.ndarray:
        """(conditions, families), with each part weighted as it is in the test."""
        each = [[sample.mean(axis=0) for sample in part.samples] for part in self.parts]
        return np.average(each, axis=0, weights=[part.weight for part in self.parts])

    def contrast(self, first: np.ndarray, second: np.ndarray) -> Contrast:
        """From each family's condition ``first`` (families,) to its ``second``.

        The interval is Student's for pairs and Welch's otherwise. It allows, by Bonferroni's rule,
        for the number of pairs of conditions that these were chosen from.
        """
        families, total = np.arange(len(first)), sum(part.weight for part in self.parts)
        variances, freedoms, spread = [], [], np.zeros(len(first))
        for part in self.parts:
            share, sizes = part.weight / total, np.array(part.sizes)
            each = np.array([sample.var(axis=0, ddof=1) for sample in part.samples])
            spread += share * (each[first, families] + each[second, families]) / 2
            if part.is_paired:
                stack = np.array(part.samples)
                changes = stack[second, :, families] - stack[first, :, families]
                terms = [(changes.var(axis=1, ddof=1), sizes[first])]
            else:
                terms = [(each[side, families], sizes[side]) for side in (first, second)]
            variances += [share**2 * variance / n for variance, n in terms]
            freedoms += [n - 1 for _, n in terms]
        means, variance = self.means(), np.sum(variances, axis=0)
        difference = means[second, families] - means[first, families]
        with np.errstate(divide="ignore", invalid="ignore"):
            freedom = variance**2 / np.sum(np.square(variances) / freedoms, axis=0)
            effect_size = np.where(spread > 0, difference / np.sqrt(spread), np.nan)
        tail = LEVEL / 2 / math.comb(len(means), 2)
        reach = np.where(variance > 0, scipy.stats.t.isf(tail, freedom) * np.sqrt(variance), 0)
        return Contrast(difference, difference - reach, difference + reach, effect_size)
