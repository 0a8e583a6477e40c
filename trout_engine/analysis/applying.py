"""What an analysis hands to `labelling`, so that new data is treated as its own was."""

import warnings
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._utils.checks import check_number
from .._utils.fields import changed_options, check_keywords
from .._utils.progress import Progress, during
from ..answering.likeness import taught_likeness
from ..clustering import choose_n_clusters, cut_path
from ..clustering.labelling import Labeller
from ..errors import TroutError, TroutWarning
from ..labelling import Labelled
from ..labelling.batch import label_paths, label_signals
from ..labelling.presence import Presence
from ..labelling.template import Template, check_prepared_alike
from ..preparing import Preparation, keep_series
from ..preparing.cutting import on_marks
from ..preparing.options import DETECTED
from ..reading import ReadOptions
from ..reading.blocks import blocks_of
from .source import in_memory, is_paths

if TYPE_CHECKING:
    from .analysis import Analysis


# How the taught file was read in these respects says nothing of another.
_OF_ONE_FILE = ("start", "stop", "sample_rate")


def apply(
    analysis: "Analysis",
    data: Any,
    tolerance: float,
    executor: Executor | None,
    progress: Progress | None,
    reading: dict[str, Any],
) -> Labelled:
    template = analysis.template(tolerance, **reading)
    if not is_paths(data):
        signals = in_memory(data, reading)
        margin = template.margin if signals.events is None else None
        if signals.events is not None:
            check_prepared_alike(signals, analysis.signals)
            template = replace(template, preparation=Preparation(), presence=None)
            signals = on_marks(signals, analysis.signals)
        with during(progress, "Labelling", 0.0, 1.0):
            labelled = label_signals(template, blocks_of(signals, margin))
    else:
        labelled = label_paths(template, data, executor, progress)
    # Series that are merely numbered share those names with any others.
    is_numbered = labelled.roster.homes == list(map(str, range(len(labelled.table))))
    if analysis.metadata and not is_numbered:
        with suppress(TroutError):  # it may be about the taught recordings alone
            labelled = labelled.with_metadata(analysis.metadata)
    labelled = replace(labelled, design=analysis.design.carried_to(labelled.metadata))
    for warning in labelled.warnings:
        warnings.warn(warning, TroutWarning, stacklevel=3)
    return labelled


def template_of(analysis: "Analysis", tolerance: float, reading: dict[str, Any]) -> Template:
    check_number("tolerance", tolerance, above=0)
    check_keywords(ReadOptions, reading)
    options = changed_options(analysis.source.reading)
    if reading.keys() & (exclusive := {"columns", "channels", "value_column"}):
        options = {name: value for name, value in options.items() if name not in exclusive}
    recipe = dict(analysis.signals.recipe or changed_options(analysis.source.preparation))
    recipe.pop("max_pieces", None)
    moved = [
        row for edit in analysis.edits if edit.verb in ("move", "discard") for row in edit.items
    ]
    likeness = None
    if analysis.teaching and analysis.answers:
        moved += list(analysis.answers)
        likeness = taught_likeness(analysis.path, analysis.teaching)
    # A family holds a shape for each group that it was made of, by a coarse cut or by hand.
    groupings = [choose_n_clusters(analysis.path).variants]
    groupings += (
        [cut_path(analysis.path, analysis.cut).labels] if analysis.edits or analysis.answers else []
    )
    is_scaled = recipe.get("normalize") or analysis.path.problem.settings.amplitude == "adjust"
    presence = None
    if recipe.get("cut") in DETECTED and analysis.signals.events is not None:
        has_size = not is_scaled and analysis.clustering.pictures is None
        presence = Presence.of(analysis.signals, analysis.source.signals, has_size=has_size)
    return Template(
        labeller=Labeller.of(analysis.path, analysis.clustering, groupings, moved, likeness),
        reading=ReadOptions(**(options | dict.fromkeys(_OF_ONE_FILE) | reading)),
        preparation=Preparation(**recipe),
        like=keep_series(replace(analysis.signals, annotations=()), np.arange(1)),
        leads=analysis.source.signals.names,
        unit=None if is_scaled else analysis.signals.unit,
        names=analysis.cluster_names,
        noise=analysis.noise,
        tolerance=float(tolerance),
        presence=presence,
    )
