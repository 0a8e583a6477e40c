"""From files or series to an analysis."""

import os
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from .._utils.fields import check_keywords
from .._utils.progress import Progress, during, scaled, watching
from ..answering.given import partial_labels
from ..clustering import Cut, cut_path, solve_path
from ..metadata import read_metadata
from ..preparing import Preparation, run_steps, with_defaults
from ..preparing.channels import with_guessed_origins
from ..preparing.ragged import leave_out
from ..reading import ReadOptions, load_signals
from ..settings import Settings
from .analysis import Analysis
from .roster import roster_of
from .source import Source, in_memory, is_paths

# The shares of an analysis that are done after each stage.
READ, _SEARCHED, _PREPARED, _SOLVED = 0.1, 0.15, 0.3, 0.85


def analyse(
    data: Any,
    *,
    answers: Any = None,
    metadata: Any = None,
    progress: Progress | None = None,
    **keywords: Any,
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
    metadata : DataFrame or path, optional
        As for `Analysis.with_metadata`.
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
    if is_paths(data):
        paths = [data] if isinstance(data, str | os.PathLike) else list(data)
        files = tuple(str(Path(path).absolute()) for path in paths)
        with during(progress, "Reading", 0.0, READ):
            signals = load_signals(paths, **reading)
        source = Source(signals=signals, files=files, reading=ReadOptions(**reading))
    else:
        source = Source(signals=with_guessed_origins(in_memory(data, reading)))
    source = with_preparation(source, preparing, progress)
    return taught(analyse_source(source, settings, cut, progress, metadata), answers)


def with_preparation(source: Source, keywords: dict[str, Any], progress: Progress | None) -> Source:
    """With these keywords of `Preparation`, and the suggested cut where they leave that open."""
    with during(progress, "Looking for events", READ, _SEARCHED):
        return replace(source, preparation=with_defaults(source.signals, keywords))


def taught(analysis: Analysis, answers: Any = None) -> Analysis:
    """With these answers; by default, with the classes that only some of its series have."""
    return analysis.answer(partial_labels(analysis.signals) if answers is None else answers)


def analyse_source(
    source: Source,
    settings: Settings,
    cut: Cut,
    progress: Progress | None = None,
    metadata: Any = None,
) -> Analysis:
    """Prepare, solve and cut."""
    name = "Finding events" if source.preparation.cut else "Preparing"
    with during(progress, name, _SEARCHED, _PREPARED):
        signals = leave_out(run_steps(source.signals, source.preparation)[0], source.left_out)
    if metadata is not None:  # a mistake in it need not wait for the solver
        metadata = read_metadata(metadata, roster_of(source, signals))
    with watching(scaled(progress, _PREPARED, _SOLVED)) as solving:
        path = solve_path(signals, settings, progress=solving)
    with during(progress, "Aligning the families", _SOLVED, 1.0):
        clustering = cut_path(path, cut)
    if progress:
        progress("Aligning the families", 1.0)
    return Analysis(source=source, path=path, cut=cut, clustering=clustering, metadata=metadata)
