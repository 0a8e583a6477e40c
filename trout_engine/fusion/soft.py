"""The path of series whose shifts are in doubt: what fuses is each one's mean over its shifts.

That is the paper's problem with the expectation over delays in place of the minimum, and is convex.
"""

from dataclasses import dataclass, replace

import numpy as np

from .._utils.progress import Report
from .._utils.rows import canonical_order, with_channels
from ..alignment import GROUPS
from ..faint import Mixture
from ..faint.model import Model
from ..graph import Graph, Metric, Similarity, build_graph
from ..graph.bridges import connect
from ..problem import Problem
from ..signals import Events
from .solvers import SOLVERS
from .solvers.trace import Trace

# Beside rows of norm 1, chances this many times as large decide which series are nearest.
_DECISIVE = 10.0


@dataclass(frozen=True, eq=False, kw_only=True)
class SoftSimilarity(Similarity):
    """Series are alike if they have like chances of each shape of the ``model``.

    ``scale`` brings standardised series back to the input's units.
    """

    model: Model
    scale: float

    def features(self, series: np.ndarray, events: Events | None = None) -> np.ndarray:
        seen = self.model.background.observe(series * self.scale)
        return _DECISIVE * self.model.memberships(seen)


def soft_similarity(problem: Problem, model: Model) -> SoftSimilarity:
    """How the problem's series, and new ones, are compared under a ``model`` of several shapes."""
    values, metric = problem.signals.values, Metric(problem.rows, problem.group.between_members())
    scale = (problem.spectra.scale or 1.0) / np.sqrt(values[0].size)
    found = SoftSimilarity(metric, model=model, scale=scale)
    features = found.features(problem.spectra.standardise(values))
    return replace(found, metric=replace(metric, features=features))


def fuse_softly(
    problem: Problem, mixture: Mixture, report: Report
) -> tuple[np.ndarray, Graph, Trace]:
    """An order of the series, and their graph and path in it. Each shape is one branch."""
    model, order, settings = mixture.model, canonical_order(problem.rows), problem.settings
    seen = model.background.observe(with_channels(problem.signals.values)[order])
    rows, labels = problem.rows[order], mixture.labels[order]
    for block in model.blocks(len(rows)):
        turns = model.turns(model.weigh(seen[block]).chances.sum(axis=1))
        rows[block] *= turns[:, None, problem.spectra.kept]

    group = GROUPS["none"](problem.group.cycles)
    metric = Metric(rows, group, _DECISIVE * np.eye(mixture.n_shapes)[labels])
    graph = build_graph(rows, group, settings, metric=metric)
    within = np.equal(*labels[graph.edges.T])
    graph = Graph(len(rows), graph.edges[within], graph.weights[within], graph.distances[within])
    graph = connect(graph, metric)
    # The weakest links would draw the shapes as far apart as families with a wide gap between them.
    weights = graph.weights.copy()
    weights[within.sum() :] = np.median(weights)
    graph = Graph(len(rows), graph.edges, weights, group.distances(rows, *graph.edges.T))
    return order, graph, SOLVERS[settings.solver](rows, group, graph, settings, report, None)
