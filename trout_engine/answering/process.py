"""A Gaussian process that regresses each class's indicator on the answers.

Its kernel is a weighted sum of the views', and the weights are those that make the answers
likeliest (Rasmussen and Williams 2006, chapter 5).
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from .kernels import Kernels

# The variance of an answer about the truth; and of one that the others contradict.
_NOISE, _DOUBTED_NOISE = 0.15, 2.0
# An answer is contradicted if the others put another class ahead by so many standard deviations.
# No more than this share is, or the classes are simply hard to tell apart.
_CONTRADICTED, _MOST_DOUBTED = 0.5, 0.2
# The prior on the views' weights is as strong as about so many answers, and that on the classes'
# shares as so many of each.
_WEIGHTS_PRIOR, _SHARES_PRIOR = 10.0, 3.0
# The classes' indicators count as at most so many independent observations of the weights.
_MOST_OBSERVATIONS = 3
# The weights are fitted in so many rounds, to at most so many answers.
_ROUNDS, _MOST_FITTED = 8, 200
# The doubt about a series falls by this rate with the lead of its likeliest class.
_BY_LEAD = 3.0
# The log-odds that a series is named rightly: a constant, and the rates by which they rise with its
# class's lead and fall with the share of the answers that the others do not foresee. They were
# fitted to the scoreboard's sets.
_LOG_ODDS = (0.85, 4.9, -3.1)


@dataclass(frozen=True, eq=False)
class Process:
    """Fitted to ``rows`` (m,) with their ``classes`` (m,), which run from 0 to k − 1.

    Attributes
    ----------
    weights : ndarray of shape (views,)
    noise : ndarray of shape (m,)
    inverse : ndarray of shape (m, m)
        Of the answers' covariance.
    foreseen : int ndarray of shape (m,)
        The class that each would get from the other answers.
    """

    kernels: Kernels
    rows: np.ndarray
    classes: np.ndarray
    grams: np.ndarray
    weights: np.ndarray
    noise: np.ndarray
    inverse: np.ndarray
    foreseen: np.ndarray

    @classmethod
    def fit(cls, kernels: Kernels, rows: np.ndarray, classes: np.ndarray) -> Self:
        grams = kernels.between(rows, rows).astype(float)
        grams = (grams + grams.swapaxes(1, 2)) / 2
        targets, noise = _indicators(classes), np.full(len(rows), _NOISE)
        weights = _weights(grams, targets, kernels.prior)
        inverse = np.linalg.inv(np.tensordot(weights, grams, 1) + np.diag(noise))
        offsets = targets - _shares(classes)
        for doubted in range(int(np.ceil(_MOST_DOUBTED * len(rows))) + 1):
            # Leaving each answer out has a closed form (Sundararajan and Keerthi 2001).
            precisions = np.diag(inverse)
            left_out = targets - inverse @ offsets / precisions[:, None]
            ahead = np.where(targets, -np.inf, left_out).max(axis=1) - left_out[targets > 0]
            deviations = np.where(noise > _NOISE, -np.inf, ahead * np.sqrt(precisions))
            worst = int(deviations.argmax())
            if deviations[worst] < _CONTRADICTED or doubted >= _MOST_DOUBTED * len(rows):
                break
            noise[worst], more = _DOUBTED_NOISE, _DOUBTED_NOISE - _NOISE
            column = inverse[worst]
            inverse = inverse - np.outer(column, column) * more / (1 + more * column[worst])
        return cls(kernels, rows, classes, grams, weights, noise, inverse, left_out.argmax(axis=1))

    def without(self, is_dropped: np.ndarray) -> Self:
        """As if some of the answers (m,) were as good as unknown, with the same weights."""
        noise = np.where(is_dropped, 1e6, self.noise)
        inverse = np.linalg.inv(np.tensordot(self.weights, self.grams, 1) + np.diag(noise))
        return replace(self, noise=noise, inverse=inverse)

    @property
    def is_doubted(self) -> np.ndarray:
        """Which answers (m,) the others contradict."""
        return (self.noise > _NOISE) & (self.foreseen != self.classes)

    def loads(self) -> np.ndarray:
        """What likeness to each answer (m, k) adds to each class's score."""
        return self.inverse @ (_indicators(self.classes) - _shares(self.classes))

    def scores(self) -> tuple[np.ndarray, np.ndarray]:
        """Each series' score (n, k) for each class, near 1 for its own and near 0 for others.

        Then the part of it that comes from likeness to the answers, and not from how common the
        class is among them.
        """
        loads = self.inverse @ _indicators(self.classes)
        alike = self.kernels.times(self.weights, self.rows, loads)
        return alike + np.outer(1 - alike.sum(axis=1), _shares(self.classes)), alike

    def confidence(self, leads: np.ndarray) -> np.ndarray:
        """The chance that series are named rightly whose class has these ``leads``."""
        unforeseen = (np.count_nonzero(self.foreseen != self.classes) + 1) / (len(self.rows) + 2)
        return special.expit(_LOG_ODDS[0] + _LOG_ODDS[1] * leads + _LOG_ODDS[2] * unforeseen)

    def evidence(self) -> np.ndarray:
        """For each view by itself: the log-likelihood ratio of the answers against mere chance."""
        some = _fitted(len(self.rows))
        targets, trusted = _standardised(_indicators(self.classes)[some]), self.noise[some]
        grams = self.grams[:, some][:, :, some]
        covariances = np.multiply.outer([0.0, 0.3, 3.0, 30.0], grams) + np.diag(trusted)
        likelihoods = _log_likelihoods(covariances, targets)
        return likelihoods[1:].max(axis=0) - likelihoods[0]


