"""How strongly a recording shows an event at each moment, by all channels and a few octaves.

This is maximal-ratio combining (Brennan 1959): each trace counts by the inverse of its noise just
then, so a lead that is disturbed for some seconds leaves those to the others.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..._utils.progress import checkpoint
from ..._utils.rows import evenly, row_norms
from .places import snippets, subsample
from .scales import QUIET_PERCENTILE, Band, power_of

# Events differ among themselves, so no trace counts as cleaner than this share of their size.
_LEAST_NOISE = 0.07
# The background changes slowly, so its running percentile takes only this many points.
_POINTS_IN_BACKGROUND = 48
# Shapes are compared at this many points on either side, with this many of the sure events.
_POINTS, _TEMPLATES = 12, 700
# This bounds the memory of their correlations with the templates.
_CANDIDATES_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class Strength:
    """At every `step`-th sample, in units of a typical event.

    `size` and `noise` are (samples,). `waves` (traces, samples) are the octaves, each weighted.
    """

    step: int
    size: np.ndarray
    noise: np.ndarray
    waves: np.ndarray

    def correlation(self, places: np.ndarray, sure: np.ndarray, radius: int) -> np.ndarray:
        """How well what lies at each of `places` correlates with a family among the `sure` events.

        That is with the second most similar other event, since one may be an artefact too. All
        three arguments count in steps.
        """
        sure = evenly(sure, _TEMPLATES)

        def shapes(centres: np.ndarray) -> np.ndarray:
            pieces = snippets(self.waves, centres, radius, max(1, radius // _POINTS))
            flat = pieces.swapaxes(0, 1).reshape(len(centres), -1)
            return flat / np.maximum(row_norms(flat), 1e-30)[:, None]

        # An envelope's maximum wanders by a step or two.
        templates = np.concatenate([shapes(sure + offset) for offset in range(-2, 3)])
        found = []
        for block in np.array_split(places, len(places) // _CANDIDATES_AT_ONCE + 1):
            checkpoint()
            products = (shapes(block) @ templates.T).reshape(len(block), -1, len(sure)).max(axis=1)
            products[np.abs(block[:, None] - sure) < radius] = 0
            found.append(np.partition(products, -2, axis=1)[:, -2])
        return np.concatenate(found)


def combine(bands: list[Band], sure: np.ndarray, reach: int, background: float) -> Strength:
    """The strength by `bands`, finest first, which the `sure` events of this `reach` calibrate.

    Noise is measured over `background`. All three count in the recording's samples.
    """
    step, length = bands[0].step, len(bands[0].envelope)
    powers, noises, weights = np.zeros((3, length))
    waves = []
    for band in bands:
        own = np.arange(length) * (step / band.step)
        places = np.arange(len(band.envelope))
        stride = max(1, int(background / band.step / _POINTS_IN_BACKGROUND))
        for wave, envelope in zip(band.values, np.sqrt(power_of(band.values)), strict=True):
            tops = snippets(envelope, subsample(sure) // band.step, reach // 2 // band.step).max(
                axis=1
            )
            if (typical := np.median(tops)) <= 1e-6 * band.envelope.max():
                continue
            coarse = envelope[::stride] / typical
            width = min(_POINTS_IN_BACKGROUND + 1, len(coarse))
            quiet = ndimage.percentile_filter(coarse, QUIET_PERCENTILE, width, mode="reflect")
            noise = np.interp(own, places[::stride], quiet) ** 2
            weight = 1 / (noise + _LEAST_NOISE**2)
            powers += weight * (np.interp(own, places, envelope) / typical) ** 2
            noises += weight * noise
            weights += weight
            waves.append((np.interp(own, places, wave) * np.sqrt(weight) / typical).astype("f4"))
    weights = np.maximum(weights, 1e-30)
    return Strength(step, np.sqrt(powers / weights), np.sqrt(noises / weights), np.array(waves))
