"""Clustered series with their history, and all that a user can do with them."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from .._utils.checks import check_count, check_indices
from .._utils.progress import Progress
from ..answering.deciding import questions
from ..answering.teaching import NOISE, Teaching, describe
from ..clustering import Clustering, Cut, Edit, cut_path, solve_path
from ..clustering.edits import best_split, cluster_afresh
from ..fusion import FusionPath
from ..labelling import Labelled
from ..labelling.template import Template
from ..metadata import Design, Match, Metadata, read_metadata
from ..metadata.design import Measure
from ..signals import Signals
from . import applying, editing
from .editing import carry_answers
from .names import default_name, given_names
from .roster import match_of, roster_of
from .source import Source


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis:
    """Clustered series with their history: what figures, exports and saved files are made from.

    Get one from `analyse`, `from_model` or `load_analysis`. Each edit returns a new analysis, with
    centres and alignment worked out anew. Clusters keep their order and their names; a new one
    comes after the others, and the numbers close up where one is gone.

    Attributes
    ----------
    source : Source
        The ``signals`` before any preparation, their ``files``, and the options of ``reading`` and
        ``preparation``.
    path : FusionPath
        The solutions for all λ.
    cut : Cut
        Where the path was cut.
    clustering : Clustering
        The labels, centres and alignment, after any edits.
    cluster_names : tuple of str
        One per cluster; by default "Cluster 0", "Cluster 1" and so on, like the labels.
    edits : tuple of Edit
        The changes by hand that led from the cut to ``clustering``.
    noise : int or None
        The cluster, always the last, that holds the series which were discarded as noise.
    teaching : object or None
        Internal: what the answers were spread over. Read it through `answers` and `confidence`.
    badges : tuple of (int, int)
        Internal: the number and the colour that each cluster has kept through edits on the
        dashboard, where a default name has that number in place of the label.
    metadata : object or None
        The table that `with_metadata` took. Its ``as_frame()`` gives it as text.
    design : object
        What `comparing` chose: ``by``, ``unit``, ``measure`` and ``conditions``.

    Examples
    --------
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_heartbeats
    >>> analysis = analyse(make_heartbeats().signals, n_clusters=3)
    >>> edited = analysis.merge([1, 2]).rename(0, "Normal").discard([17, 40])
    >>> edited.cluster_names
    ('Normal', 'Cluster 1', 'Noise')
    >>> edited.apply(make_heartbeats(seed=1).signals).labels.shape
    (60,)
    """

    source: Source
    path: FusionPath
    cut: Cut
    clustering: Clustering
    cluster_names: tuple[str, ...] = ()
    edits: tuple[Edit, ...] = ()
    noise: int | None = None
    teaching: Teaching | None = None
    badges: tuple[tuple[int, int], ...] = ()
    metadata: Metadata | None = None
    design: Design = Design()

    def __post_init__(self) -> None:
        if not self.cluster_names:
            names = tuple(map(default_name, range(self.clustering.n_clusters)))
            object.__setattr__(self, "cluster_names", names)

    @classmethod
    def from_model(cls, model: Any) -> Self:
        """Take the analysis that a fitted estimator holds.

        Parameters
        ----------
        model : TROUT or TROUTKMeans
            Fitted. For `TROUTKMeans`, which has no path, one is computed.

        Returns
        -------
        Analysis
        """
        problem = model._problem
        # K-means by itself has no path, and gets the one that it has as a method of `TROUT`.
        path = getattr(model, "path_", None) or solve_path(problem.signals, problem.settings)
        smallest, detail = getattr(model, "min_cluster_size", None), getattr(model, "detail", None)
        return cls(
            source=Source(signals=problem.signals),
            path=path,
            cut=Cut(
                n_clusters=model.n_clusters, min_cluster_size=smallest, detail=detail or "auto"
            ),
            clustering=model.clustering_,
        )

    @property
    def signals(self) -> Signals:
        """The series that were clustered."""
        return self.path.problem.signals

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything that was guessed or done, from reading to answers and metadata."""
        matched = self.matched.notes if self.matched else ()
        return (*self.path.notes, *self.clustering.notes, *self.on_answers().values(), *matched)

    @property
    def matched(self) -> Match | None:
        """How the metadata fits: its ``unmatched_rows``, and the ``unmatched_series``."""
        return match_of(self.metadata, self.source, self.signals) if self.metadata else None

    @property
    def answers(self) -> Mapping[int, str]:
        """The name that each answered row was given, in the order that the answers came."""
        return MappingProxyType(self.teaching.answers if self.teaching else {})

    @property
    def confidence(self) -> np.ndarray | None:
        """The chance (n,) that each series is named as its answer would be; None without answers.

        It is 1 for a series that was answered or placed by hand, and 0 in a family without a name.
        """
        return self.teaching.verdict.confidence if self.teaching and self.answers else None

    @property
    def contradicted(self) -> Mapping[int, str]:
        """The answered rows that deserve a second look, each with the name that others suggest."""
        return MappingProxyType(self.teaching.verdict.contradicted if self.teaching else {})

    @property
    def is_settled(self) -> bool:
        """Whether more answers are unlikely to change much."""
        return bool(self.teaching and self.teaching.verdict.is_settled)

    def ask(self, n: int = 1, *, skip: Iterable[int] = ()) -> list[int]:
        """Choose the series whose answers would help most.

        Families that no answer has reached come early, and then the series between two classes.

        Parameters
        ----------
        n : int, default=1
            How many. Asking for one at a time, and answering it, teaches fastest.
        skip : iterable of int, optional
            Rows that you cannot name. They are not asked, and their like is asked later.

        Returns
        -------
        list of int
            Rows without an answer, the most useful first; fewer than ``n`` if no more are left.

        References
        ----------
        Cohn, Ghahramani and Jordan (1996), *Active learning with statistical models*.

        Examples
        --------
        >>> from trout_engine import analyse
        >>> from trout_engine.datasets import make_heartbeats
        >>> analysis = analyse(make_heartbeats().signals)
        >>> sorted(analysis.clustering.labels[analysis.ask(3)].tolist())  # one of each family
        [0, 1, 2]
        """
        check_count("n", n)
        rows: list[Any] = list(skip) if isinstance(skip, Iterable) else [skip]
        skipped = self._rows(rows) if rows else ()
        return questions(self.path, editing.teaching_of(self), n, skipped)

    def answer(self, answers: Any) -> Self:
        """Name some series, and let the others follow.

        The families take the answers' names, and the answers decide what counts: shape, size,
        duration, loudness, level, spectrum or rhythm. `notes` says what did. A family that no
        answer reaches stays as it was, and one that you built by hand stays whole unless its
        answers differ.

        Parameters
        ----------
        answers : mapping, DataFrame or path
            From a row, or a series' name, to its class. Answers add up, a later one for a series
            replaces the earlier, and None withdraws it. The class "noise" is no family, as in
            `discard`. A table has a column "name" or "row", and a column "answer".

        Returns
        -------
        Analysis
            Each answered series is in the family that has its answer for a name.

        Raises
        ------
        TroutError
            If a series is unknown. None of the answers is then taken.

        References
        ----------
        Rasmussen and Williams (2006), *Gaussian Processes for Machine Learning*.

        Examples
        --------
        >>> from trout_engine import analyse
        >>> from trout_engine.datasets import make_heartbeats
        >>> beats = make_heartbeats().signals
        >>> analysis = analyse(beats)
        >>> for _ in range(6):
        ...     (row,) = analysis.ask()
        ...     is_normal = beats.groups[row] == "normal"
        ...     analysis = analysis.answer({row: "normal" if is_normal else "other"})
        >>> sorted(zip(analysis.cluster_names, analysis.clustering.sizes.tolist()))
        [('normal', 20), ('other', 40)]
        """
        return editing.answered(self, answers)

    def with_metadata(self, metadata: Any) -> Self:
        """Add what you know of each recording or series, such as its subject and condition.

        The columns go into `series_table` and the exports, and `compare_conditions` takes them.
        Names match whatever their case, folder or file ending. `notes` and `matched` list the rows
        that match nothing, and the series that have no row.

        Parameters
        ----------
        metadata : DataFrame, path or None
            A table with a column "name" or "source". A row that names a recording holds for all
            its events. It replaces any earlier table, and None removes that.

        Returns
        -------
        Analysis
            With the same families.

        Raises
        ------
        TroutError
            If no row matches, or two rows that differ name the same series.

        Examples
        --------
        >>> import pandas as pd
        >>> from trout_engine import analyse
        >>> from trout_engine.datasets import make_heartbeats
        >>> analysis = analyse(make_heartbeats().signals)
        >>> table = pd.DataFrame({"name": [*analysis.signals.names, "lost.csv"], "ward": "north"})
        >>> analysis.with_metadata(table).matched.unmatched_rows
        ('lost.csv',)
        """
        if metadata is not None:
            metadata = read_metadata(metadata, roster_of(self.source, self.signals))
        return replace(self, metadata=metadata, design=self.design.carried_to(metadata))

    def comparing(
        self,
        by: str | None = None,
        unit: str | None = None,
        *,
        measure: Measure = "share",
        conditions: Sequence[str] | None = None,
    ) -> Self:
        """Choose the comparison that the figures, the report and the downloads show.

        Parameters
        ----------
        by, unit, measure, conditions
            As for `compare_conditions`, which then has these for its defaults.

        Returns
        -------
        Analysis
        """
        design = Design(by=by, unit=unit, measure=measure, conditions=conditions)
        design.check_columns(self.metadata)
        return replace(self, design=design)

    def classes(self) -> tuple[str, ...]:
        """The names that the user gave, by renaming or answering; for the library's own use.

        :meta private:
        """
        return self.teaching.classes if self.teaching else tuple(filter(None, given_names(self)))

    def noise_name(self) -> str:
        """The answer that marks a series as noise; for the library's own use.

        :meta private:
        """
        if self.noise is not None:
            return self.cluster_names[self.noise]
        return (self.teaching and self.teaching.noise_name) or NOISE

    def on_answers(self) -> dict[str, str]:
        """The sentences of `notes` on the answers, by their subject; for the library's own use.

        :meta private:
        """
        if self.teaching is None:
            return {}
        return describe(self.teaching, given_names(self).count(""), self.signals.names)

    def merge(self, clusters: Iterable[int]) -> Self:
        """Make one cluster of several. It takes the first one's place, and any names they have.

        Parameters
        ----------
        clusters : iterable of int
            Two or more labels. If ``noise`` is among them, all become noise.

        Returns
        -------
        Analysis
        """
        return editing.merged(self, clusters)

    def split(self, cluster: int) -> Self:
        """Split a cluster at its best split. The smaller side becomes a new cluster.

        Parameters
        ----------
        cluster : int
            Its label.

        Returns
        -------
        Analysis
        """
        chosen = check_indices("cluster", [cluster], self.clustering.n_clusters, "cluster")
        members = np.flatnonzero(self.clustering.labels == cluster)
        rows, answered = best_split(self.path, members), list(self.answers)
        # The name stays with the side that has more of its answers.
        if 2 * np.isin(rows, answered).sum() > np.isin(members, answered).sum():
            rows = np.setdiff1d(members, rows)
        return editing.edited(self, Edit("split", chosen), rows, self.clustering.n_clusters)

    def move(self, series: Iterable[int], to: int | None = None) -> Self:
        """Move series to another cluster.

        Parameters
        ----------
        series : iterable of int or bool
            Their rows, or a mask.
        to : int, optional
            The cluster's label; by default a new cluster.

        Returns
        -------
        Analysis
        """
        rows, k = self._rows(series), self.clustering.n_clusters
        target = k if to is None else check_indices("to", [to], k + 1, "cluster")[0]
        return editing.edited(
            self, Edit("move", rows, None if target == k else target), rows, target
        )

    def discard(self, series: Iterable[int]) -> Self:
        """Mark series as noise: they form the last cluster, and `apply` gives their like −1.

        Parameters
        ----------
        series : iterable of int or bool
            Their rows, or a mask.

        Returns
        -------
        Analysis
            Its ``noise`` is that cluster's label.
        """
        rows = self._rows(series)
        target = self.clustering.n_clusters if self.noise is None else self.noise
        return editing.edited(self, Edit("discard", rows), rows, target, noise=target)

    def recluster(self, series: Iterable[int], n_clusters: int | None = None) -> Self:
        """Cluster some series afresh, by themselves, into new clusters.

        Parameters
        ----------
        series : iterable of int or bool
            Their rows, or a mask.
        n_clusters : int, optional
            By default the number that the evidence supports.

        Returns
        -------
        Analysis
        """
        rows = self._rows(series)
        if n_clusters is not None:
            check_count("n_clusters", n_clusters)
        labels = self.clustering.n_clusters + cluster_afresh(self.path, np.array(rows), n_clusters)
        return editing.edited(self, Edit("recluster", rows, n_clusters), rows, labels)

    def rename(self, cluster: int, name: str) -> Self:
        """Give a cluster a name.

        Parameters
        ----------
        cluster : int
            Its label.
        name : str
            Empty text takes the name away.

        Returns
        -------
        Analysis
        """
        return editing.renamed(self, cluster, name)

    def recut(self, cut: Cut) -> Self:
        """Cut the same path elsewhere, without solving. Edits and names go, and all else stays.

        Parameters
        ----------
        cut : Cut
            A number of clusters, or a λ.

        Returns
        -------
        Analysis
        """
        clustering = cut_path(self.path, cut)
        plain = type(self)(source=self.source, path=self.path, cut=cut, clustering=clustering)
        plain = replace(plain, metadata=self.metadata, design=self.design)
        return carry_answers(plain, self.answers, self.noise_name())

    def apply(
        self,
        data: Any,
        *,
        tolerance: float = 1.0,
        executor: Executor | None = None,
        progress: Progress | None = None,
        **reading: Any,
    ) -> Labelled:
        """Label new data with these families, cut and prepared just as this analysis was.

        Long recordings go through in blocks. `apply_to_folder` writes the results as it goes, and
        can carry on after a stop.

        Parameters
        ----------
        data : path, list of paths, Signals or array
            Recordings or series like those that were analysed.
        tolerance : float, default=1.0
            Multiplies the distance up to which an event fits a family. Beyond it, it gets −1.
        executor : concurrent.futures.Executor, optional
            For the files, such as Dask's ``client.get_executor()``; by default up to four threads.
            Labels do not depend on it.
        progress : callable, optional
            Called as ``progress(stage, share)`` with a stage's name and the share that is done.
            Raise from it to cancel.
        **reading
            Keywords of `load_signals`, in place of those that this analysis was read with.

        Returns
        -------
        Labelled
            A file that cannot be labelled, or that fits worse than the taught data did, is reported
            in its ``summary``, and by a warning. It has this analysis' metadata, where that names
            the new recordings too.
        """
        return applying.apply(self, data, tolerance, executor, progress, reading)

    def template(self, tolerance: float = 1.0, **reading: Any) -> Template:
        """What `apply` needs of this analysis; for the library's own use.

        :meta private:
        """
        return applying.template_of(self, tolerance, reading)

    def _rows(self, series: Iterable[int]) -> tuple[int, ...]:
        return check_indices("series", series, len(self.signals.names), "series")
