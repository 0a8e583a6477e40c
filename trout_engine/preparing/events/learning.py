"""Learn a pattern from a few examples: search for their like, and average what is found."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .matching import Matcher, otsu
from .pattern import MARGIN, Pattern
from .pyramid import Pyramid, step_of, views_for

# So many values say enough of any recordings, and are taken from so many places in them.
_EXCERPT, _PLACES = 1 << 19, 8
# Whatever scores this much is an event, even where nothing scores less.
_PLAINLY_ALIKE = 0.5
_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Learnt:
    """A `pattern`, its threshold, the `marks` that it gives the excerpt, and their `merit`."""

    pattern: Pattern
    min_score: float
    marks: np.ndarray
    merit: float


class Excerpt:
    """Stretches from all over real `recordings` (channels, samples), one after the other."""

    def __init__(self, recordings: Sequence[np.ndarray], width: int = 0) -> None:
        self.recordings = recordings
        ends = np.cumsum([values.shape[-1] for values in recordings])
        most = max(_EXCERPT // min(len(recordings[0]), 4), 16 * _PLACES * width)
        size = min(most // _PLACES, ends[-1])
        spread = np.linspace(0, ends[-1] - size, _PLACES).astype(int)
        spans = [(0, ends[-1])] if ends[-1] <= most else [(at, at + size) for at in spread]
        self.stretches = [
            (row, max(start - end + values.shape[-1], 0), min(stop, end) - end + values.shape[-1])
            for start, stop in spans
            for row, (values, end) in enumerate(zip(recordings, ends, strict=True))
            if start < end and stop > end - values.shape[-1]
        ]
        """The recording, start and stop of each."""
        parts = [recordings[row][:, start:stop] for row, start, stop in self.stretches]
        # Each goes on at the level where the last one ends, since a jump would be an event.
        for index in range(1, len(parts)):
            parts[index] = parts[index] + (parts[index - 1][:, -1:] - parts[index][:, :1])
        self.values = np.concatenate(parts, axis=1)
        roughness = np.abs(np.diff(self.values)).mean(axis=1, keepdims=True)
        self.scales = np.where(roughness > 0, roughness, 1.0)
        """Channels may differ in units, so each is measured by its mean step."""
        self.pyramid = Pyramid(self.values / self.scales)

    def learn(self, examples: Sequence[tuple[int, int]], width: int) -> Learnt:
        """From `examples` of this `width`, each a recording and a middle, in the best view."""
        tried = (self._learn_in(view, examples, width) for view in views_for(width))
        return max(tried, key=lambda learnt: learnt.merit)

    def _learn_in(self, view: str, examples: Sequence[tuple[int, int]], width: int) -> Learnt:
        step = step_of(view, width)
        half = width // step // 2
        floors = self.pyramid.floors(step) if view == "spectrogram" else None
        matcher = Matcher(self.pyramid.seen(view, step, floors), 2 * half + 1)
        reach = MARGIN * half
        given = []
        for row, middle in examples:
            places = middle + np.arange(-reach * step, reach * step + 1)
            pyramid = Pyramid(self.recordings[row].take(places, axis=1, mode="clip") / self.scales)
            shape = pyramid.seen(view, step, floors)[:, reach - half : reach + half + 1]
            given.append(shape - shape.mean(axis=1, keepdims=True))
        shapes = np.array(given)
        for turn in range(_ROUNDS + 1):
            matches = matcher(shapes)
            min_score = min(otsu(matches.scores), _PLAINLY_ALIKE)
            is_event = matches.scores >= min_score
            for index in range(len(shapes) if turn < _ROUNDS else 0):
                if (own := matches.points[is_event & (matches.shapes == index)]).size:
                    shapes[index] = matcher.around(own).mean(axis=0)
        taken, others = matches.scores[is_event], matches.scores[~is_event]
        gap = np.median(taken) - np.quantile(np.append(others, 0), 0.9) if taken.size else 0.0
        pattern = Pattern(view, step, shapes, self.scales, floors)
        return Learnt(pattern, min_score, matches.points[is_event] * step, float(gap))
