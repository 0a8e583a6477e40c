"""Taking a request through the steps: read, prepare, solve, cut."""

import secrets
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from trout_engine import TroutError
from trout_engine._utils import Progress, changed_options, counted
from trout_engine.analysis import NOISE, Analysis, carry_answers
from trout_engine.answering import partial_labels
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
from trout_engine.preparing import leave_out
from trout_engine.reading import AmbiguousFileError, ReadOptions
from trout_engine.settings import Settings

from .compiling import wait_for_compiler
from .display import display_for
from .forms import preparation_from_form
from .metadata import with_metadata_of, with_table_apart
from .names import Names, answers_in, keys_of, names_of_labels, placed
from .origin import OPENING, Data, Files, drops_marks, prepared, read, title_of
from .sketch import Sketch, is_worth_sketching, sketch_at
from .worker import Job

if TYPE_CHECKING:
    from .store import Store

# A page remembers paths up to this many times the size of its series, within these bounds.
_CACHE_FACTOR = 30
_CACHE_BYTES = (8_000_000, 512_000_000)
# After a sketch, all series are aligned only once λ has rested for this many seconds.
_REST = 0.4


class Steps:
    """Each step starts a job, and the next step when that is done."""

    def __init__(self, store: "Store") -> None:
        self._store = store
        self.cache = PathCache()
        self.is_opening = False
        """Whether the next result is of other data, so that no name or answer carries over."""

    def read(self) -> None:
        store = self._store
        files, reading = store.files, store.reading
        if files is None:
            return

        def run() -> tuple[Files, Data]:
            own = with_table_apart(files)
            return own, read(own, ReadOptions(**reading))

        def done(result: tuple[Files, Data]) -> None:
            store.files, data = result
            self.prepare(data)
            if data.suggestion:
                store.tab = "Data"

        self.load("Reading", run, done)

    def prepare(self, data: Data) -> None:
        store = self._store
        form = store.preparation
        store.data = data = replace(data, prepared=None, marks=None)

        def done(ready: Data) -> None:
            store.data = ready
            self.solve()

        self.load("Preparing", lambda: prepared(data, preparation_from_form(form)), done)

    def load(
        self, stage: str, run: Callable[[], Any], done: Callable[[Any], None], **options: bool
    ) -> None:
        """Bring data. If that fails, the Data tab shows what can be put right."""
        store = self._store

        def failed(error: TroutError) -> None:
            store.jobs.give_up(error)
            if isinstance(error, AmbiguousFileError) or (store.analysis is None and store.files):
                store.tab = "Data"

        store.jobs.load(stage, run, done, failed, **options)

    def solve(self) -> None:
        store = self._store
        data, form, cut, cache = store.data, store.settings, store.cut, self.cache
        if data is None:
            return
        if (whole := data.prepared) is None:
            self.prepare(data)
            return
        cache.max_bytes = int(np.clip(_CACHE_FACTOR * whole.values.nbytes, *_CACHE_BYTES))

        names, answers = ({}, {}) if self.is_opening else (store.names, store.answers)
        before = None if self.is_opening else store.analysis
        # A file's labels are taken once, so that those which the user withdraws stay so.
        is_new = not before or before.source.signals.groups != data.source.signals.groups
        noise = before.noise_name() if before else NOISE

        def run(progress: Progress) -> tuple[Analysis, Choice]:
            settings = Settings.from_form(form)
            is_usual = settings.changes().keys() <= {"norm"} and not data.source.preparation.cut
            wait_for_compiler(progress, is_small=data.source.example == OPENING and is_usual)
            signals = leave_out(whole, data.source.left_out)
            path = cache.get(signals, settings, progress=progress)
            used, clustering = _cut(path, cut)
            analysis = Analysis(source=data.source, path=path, cut=used, clustering=clustering)
            own = partial_labels(signals) if is_new else {}
            return _taught(analysis, names, answers, own, noise), choose_n_clusters(
                path, cut.min_cluster_size, detail=cut.detail
            )

        def done(result: tuple[Analysis, Choice]) -> None:
            if not self.is_opening and (store.names, store.answers) != (names, answers):
                self.solve()  # more came meanwhile
                return
            analysis, mistake = self._with_metadata(self._carried_over(result[0]))
            self.solved(analysis, result[1])
            if mistake:
                store.refuse(mistake)
            if store.cut is not cut:
                self.set_cut()

        store.jobs.start("Clustering", run, done)

    def _with_metadata(self, analysis: Analysis) -> tuple[Analysis, TroutError | None]:
        """With the table so far, or the one that came with new files; or why that will not do."""
        store = self._store
        if not self.is_opening:
            return with_metadata_of(store.analysis, analysis), None
        try:
            table = store.files and store.files.table
            return analysis.with_metadata(table) if table else analysis, None
        except TroutError as error:
            return analysis, error

    def _carried_over(self, analysis: Analysis) -> Analysis:
        """With the edits so far, if the same series were compared alike."""
        store = self._store
        if self.is_opening:
            store.names = {}
        elif (before := store.analysis) and before.edits and _is_same_work(before, analysis):
            return replace(before, source=analysis.source, path=analysis.path)
        return analysis

    def show(self, analysis: Analysis, kind: str = "", **changes: Any) -> None:
        """Put a result on show, as a step that can be undone."""
        store = self._store
        before, aside = store.analysis, store.set_aside if kind else ""
        if self.is_opening and "status" in changes:
            changes.setdefault("work", secrets.token_hex(8))
            is_own = before and before.source.example is None and analysis.source.example
            if before and (is_own or before.edits or before.answers):
                aside = f"This took the place of {title_of(before.source)}."
        elif before and (lost := self._lost(before, analysis, changes)):
            changes["work"] = secrets.token_hex(8)
            aside = f"This change set aside {lost}."
        earlier = {} if self.is_opening and "status" in changes else store.answers
        changes |= {
            "analysis": analysis,
            "answers": answers_in(analysis, earlier),
            "set_aside": aside,
            "sketch": None,
        }
        store.worker.cancel("sketch")
        # While a new request is under way, the result on show still comes from the old one.
        request = {} if "status" in changes else store.history.last_good
        store.history.record(store.param.values() | request | changes | {"cut": analysis.cut}, kind)
        store.param.update(changes)

    def _lost(self, before: Analysis, after: Analysis, changes: dict[str, Any]) -> str:
        """What the user did by hand to ``before`` that ``after`` lacks."""
        if before.edits and not after.edits:
            return f"your {counted(len(before.edits), 'edit')}"
        if "status" not in changes:
            return ""
        if drops_marks(before.source, after.source):
            return "your examples and the marks that you edited"
        had, has = (len(placed(self._store.names, one.signals)) for one in (before, after))
        if has < had:
            return f"your {counted(had - has, 'family name')}"
        if (
            lacking := len(before.answers) - len(placed(answers_in(before, {}), after.signals))
        ) > 0:
            return f"{counted(lacking, 'answer')}, on series that are no longer there"
        is_new = (before.source.signals, before.source.preparation) != (
            after.source.signals,
            after.source.preparation,
        )
        if is_new and before.source.left_out and not after.source.left_out:
            return "your choice of series to leave out"
        return ""

    def solved(self, analysis: Analysis, choice: Choice, **changes: Any) -> None:
        store = self._store
        store.worker.cancel("cut")
        changes |= {"choice": choice, "hint": None, "status": None, "problem": None}
        changes |= display_for(store.analysis, analysis)
        store.reading = changed_options(analysis.source.reading)
        self.show(analysis, **changes)
        self.is_opening = False

        problem, k = analysis.path.problem, max(choice.n_clusters, analysis.clustering.n_clusters)

        def suggest(progress: Progress) -> Any:
            wait_for_compiler(progress, is_urgent=False)
            return suggest_alignment(problem, k)

        if problem.settings.method != "biclustering":
            job = Job(
                suggest,
                lambda hint: store.param.update(hint=hint),
                lambda error: None,
            )
            store.worker.submit("hint", job)

    def set_cut(self, **changes: Any) -> None:
        store = self._store
        try:
            store.cut = cut = replace(store.cut, **changes)
        except TroutError as error:
            store.refuse(error)
            return
        if (analysis := store.analysis) is None:
            return
        size, before = cut.min_cluster_size, analysis.cut
        is_same = (size, cut.detail) == (before.min_cluster_size, before.detail)
        known = store.choice if is_same else None
        names, answers = store.names, store.answers

        def run(progress: Progress) -> tuple[Analysis, Choice]:
            used, clustering = _cut(analysis.path, cut)
            result = Analysis(
                source=analysis.source, path=analysis.path, cut=used, clustering=clustering
            )
            result = _taught(result, names, answers, {}, analysis.noise_name())
            return result, known or choose_n_clusters(analysis.path, size, detail=cut.detail)

        def done(result: tuple[Analysis, Choice]) -> None:
            if (store.names, store.answers) != (names, answers):
                self.set_cut()  # more came meanwhile
            else:
                self.show(with_metadata_of(store.analysis, result[0]), "cut", choice=result[1])

        def failed(error: TroutError) -> None:
            store.worker.cancel("sketch")
            store.param.update(problem=error, sketch=None)

        def run_at_rest(progress: Progress) -> tuple[Analysis, Choice]:
            time.sleep(_REST)
            progress("Cutting", 0.0)  # which ends the job if λ has moved on
            return run(progress)

        def sketched(sketch: Sketch) -> None:
            store.worker.submit("cut", Job(run_at_rest, done, failed))
            store.sketch = sketch

        store.worker.cancel("sketch")
        if is_same and (lam := cut.lam) is not None and is_worth_sketching(analysis):
            store.worker.cancel("cut")
            job = Job(lambda progress: sketch_at(analysis, lam, names), sketched, failed)
            store.worker.submit("sketch", job)
        else:
            store.worker.submit("cut", Job(run, done, failed))

    @property
    def is_cutting(self) -> bool:
        return any(map(self._store.worker.is_busy, ("sketch", "cut")))


def _taught(
    analysis: Analysis, names: Names, answers: Names, own: dict[int, str], noise: str
) -> Analysis:
    """With the user's names and answers, over the file's ``own``."""
    labels, k = analysis.clustering.labels, analysis.clustering.n_clusters
    named = replace(analysis, cluster_names=names_of_labels(names, analysis.signals, labels, k))
    return carry_answers(named, own | dict(placed(answers, analysis.signals)), noise)


def _is_same_work(before: Analysis, after: Analysis) -> bool:
    """Whether only something like the sample rate differs, which no cluster depends on."""
    one, other = before.path, after.path
    return (
        before.cut == after.cut
        and np.array_equal(one.linkage, other.linkage)
        and np.array_equal(one.problem.rows, other.problem.rows)
        and list(keys_of(before.signals)) == list(keys_of(after.signals))
    )


def _cut(path: FusionPath, cut: Cut) -> tuple[Cut, Clustering]:
    """The nearest cut that this path allows, and its clusters."""
    if cut.lam is not None and path.problem.settings.method == "k-means":
        cut = replace(cut, lam=None)
    if cut.n_clusters is not None:
        cut = replace(cut, n_clusters=min(cut.n_clusters, path.tree.n_distinct))
    return cut, cut_path(path, cut)
