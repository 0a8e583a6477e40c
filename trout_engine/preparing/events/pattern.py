"""What a search has learnt from its examples, and the search for it in any recording."""

import base64
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ..._utils.progress import each
from ...errors import TroutError
from .matching import Matcher
from .pyramid import SPECTRAL, VIEWS, Pyramid

# A search takes this many values at a time, and so needs no more memory for a longer recording.
_BLOCK_VALUES = 1 << 20
MARGIN = 4
"""What lies more than so many examples away has no bearing on a score."""


class Candidates(NamedTuple):
    """The ``samples`` where a recording is most like the examples, and their ``scores``."""

    samples: np.ndarray
    scores: np.ndarray


def roughness(values: np.ndarray) -> np.ndarray:
    """The mean step (channels, 1) of each channel, by which those of any unit count alike."""
    steps = np.abs(np.diff(values)).sum(axis=1, keepdims=True) / values.shape[-1]
    return np.where(steps > 0, steps, 1.0)


@dataclass(frozen=True, eq=False)
class Pattern:
    """`shapes` (examples, traces, points) in a `view`, which has a point every `step` samples.

    Channels are first divided by their `scales` (channels, 1), and a spectrogram by its `floors`.
    `channels` has their names, and `rate` the sample rate, where those are known. With
    `any_size`, a recording that is quieter than the taught one is first made as loud.
    """

    view: str
    step: int
    shapes: np.ndarray
    scales: np.ndarray
    floors: np.ndarray | None = None
    channels: tuple[str, ...] = ()
    rate: float | None = None
    any_size: bool = False

    @property
    def margin(self) -> int:
        """How far a score depends on the samples around it."""
        return MARGIN * self.shapes.shape[-1] * self.step

    def search(self, values: np.ndarray, first: int = 0) -> Candidates:
        """In real `values` (channels, samples), which begin at sample `first` of their file."""
        scales = np.minimum(self.scales, roughness(values)) if self.any_size else self.scales
        found = list(self._in_blocks(values, scales, first))
        return Candidates(*map(np.concatenate, zip(*found, strict=True)))

    def _in_blocks(
        self, values: np.ndarray, scales: np.ndarray, first: int
    ) -> Iterator[Candidates]:
        length, margin = self.shapes.shape[-1], self.margin
        block = max(_BLOCK_VALUES // len(values) // self.step * self.step, 4 * margin)
        # The points are those that the whole file would have.
        skip = min(-first % self.step, values.shape[-1] - 1)
        for start in each(range(skip, values.shape[-1], block)):
            begin = max(skip, start - margin)
            pyramid = Pyramid(values[:, begin : start + block + margin] / scales)
            matches = Matcher(pyramid.seen(self.view, self.step, self.floors), length)(self.shapes)
            samples = begin + np.rint((matches.points + matches.offsets) * self.step).astype(int)
            is_own = (start <= samples) & (samples < start + block)
            yield Candidates(samples[is_own], matches.scores[is_own])

    def as_text(self) -> str:
        """As JSON, in which the shapes are single-precision numbers in base 64."""
        entries = vars(self) | {
            "size": self.shapes.shape,
            "shapes": base64.b64encode(self.shapes.astype("<f4").tobytes()).decode(),
        }
        return json.dumps(entries, default=np.ndarray.tolist)

    @classmethod
    def from_text(cls, text: str) -> Self:
        """The reverse of `as_text`."""
        try:
            saved = json.loads(text)
            shapes = np.frombuffer(base64.b64decode(saved["shapes"]), "<f4").reshape(saved["size"])
            view, step, channels = saved["view"], saved["step"], tuple(map(str, saved["channels"]))
            scales = np.array(saved["scales"], dtype=float).reshape(-1, 1)
            floors, traces = None, len(scales)
            if view in SPECTRAL:
                floors = np.array(saved["floors"], dtype=np.float32).reshape(step.bit_length(), 1)
                traces = len(floors)
            is_sound = view in VIEWS and 0 < step < 2**32 and step.bit_count() == 1
            is_sound &= shapes.ndim == 3 and shapes.size > 0 and shapes.shape[1] == traces
            is_sound &= shapes.shape[-1] % 2 == 1 and np.isfinite(shapes).all()
            is_sound &= all((one > 0).all() for one in (scales, floors) if one is not None)
            if is_sound:
                rate = saved["rate"] and float(saved["rate"])
                return cls(
                    view, step, shapes, scales, floors, channels, rate, bool(saved["any_size"])
                )
        except (ValueError, TypeError, KeyError, AttributeError, IndexError):
            pass
        raise TroutError(
            "pattern is not one that a search has learnt. Take it unchanged from a recipe, or give "
            "like instead."
        )
