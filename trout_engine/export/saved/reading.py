"""From the entries of a saved file to an analysis, trusting none of them."""

from contextlib import suppress
from dataclasses import fields, replace
from datetime import datetime
from typing import Any, TypeVar, get_args

import numpy as np
from scipy import sparse

from ..._utils.limits import check_size
from ..._utils.rows import with_channels
from ..._utils.text import listed
from ...alignment import GROUPS
from ...analysis import Analysis, Source
from ...clustering import Clustering, Cut, Edit
from ...clustering.describing import with_errors
from ...clustering.edits import Verb
from ...errors import TroutError
from ...fusion import FusionPath
from ...fusion.solvers.trace import Convergence, Frame
from ...graph import Graph
from ...metadata import Design
from ...preparing import Preparation
from ...problem import Problem
from ...reading import ReadOptions
from ...settings import Settings
from ...signals import Annotation, Events, Signals, Stretch
from ...spectra import Fourier, OpenEnds, Spectra
from .answers import read_teaching
from .container import Section, damaged, newer
from .metadata import read_table
from .mixture import read_mixture
from .penalties import read_bands, read_view
from .representation import read_representation
from .version_1 import with_events

Options = TypeVar("Options", ReadOptions, Preparation, Settings, Cut, Design)

_ANY_SERIES = ((None, None), (None, None, None))


def read_analysis(document: Section) -> Analysis:
    """The analysis in a document of any format version."""
    series = document.section("series")
    signals = _signals(series, _values(series))
    series.require("values", min(len(signals.values), signals.values.shape[-1]) >= 2)
    source = _source(document.section("source"), signals)
    if document.integer("version") == 1:
        signals = with_events(signals, source)
    settings = _settings(document.section("settings"), len(signals.names))
    problem = _problem(document.section("spectra"), signals, settings)
    clusters = document.section("clusters")
    clustering = _clustering(clusters, problem)
    edits: tuple[Edit, ...] = ()
    has_noise = False
    if document.integer("version") > 1:
        saved = document.section("edits")
        edits, has_noise = _edits(saved, len(signals.names)), saved.flag("has_noise")
    teaching = None
    if document.has("answers"):
        teaching = read_teaching(document.section("answers"), len(signals.names), len(edits))
    badges = []
    if document.has("badges"):
        shape = (clustering.n_clusters, 2)
        badges = document.section("badges").indices("pairs", shape, below=2**31).tolist()
    return Analysis(
        source=source,
        path=_path(document.section("path"), problem),
        cut=_cut(document.section("cut")),
        clustering=clustering,
        cluster_names=clusters.texts("names", clustering.n_clusters),
        edits=edits,
        noise=clustering.n_clusters - 1 if has_noise else None,
        teaching=teaching,
        badges=tuple(map(tuple, badges)),
        metadata=read_table(document.section("metadata")) if document.has("metadata") else None,
        design=_options(Design, document.section("design")) if document.has("design") else Design(),
    )


def _cut(saved: Section) -> Cut:
    # Before there were kinds, the suggested clusters were the variants.
    is_suggested = not saved.has("n_clusters") and not saved.has("lam")
    earlier = "variants" if is_suggested else "auto"
    return _options(Cut, saved, detail=saved.entries.get("detail", earlier))


def _edits(saved: Section, n: int) -> tuple[Edit, ...]:
    verbs: tuple[Any, ...] = saved.texts("verbs")
    saved.require("verbs", set(verbs) <= set(get_args(Verb)))
    counts = saved.indices("counts", (len(verbs),), below=n + 1)
    saved.require("counts", counts.all())
    items = np.split(saved.indices("items", (int(counts.sum()),), below=n), np.cumsum(counts))
    numbers = saved.array("numbers", "i", (len(verbs),)).tolist()
    return tuple(
        Edit(verb, tuple(own.tolist()), None if number < 0 else number)
        for verb, own, number in zip(verbs, items, numbers, strict=False)
    )


def _options(kind: type[Options], saved: Section, **replaced: Any) -> Options:
    if unknown := saved.entries.keys() - {option.name for option in fields(kind)}:
        raise newer(f"it has the option {listed(sorted(unknown))}, which this one lacks")
    try:
        return kind(**(saved.entries | replaced))
    except TroutError as error:
        raise damaged(
            f"in “{saved.prefix[:-1]}”, {str(error).split('. ')[0].rstrip('.')}"
        ) from None


def _source(saved: Section, series: Signals) -> Source:
    read = saved.section("signals")
    values = series.values
    if read.has("values"):
        values = _values(read, gaps=True)
    return Source(
        signals=_signals(read, values),
        files=saved.texts("files"),
        example=saved.text("example") if saved.has("example") else None,
        reading=_options(ReadOptions, saved.section("reading")),
        preparation=_options(Preparation, saved.section("preparation")),
        left_out=saved.texts("left_out"),
    )


def _values(saved: Section, *, gaps: bool = False) -> np.ndarray:
    """Series within the limits of what can be clustered, which bound most other arrays too."""
    shape = saved.shape("values", "fc", *_ANY_SERIES)
    saved.require("values", all(shape))
    check_size(shape[0], shape[-1], *shape[1:-1])
    return saved.array("values", "fc", shape, gaps=gaps)


