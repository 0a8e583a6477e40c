"""A whole piece of work: where the series came from, their path, and the clusters read off it."""

from dataclasses import dataclass, field
from typing import Any, Self

from .clustering import Clustering, Cut
from .fusion import FusionPath
from .preparing import Preparation
from .reading import ReadOptions
from .signals import Signals


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    """How the clustered series came about.

    Attributes
    ----------
    signals : Signals
        As they were read or generated, before any preparation.
    files : tuple of str
        The files that they were read from.
    example : str or None
        Or the key of the generated example that they are.
    reading : ReadOptions
    preparation : Preparation
    left_out : tuple of str
        The names of prepared series that were not clustered.
    """

    signals: Signals
    files: tuple[str, ...] = ()
    example: str | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)
    preparation: Preparation = field(default_factory=Preparation)
    left_out: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis:
    """What figures, exports and saved files are made from.

    Attributes
    ----------
    source : Source
    path : FusionPath
    cut : Cut
    clustering : Clustering
    cluster_names : tuple of str
        One per cluster; by default "Cluster 0", "Cluster 1" and so on, like the labels.
    """

    source: Source
    path: FusionPath
    cut: Cut
    clustering: Clustering
    cluster_names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.cluster_names:
            names = tuple(f"Cluster {label}" for label in range(self.clustering.n_clusters))
            object.__setattr__(self, "cluster_names", names)

    @classmethod
    def from_model(cls, model: Any) -> Self:
        """The analysis that a fitted `TROUT` holds."""
        return cls(
            source=Source(signals=model.path_.problem.signals),
            path=model.path_,
            cut=Cut(n_clusters=model.n_clusters, min_cluster_size=model.min_cluster_size),
            clustering=model.clustering_,
        )

    @property
    def signals(self) -> Signals:
        """The series that were clustered."""
        return self.path.problem.signals

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything that was guessed or done, from reading to cutting."""
        return (*self.path.notes, *self.clustering.notes)
