"""From series to the faint shapes that they hold, if any."""

from dataclasses import dataclass, replace

import numpy as np

from .._utils.progress import Report, ignore
from .._utils.rows import canonical_order, evenly
from ..spectra import Fourier
from .background import Background, Observed
from .model import Model
from .search import find_shapes, lead, one_shape, settled

# Shapes are sought among so many values, but never fewer series. All series then refine them.
_VALUES, _FEWEST, _LAST_ROUNDS = 2**18, 300, 10


@dataclass(frozen=True, eq=False)
class Mixture:
    """A fitted ``model``, and the likeliest shape of each series: its ``labels`` (n,).

    ``support`` is above 1 if several shapes are surely better than fewer. ``is_real`` (k,) says
    which shapes are surely more than noise.
    """

    model: Model
    labels: np.ndarray
    support: float
    is_real: np.ndarray

    @property
    def n_shapes(self) -> int:
        return len(self.is_real)


def fit_one_shape(series: np.ndarray, reach: float) -> Mixture:
    """For real ``series`` (n, channels, samples), whose delays are at most ``reach`` samples."""
    background, sample = _sample(series)
    model = one_shape(background, sample, reach)
    return _for_all(model, series, sample, 0.0, lead(model, None, sample) > 1)


def fit_mixture(
    series: np.ndarray, reach: float, is_usual: np.ndarray, report: Report = ignore
) -> Mixture:
    """Like `fit_one_shape`, with as many shapes as the evidence favours.

    The fit rests on the series that are usual (n,) in size. The others are only given a shape.
    """
    background, sample = _sample(series[is_usual])
    model, support, is_real = find_shapes(background, sample, reach, report)
    found = _for_all(model, series[is_usual], sample, support, is_real)
    labels = np.zeros(len(series), dtype=found.labels.dtype)
    labels[is_usual] = found.labels
    if not is_usual.all():
        others = background.observe(series[~is_usual])
        labels[~is_usual] = found.model.memberships(others).argmax(axis=1)
    return replace(found, labels=labels)


def _sample(series: np.ndarray) -> tuple[Background, Observed]:
    """In an order of its own, so that the order of the series cannot show."""
    order = canonical_order(Fourier.of(series).forward(series))
    chosen = series[evenly(order, max(_VALUES // series[0].size, _FEWEST))]
    background = Background.of(chosen)
    return background, background.observe(chosen)


def _for_all(
    model: Model, series: np.ndarray, sample: Observed, support: float, is_real: bool
) -> Mixture:
    real = np.full(len(model.shapes), is_real)
    if support > 1:
        real = np.array([_is_needed(model, shape, sample) for shape in range(len(real))])
    seen = model.background.observe(series)
    if is_real and len(seen) > len(sample):
        model = settled(model, seen, _LAST_ROUNDS)
    return Mixture(model, model.memberships(seen).argmax(axis=1), support, real)


def _is_needed(model: Model, shape: int, seen: Observed) -> bool:
    """Whether the fit is surely worse with this shape flat, as is that of series that hold none."""
    flat = replace(
        model, shapes=model.shapes * (np.arange(len(model.shapes)) != shape)[:, None, None]
    )
    loss = float((model.scores(seen) - flat.scores(seen)).sum())
    return lead(model, replace(flat, evidence=model.evidence - loss), seen) > 1