def _signals(saved: Section, values: np.ndarray) -> Signals:
    n, channels, samples = with_channels(values).shape
    has = saved.has
    rates = None
    if has("rates"):
        numbers = saved.array("rates", "f", (n,), gaps=True)
        saved.require("rates", not (numbers <= 0).any())
        rates = tuple(None if np.isnan(rate) else rate for rate in numbers.tolist())
    return Signals(
        values=values,
        names=saved.texts("names", n),
        groups=saved.texts("groups", n) if has("groups") else None,
        sample_rate=saved.number("sample_rate", positive=True) if has("sample_rate") else None,
        notes=saved.texts("notes"),
        channel_names=saved.texts("channel_names", channels) if has("channel_names") else None,
        unit=saved.text("unit") if has("unit") else None,
        rates=rates,
        times=saved.array("times", "f", (n, samples), gaps=True) if has("times") else None,
        time_unit=saved.text("time_unit") if has("time_unit") else None,
        time_step=saved.number("time_step", positive=True) if has("time_step") else None,
        annotations=_annotations(saved.section("annotations"), n) if has("annotations") else (),
        sources=saved.texts("sources", n) if has("sources") else None,
        starts=tuple(saved.array("starts", "i", (n,)).tolist()) if has("starts") else None,
        origins=_origins(saved.section("origins"), n) if has("origins") else None,
        events=_events(saved.section("events"), n) if has("events") else None,
        recipe=_recipe(saved.section("recipe")) if has("recipe") else None,
        start_times=_start_times(saved, n) if has("start_times") else None,
        coverage=_coverage(saved.section("coverage")) if has("coverage") else None,
    )


def _start_times(saved: Section, n: int) -> tuple[datetime | None, ...]:
    texts = saved.texts("start_times", n)
    moments: tuple[datetime | None, ...] = ()
    with suppress(ValueError):
        moments = tuple(datetime.fromisoformat(text) if text else None for text in texts)
    saved.require("start_times", moments)
    return moments


def _coverage(saved: Section) -> tuple[Stretch, ...]:
    sources = saved.texts("sources")
    times = saved.array("times", "f", (len(sources), 2))
    saved.require("times", (np.diff(times) > 0).all())
    return tuple(map(Stretch, sources, *times.T.tolist()))


def _origins(saved: Section, n: int) -> tuple[tuple[str, str], ...]:
    return tuple(zip(saved.texts("recordings", n), saved.texts("channels", n), strict=True))


def _events(saved: Section, n: int) -> Events:
    return Events(
        marks=saved.array("marks", "i", (n,)),
        intervals=saved.array("intervals", "f", (n, 2), gaps=True),
        usual=saved.array("usual", "f", (n,), gaps=True),
        scales=saved.array("scales", "f", (n,)),
        durations=saved.array("durations", "i", (n,)) if saved.has("durations") else None,
    )


def _recipe(saved: Section) -> dict[str, Any]:
    options = _options(Preparation, saved)
    return {name: getattr(options, name) for name in saved.entries}


def _annotations(saved: Section, n: int) -> tuple[Annotation, ...]:
    labels = saved.texts("labels")
    series = saved.indices("series", (len(labels),), below=n).tolist()
    samples = saved.array("samples", "f", (len(labels),)).tolist()
    durations: list[float | None] = [None] * len(labels)
    if saved.has("durations"):
        lengths = saved.array("durations", "f", (len(labels),), gaps=True)
        saved.require("durations", not (lengths < 0).any())
        durations = [None if np.isnan(length) else length for length in lengths.tolist()]
    return tuple(map(Annotation, series, samples, labels, durations))


def _settings(saved: Section, n: int) -> Settings:
    # The first release had no such option, and compared waveforms.
    compared = {"representation": saved.entries.get("representation", "waveform")}
    compared["loudness"] = saved.entries.get("loudness", "ignore")
    compared["soft_fit"] = saved.entries.get("soft_fit", False)
    if not isinstance(saved.entries.get("weights"), dict):
        return _options(Settings, saved, weights=saved.text("weights"), **compared)
    matrix = saved.section("weights")
    values = matrix.array("values", "f", (None,))
    places = tuple(matrix.indices(key, values.shape, below=n) for key in ("rows", "columns"))
    weights = sparse.csr_array((values, places), shape=(n, n))
    return _options(Settings, saved, weights=weights, **compared)


