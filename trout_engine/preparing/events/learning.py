"""Learn a pattern from a few examples: search for their like, and average what is found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..._utils.progress import checkpoint
from .excerpts import end_to_end, excerpt_places, taken
from .matching import Matcher, otsu, quantile
from .pattern import MARGIN, Pattern, roughness
from .places import subsample
from .pyramid import Pyramid, step_of, views_for

# Whatever scores this much is an event, even where nothing scores less.
_PLAINLY_ALIKE = 0.6
_ROUNDS = 1


@dataclass(frozen=True, eq=False)
class Learnt:
    """A `pattern`, its threshold, and the `marks` that those give.

    The `gap` is the median score of the marks, less the 90th percentile of the other peaks, and
    less 1/√n for what n marks would gain by chance.
    """

    pattern: Pattern
    min_score: float
    marks: np.ndarray
    gap: float


class Learner:
    """Learns from real `values` (channels, samples), which should be no more than an excerpt."""

    def __init__(self, values: np.ndarray) -> None:
        self.scales = roughness(values)
        self.pyramid = Pyramid(values / self.scales)

    @classmethod
    def of(cls, recordings: Sequence[np.ndarray], width: int) -> Self:
        """From an excerpt of `recordings` that suits examples of this `width`."""
        parts = map(taken, recordings, excerpt_places(recordings, width))
        return cls(end_to_end([part for part in parts if part.size]))

    def matcher(self, view: str, width: int) -> Matcher:
        """For examples of this `width`, in this view."""
        step = step_of(view, width)
        traces = self.pyramid.seen(view, step, self.pyramid.floors(view, step))
        return Matcher(traces, width // step // 2 * 2 + 1)

    def learn(self, examples: Sequence[tuple[np.ndarray, int]], width: int) -> Learnt:
        """From `examples`, each a recording and a middle in it, in the view with the widest gap."""
        tried = []
        for view in views_for(width):
            matcher, step = self.matcher(view, width), step_of(view, width)
            floors, half = self.pyramid.floors(view, step), matcher.length // 2
            offsets = np.arange(-MARGIN * half * step, MARGIN * half * step + 1)
            nearby = (values.take(middle + offsets, 1, mode="clip") for values, middle in examples)
            seen = np.array([Pyramid(one / self.scales).seen(view, step, floors) for one in nearby])
            shapes = seen[..., (MARGIN - 1) * half : (MARGIN + 1) * half + 1]
            tried.append(self.refine(view, step, matcher, shapes))
        return max(tried, key=lambda learnt: learnt.gap)

    def refine(self, view: str, step: int, matcher: Matcher, shapes: np.ndarray) -> Learnt:
        """Replace each of the `shapes` by the better half of what it finds, and search again."""
        shapes = shapes - shapes.mean(axis=-1, keepdims=True)
        for turn in range(_ROUNDS + 1):
            checkpoint()
            matches = matcher(shapes)
            min_score = min(otsu(matches.scores), _PLAINLY_ALIKE)
            is_event = matches.scores >= min_score
            for index in range(len(shapes) if turn < _ROUNDS else 0):
                if (own := np.flatnonzero(is_event & (matches.shapes == index))).size:
                    better = own[np.argsort(matches.scores[own])[len(own) // 2 :]]
                    shapes[index] = _typical(matcher.around(matches.points[subsample(better)]))
        scores, others = matches.scores[is_event], np.append(matches.scores[~is_event], 0)
        gap = -1.0
        if scores.size:
            gap = quantile(scores, 0.5) - quantile(others, 0.9) - len(scores) ** -0.5
        marks = np.rint((matches.points + matches.offsets)[is_event] * step).astype(int)
        pattern = Pattern(view, step, shapes, self.scales, self.pyramid.floors(view, step))
        return Learnt(pattern, min_score, marks, float(gap))


def _typical(pieces: np.ndarray) -> np.ndarray:
    """Their mean shape at their median size, so that a large one counts no more than another."""
    sizes = np.sqrt(np.square(pieces).sum(axis=(1, 2))) + 1e-30
    mean = (pieces / sizes[:, None, None]).mean(axis=0)
    return mean * (quantile(sizes, 0.5) / (np.linalg.norm(mean) + 1e-30))