def lead_of(scores: np.ndarray) -> np.ndarray:
    """How far (n,) each series' best class is ahead of the next, or of 0 if there is none."""
    if scores.shape[1] == 1:
        return scores[:, 0]
    best = np.partition(scores, -2, axis=1)
    return best[:, -1] - best[:, -2]


class Questions:
    """Which series of the pool would teach most: by the variance that its answer takes off all.

    That follows Cohn, Ghahramani and Jordan (1996). Close calls weigh more, both among the series
    that an answer reaches and as the question itself.
    """

    def __init__(self, kernels: Kernels, process: Process | None, leads: np.ndarray) -> None:
        weights = kernels.prior if process is None else process.weights
        self._covariance = np.tensordot(weights.astype("f4"), kernels.grams, 1)
        if process is not None:
            links = np.tensordot(weights, kernels.between(kernels.pool, process.rows), 1)
            self._covariance -= (links @ process.inverse).astype("f4") @ links.T.astype("f4")
        # By the root, so that a rare kind is worth a question beside a common one.
        self._mass = np.sqrt(kernels.mass).astype("f4")
        self._doubt = np.exp(-_BY_LEAD * leads[kernels.pool].clip(0))

    def worth(self) -> np.ndarray:
        variances = np.diag(self._covariance).clip(0) + _NOISE
        taught = (self._mass * self._doubt) @ self._covariance**2 / variances
        return taught * np.sqrt(self._doubt)

    def take(self, place: int) -> None:
        """Allow for an answer that is yet to come: the variance does not depend on what it is."""
        column = self._covariance[place].copy()
        self._covariance -= np.outer(column, column / (max(column[place], 0) + _NOISE))


def _indicators(classes: np.ndarray) -> np.ndarray:
    return np.eye(classes.max() + 1)[classes]


def _shares(classes: np.ndarray) -> np.ndarray:
    counts = np.bincount(classes) + _SHARES_PRIOR
    return counts / counts.sum()


def _fitted(count: int) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, _MOST_FITTED).round().astype(int))


def _standardised(targets: np.ndarray) -> np.ndarray:
    centred = targets - targets.mean(axis=0)
    return centred / (np.sqrt((centred**2).mean()) or 1.0)


def _weights(grams: np.ndarray, targets: np.ndarray, prior: np.ndarray) -> np.ndarray:
    """The most probable weights under a gamma prior, by multiplicative updates."""
    if (k := targets.shape[1]) < 2:
        return prior
    some = _fitted(len(targets))
    grams, targets = grams[:, some][:, :, some], _standardised(targets[some])
    weights, observations = prior, min(k - 1, _MOST_OBSERVATIONS)
    for _ in range(_ROUNDS):
        # The constant term leaves the classes' shares free.
        inverse = np.linalg.inv(np.tensordot(weights, grams, 1) + _NOISE * np.eye(len(some)) + 1)
        loads = inverse @ targets
        fit, cost = (np.tensordot(grams, one, 2).clip(0) for one in (loads @ loads.T / k, inverse))
        weights = (observations * fit * weights + _WEIGHTS_PRIOR * prior) / (
            observations * cost + _WEIGHTS_PRIOR
        )
    return weights / weights.sum()


def _log_likelihoods(covariances: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Of one indicator, up to a constant, at the likeliest scale and with a free mean."""
    covariances = covariances + 1
    fits = (targets * np.linalg.solve(covariances, targets)).mean(axis=(-1, -2))
    return -(len(targets) * np.log(fits) + np.linalg.slogdet(covariances)[1]) / 2
