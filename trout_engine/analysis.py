"""A whole piece of work: where the series came from, their path, and the clusters read off it."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from types import MappingProxyType
from typing import Any, Self, TypeVar

import numpy as np

from ._utils.checks import check_count, check_indices, check_number
from ._utils.fields import changed_options, check_keywords
from ._utils.progress import Progress
from ._utils.text import counted, listed
from .answering.deciding import decide, questions
from .answering.editing import after_edit, begin, free_to_move
from .answering.given import checked_answers, partial_labels
from .answering.likeness import taught_likeness
from .answering.teaching import NOISE, Step, Teaching, describe, says_noise
from .clustering import Clustering, Cut, Edit, choose_n_clusters, cut_path
from .clustering.edits import best_split, cluster_afresh, relabelled
from .clustering.labelling import Labeller
from .errors import TroutError, TroutWarning
from .fusion import FusionPath, compute_path
from .labelling import Labelled
from .labelling.batch import label_paths, label_signals
from .labelling.presence import Presence
from .labelling.template import Template, check_prepared_alike
from .preparing import Preparation, as_signals, keep_series, run_steps, with_defaults
from .preparing.channels import with_guessed_origins
from .preparing.cutting import on_marks
from .preparing.options import DETECTED
from .preparing.ragged import leave_out
from .reading import ReadOptions, load_signals
from .reading.blocks import blocks_of
from .settings import Settings
from .signals import Signals

__all__ = ["Analysis"]

_A = TypeVar("_A", bound="Analysis")
_UNNAMED = " (unnamed)"
# How the taught file was read in these respects says nothing of another.
_OF_ONE_FILE = ("start", "stop", "sample_rate")


def default_name(label: int) -> str:
    return f"Cluster {label}"


def _with_defaults(names: Sequence[str]) -> tuple[str, ...]:
    """Each cluster without a name gets its number, and a remark if a class is called just so."""
    taken = set(names)
    return tuple(
        name or default_name(label) + _UNNAMED * (default_name(label) in taken)
        for label, name in enumerate(names)
    )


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
        path = getattr(model, "path_", None) or compute_path(problem.signals, problem.settings)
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
        """Everything that was guessed or done, from reading to cutting, and what answers showed."""
        return (*self.path.notes, *self.clustering.notes, *self.on_answers().values())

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
        return questions(self.path, self._teaching(), n, skipped)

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
        if not (given := checked_answers(answers, self.signals)):
            return self
        teaching = self._teaching().answered(given)
        labels, names, verdict = decide(self.path, teaching)
        note = f"The families follow {counted(len(teaching.answers), 'answer')}."
        return replace(
            self,
            clustering=relabelled(self.path, self.clustering, labels, list(given), note),
            cluster_names=_with_defaults(names),
            noise=len(names) - 1 if names[-1] and names[-1] == teaching.noise_name else None,
            teaching=replace(teaching, verdict=verdict),
        )

    def classes(self) -> tuple[str, ...]:
        """The names that the user gave, by renaming or answering; for the library's own use.

        :meta private:
        """
        return self.teaching.classes if self.teaching else tuple(filter(None, self._given_names()))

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
        return describe(self.teaching, self._given_names().count(""), self.signals.names)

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
        chosen = check_indices("clusters", clusters, self.clustering.n_clusters, "cluster")
        if len(chosen) < 2:
            raise TroutError("Merging takes at least 2 different clusters. Give more.")
        names = dict(enumerate(self._given_names()))
        names[chosen[0]] = " + ".join(filter(None, (names[label] for label in chosen)))
        rows = np.flatnonzero(np.isin(self.clustering.labels, chosen))
        if chosen[-1] == self.noise:
            return self._edited(Edit("merge", chosen), rows, chosen[-1])
        if self.teaching:
            given = self._given_names()
            joint = {given[label]: names[chosen[0]] for label in chosen if given[label]}
            unnamed = [label for label in chosen if not given[label]]
            edited = replace(self, teaching=self.teaching.renamed(joint))
            held = np.flatnonzero(np.isin(self.clustering.labels, unnamed))
            return edited._edited(Edit("merge", chosen), rows, chosen[0], names, held=held)
        return self._edited(Edit("merge", chosen), rows, chosen[0], names)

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
        return self._edited(Edit("split", chosen), rows, self.clustering.n_clusters)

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
        return self._edited(Edit("move", rows, None if target == k else target), rows, target)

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
        return self._edited(Edit("discard", rows), rows, target, noise=target)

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
        return self._edited(Edit("recluster", rows, n_clusters), rows, labels)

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
        check_indices("cluster", [cluster], self.clustering.n_clusters, "cluster")
        names, name = list(self.cluster_names), str(name).strip()
        name = name or NOISE * (cluster == self.noise)
        names[cluster] = name or default_name(cluster)
        if (teaching := self.teaching) is None:
            return replace(self, cluster_names=tuple(names))

        given, members = self._given_names(), np.flatnonzero(self.clustering.labels == cluster)
        if says_noise(name) and cluster != self.noise:
            discarded = self.discard(members)
            return discarded.rename(discarded.clustering.n_clusters - 1, name)
        if name and name != given[cluster] and name in given:
            # One name is one class.
            merged = self.merge([cluster, given.index(name)])
            return merged.rename(merged.clustering.labels[members[0]], name)
        if name and given[cluster]:
            teaching = teaching.renamed({given[cluster]: name})
        elif given[cluster] in teaching.answers.values():
            raise TroutError(
                f"{listed([given[cluster]])} has its name from answers. Give it another, or "
                "withdraw them."
            )
        elif name or given[cluster]:
            teaching = teaching.holding(members, name)
        teaching = teaching.after(Step("rename", (int(cluster),), (name,)))
        return replace(self, cluster_names=tuple(names), teaching=teaching)

    def recut(self, cut: Cut) -> Self:
        """Cut the same path elsewhere, without solving. Answers stay; edits and names do not.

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
            in its ``summary``, and by a warning.
        """
        template = self.template(tolerance, **reading)
        if not _is_paths(data):
            signals = _in_memory(data, reading)
            margin = template.margin if signals.events is None else None
            if signals.events is not None:
                check_prepared_alike(signals, self.signals)
                template = replace(template, preparation=Preparation(), presence=None)
                signals = on_marks(signals, self.signals)
            labelled = label_signals(template, blocks_of(signals, margin))
        else:
            labelled = label_paths(template, data, executor, progress)
        for warning in labelled.warnings:
            warnings.warn(warning, TroutWarning, stacklevel=2)
        return labelled

    def template(self, tolerance: float = 1.0, **reading: Any) -> Template:
        """What `apply` needs of this analysis; for the library's own use.

        :meta private:
        """
        check_number("tolerance", tolerance, above=0)
        check_keywords(ReadOptions, reading)
        options = changed_options(self.source.reading)
        if reading.keys() & (exclusive := {"columns", "channels", "value_column"}):
            options = {name: value for name, value in options.items() if name not in exclusive}
        recipe = dict(self.signals.recipe or changed_options(self.source.preparation))
        recipe.pop("max_pieces", None)
        moved = [
            row for edit in self.edits if edit.verb in ("move", "discard") for row in edit.items
        ]
        likeness = None
        if self.teaching and self.answers:
            moved += list(self.answers)
            likeness = taught_likeness(self.path, self.teaching)
        # A family holds a shape for each group that it was made of, by a coarse cut or by hand.
        groupings = [choose_n_clusters(self.path).variants]
        groupings += [cut_path(self.path, self.cut).labels] if self.edits or self.answers else []
        is_scaled = recipe.get("normalize") or self.path.problem.settings.amplitude == "adjust"
        presence = None
        if recipe.get("cut") in DETECTED and self.signals.events is not None:
            has_size = not is_scaled and self.clustering.pictures is None
            presence = Presence.of(self.signals, self.source.signals, has_size=has_size)
        return Template(
            labeller=Labeller.of(self.path, self.clustering, groupings, moved, likeness),
            reading=ReadOptions(**(options | dict.fromkeys(_OF_ONE_FILE) | reading)),
            preparation=Preparation(**recipe),
            like=keep_series(replace(self.signals, annotations=()), np.arange(1)),
            leads=self.source.signals.names,
            unit=None if is_scaled else self.signals.unit,
            names=self.cluster_names,
            noise=self.noise,
            tolerance=float(tolerance),
            presence=presence,
        )

    def _rows(self, series: Iterable[int]) -> tuple[int, ...]:
        return check_indices("series", series, len(self.signals.names), "series")

    def _given_names(self) -> list[str]:
        """Each cluster's name; empty where it has only its number."""
        classes = self.teaching.classes if self.teaching else ()
        return [
            ""
            if name.removesuffix(_UNNAMED) == default_name(label) and name not in classes
            else name
            for label, name in enumerate(self.cluster_names)
        ]

    def _teaching(self) -> Teaching:
        return self.teaching or begin(
            self.path, self.cut, self.clustering, self._given_names(), self.edits, self.noise
        )

    def _edited(
        self,
        edit: Edit,
        rows: Any,
        targets: Any,
        names: dict[int, str] | None = None,
        noise: int | None = None,
        held: np.ndarray | None = None,
    ) -> Self:
        """With ``rows`` in the clusters ``targets``, where numbers from k on are new clusters.

        Later answers leave the rows there; or only those that are ``held``, if that is given.
        """
        labels, noise = self.clustering.labels.copy(), self.noise if noise is None else noise
        rows, targets = np.broadcast_arrays(np.asarray(rows), targets)
        names = names or dict(enumerate(self._given_names()))
        if noise is not None:
            names.setdefault(noise, self.noise_name())
        if self.teaching:
            is_named = np.isin(targets, [label for label, name in names.items() if name])
            is_free = free_to_move(self.teaching, rows, is_named)
            rows, targets = rows[is_free], targets[is_free]
        labels[rows] = targets
        kept = sorted(np.unique(labels).tolist(), key=lambda label: label == noise)
        places = np.zeros(labels.max() + 1, dtype=labels.dtype)
        places[kept] = np.arange(len(kept))
        labels, given = places[labels], [names.get(old, "") for old in kept]
        teaching = self.teaching
        if teaching:
            teaching = after_edit(teaching, rows if held is None else held, labels, given)
            teaching = replace(teaching, noise_name=given[-1]) if noise in kept else teaching
        touched = [] if edit.verb in ("merge", "split") else rows
        note = f"The clusters were edited by hand, in {counted(len(self.edits) + 1, 'step')}."
        return replace(
            self,
            clustering=relabelled(self.path, self.clustering, labels, touched, note),
            cluster_names=_with_defaults(given),
            edits=(*self.edits, edit),
            noise=len(kept) - 1 if noise in kept else None,
            teaching=teaching and teaching.after(Step("edit")),
        )


