"""From an analysis to the entries of a saved file."""

from dataclasses import fields
from typing import Any

import numpy as np
from scipy import sparse

from ...analysis import Analysis, Source
from ...clustering import Clustering
from ...fusion import FusionPath
from ...problem import Problem
from ...settings import Settings
from ...signals import Events, Signals, Stretch
from ..versions import software_versions
from .answers import describe_teaching
from .container import Stacked
from .metadata import describe_metadata
from .mixture import describe_mixture
from .penalties import describe_bands, describe_view
from .representation import describe_representation

Entries = dict[str, Any]
Arrays = dict[str, np.ndarray | Stacked]


def describe_analysis(analysis: Analysis) -> tuple[Entries, Arrays]:
    """The JSON document, and the arrays by their names in the archive."""
    problem = analysis.path.problem
    entries = {
        "software": software_versions(),
        "source": _source(analysis.source, analysis.signals),
        "series": _signals(analysis.signals),
        "settings": _settings(problem.settings),
        "spectra": _spectra(problem),
        "path": _path(analysis.path),
        "cut": _options(analysis.cut),
        "clusters": _clusters(analysis.clustering, analysis.cluster_names),
        "edits": _edits(analysis),
        "badges": {"pairs": np.array(analysis.badges)} if analysis.badges else None,
        "answers": analysis.teaching and describe_teaching(analysis.teaching),
        "metadata": analysis.metadata and describe_metadata(analysis.metadata),
        "design": _options(analysis.design),
    }
    arrays: Arrays = {}
    return _without_arrays(entries, "", arrays), arrays


def _without_arrays(entries: Entries, prefix: str, arrays: Arrays) -> Entries:
    """Move each array to ``arrays``, under the keys that lead to it."""
    document = {}
    for key, value in entries.items():
        if isinstance(value, np.ndarray | Stacked):
            arrays[prefix + key] = value
        elif isinstance(value, dict):
            document[key] = _without_arrays(value, f"{prefix}{key}/", arrays)
        else:
            document[key] = value
    return document


def _options(options: Any) -> Entries:
    """Every option under its public keyword, so that later defaults cannot change the meaning."""
    return {option.name: getattr(options, option.name) for option in fields(options)}


def _source(source: Source, series: Signals) -> Entries:
    return {
        "files": source.files,
        "example": source.example,
        "reading": _options(source.reading),
        "preparation": _options(source.preparation),
        "left_out": source.left_out,
        "signals": _signals(source.signals, unless=series.values),
    }


def _signals(signals: Signals, unless: np.ndarray | None = None) -> Entries:
    """The values are left out where they equal ``unless``."""
    values, marks, rates = signals.values, signals.annotations, signals.rates
    is_repeat = unless is not None and (values is unless or np.array_equal(values, unless))
    return {
        "values": None if is_repeat else values.astype(np.result_type(values, float), copy=False),
        "names": signals.names,
        "groups": signals.groups,
        "sample_rate": signals.sample_rate,
        "notes": signals.notes,
        "channel_names": signals.channel_names,
        "unit": signals.unit,
        "rates": None if rates is None else np.array(rates, dtype=float),
        "times": None if signals.times is None else signals.times.astype(float, copy=False),
        "time_unit": signals.time_unit,
        "time_step": signals.time_step,
        "annotations": {
            "series": np.array([mark.series for mark in marks], dtype=int),
            "samples": np.array([mark.sample for mark in marks], dtype=float),
            "labels": [mark.label for mark in marks],
            "durations": np.array([mark.duration for mark in marks], dtype=float)
            if any(mark.duration is not None for mark in marks)
            else None,
        }
        if marks
        else None,
        "sources": signals.sources,
        "starts": None if signals.starts is None else np.array(signals.starts, dtype=int),
        "origins": None
        if signals.origins is None
        else dict(zip(("recordings", "channels"), zip(*signals.origins, strict=True), strict=True)),
        "events": None if signals.events is None else _events(signals.events),
        "start_times": signals.start_times
        and [one.isoformat() if one else "" for one in signals.start_times],
        "recipe": None if signals.recipe is None else dict(signals.recipe),
        "coverage": _coverage(signals.coverage) if signals.coverage else None,
    }


def _coverage(stretches: tuple[Stretch, ...]) -> Entries:
    return {
        "sources": [one.source for one in stretches],
        "times": np.array([one[1:] for one in stretches], dtype=float),
    }


def _events(events: Events) -> Entries:
    return {
        "marks": events.marks,
        "intervals": events.intervals,
        "usual": events.usual,
        "scales": events.scales,
        "durations": events.durations,
    }


def _edits(analysis: Analysis) -> Entries:
    edits = analysis.edits
    return {
        "verbs": [edit.verb for edit in edits],
        "numbers": np.array([-1 if edit.number is None else edit.number for edit in edits], int),
        "counts": np.array([len(edit.items) for edit in edits], dtype=int),
        "items": np.array([item for edit in edits for item in edit.items], dtype=int),
        "has_noise": analysis.noise is not None,
    }


def _settings(settings: Settings) -> Entries:
    entries = _options(settings)
    if not isinstance(settings.weights, str):
        given = settings.weights
        matrix = sparse.coo_array(given if sparse.issparse(given) else np.asarray(given, float))
        entries["weights"] = {
            "rows": matrix.row,
            "columns": matrix.col,
            "values": matrix.data.astype(float),
        }
    return entries


def _spectra(problem: Problem) -> Entries:
    spectra = problem.spectra
    return {
        "values": spectra.values,
        "period": spectra.fourier.period,
        "kept": spectra.kept,
        "gains": spectra.gains,
        "scale": spectra.scale,
        "band": spectra.band,
        "reach": problem.group.max_shift,
        "notes": problem.notes,
        "representation": describe_representation(problem.representation),
    }


def _path(path: FusionPath) -> Entries:
    graph, frames, convergence = path.graph, path.frames, path.convergence
    return {
        "linkage": path.tree.linkage,
        "lambdas": path.lambdas,
        "notes": path.notes,
        "features": path.features,
        "mixture": path.mixture and describe_mixture(path.mixture),
        **describe_view(path.view),
        "graph": {"edges": graph.edges, "weights": graph.weights, "distances": graph.distances},
        "frames": {
            "lambdas": np.array([frame.lam for frame in frames], dtype=float),
            "counts": np.array([len(frame.centroids) for frame in frames]),
            "labels": Stacked([frame.labels[None] for frame in frames]),
            "centroids": Stacked([frame.centroids for frame in frames]),
        },
        "convergence": {
            "iterations": convergence.iterations,
            "lambdas": convergence.lambdas,
            "gaps": convergence.gaps,
            "converged": convergence.converged,
        },
    }


def _clusters(clustering: Clustering, names: tuple[str, ...]) -> Entries:
    return {
        "names": names,
        "lam": clustering.lam,
        "notes": clustering.notes,
        "labels": clustering.labels,
        "centers": clustering.centers,
        "aligned": clustering.aligned,
        "shifts": clustering.shifts,
        "phases": clustering.phases,
        "mixings": clustering.mixings,
        "gains": clustering.gains,
        "distances": clustering.distances,
        "outliers": clustering.outliers,
        "attached": clustering.attached,
        "nodes": clustering.nodes,
        "typical": clustering.typical,
        "pictures": clustering.pictures,
        "center_errors": clustering.center_errors,
        "shift_errors": clustering.shift_errors,
        "is_soft": clustering.is_soft,
        "like_noise": clustering.like_noise,
        "means": clustering.means,
        "selected": clustering.selected,
        "bands": None if clustering.bands is None else describe_bands(clustering.bands),
    }
