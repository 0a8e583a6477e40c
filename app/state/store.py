"""The one store of a page's state. Views read its parameters and call its methods."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import param

from trout_engine import Signals, TroutError
from trout_engine._utils import changed_options
from trout_engine.analysis import Analysis, Source
from trout_engine.clustering import Cut, choose_n_clusters
from trout_engine.datasets import EXAMPLES
from trout_engine.export import load_analysis
from trout_engine.preparing import suggest_cut

from . import names
from .origin import Data, Files
from .steps import Steps
from .worker import Dispatch


class Store(Steps):
    """What a visitor can ask for. All methods return at once."""

    def __init__(self, dispatch: Dispatch | None = None, **params: Any) -> None:
        super().__init__(dispatch, **params)
        self._shown_settings: Mapping[str, Any] = {}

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
        changes = {"status": None, "problem": None, **self._history.last_good}
        if self.analysis is not None:
            changes["cut"] = self.analysis.cut
        else:
            changes["problem"] = TroutError("Cancelled. Choose an example, or open your files.")
        self.param.update(changes)

    # Reading the path

    def cut_at(self, lam: float) -> None:
        self._set_cut(lam=lam, n_clusters=None)

    def cut_into(self, n_clusters: int | None) -> None:
        """Cut at this many clusters; None for the suggested number."""
        self._set_cut(lam=None, n_clusters=n_clusters)

    def set_min_cluster_size(self, size: int | None) -> None:
        self._set_cut(min_cluster_size=size)

    def rename(self, label: int, name: str) -> None:
        """Name a cluster; empty text takes its name away."""
        if self.analysis and 0 <= label < self.analysis.clustering.n_clusters:
            self._given_names = names.renamed(self._given_names, self.analysis, label, name)
            self.analysis = self._named(self.analysis)

    def _open(self, source: Source, settings: dict[str, Any], cut: Cut | None) -> None:
        self._shown_settings = settings
        self.param.update(files=None, reading={}, preparation={}, settings=settings)
        self.cut = cut or Cut()
        self._prepare(Data(source))
