"""The one store of a page's state. Views read its parameters and call its methods."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import param

from trout_engine import Signals, TroutError
from trout_engine._utils import changed_options
from trout_engine.analysis import Analysis, Source
from trout_engine.clustering import Choice, Cut, choose_n_clusters
from trout_engine.datasets import ALL_EXAMPLES
from trout_engine.export import load_analysis
from trout_engine.preparing import Preparation, Suggestion, suggest_cut

from ..weights import read_weights
from .curation import Curation
from .display import NOTHING, display_for
from .forms import in_seconds
from .history import History
from .jobs import Jobs
from .marking import CORRECTIONS, Marking
from .metadata import is_table_for
from .names import Names, names_in
from .origin import OPENING, Data, Files, prepared
from .parameters import state
from .sketch import Sketch
from .steps import Steps
from .worker import Dispatch, Worker


class Store(param.Parameterized):
    """What a visitor asked for, what came of it, and how that is shown. Methods return at once.

    Its parts do the work: ``jobs`` runs the long ones, ``steps`` leads from files to clusters,
    ``curation`` edits those, ``marking`` edits marks, and ``history`` keeps each result. Results
    arrive through ``dispatch``, or in `finish` without one.
    """

    # What was asked for. The three dictionaries hold the forms' values, even unusable ones.
    files: Files | None = state()
    data: Data | None = state()
    reading: dict[str, Any] = state({})
    preparation: dict[str, Any] = state({})
    settings: dict[str, Any] = state({})
    cut: Cut = state(Cut())

    # What came of it.
    status: tuple[str, float] | None = state(doc="The stage and share of a long job.")
    is_compiling: bool = state(False, doc="Whether a first start's compiling is under way.")
    problem: TroutError | None = state()
    analysis: Analysis | None = state()
    choice: Choice | None = state(doc="The suggested number of clusters.")
    sketch: Sketch | None = state(doc="The families at a new λ, until their analysis is ready.")
    hint: Any = state(doc="An alignment that would fit much better.")
    names: Names = state({})
    answers: Names = state({}, doc="Also for series that are left out for now.")
    work: str = state(
        "", doc="Under which the result is saved. It changes where work could be lost."
    )
    set_aside: str = state("", doc="What the last change did away with, which undoing brings back.")

    # How it is shown. None of this changes a result.
    pinned: Analysis | None = state()
    tab: str = state("Families")
    sections: dict[str, str] = state({}, doc="The section that each tab last showed.")
    selection: np.ndarray = state(NOTHING)
    aligned: bool = state(True)
    members: bool = state(True)
    shrunken: bool = state(False)
    channel: int = state(0)
    dark: bool = state(False)
    by_class: bool = state(False, doc="Whether the dendrogram wears the file's classes.")
    column: str = state("", doc="The column of the metadata that the tree and the map wear.")
    only: tuple[str, str] | None = state(doc="The column and the value that the gallery keeps to.")

    def __init__(self, dispatch: Dispatch | None = None, **params: Any) -> None:
        super().__init__(**params)
        self._shown_settings: Mapping[str, Any] = {}
        self.worker, self.history = Worker(dispatch), History()
        self.jobs, self.steps, self.curation = Jobs(self), Steps(self), Curation(self)
        self.marking = Marking(self)

    def finish(self) -> None:
        """Wait for every job. For a store without ``dispatch``."""
        self.worker.finish()

    def close(self) -> None:
        """Stop all work and let go of the data, without telling the views."""
        self.worker.close()
        self.steps.cache.clear()
        self.history.clear()
        with param.discard_events(self):
            self.param.update(files=None, data=None, analysis=None, sketch=None, pinned=None)

    def refuse(self, error: TroutError) -> None:
        """Show why a request cannot be met."""
        self.problem = error

    # Data

    def open_example(
        self, key: str, settings: Mapping[str, Any] | None = None, cut: Cut | None = None
    ) -> None:
        """Open a generated example with the settings that suit it, changed by ``settings``."""
        example = ALL_EXAMPLES[key]
        source = Source(signals=example.make(), example=key)
        self._open(source, {**example.settings, **(settings or {})}, cut)

    def open_signals(self, signals: Signals, settings: Mapping[str, Any] | None = None) -> None:
        self._open(Source(signals=signals), dict(settings or {}), None)

    def open_files(self, files: Files) -> None:
        """Read data files, reopen a saved analysis, or take a table about the series on show."""
        if self.analysis and is_table_for(files, self.analysis):
            self.curation.take_metadata(files)
            self.go_to("Findings", "Conditions")
        elif not files.is_saved_analysis:
            # What an example or a saved file brought along was not the user's choice.
            shown = self._shown_settings
            own = {k: v for k, v in self.settings.items() if k not in shown or shown[k] is not v}
            # These two belong to particular series.
            own = {k: v for k, v in own.items() if k != "rhythm" and not hasattr(v, "shape")}
            self.param.update(files=files, data=None, reading={}, preparation={}, settings=own)
            self.cut, self._shown_settings, self.steps.is_opening = Cut(), {}, True
            self.steps.read()
        elif len(files.paths) > 1:
            self.refuse(TroutError("A saved analysis (.trout) opens alone. Choose just that file."))
        else:
            self.reopen(lambda: (load_analysis(files.paths[0]), None))

    def reopen(self, load: Callable[[], tuple[Analysis, Files | None]], **changes: Any) -> None:
        """Show the analysis that ``load`` gives in a while, with the files behind it if any."""

        def run() -> tuple[Analysis, Suggestion | None, Files | None]:
            analysis, files = load()
            choose_n_clusters(analysis.path, analysis.cut.min_cluster_size)
            return analysis, suggest_cut(analysis.source.signals), files

        self.steps.load(
            "Reopening",
            run,
            lambda found: self.open_analysis(*found, **changes),
            needs_compiler=True,
        )

    def open_analysis(
        self,
        analysis: Analysis,
        suggestion: Suggestion | None = None,
        files: Files | None = None,
        **changes: Any,
    ) -> None:
        """Show a finished analysis as it is, without solving it again."""
        source, path = analysis.source, analysis.path
        self.jobs.stop()
        self._shown_settings = path.problem.settings.changes()
        self.steps.is_opening = True
        # The path holds the prepared series, unless some were left out of it.
        whole = None if source.left_out else analysis.signals
        with param.parameterized.batch_call_watchers(self):
            self.param.update(
                files=files,
                data=Data(source, suggestion=suggestion, prepared=whole),
                reading=changed_options(source.reading),
                preparation=_spelt_out(source.preparation),
                names=names_in(analysis),
                settings=dict(self._shown_settings),
                cut=analysis.cut,
            )
            size, detail = analysis.cut.min_cluster_size, analysis.cut.detail
            self.steps.solved(analysis, choose_n_clusters(path, size, detail=detail), **changes)

    def set_reading(self, **changes: Any) -> None:
        """Override guesses, and read the files again."""
        rivals = {"columns", "channels", "value_column"}
        dropped = rivals if rivals & {name for name, value in changes.items() if value} else set()
        self.reading = {k: v for k, v in self.reading.items() if k not in dropped} | changes
        self.steps.read()

    def set_preparation(self, **changes: Any) -> None:
        """Change how series are prepared. A cut that was only suggested is then the user's own."""
        self._leave_dead_end()
        form = self.preparation
        if "cut" in changes:
            changes["cut"] = changes["cut"] or "none"
            # Corrections, a threshold and a proposed length belong to the cut they were made in.
            if changes["cut"] != self.marking.form.get("cut"):
                extent = ("window", "before") if self.marking.proposed is not None else ()
                own = (*CORRECTIONS, "min_score", *extent)
                changes = {name: None for name in own if form.get(name)} | changes
        elif "cut" not in form and self.data is not None and self.data.source.preparation.cut:
            form = self.marking.form
        if "window" in changes and (place := self.marking.proposed) is not None:
            # A proposed length before the mark may not fit the new piece.
            before = Preparation(**self.marking.proposals[place].keywords).before
            form = form | {"before": None} if before and form.get("before") == before else form
        if "resample_rate" in changes and (found := self.marking.found):
            form = in_seconds(form, found.recordings.sample_rate)
        self.prepare_as(form | changes)

    def prepare_as(self, form: dict[str, Any], *, keeps_left_out: bool = False) -> None:
        """Prepare with these keywords, and no others."""
        self.preparation = form
        if self.data is not None:
            self.steps.prepare(self.data if keeps_left_out else self.data.with_source(left_out=()))

    def set_settings(self, **changes: Any) -> None:
        self._leave_dead_end()
        if "method" in changes and self.analysis and self.cut.lam is not None:
            # One method's λ means nothing to another.
            self.cut = replace(self.cut, lam=None, n_clusters=self.analysis.clustering.n_clusters)
        self.settings = self.settings | changes
        if not self.jobs.is_loading:
            self.steps.solve()

    def open_weights(self, files: Files) -> None:
        """Take the weights from a file that holds a matrix."""
        if len(files.paths) > 1:
            self.jobs.give_up(TroutError("The weights are one matrix. Choose just one file."))
            return
        self.steps.load(
            "Reading the weights",
            lambda: read_weights(files.paths[0]),
            lambda matrix: self.set_settings(weights=matrix),
        )

    def leave_out_selection(self) -> None:
        """Solve again without the selected series."""
        if self.analysis and self.data and self.data.source is self.analysis.source:
            chosen = [self.analysis.signals.names[row] for row in self.selection]
            self.data = self.data.with_source(left_out=(*self.data.source.left_out, *chosen))
            self.steps.solve()

    def restore_left_out(self) -> None:
        if self.data is not None:
            self.data = self.data.with_source(left_out=())
            self.steps.solve()

    # Reading the path

    def cut_at(self, lam: float) -> None:
        self.steps.set_cut(lam=lam, n_clusters=None)

    def cut_into(self, n_clusters: int | None) -> None:
        """Cut at this many clusters; None for the suggested number."""
        self.steps.set_cut(lam=None, n_clusters=n_clusters)

    def set_detail(self, detail: str) -> None:
        """Cut into the suggested kinds, or into their variants."""
        self.steps.set_cut(lam=None, n_clusters=None, detail=detail)

    def set_min_cluster_size(self, size: int | None) -> None:
        self.steps.set_cut(min_cluster_size=size)

    # Going back

    def go_back(self) -> None:
        """Cancel what is running or has failed, and return to what the result on show came from."""
        self._call_off()
        changes = {"status": None, "problem": None, **self.history.last_good}
        if self.analysis is None:
            changes["problem"] = TroutError("Cancelled. Choose an example, or open your files.")
        self.param.update(changes)

    def undo(self) -> None:
        """Marking that has given no result yet, or none at all, is taken back step by step."""
        if self.marking.is_unsolved:
            self.marking.undo()
        else:
            self._step(back=True)

    def redo(self) -> None:
        self._step(back=False)

    # Looking

    def go_to(self, tab: str, section: str | None = None) -> None:
        self.param.update(tab=tab, sections=self.sections | ({tab: section} if section else {}))

    def select(self, rows: Iterable[int] | np.ndarray | None, *, adding: bool = False) -> None:
        """Light up these series everywhere; with ``adding``, beside those that are lit."""
        chosen = np.unique(np.fromiter(() if rows is None else rows, dtype=np.int64))
        chosen = np.union1d(chosen, self.selection) if adding else chosen
        if not np.array_equal(chosen, self.selection):
            self.selection = chosen

    def toggle(self, rows: np.ndarray | None, *, adding: bool = False) -> None:
        """Select these series, or none if they are the selection already.

        With ``adding``, they join the selection, or leave it if they are all in it.
        """
        if rows is None:
            self.select(None, adding=adding)
        elif adding and np.isin(rows, self.selection).all():
            self.select(np.setdiff1d(self.selection, rows))
        else:
            is_same = np.array_equal(np.sort(rows), self.selection)
            self.select(None if is_same else rows, adding=adding)

    @property
    def selected_clusters(self) -> np.ndarray:
        """The clusters that hold any selected series."""
        labels = self.analysis.clustering.labels if self.analysis else NOTHING
        return np.unique(labels[self.selection])

    def _step(self, *, back: bool) -> None:
        """What is under way, or has failed, was asked for last, so undoing only calls that off."""
        is_busy = self.curation.is_busy or self.status is not None or self.steps.is_cutting
        if self.problem:
            good = self.history.last_good  # a request replaces each of these as a whole
            is_busy |= any(getattr(self, name) is not good[name] for name in good.keys() - {"cut"})
        self._call_off()
        snapshot = self.history.present if is_busy else self.history.step(back=back)
        if snapshot:
            calm = {"status": None, "problem": None, "hint": None, "set_aside": ""}
            self.param.update(snapshot | calm | display_for(self.analysis, snapshot["analysis"]))

    def _call_off(self) -> None:
        self.jobs.stop()
        self.curation.call_off()
        self.steps.is_opening = False
        for lane in ("sketch", "cut", "hint"):
            self.worker.cancel(lane)
        self.sketch = None

    def _leave_dead_end(self) -> None:
        """After files failed to open, a change is meant for the result that is still on show."""
        if self.data is None and self.analysis and not self.jobs.is_loading:
            self.go_back()

    def _open(self, source: Source, settings: dict[str, Any], cut: Cut | None) -> None:
        self._shown_settings, self.steps.is_opening = settings, True
        self.param.update(files=None, reading={}, preparation={}, settings=settings)
        self.cut = cut or Cut()
        if source.example == OPENING:
            # It needs no preparing, and is then clustered while a new page is still being drawn.
            self.data = prepared(Data(source), {})
            self.steps.solve()
        else:
            self.steps.prepare(Data(source))


def _spelt_out(preparation: Preparation) -> dict[str, Any]:
    """A form that leaves nothing of ``preparation`` to be decided anew."""
    form = changed_options(preparation) | {"cut": preparation.cut or "none"}
    return form | ({"join_channels": preparation.join_channels} if preparation.cut else {})
