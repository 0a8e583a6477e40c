"""The one store of a page's state. Views read its parameters and call its methods."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import param

from trout_engine import Signals, TroutError
from trout_engine._utils import changed_options
from trout_engine.analysis import Analysis, Source
from trout_engine.clustering import Cut, choose_n_clusters
from trout_engine.datasets import ALL_EXAMPLES
from trout_engine.export import load_analysis
from trout_engine.preparing import Preparation, Suggestion, suggest_cut

from ..weights import read_weights
from .curation import Curation
from .forms import in_seconds
from .marking import CORRECTIONS, Marking
from .names import names_in
from .origin import Data, Files
from .worker import Dispatch


class Store(Curation):
    """What a visitor can ask for. All methods return at once."""

    def __init__(self, dispatch: Dispatch | None = None, **params: Any) -> None:
        super().__init__(dispatch, **params)
        self._shown_settings: Mapping[str, Any] = {}
        self.marking = Marking(self)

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
        """Read data files, or reopen a saved analysis."""
        if not files.is_saved_analysis:
            # What an example or a saved file brought along was not the user's choice.
            shown = self._shown_settings
            own = {k: v for k, v in self.settings.items() if k not in shown or shown[k] is not v}
            # These two belong to particular series.
            own = {k: v for k, v in own.items() if k != "rhythm" and not hasattr(v, "shape")}
            self.param.update(files=files, data=None, reading={}, preparation={}, settings=own)
            self.cut, self._shown_settings, self._is_opening = Cut(), {}, True
            self._read()
        elif len(files.paths) > 1:
            self.refuse(TroutError("A saved analysis (.trout) opens alone. Choose just that file."))
        else:
            self.reopen(lambda: load_analysis(files.paths[0]))

    def reopen(self, load: Callable[[], Analysis], **changes: Any) -> None:
        """Show the analysis that ``load`` gives, which may take a while."""

        def run() -> tuple[Analysis, Suggestion | None]:
            analysis = load()
            choose_n_clusters(analysis.path, analysis.cut.min_cluster_size)
            return analysis, suggest_cut(analysis.source.signals)

        self._load("Reopening", run, lambda found: self.open_analysis(*found, **changes))

    def open_analysis(
        self, analysis: Analysis, suggestion: Suggestion | None = None, **changes: Any
    ) -> None:
        """Show a finished analysis as it is, without solving it again."""
        source, path = analysis.source, analysis.path
        self._stop()
        self._shown_settings = path.problem.settings.changes()
        self._is_opening = True
        # The path holds the prepared series, unless some were left out of it.
        whole = None if source.left_out else analysis.signals
        with param.parameterized.batch_call_watchers(self):
            self.param.update(
                files=None,
                data=Data(source, suggestion=suggestion, prepared=whole),
                reading=changed_options(source.reading),
                preparation=_spelt_out(source.preparation),
                names=names_in(analysis),
                settings=dict(self._shown_settings),
                cut=analysis.cut,
            )
            size, detail = analysis.cut.min_cluster_size, analysis.cut.detail
            self._solved(analysis, choose_n_clusters(path, size, detail=detail), **changes)

    def set_reading(self, **changes: Any) -> None:
        """Override guesses, and read the files again."""
        rivals = {"columns", "channels", "value_column"}
        dropped = rivals if rivals & {name for name, value in changes.items() if value} else set()
        self.reading = {k: v for k, v in self.reading.items() if k not in dropped} | changes
        self._read()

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
            self._prepare(self.data if keeps_left_out else self.data.with_source(left_out=()))

    def undo(self) -> None:
        """Marking that has given no result yet, or none at all, is taken back step by step."""
        if self.marking.is_unsolved:
            self.marking.undo()
        else:
            super().undo()

    def set_settings(self, **changes: Any) -> None:
        self._leave_dead_end()
        if "method" in changes and self.analysis and self.cut.lam is not None:
            # One method's λ means nothing to another.
            self.cut = replace(self.cut, lam=None, n_clusters=self.analysis.clustering.n_clusters)
        self.settings = self.settings | changes
        if not self._is_loading:
            self._solve()

    def open_weights(self, files: Files) -> None:
        """Take the weights from a file that holds a matrix."""
        if len(files.paths) > 1:
            self.give_up(TroutError("The weights are one matrix. Choose just one file."))
            return
        self._load(
            "Reading the weights",
            lambda: read_weights(files.paths[0]),
            lambda matrix: self.set_settings(weights=matrix),
        )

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
        self._call_off()
        changes = {"status": None, "problem": None, **self.history.last_good}
        if self.analysis is None:
            changes["problem"] = TroutError("Cancelled. Choose an example, or open your files.")
        self.param.update(changes)

    # Reading the path

    def cut_at(self, lam: float) -> None:
        self._set_cut(lam=lam, n_clusters=None)

    def cut_into(self, n_clusters: int | None) -> None:
        """Cut at this many clusters; None for the suggested number."""
        self._set_cut(lam=None, n_clusters=n_clusters)

    def set_detail(self, detail: str) -> None:
        """Cut into the suggested kinds, or into their variants."""
        self._set_cut(lam=None, n_clusters=None, detail=detail)

    def set_min_cluster_size(self, size: int | None) -> None:
        self._set_cut(min_cluster_size=size)

    def _leave_dead_end(self) -> None:
        """After files failed to open, a change is meant for the result that is still on show."""
        if self.data is None and self.analysis and not self._is_loading:
            self.go_back()

    def _open(self, source: Source, settings: dict[str, Any], cut: Cut | None) -> None:
        self._shown_settings, self._is_opening = settings, True
        self.param.update(files=None, reading={}, preparation={}, settings=settings)
        self.cut = cut or Cut()
        self._prepare(Data(source))


def _spelt_out(preparation: Preparation) -> dict[str, Any]:
    """A form that leaves nothing of ``preparation`` to be decided anew."""
    form = changed_options(preparation) | {"cut": preparation.cut or "none"}
    return form | ({"join_channels": preparation.join_channels} if preparation.cut else {})
