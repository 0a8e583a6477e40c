"""A whole piece of work: where the series came from, their path, and the clusters read off it."""

import os
import warnings
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from ._utils.checks import check_count, check_indices, check_number
from ._utils.fields import changed_options, check_keywords
from ._utils.progress import Progress
from ._utils.text import counted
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
from .preparing.ragged import leave_out
from .reading import ReadOptions, load_signals
from .reading.blocks import blocks_of
from .settings import Settings
from .signals import Signals

__all__ = ["Analysis"]

NOISE = "Noise"
# How the taught file was read in these respects says nothing of another.
_OF_ONE_FILE = ("start", "stop", "sample_rate")


def default_name(label: int) -> str:
    return f"Cluster {label}"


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
        smallest = getattr(model, "min_cluster_size", None)
        return cls(
            source=Source(signals=problem.signals),
            path=path,
            cut=Cut(n_clusters=model.n_clusters, min_cluster_size=smallest),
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
        rows = best_split(self.path, np.flatnonzero(self.clustering.labels == cluster))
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
        names = list(self.cluster_names)
        names[cluster] = str(name).strip() or (
            NOISE if cluster == self.noise else default_name(cluster)
        )
        return replace(self, cluster_names=tuple(names))

    def recut(self, cut: Cut) -> Self:
        """Cut the same path elsewhere, without solving. Edits and names are dropped.

        Parameters
        ----------
        cut : Cut
            A number of clusters, or a λ.

        Returns
        -------
        Analysis
        """
        clustering = cut_path(self.path, cut)
        return type(self)(source=self.source, path=self.path, cut=cut, clustering=clustering)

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
        # A family holds a shape for each group that it was made of, by a coarse cut or by hand.
        choice = choose_n_clusters(self.path)
        groupings = [choice.families.labels(choice.n_clusters)]
        groupings += [cut_path(self.path, self.cut).labels] if self.edits else []
        is_scaled = recipe.get("normalize") or self.path.problem.settings.amplitude == "adjust"
        presence = None
        if recipe.get("cut") in ("peaks", "bursts") and self.signals.events is not None:
            has_size = not is_scaled and self.clustering.pictures is None
            presence = Presence.of(self.signals, self.source.signals, has_size=has_size)
        return Template(
            labeller=Labeller.of(self.path, self.clustering, groupings, moved),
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
        return [
            "" if name == default_name(label) else name
            for label, name in enumerate(self.cluster_names)
        ]

    def _edited(
        self,
        edit: Edit,
        rows: Any,
        targets: Any,
        names: dict[int, str] | None = None,
        noise: int | None = None,
    ) -> Self:
        """With ``rows`` in the clusters ``targets``, where numbers from k on are new clusters."""
        labels, noise = self.clustering.labels.copy(), self.noise if noise is None else noise
        labels[list(rows)] = targets
        kept = sorted(np.unique(labels).tolist(), key=lambda label: label == noise)
        places = np.zeros(labels.max() + 1, dtype=labels.dtype)
        places[kept] = np.arange(len(kept))
        names = names or dict(enumerate(self._given_names()))
        if noise is not None:
            names.setdefault(noise, NOISE)
        touched = np.array([] if edit.verb in ("merge", "split") else rows, dtype=int)
        note = f"The clusters were edited by hand, in {counted(len(self.edits) + 1, 'step')}."
        return replace(
            self,
            clustering=relabelled(self.path, self.clustering, places[labels], touched, note),
            cluster_names=tuple(
                names.get(old) or default_name(new) for new, old in enumerate(kept)
            ),
            edits=(*self.edits, edit),
            noise=len(kept) - 1 if noise in kept else None,
        )


def analyse(data: Any, *, progress: Progress | None = None, **keywords: Any) -> Analysis:
    """Go from recordings or series to their families, as the dashboard and ``trout cluster`` do.

    Channels that were recorded together become the channels of each piece, unless
    ``join_channels=False``. One recording of one or two channels gets the suggested cut, unless
    another is given, or ``cut="none"``.

    Parameters
    ----------
    data : path, list of paths, Signals, array or DataFrame
        Files as for `load_signals`, or series as for `TROUT.fit`.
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
    return analyse_source(replace(source, preparation=preparation), settings, cut, progress)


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