def analyse(
    data: Any, *, answers: Any = None, progress: Progress | None = None, **keywords: Any
) -> Analysis:
    """Go from recordings or series to their families, as the dashboard and ``trout cluster`` do.

    Channels that were recorded together become the channels of each piece, unless
    ``join_channels=False``. One recording gets the suggested cut, unless another is given, or
    ``cut="none"``; with more than two channels, only if it holds events.

    Parameters
    ----------
    data : path, list of paths, Signals, array or DataFrame
        Files as for `load_signals`, or series as for `TROUT.fit`.
    answers : mapping, DataFrame or path, optional
        As for `Analysis.answer`, such as another analysis' ``answers``. By default, the classes
        that the data gives to only some of its series; ``{}`` takes none.
    progress : callable, optional
        Called as ``progress(stage, share)`` with a stage's name and the share that is done. Raise
        from it to cancel.
    **keywords
        Those of `ReadOptions`, `Preparation` and `TROUT`, and ``lam`` to cut the path at a λ. Data
        in memory takes only ``sample_rate`` of the first.

    Returns
    -------
    Analysis
        To read, edit, save and apply to new data.

    References
    ----------
    Weylandt and Michailidis, *Automatic Registration and Clustering of Time Series*,
    arXiv:2012.04756.

    Examples
    --------
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_ecg
    >>> analysis = analyse(make_ecg(seconds=120).signals, cut="peaks")
    >>> analysis.clustering.centers.shape[:2]  # three kinds of beat, in two leads
    (3, 2)
    """
    kinds = ReadOptions, Preparation, Settings, Cut
    check_keywords(kinds, keywords)
    reading, preparing, method, where = (
        {one.name: keywords[one.name] for one in fields(kind) if one.name in keywords}
        for kind in kinds
    )
    settings, cut = Settings(**method), Cut(**where)
    if _is_paths(data):
        paths = [data] if isinstance(data, str | os.PathLike) else list(data)
        files = tuple(str(Path(path).absolute()) for path in paths)
        source = Source(
            signals=load_signals(paths, **reading), files=files, reading=ReadOptions(**reading)
        )
    else:
        source = Source(signals=with_guessed_origins(_in_memory(data, reading)))
    preparation = with_defaults(source.signals, preparing)
    source = replace(source, preparation=preparation)
    return taught(analyse_source(source, settings, cut, progress), answers)


