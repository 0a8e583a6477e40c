"""The one store of a page's state. Views read its parameters and call its methods."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import param

from trout_engine import Signals, TroutError
from trout_engine.analysis import Analysis, Source
from trout_engine.cache import PathCache
from trout_engine.clustering import Choice, Clustering, Cut, choose_n_clusters, cut_path
from trout_engine.clustering.levels import count_distinct
from trout_engine.datasets import EXAMPLES
from trout_engine.diagnostics import suggest_alignment
from trout_engine.export import load_analysis
from trout_engine.options import changed_options
from trout_engine.path import FusionPath
from trout_engine.preparing import suggest_cut
from trout_engine.progress import Progress
from trout_engine.reading import AmbiguousFileError, ReadOptions
from trout_engine.settings import Settings

from . import names
from .compiling import explaining_delay
from .origin import Data, Files, leave_out, preparation_from_form, prepared, read
from .worker import Dispatch, Job, Worker

# A page remembers paths up to this many times the size of its series, within these bounds.
_CACHE_FACTOR = 30
_CACHE_BYTES = (8_000_000, 512_000_000)
_REQUEST = ("files", "data", "reading", "preparation", "settings")
_NONE = np.empty(0, dtype=np.int64)


def _state(default: Any = None, doc: str | None = None) -> Any:
    """A parameter whose annotation says what it holds. Its value is replaced, never changed."""
    return param.Parameter(default, doc=doc)


class Store(param.Parameterized):
    """What was asked for, and the last good result.

    All methods return at once. Results arrive through ``dispatch``, or in `finish` without one.
    """

    # What was asked for. The three dictionaries hold the forms' values, even unusable ones.
    files: Files | None = _state()
    data: Data | None = _state()
    reading: dict[str, Any] = _state({})
    preparation: dict[str, Any] = _state({})
    settings: dict[str, Any] = _state({})
    cut: Cut = _state(Cut())

    # What came of it.
    analysis: Analysis | None = _state()
    choice: Choice | None = _state(doc="The suggested number of clusters.")
    hint: Any = _state(doc="An alignment that would fit much better.")
    status: tuple[str, float] | None = _state(doc="The stage and share of a long job.")
    problem: TroutError | None = _state()
    pinned: Analysis | None = _state()

    # How it is shown.
    tab: str = _state("Overview")
    selection: np.ndarray = _state(_NONE)
    aligned: bool = _state(True)
    shrunken: bool = _state(False)
    channel: int = _state(0)
    dark: bool = _state(False)

    def __init__(self, dispatch: Dispatch | None = None, **params: Any) -> None:
        super().__init__(**params)
        self.worker = Worker(dispatch)
        self._cache = PathCache()
        self._given_names: dict[str, str] = {}
        self._last_good: dict[str, Any] = {}
        self._shown_settings: Mapping[str, Any] = {}
        self._automatic_cut: tuple[dict[str, Any], dict[str, Any]] = {}, {}
        self._is_loading = False

    def finish(self) -> None:
        """Wait for every job. For a store without ``dispatch``."""
        self.worker.finish()

    def close(self) -> None:
        """Stop all work and let go of the data, without telling the views."""
        self.worker.close()
        self._cache.clear()
        self._last_good = {}
        with param.discard_events(self):
            self.param.update(files=None, data=None, analysis=None, pinned=None)

    # Data

    def open_example(
        self, key: str, settings: Mapping[str, Any] | None = None, cut: Cut | None = None
    ) -> None:
        """Open a generated example with the settings that suit it, changed by ``settings``."""
        example = EXAMPLES[key]
        source = Source(signals=example.make(), example=key)
        self._open(source, {**example.settings, **(settings or {})}, cut)

    def open_signals(self, signals: Signals, settings: Mapping[str, Any] | None = None) -> None:
        self._open(Source(signals=signals), dict(settings or {}), None)

    def open_files(self, files: Files) -> None:
        """Read data files, or reopen a saved analysis."""
        if not files.is_saved_analysis:
            # What an example or a saved file brought along was not the user's choice.
            shown = self._shown_settings
            own = {k: v for k, v in self.settings.items() if k not in shown or shown[k] is not v}
            self.param.update(files=files, data=None, reading={}, preparation={}, settings=own)
            self.cut, self._shown_settings = Cut(), {}
            self._read()
        elif len(files.paths) > 1:
            self.refuse(TroutError("A saved analysis (.trout) opens alone. Choose just that file."))
        else:
            self._load("Reopening", lambda: load_analysis(files.paths[0]), self.open_analysis)

    def open_analysis(self, analysis: Analysis) -> None:
        """Show a finished analysis as it is, without solving it again."""
        source, path = analysis.source, analysis.path
        self._stop()
        self._shown_settings = path.problem.settings.changes()
        self._given_names = names.names_in(analysis)
        # The path holds the prepared series, unless some were left out of it.
        whole = None if source.left_out else analysis.signals
        with param.parameterized.batch_call_watchers(self):
            self.param.update(
                files=None,
                data=Data(source, suggestion=suggest_cut(source.signals), prepared=whole),
                reading=changed_options(source.reading),
                preparation=changed_options(source.preparation),
                settings=dict(self._shown_settings),
                cut=analysis.cut,
            )
            self._solved(analysis, choose_n_clusters(path, analysis.cut.min_cluster_size))

    def set_reading(self, **changes: Any) -> None:
        """Override guesses, and read the files again."""
        rivals = {"columns", "channels", "value_column"}
        dropped = rivals if rivals & {name for name, value in changes.items() if value} else set()
        self.reading = {k: v for k, v in self.reading.items() if k not in dropped} | changes
        self._read()

    def set_preparation(self, **changes: Any) -> None:
        self.preparation = self.preparation | changes
        if self.data is not None:
            self._prepare(self.data.with_source(left_out=()))

    def set_settings(self, **changes: Any) -> None:
        if self.data is None and self.analysis and not self._is_loading:
            self.go_back()
        if "method" in changes and self.analysis and self.cut.lam is not None:
            # One method's λ means nothing to another.
            self.cut = replace(self.cut, lam=None, n_clusters=self.analysis.clustering.n_clusters)
        self.settings = self.settings | changes
        if not self._is_loading:
            self._solve()

    def leave_out_selection(self) -> None:
        """Solve again without the selected series."""
        if self.analysis and self.data and self.data.source is self.analysis.source:
            chosen = [self.analysis.signals.names[row] for row in self.selection]
            self.data = self.data.with_source(left_out=(*self.data.source.left_out, *chosen))
            self._solve()

    def restore_left_out(self) -> None:
        if self.data is not None:
            self.data = self.data.with_source(left_out=())
            self._solve()

    def go_back(self) -> None:
        """Cancel what is running or has failed, and return to what the result on show came from."""
        self._stop()
        changes = {"status": None, "problem": None, **self._last_good}
        if self.analysis is not None:
            changes["cut"] = self.analysis.cut
        else:
            changes["problem"] = TroutError("Cancelled. Choose an example, or open your files.")
        self.param.update(changes)

    def refuse(self, error: TroutError) -> None:
        """Show why a request cannot be met."""
        self.problem = error

    def wait_for(self, stage: str, share: float) -> None:
        """Drop what is running, and show the progress of something else, such as an upload."""
        self._stop()
        self.param.update(status=(stage, share), problem=None)

    def give_up(self, error: TroutError) -> None:
        """Drop what is running, and show why."""
        self._stop()
        self.param.update(status=None, problem=error)

    # Reading the path

    def cut_at(self, lam: float) -> None:
        self._set_cut(lam=lam, n_clusters=None)

    def cut_into(self, n_clusters: int | None) -> None:
        """Cut at this many major clusters; None for the suggested number."""
        self._set_cut(lam=None, n_clusters=n_clusters)

    def set_min_cluster_size(self, size: int | None) -> None:
        self._set_cut(min_cluster_size=size)

    def select(self, rows: Iterable[int] | np.ndarray | None) -> None:
        """Light up these series everywhere."""
        chosen = np.unique(np.fromiter(() if rows is None else rows, dtype=np.int64))
        if not np.array_equal(chosen, self.selection):
            self.selection = chosen

    def toggle(self, rows: np.ndarray | None) -> None:
        """Select these series, or none if they are the selection already."""
        self.select(None if rows is None or np.array_equal(np.sort(rows), self.selection) else rows)

    def rename(self, label: int, name: str) -> None:
        """Name a cluster; empty text takes its name away."""
        if self.analysis and 0 <= label < self.analysis.clustering.n_clusters:
            self._given_names = names.renamed(self._given_names, self.analysis, label, name)
            self.analysis = self._named(self.analysis)

    def pin(self) -> None:
        self.param.update(pinned=self.analysis, tab="Compare")

    def unpin(self) -> None:
        self.pinned = None

    # The steps: read, prepare, solve, cut

    def _open(self, source: Source, settings: dict[str, Any], cut: Cut | None) -> None:
        self._shown_settings = settings
        self.param.update(files=None, reading={}, preparation={}, settings=settings)
        self.cut = cut or Cut()
        self._prepare(Data(source))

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
            changes["selection"] = _NONE
        if not self.analysis or self.analysis.source.signals is not analysis.source.signals:
            changes |= {"selection": _NONE, "channel": 0}
        self.reading = changed_options(analysis.source.reading)
        self._last_good = {name: getattr(self, name) for name in _REQUEST}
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

    def _start(self, stage: str, job: Job) -> None:
        self.wait_for(stage, 0.0)
        self.worker.submit("solve", job)

    def _stop(self) -> None:
        self._is_loading = False
        self.worker.cancel("solve")

    def _report(self, stage: str, share: float) -> None:
        self.status = (stage, share)


def _cut(path: FusionPath, cut: Cut) -> tuple[Cut, Clustering]:
    """The nearest cut that this path allows, and its clusters."""
    if cut.lam is not None and path.problem.settings.method == "k-means":
        cut = replace(cut, lam=None)
    if cut.n_clusters is not None:
        cut = replace(cut, n_clusters=min(cut.n_clusters, count_distinct(path.tree)))
    return cut, cut_path(path, cut)
