"""Propose what the events of a recording might be, at every time scale, and judge the proposals.

At each width and in each view, a few lively moments serve as examples, and their like is searched
for. The merit of a proposal is its gap, which says how clearly its events stand apart from all
else, times the fourth root of the information that its marks give about the recording.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, ndimage

from ..._utils.progress import each
from .excerpts import end_to_end
from .information import Information
from .learning import Learner, Learnt
from .matching import otsu, peaks_of
from .pyramid import SPECTRAL, rises, step_of, views_for

_NARROWEST = 32
FEWEST_EVENTS = 8
"""Fewer events are too few to form families, or to be told from chance."""
LEAST_GAP = 0.2
"""Events have a gap that is this much wider than noise gives."""
# The examples lie at these quantiles of the lively moments, so that they differ in size and kind.
_EXAMPLES = (0.2, 0.5, 0.8)
_POWER_OF_INFORMATION = 0.25
# Examples match themselves, which widens the gap of n marks by about this over n.
_OWN_MARKS = 2
# Noise is made in up to so many parts, each at least so many widths long.
_PARTS = 16
# To save time, what falls below this share of the best is not followed up, if that has this gap.
_RIVAL, _PLAIN_GAP = 0.75, 0.5


@dataclass(frozen=True, eq=False)
class Proposal:
    """The `marks` of all that is like the stretches of this `width` around some `examples`."""

    view: str
    width: int
    examples: np.ndarray
    marks: np.ndarray
    gap: float
    information: float

    @property
    def merit(self) -> float:
        """The one criterion by which cuts are compared."""
        gap = max(self.gap - _OWN_MARKS / len(self.marks), 0)
        return gap * self.information**_POWER_OF_INFORMATION


class Proposer:
    """For real `values` (channels, samples), which were taken at the rising `places`."""

    def __init__(self, values: np.ndarray, places: np.ndarray) -> None:
        self._values, self._places, self._learner = values, places, Learner(values)

    @cached_property
    def information(self) -> Information:
        return Information(self._learner.pyramid)

    def __iter__(self) -> Iterator[Proposal]:
        """From wide to narrow, which costs most; but not far below events that are plain."""
        widths = _NARROWEST << np.arange(
            (len(self._places) // FEWEST_EVENTS // _NARROWEST).bit_length()
        )
        best, last_rival = None, 0
        for width in each(widths[::-1].tolist()):
            if best and best.gap >= _PLAIN_GAP and last_rival > 2 * width:
                return
            found = [
                (view, *own) for view in views_for(width) if (own := self._search(view, width))
            ]
            widest = max((learnt.gap for *_, learnt in found), default=0)
            for view, examples, learnt in found:
                if learnt.gap >= max(LEAST_GAP, _RIVAL * widest):
                    information = self.information(learnt.marks)
                    yield (
                        one := Proposal(
                            view, width, examples, learnt.marks, learnt.gap, information
                        )
                    )
                    best = one if best is None or one.merit > best.merit else best
                    last_rival = width if one.merit >= _RIVAL * best.merit else last_rival

    def _search(self, view: str, width: int) -> tuple[np.ndarray, Learnt] | None:
        """Some examples, and what they find; None if that is too little."""
        matcher, step = self._learner.matcher(view, width), step_of(view, width)
        activity = _activity(matcher.traces, view, matcher.length)
        points = peaks_of(activity, matcher.length)
        # An example is one unbroken stretch.
        starts, stops = (
            self._places.take(points * step + end, mode="clip") for end in (-width, width)
        )
        points = points[(stops - starts == 2 * width) & (activity[points] > 0)]
        if len(points) < FEWEST_EVENTS:
            return None
        levels = np.sqrt(activity[points])
        lively = points[np.argsort(levels)][np.count_nonzero(levels < otsu(levels)) :]
        examples = np.unique(lively[np.multiply(_EXAMPLES, len(lively)).astype(int)])
        learnt = self._learner.refine(view, step, matcher, matcher.around(examples))
        return (examples * step, learnt) if len(learnt.marks) >= FEWEST_EVENTS else None

    def gap_by_chance(self, like: Proposal) -> float:
        """The gap of such a proposal in noise of the same spectrum (Theiler et al. 1992).

        The noise is made in parts, so that it changes slowly as the recording does.
        """
        count = int(np.clip(len(self._places) // (_PARTS * like.width), 1, _PARTS))
        length = fft.prev_fast_len(len(self._places) // count, real=True)
        parts = self._values[:, : count * length].reshape(len(self._values), count, length)
        # The line from end to end would become a jump, where the spectrum joins the two.
        spectra = fft.rfft(parts - np.linspace(parts[..., 0], parts[..., -1], length, axis=-1))
        spectra *= np.exp(2j * np.pi * np.random.default_rng(0).random(spectra.shape[1:]))
        noise = end_to_end(list(fft.irfft(spectra, length).swapaxes(0, 1)))
        learner, step = Learner(noise), step_of(like.view, like.width)
        shapes = self._learner.matcher(like.view, like.width).around(like.examples // step)
        matcher = learner.matcher(like.view, like.width)
        return max(learner.refine(like.view, step, matcher, shapes).gap, 0.0)


def _activity(traces: np.ndarray, view: str, length: int) -> np.ndarray:
    """How fast the size of a view grows at each point: events are marked where they set in."""
    window = np.bartlett(length // 4 | 1)
    if view in SPECTRAL:
        growth = (rises(traces) if view == "spectrogram" else traces).sum(axis=0)
        return np.sqrt(ndimage.convolve1d(np.square(growth), window))
    level = ndimage.uniform_filter1d(traces, length) if view == "waveform" else 0
    size = np.sqrt(ndimage.convolve1d(np.square(traces - level).sum(axis=0), window))
    return size - np.roll(size, len(window) // 2)
