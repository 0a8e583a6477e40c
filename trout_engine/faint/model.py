"""Each series is one of a few shapes, delayed and scaled, in stationary noise (Sigworth 1998).

No delay is chosen. Each counts by its likelihood, so noise that happens to fit is not lined up.
The fit is variational expectation maximisation, whose bound on the evidence compares models.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft

from .background import Background, Observed
from .posterior import add_undelayed, cross_spectra, log_chances, weight_by_size
from .shrinkage import shrink

# Sizes that vary by more than half would often be negative, and a shape would fit its opposite.
_MOST_SIZE_VARIANCE = 0.25
# The posteriors of so many delays are held at a time, so that they stay in the processor's cache.
_AT_ONCE = 2**16


class Weighed(NamedTuple):
    """The posterior of each series' shape and delay.

    ``chances`` and the expected ``sizes`` are of shape (n, k, lags). ``size_variances`` are of
    shape (n, k), and ``gains`` (n,) are the log-likelihoods, less those of the noise alone.
    """

    chances: np.ndarray
    sizes: np.ndarray
    size_variances: np.ndarray
    gains: np.ndarray


@dataclass(frozen=True, eq=False)
class Model:
    """Shapes in noise.

    Attributes
    ----------
    background : Background
    shapes, variances : ndarray of shape (k, components, bins)
        The shapes' spectra, and the posterior variance of each coefficient.
    shares : ndarray of shape (k,)
        Of the series.
    noise : ndarray of shape (components, bins)
        Its power.
    spread, reach : float
        The deviation of the delays, which are normal round the period, and their bound; in samples.
    size_variance : float
        Of the factor on a shape, whose mean is 1.
    prior : ndarray or None
        As `shrink` has it.
    cost, evidence : float
        In nats: what the shapes cost, and how much likelier the series are than as noise alone.
    """

    background: Background
    shapes: np.ndarray
    variances: np.ndarray
    shares: np.ndarray
    noise: np.ndarray
    spread: float
    reach: float
    size_variance: float = 0.04
    prior: np.ndarray | None = None
    cost: float = np.inf
    evidence: float = -np.inf

    @property
    def period(self) -> int:
        return self.background.edges.shape[-1]

    @property
    def lags(self) -> np.ndarray:
        """The delays that are weighed, in samples, in FFT order."""
        return self.background.lags

    @property
    def rates(self) -> np.ndarray:
        """Of each bin, in radians per sample."""
        return self.background.rates

    def weigh(self, seen: Observed) -> Weighed:
        """The likelihood of every delay is one cross-correlation, whitened by the noise."""
        size, (filters, energies, priors) = len(self.lags), self._terms
        fits = fft.irfft(cross_spectra(seen.scaled, filters, size), size, norm="forward")
        energies = (energies / seen.levels[:, None]).astype("f4")
        # The size is integrated out. It is normal, and so is its posterior at each delay.
        variances = self.size_variance / (1 + 2 * self.size_variance * energies)
        chances = log_chances(fits, energies, variances, priors)
        flat = chances.reshape(len(seen), -1)
        flat -= (tops := flat.max(axis=1, keepdims=True))
        # Numbers that are too small for single precision would be slow.
        np.exp(np.maximum(flat, -40, out=flat), out=flat)
        flat *= 1 / (totals := flat.sum(axis=1, keepdims=True))
        return Weighed(chances, fits, variances, (tops + np.log(totals)).ravel())

    def memberships(self, seen: Observed) -> np.ndarray:
        """Each series' chance (n, k) of each shape."""
        parts = (self.weigh(seen[block]).chances for block in self.blocks(len(seen)))
        return np.concatenate([chances.sum(axis=2, dtype=float) for chances in parts])

    def keeping(self, shapes: np.ndarray) -> "Model":
        """The same, with only these of its shapes."""
        shares = self.shares[shapes] / self.shares[shapes].sum()
        return replace(
            self, shapes=self.shapes[shapes], variances=self.variances[shapes], shares=shares
        )

    def scores(self, seen: Observed) -> np.ndarray:
        """Each series' log-likelihood (n,), less that in noise of the series' own mean power."""
        alone = self.background.noise_of(self.background.power, len(seen))[0]
        gains = np.concatenate([self.weigh(seen[block]).gains for block in self.blocks(len(seen))])
        lost = (np.abs(seen.rows) ** 2 * (1 / self.noise - 1 / alone)).sum(axis=(1, 2))
        return gains - lost / seen.levels + np.log(alone / self.noise).sum()

    def blocks(self, n: int) -> list[slice]:
        """Runs of ``n`` series that can be weighed at a time."""
        return [slice(start, start + self._run) for start in range(0, n, self._run)]

    def turns(self, weights: np.ndarray) -> np.ndarray:
        """What multiplies each bin (..., bins) to undo the delays, by ``weights`` (..., lags)."""
        turns = np.zeros((*weights.shape[:-1], self.shapes.shape[2]), dtype=np.complex64)
        known = fft.rfft(weights)[..., 1 : turns.shape[-1] + 1]
        turns[..., : known.shape[-1]] = known.conj()
        return turns

    def improved(self, seen: Observed) -> "Model":
        """One round on. The ``evidence`` is that of this model, and so a bound on the next's."""
        n, sums = len(seen), np.zeros(self.shapes.shape, dtype=complex)
        counts, delays = np.zeros(len(sums)), np.zeros((len(sums), len(self.lags)))
        power, gain, scatter = seen.power, 0.0, 0.0
        for part in (seen[block] for block in self.blocks(n)):
            chances, sizes, variances, gains = self.weigh(part)
            members, weights, squares = weight_by_size(chances, sizes, delays)
            add_undelayed(sums, part.scaled, fft.rfft(chances))
            squares += members * variances
            counts += (1 / part.levels) @ squares
            scatter += float((squares - 2 * weights + members).sum())
            gain += float(gains.sum(dtype=float))

        alone, saved = self.background.noise_of(power / n, n)
        gain += saved + (n * np.log(alone / self.noise) + power / alone - power / self.noise).sum()
        shapes, variances, cost, prior = shrink(sums, counts, self.noise, self.prior)
        explained = 2 * (shapes.conj() * sums).real
        explained -= counts[:, None, None] * (np.abs(shapes) ** 2 + variances)
        noise, price = self.background.noise_of((power - explained.sum(axis=0)) / n, n)
        resultants = delays @ self.background.phasors
        if self.spread < self.period / 4 and self.reach >= self.period / 2:
            # Moving each shape to its members' mean delay saves many rounds of creeping there.
            middles = np.angle(resultants) * self.period / (2 * np.pi)
            shapes = shapes * np.exp(-1j * middles[:, None, None] * self.rates)
            resultants = np.abs(resultants)
        together = np.clip(resultants.real.sum() / n, 1e-6, 1 - 1e-12)
        return replace(
            self,
            shapes=shapes,
            variances=variances,
            shares=delays.sum(axis=1) / n,
            noise=noise,
            spread=float(np.sqrt(-2 * np.log(together)) * self.period / (2 * np.pi)),
            size_variance=float(np.clip(scatter / n, 1e-4, _MOST_SIZE_VARIANCE)),
            prior=prior,
            cost=cost + price,
            evidence=float(gain - self.cost),
        )

    @property
    def _run(self) -> int:
        return max(1, _AT_ONCE // (len(self.lags) * len(self.shapes)))

    @cached_property
    def _terms(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """What no series changes: the whitening filters, their energies, and the log-priors."""
        energies = ((np.abs(self.shapes) ** 2 + self.variances) / self.noise).sum(axis=(1, 2))
        spread = max(self.spread, 1e-3)
        turns = min(int(0.5 + 6 * spread / self.period), 3)
        wrapped = self.lags + self.period * np.arange(-turns, turns + 1)[:, None]
        density = np.exp(np.maximum(-0.5 * (wrapped / spread) ** 2, -700)).sum(axis=0)
        density[np.abs(self.lags) > self.reach] = 0
        shares = np.log(self.shares + 1e-12)[:, None] - np.log(self.size_variance) / 2
        priors = shares + np.log(density / density.sum() + 1e-300)
        return (self.shapes.conj() / self.noise).astype(np.complex64), energies, priors.astype("f4")