def _problem(saved: Section, signals: Signals, settings: Settings) -> Problem:
    series = with_channels(signals.values)
    representation = read_representation(saved, series)
    n, (_, channels, samples) = len(series), (representation or np.asarray)(series[:1]).shape
    period = saved.integer("period", at_least=samples)
    saved.require("period", period <= 4 * samples)
    fourier = Fourier(samples, period, np.iscomplexobj(signals.values))
    kept = saved.indices("kept", (None,), below=len(fourier.cycles))
    saved.require("kept", len(kept) and (np.diff(kept) > 0).all())
    spectra = Spectra(
        values=saved.array("values", "c", (n, channels, len(kept))),
        fourier=fourier,
        kept=kept,
        gains=saved.array("gains", "f", (channels, len(kept))),
        scale=saved.number("scale", positive=True) if saved.has("scale") else None,
        band=saved.integer("band", at_least=1) if saved.has("band") else None,
    )
    reach = saved.number("reach")
    saved.require("reach", reach <= 0.5)
    is_still = representation is not None and not representation.hop
    group = GROUPS["none" if is_still else settings.alignment](spectra.cycles, reach)
    return Problem(signals, settings, spectra, group, saved.texts("notes"), representation)


def _path(saved: Section, problem: Problem) -> FusionPath:
    n = len(problem.rows)
    return FusionPath(
        problem=problem,
        view=read_view(saved, problem),
        graph=_graph(saved.section("graph"), n),
        lambdas=_lambdas(saved),
        tree=saved.tree("linkage", n),
        frames=_frames(saved.section("frames"), problem.rows.shape),
        convergence=_convergence(saved.section("convergence")),
        notes=saved.texts("notes"),
        features=saved.array("features", "f", (n, None)) if saved.has("features") else None,
        mixture=read_mixture(saved.section("mixture"), problem) if saved.has("mixture") else None,
    )


def _lambdas(saved: Section) -> np.ndarray:
    lambdas = saved.array("lambdas", "f", (None,))
    saved.require("lambdas", len(lambdas) and lambdas[0] >= 0 and (np.diff(lambdas) >= 0).all())
    return lambdas


def _graph(saved: Section, n: int) -> Graph:
    edges = saved.indices("edges", (None, 2), below=n)
    saved.require("edges", (edges[:, 0] != edges[:, 1]).all())
    weights, distances = (saved.array(key, "f", (len(edges),)) for key in ("weights", "distances"))
    return Graph(n, edges, weights, distances)


def _frames(saved: Section, shape: tuple[int, ...]) -> tuple[Frame, ...]:
    lambdas, n = _lambdas(saved), shape[0]
    counts = saved.indices("counts", lambdas.shape, below=n + 1)
    labels = saved.indices("labels", (len(lambdas), n), below=n)
    saved.require("labels", (labels.max(axis=1) < counts).all())
    centroids = saved.array("centroids", "cF", (int(counts.sum()), *shape[1:]))
    return tuple(map(Frame, lambdas.tolist(), labels, np.split(centroids, np.cumsum(counts)[:-1])))


def _convergence(saved: Section) -> Convergence:
    lambdas = saved.array("lambdas", "f", (None,))
    gaps = saved.array("gaps", "f", lambdas.shape, gaps=True)
    return Convergence(saved.integer("iterations"), lambdas, gaps, saved.flag("converged"))


def _clustering(saved: Section, problem: Problem) -> Clustering:
    values, bins = problem.signals.values, len(problem.spectra.fourier.cycles)
    n, channels, _ = with_channels(values).shape
    centers = saved.array("centers", "fc", (None, *values.shape[1:]))
    k = len(centers)
    labels = saved.indices("labels", (n,), below=k)
    saved.require("labels", len(np.unique(labels)) == k)
    has = saved.has
    pictures = None
    if problem.representation is not None and not isinstance(problem.representation, OpenEnds):
        steps = problem.spectra.fourier.samples
        pictures = saved.array("pictures", "f", (k, problem.rows.shape[1], steps))
        saved.require("typical", has("typical"))
    clustering = Clustering(
        labels=labels,
        centers=centers,
        aligned=saved.array("aligned", centers.dtype.kind, values.shape),
        shifts=saved.array("shifts", "f", (n,)),
        phases=saved.array("phases", "f", (n,)) if has("phases") else None,
        mixings=saved.array("mixings", "fc", (n, channels, channels)) if has("mixings") else None,
        gains=saved.array("gains", "f", (n,)),
        distances=saved.array("distances", "f", (n,)),
        outliers=saved.array("outliers", "b", (n,)),
        attached=saved.array("attached", "b", (n,)),
        lam=saved.number("lam") if has("lam") else None,
        nodes=saved.indices("nodes", (k,), below=2 * n - 1) if has("nodes") else None,
        means=saved.array("means", "c", (k, *problem.rows.shape[1:])) if has("means") else None,
        typical=saved.indices("typical", (k,), below=n) if has("typical") else None,
        pictures=pictures,
        selected=saved.array("selected", "b", (bins,)) if has("selected") else None,
        bands=read_bands(saved.section("bands"), n, k, bins) if has("bands") else None,
        notes=saved.texts("notes"),
    )
    if not has("is_soft"):
        found = with_errors(problem, clustering, problem.counted_in(labels))
        return replace(found, notes=clustering.notes)
    return replace(
        clustering,
        center_errors=saved.array("center_errors", "f", centers.shape),
        shift_errors=saved.array("shift_errors", "f", (n,)),
        like_noise=saved.array("like_noise", "b", (k,)),
        is_soft=saved.array("is_soft", "b", (k,)),
    )