def carry_answers(analysis: _A, answers: Mapping[int, str], noise_name: str) -> _A:
    """With another analysis' ``answers``, in which noise was called ``noise_name``."""
    plain = {row: NOISE if name == noise_name else name for row, name in answers.items()}
    analysis = analysis.answer(plain)
    if analysis.noise is None or analysis.noise_name() == noise_name:
        return analysis
    return analysis.rename(analysis.noise, noise_name)


def taught(analysis: Analysis, answers: Any = None) -> Analysis:
    """With these answers; by default, with the classes that only some of its series have."""
    return analysis.answer(partial_labels(analysis.signals) if answers is None else answers)


def analyse_source(
    source: Source, settings: Settings, cut: Cut, progress: Progress | None = None
) -> Analysis:
    """Prepare, solve and cut."""
    signals = leave_out(run_steps(source.signals, source.preparation)[0], source.left_out)
    path = compute_path(signals, settings, progress=progress)
    return Analysis(source=source, path=path, cut=cut, clustering=cut_path(path, cut))


def _is_paths(data: Any) -> bool:
    items = data if isinstance(data, list | tuple) else [data]
    return bool(items) and all(isinstance(item, str | os.PathLike) for item in items)


def _in_memory(data: Any, reading: dict[str, Any]) -> Signals:
    if others := sorted(reading.keys() - {"sample_rate"}):
        raise TroutError(f"{others[0]} is for files, and this data is in memory. Leave it out.")
    signals, rate = as_signals(data), ReadOptions(**reading).sample_rate
    return replace(signals, sample_rate=rate, rates=None, times=None) if rate else signals
