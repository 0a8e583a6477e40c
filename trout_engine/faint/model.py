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
from .shrinkage import shrink

# Sizes that vary by more than half would often be negative, and a shape would fit its opposite.
_MOST_SIZE_VARIANCE = 0.25
# The posteriors of so many delays are held at a time.
_AT_ONCE = 2**21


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

    @cached_property
    def lags(self) -> np.ndarray:
        """The delays that are weighed, in samples: more than one to a sample, in FFT order."""
        return fft.fftfreq(fft.next_fast_len(max(self.period + 1, 96), real=True)) * self.period

    @property
    def rates(self) -> np.ndarray:
        """Of each bin, in radians per sample."""
        return 2 * np.pi / self.period * self.background.fourier.cycles

    def weigh(self, seen: Observed) -> Weighed:
        """The likelihood of every delay is one cross-correlation, whitened by the noise."""
        size, levels = len(self.lags), seen.levels[:, None].astype("f4")
        cross = np.zeros((len(seen), len(self.shapes), size // 2 + 1), dtype=np.complex64)
        filters = self.shapes.conj() / self.noise
        cross[..., 1 : filters.shape[2] + 1] = np.einsum("icf,kcf->ikf", seen.rows, filters)
        fits = fft.irfft(cross, size, norm="forward") / levels[..., None]
        energies = ((np.abs(self.shapes) ** 2 + self.variances) / self.noise).sum(axis=(1, 2))
        energies = energies.astype("f4") / levels
        # The size is integrated out. It is normal, and so is its posterior at each delay.
        variances = self.size_variance / (1 + 2 * self.size_variance * energies)
        fits -= 2 * energies[..., None]
        sizes = 1 + variances[..., None] * fits
        logs = fits * (1 + sizes) / 2
        logs += (energies + np.log(variances / self.size_variance) / 2)[..., None]
        logs += (np.log(self.shares + 1e-12)[:, None] + self._log_prior()).astype("f4")
        tops = logs.max(axis=(1, 2), keepdims=True)
        # Numbers that are too small for single precision would be slow.
        chances = np.exp(np.maximum(logs - tops, -40))
        totals = chances.sum(axis=(1, 2), keepdims=True)
        return Weighed(chances / totals, sizes, variances, (tops + np.log(totals)).ravel())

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
        step = max(1, _AT_ONCE // (len(self.lags) * max(self.shapes.shape[:2])))
        return [slice(start, start + step) for start in range(0, n, step)]

    def turns(self, weights: np.ndarray) -> np.ndarray:
        """What multiplies each bin (..., bins) to undo the delays, by ``weights`` (..., lags)."""
        return fft.rfft(weights)[..., 1 : self.shapes.shape[2] + 1].conj()

    def improved(self, seen: Observed) -> "Model":
        """One round on. The ``evidence`` is that of this model, and so a bound on the next's."""
        n, sums = len(seen), np.zeros_like(self.shapes)
        counts, delays = np.zeros(len(sums)), np.zeros((len(sums), len(self.lags)))
        power, gain, scatter = seen.power, 0.0, 0.0
        for block in self.blocks(n):
            part = seen[block]
            chances, sizes, variances, gains = self.weigh(part)
            weights = chances * sizes
            sums += np.einsum("icf,ikf->kcf", seen.scaled[block], self.turns(weights))
            members = chances.sum(axis=2)
            squares = np.vecdot(weights, sizes) + members * variances
            counts += (1 / part.levels) @ squares
            scatter += float((squares - 2 * weights.sum(axis=2) + members).sum())
            delays += chances.sum(axis=0)
            gain += float(gains.sum(dtype=float))

        alone, saved = self.background.noise_of(power / n, n)
        gain += saved + (n * np.log(alone / self.noise) + power / alone - power / self.noise).sum()
        shapes, variances, cost, prior = shrink(sums, counts, self.noise, self.prior)
        explained = 2 * (shapes.conj() * sums).real
        explained -= counts[:, None, None] * (np.abs(shapes) ** 2 + variances)
        noise, price = self.background.noise_of((power - explained.sum(axis=0)) / n, n)
        resultants = delays @ np.exp(2j * np.pi / self.period * self.lags)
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

    def _log_prior(self) -> np.ndarray:
        wrapped = self.lags + self.period * np.arange(-3, 4)[:, None]
        density = np.exp(-0.5 * (wrapped / max(self.spread, 1e-3)) ** 2).sum(axis=0)
        density[np.abs(self.lags) > self.reach] = 0
        return np.log(density / density.sum() + 1e-300)
