"""The entries of a saved file that only a soft fit has."""

from typing import Any

import numpy as np

from ..._utils.rows import with_channels
from ...faint import Mixture
from ...faint.background import Background
from ...faint.model import Model
from ...problem import Problem
from .container import Section


def describe_mixture(mixture: Mixture) -> dict[str, Any]:
    """What cutting the path anew, and labelling new series, need of the fit."""
    model, background = mixture.model, mixture.model.background
    return {
        "labels": mixture.labels,
        "support": mixture.support,
        "is_real": mixture.is_real,
        "shapes": model.shapes,
        "variances": model.variances,
        "shares": model.shares,
        "noise": model.noise,
        "spread": model.spread,
        "reach": model.reach,
        "size_variance": model.size_variance,
        "edges": background.edges,
        "units": background.units,
        "axes": background.axes,
        "power": background.power,
        "unevenness": background.unevenness,
    }


def read_mixture(saved: Section, problem: Problem) -> Mixture:
    def positive(key: str, *shape: int) -> np.ndarray:
        array = saved.array(key, "f", shape)
        saved.require(key, (array > 0).all() if key in ("noise", "units") else (array >= 0).all())
        return array

    n, channels, samples = with_channels(problem.signals.values).shape
    shapes = saved.array("shapes", "c", (None, None, samples // 2))
    saved.require("shapes", shapes.size and not np.iscomplexobj(problem.signals.values))
    k, components, bins = shapes.shape
    background = Background(
        edges=saved.array("edges", "f", (channels, samples)),
        units=positive("units", channels, 1),
        axes=saved.array("axes", "c", (bins, channels, components)),
        power=positive("power", components, bins),
        unevenness=saved.number("unevenness"),
    )
    saved.require("power", background.power.any())
    model = Model(
        background=background,
        shapes=shapes,
        variances=positive("variances", *shapes.shape),
        shares=positive("shares", k),
        noise=positive("noise", components, bins),
        spread=saved.number("spread"),
        reach=saved.number("reach"),
        size_variance=saved.number("size_variance", positive=True),
    )
    labels = saved.indices("labels", (n,), below=k)
    return Mixture(model, labels, saved.number("support"), saved.array("is_real", "b", (k,)))
