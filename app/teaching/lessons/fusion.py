"""λ from n clusters to one, and what the norm and the weights change."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from trout_engine._utils import row_norms
from trout_engine.analysis import Analysis, Source
from trout_engine.clustering import Cut, cut_path
from trout_engine.datasets import make_scenario
from trout_engine.fusion import FusionPath, compute_path
from trout_engine.settings import Settings

from ...figures.look import Look
from ...figures.paths import paths_chart
from ...figures.tree import height_limits, tree_chart
from ..controls import Choice, Whole
from ..sheet import Plot, Reading, Scene, Sheet

_PENALTIES: dict[str, tuple[str, dict[str, Any]]] = {
    "rbf": ("RBF weights, norm 2 (the paper)", {"weights": "rbf"}),
    "rbf-1": ("RBF weights, norm 1", {"weights": "rbf", "norm": 1}),
    "rbf-inf": ("RBF weights, norm ∞", {"weights": "rbf", "norm": "inf"}),
    "uniform": ("Uniform weights, norm 2", {"weights": "uniform"}),
    "adaptive": ("Adaptive weights, norm 2", {"weights": "adaptive"}),
}


@cache
def path_for(penalty: str) -> FusionPath:
    """The path of 30 delayed series in three classes. Moving λ only reads it."""
    sample = make_scenario(3, snr=0.7, kappa=0, per_class=10, seed=1)
    return compute_path(sample.signals, Settings(**_PENALTIES[penalty][1]))


def _lam_at(path: FusionPath, share: float) -> float:
    """Half of the slider goes to λ and half to the merges, which crowd into a short stretch."""
    low, high = height_limits(path.tree)
    logs = np.log([low, *path.tree.heights, high])
    shares = (np.linspace(0, 1, len(logs)) + (logs - logs[0]) / np.ptp(logs)) / 2
    return float(np.exp(np.interp(share, shares, logs))) if share else 0.0


def compute(*, along: int, penalty: str, look: Look) -> Scene:
    path = path_for(penalty)
    lam = _lam_at(path, along / 100)
    cut = Cut(lam=lam, min_cluster_size=1)
    clustering = cut_path(path, cut)
    source = Source(signals=path.problem.signals)
    analysis = Analysis(source=source, path=path, cut=cut, clustering=clustering)

    rows, centroids = path.problem.rows, path.rows_at(lam)
    moved = np.linalg.norm(row_norms(path.problem.group.align(rows, centroids) - centroids))
    three, two = path.tree.heights[-3:-1]
    paths = paths_chart(analysis, look)
    return Scene(
        (
            Plot(replace(paths, title="Centroids, seen in two dimensions", note="")),
            Plot(replace(tree_chart(analysis, look), title="The same path as a tree")),
        ),
        {
            "lam": Reading("λ", lam, ".3g" if lam < 100 else ",.0f"),
            "clusters": Reading("Clusters", clustering.n_clusters, "d"),
            "misfit": Reading(
                "Misfit to the denoised series", float(moved / np.linalg.norm(rows)), ".0%"
            ),
            "span": Reading("Decades of λ with 3 clusters", np.log10(two / three)),
        },
        "Small dots are the series, and large dots their centroids. Grey is the way ahead.",
    )


LESSON = Sheet(
    title="What λ does",
    text="<p>Each of these 30 series starts as its own centroid. λ pulls the centroids together, "
    "and those that meet are one cluster. The price is a worse fit.</p>"
    "<p>The <b>weights</b> say who pulls on whom: neighbours, or everyone alike. The <b>norm</b> "
    "measures the gaps, and changes the λ at which they close.</p>",
    question="There are three true classes. Which weights make the right λ hardest to hit?",
    answer="Uniform ones. Strangers pull as hard as neighbours, so three clusters last only "
    "briefly. Adaptive weights all but cut the links between classes, and three last longest.",
    controls=(
        Whole("along", "λ, along its path (%)", 30, 0, 100),
        Choice("penalty", "Penalty", {key: title for key, (title, _) in _PENALTIES.items()}),
    ),
    compute=compute,
)
