"""The part of the store that takes a request through the steps: read, prepare, solve, cut."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import param

from trout_engine import TroutError
from trout_engine._utils import Progress, changed_options
from trout_engine.analysis import Analysis
from trout_engine.cache import PathCache
from trout_engine.clustering import (
    Choice,
    Clustering,
    Cut,
    choose_n_clusters,
    cut_path,
)
from trout_engine.diagnostics import suggest_alignment
from trout_engine.fusion import FusionPath
from trout_engine.reading import AmbiguousFileError, ReadOptions
from trout_engine.settings import Settings

from . import names
from .compiling import explaining_delay
from .display import NOTHING, Display
from .forms import preparation_from_form
from .history import History
from .jobs import Jobs
from .origin import Data, Files, leave_out, prepared, read
from .parameters import state
from .worker import Dispatch, Job

# A page remembers paths up to this many times the size of its series, within these bounds.
_CACHE_FACTOR = 30
_CACHE_BYTES = (8_000_000, 512_000_000)


class Steps(Jobs, Display):
    """Each step starts a job, and the next step when that is done."""

    # What was asked for. The three dictionaries hold the forms' values, even unusable ones.
    files: Files | None = state()
    data: Data | None = state()
    reading: dict[str, Any] = state({})
    preparation: dict[str, Any] = state({})
    settings: dict[str, Any] = state({})
    cut: Cut = state(Cut())

    # What came of it, beside the analysis.
    choice: Choice | None = state(doc="The suggested number of clusters.")
    hint: Any = state(doc="An alignment that would fit much better.")

    def __init__(self, dispatch: Dispatch | None = None, **params: Any) -> None:
        super().__init__(dispatch, **params)
        self._cache = PathCache()
        self._history = History()
        self._given_names: dict[str, str] = {}
        self._automatic_cut: tuple[dict[str, Any], dict[str, Any]] = {}, {}

    def close(self) -> None:
        """Stop all work and let go of the data, without telling the views."""
        self.worker.close()
        self._cache.clear()
        self._history.clear()
        with param.discard_events(self):
            self.param.update(files=None, data=None, analysis=None, pinned=None)

    def _read(self) -> None:
        # A cut that was made only because there was one recording is decided afresh.
        before, after = self._automatic_cut
        files, reading = self.files, self.reading
        form = before if self.preparation is after else self.preparation
        if files is None:
            return

        def done(data: Data) -> None:
            current = before if self.preparation is after else self.preparation
            if data.source.preparation != preparation_from_form(form):
                self._automatic_cut = current, current | changed_options(data.source.preparation)
                current = self._automatic_cut[1]
            self.preparation = current
            self._prepare(data)
            if data.suggestion:
                self.tab = "Data"

        self._load(
            "Reading",
            lambda: read(files, ReadOptions(**reading), preparation_from_form(form)),
            done,
        )

    def _prepare(self, data: Data) -> None:
        form = self.preparation
        self.data = data = replace(data, prepared=None, marks=None)

        def done(ready: Data) -> None:
            self.data = ready
            self._solve()

        self._load(
            "Preparing",
            lambda: prepared(data.with_source(preparation=preparation_from_form(form))),
            done,
        )

    def _load(self, stage: str, run: Callable[[], Any], done: Callable[[Any], None]) -> None:
        def finished(result: Any) -> None:
            self._is_loading = False
            done(result)

        def failed(error: TroutError) -> None:
            self.give_up(error)
            if isinstance(error, AmbiguousFileError) or (self.analysis is None and self.files):
                self.tab = "Data"

        self._start(stage, Job(lambda progress: run(), finished, failed))
        self._is_loading = True

    def _solve(self) -> None:
        data, form, cut, cache = self.data, self.settings, self.cut, self._cache
        if data is None:
            return
        if (whole := data.prepared) is None:
            self._prepare(data)
            return
        cache.max_bytes = int(np.clip(_CACHE_FACTOR * whole.values.nbytes, *_CACHE_BYTES))

        def run(progress: Progress) -> tuple[Analysis, Choice]:
            signals = leave_out(whole, data.source.left_out)
            path = cache.get(signals, Settings.from_form(form), progress=explaining_delay(progress))
            used, clustering = _cut(path, cut)
            analysis = Analysis(source=data.source, path=path, cut=used, clustering=clustering)
            return analysis, choose_n_clusters(path, cut.min_cluster_size)

        def done(result: tuple[Analysis, Choice]) -> None:
            if self.analysis and self.analysis.source.signals is not data.source.signals:
                self._given_names = {}
            self._solved(*result)
            if self.cut is not cut:
                self._set_cut()

        self._start("Clustering", Job(run, done, self.give_up, self._report))

    def _solved(self, analysis: Analysis, choice: Choice) -> None:
        self.worker.cancel("cut")
        changes: dict[str, Any] = {"choice": choice, "hint": None, "status": None, "problem": None}
        if not self.analysis or self.analysis.signals.names != analysis.signals.names:
            changes["selection"] = NOTHING
        if not self.analysis or self.analysis.source.signals is not analysis.source.signals:
            changes |= {"selection": NOTHING, "channel": 0}
        self.reading = changed_options(analysis.source.reading)
        self._history.record(self)
        self.param.update(analysis=self._named(analysis), **changes)

        problem, k = analysis.path.problem, max(choice.n_clusters, analysis.clustering.n_clusters)
        if problem.settings.method != "biclustering":
            job = Job(
                lambda progress: suggest_alignment(problem, k),
                lambda hint: self.param.update(hint=hint),
                lambda error: None,
            )
            self.worker.submit("hint", job)

    def _set_cut(self, **changes: Any) -> None:
        try:
            self.cut = cut = replace(self.cut, **changes)
        except TroutError as error:
            self.refuse(error)
            return
        if (analysis := self.analysis) is None:
            return
        known = self.choice if cut.min_cluster_size == analysis.cut.min_cluster_size else None

        def run(progress: Progress) -> tuple[Analysis, Choice]:
            used, clustering = _cut(analysis.path, cut)
            result = replace(analysis, cut=used, clustering=clustering, cluster_names=())
            return result, known or choose_n_clusters(analysis.path, cut.min_cluster_size)

        def done(result: tuple[Analysis, Choice]) -> None:
            self.param.update(analysis=self._named(result[0]), choice=result[1])

        self.worker.submit("cut", Job(run, done, self.refuse))

    def _named(self, analysis: Analysis) -> Analysis:
        series, labels = analysis.signals.names, analysis.clustering.labels
        given = names.cluster_names(self._given_names, series, labels)
        return replace(analysis, cluster_names=given)


def _cut(path: FusionPath, cut: Cut) -> tuple[Cut, Clustering]:
    """The nearest cut that this path allows, and its clusters."""
    if cut.lam is not None and path.problem.settings.method == "k-means":
        cut = replace(cut, lam=None)
    if cut.n_clusters is not None:
        cut = replace(cut, n_clusters=min(cut.n_clusters, path.tree.n_distinct))
    return cut, cut_path(path, cut)
