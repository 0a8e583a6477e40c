"""Fitting one shape, and then more for as long as the evidence grows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._utils.progress import Report, ignore
from .._utils.threads import in_blocks
from .background import Background, Observed
from .model import Model

# Every start gets the first number of rounds, and the best goes on for at most the second.
_TRIAL, _MOST_ROUNDS = 20, 150
_SEEDS, _SPLITS = 2, 3
_MOST_SHAPES, _FEWEST_MEMBERS = 8, 3


def lead(model: Model, other: Model | None, seen: Observed) -> float:
    """Above 1 if ``model`` is surely better than the ``other``, or than noise alone.

    Its evidence must be higher by ln n, which is Schwarz's charge for the shares and spreads, and
    by two standard errors of the series' own verdicts (Vuong 1989), so that a few odd series make
    no shape. The two margins add as errors do.
    """
    gains, gain = model.scores(seen), model.evidence
    if other is not None:
        gains, gain = gains - other.scores(seen), gain - other.evidence
    return float(gain / np.hypot(np.log(len(seen)), 2 * gains.std() * np.sqrt(len(seen))))


def settled(model: Model, seen: Observed, rounds: int = _MOST_ROUNDS) -> Model:
    """After ``rounds``, or once five of them gain less than a tenth of a nat."""
    earlier = -np.inf
    for turn in range(1, rounds + 1):
        model = model.improved(seen)
        if turn % 5 == 0:
            if abs(model.evidence - earlier) < 0.1:
                break
            earlier = model.evidence
    return model


def one_shape(background: Background, seen: Observed, reach: float) -> Model:
    """Started from the plain mean with small delays, and from single series with any."""
    mean, period = seen.rows.mean(axis=0)[None], background.edges.shape[-1]
    noise = np.maximum(background.power, background.floor)
    plain = Model(background, mean, np.zeros(mean.shape), np.ones(1), noise, period / 20, reach)
    starts = [plain, replace(plain, spread=period / 200)]
    return _best([*starts, *_afresh(plain, seen, 1)], seen)


def find_shapes(
    background: Background, seen: Observed, reach: float, report: Report = ignore
) -> tuple[Model, float, bool]:
    """The model to go by, its `lead` over fewer shapes, and whether it is surely more than noise.

    If several shapes are the likeliest but not sure, they are returned all the same: whoever asks
    for that many clusters is best served by them.
    """
    model = best = one_shape(background, seen, reach)
    sure, support, misses = best if lead(best, None, seen) > 1 else None, 0.0, 0
    for turn in range(2, _MOST_SHAPES + 1):
        report(1 - 2 / turn)
        starts = [*_splits(model, seen), *_afresh(model, seen, len(model.shapes) + 1)]
        model = _best(starts, seen)
        sizes = np.bincount(model.memberships(seen).argmax(axis=1), minlength=len(model.shapes))
        if sizes.min() >= _FEWEST_MEMBERS and model.evidence > best.evidence + 1:
            best, misses = model, 0
            if (found := lead(model, sure, seen)) > 1 or support <= 1:
                sure, support = model if found > 1 else sure, found
        # Two shapes may explain three no better than one does, so one more is tried.
        elif misses or support > 1 or best.evidence < np.log(len(seen)):
            break
        else:
            misses = 1
    return sure if sure is not None and support > 1 else best, max(support, 0), sure is not None


def _best(starts: list[Model], seen: Observed) -> Model:
    tried = list(starts)

    def work(block: slice) -> None:
        tried[block] = [settled(start, seen, _TRIAL) for start in starts[block]]

    in_blocks(work, len(starts), width=seen.rows.size)
    return settled(max(tried, key=lambda model: model.evidence), seen)


def _with(model: Model, shapes: np.ndarray, shares: np.ndarray) -> Model:
    return Model(
        model.background,
        shapes,
        np.zeros(shapes.shape),
        shares / shares.sum(),
        model.noise,
        model.spread,
        model.reach,
    )


def _afresh(model: Model, seen: Observed, k: int) -> Iterator[Model]:
    """``k`` single series at any delay, each unlike those before, and the noise taken as white.

    Where delays lie all round the period, a shape's power passes for noise at any other start.
    """
    background = model.background
    white = np.maximum(np.median(background.power), background.floor)
    gains = np.maximum(1 - white / np.maximum(background.power, white), 0.01)
    empty = replace(model, noise=white, spread=model.period / 2)
    seeds = seen.rows * np.sqrt(gains)
    strongest = np.argsort(-(np.abs(seeds) ** 2).sum(axis=(1, 2)) / seen.levels, kind="stable")
    strongest = strongest[: max(len(seen) // 2, k, _SEEDS)]
    for first in strongest[:: max(len(strongest) // _SEEDS, 1)][:_SEEDS]:
        start = _with(empty, seeds[[first]], np.ones(1))
        for count in range(2, k + 1):
            worst = strongest[start.weigh(seen[strongest]).gains.argmin()]
            start = _with(empty, np.vstack([start.shapes, seeds[[worst]]]), np.ones(count))
        yield start


def _splits(model: Model, seen: Observed) -> list[Model]:
    """With one shape parted, along the directions in which members differ most."""
    chances = model.weigh(seen).chances
    members, turns, root = chances.sum(axis=2), model.turns(chances), np.sqrt(model.noise)
    found = []
    for k, shape in enumerate(model.shapes):
        own = members[:, k, None, None]
        gaps = (seen.rows * turns[:, k, None] - own * shape) / root
        gaps = gaps.reshape(len(seen), -1).view(float) / np.sqrt(seen.levels)[:, None]
        _, sizes, axes = np.linalg.svd(gaps / np.sqrt(own.sum() + 1e-9), full_matrices=False)
        for size, axis in zip(sizes[:2], axes, strict=False):
            step = size * axis.view(complex).reshape(shape.shape) * root
            shapes = np.vstack([np.delete(model.shapes, k, axis=0), [shape - step, shape + step]])
            shares = np.append(np.delete(model.shares, k), [model.shares[k] / 2] * 2)
            found.append((size * np.sqrt(model.shares[k]), _with(model, shapes, shares)))
    return [start for _, start in sorted(found, key=lambda pair: -pair[0])[:_SPLITS]]
