"""The explorer: one store, and the views of it laid out for a page or a notebook."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import panel as pn
import panel_material_ui as pmui
from panel.viewable import Viewer

from trout_engine.analysis import Analysis

from .components.tabs import show_tabs, tab_menu
from .figures.band_map import has_bands
from .figures.look import has_paths, has_tree
from .figures.recordings import is_cut
from .figures.sheets import as_analysis
from .figures.sounds import has_pictures
from .state import Store
from .state.keeper import Keeper
from .theme import THEME
from .views.base import LOOK, View
from .views.choosing import Choosing
from .views.compare import Compare
from .views.data import DataView
from .views.details import Classes, Details
from .views.plots import FILL, Bands, HeatMaps, Overview, Paths, Spectra
from .views.recording import Recording
from .views.series import SeriesView
from .views.shelf import SavedWork
from .views.sidebar import DataPicker, Display, SettingsPanel
from .views.take_away import TakeAway
from .views.teach import Teach
from .views.toolbar import Clusters, Messages, Slider

__all__ = ["explore"]


class Tab(NamedTuple):
    """A view, and when it has something to show."""

    view: Callable[[Store], View]
    applies: Callable[[Store, Analysis], bool] = lambda store, analysis: True


TABS = {
    "Overview": Tab(Overview),
    "Data": Tab(DataView),
    "Teach": Tab(Teach),
    "How many?": Tab(Choosing, lambda store, analysis: has_tree(analysis)),
    "Clusters": Tab(Details),
    "Classes": Tab(Classes, lambda store, analysis: analysis.signals.classes is not None),
    "Series": Tab(SeriesView),
    "Spectra": Tab(Spectra, lambda store, analysis: not has_pictures(analysis)),
    "Heat map": Tab(HeatMaps),
    "Paths": Tab(Paths, lambda store, analysis: has_paths(analysis)),
    "Recording": Tab(Recording, lambda store, analysis: is_cut(analysis)),
    "Bands": Tab(Bands, lambda store, analysis: has_bands(analysis)),
    "Compare": Tab(Compare, lambda store, analysis: store.pinned is not None),
    "Take away": Tab(TakeAway),
}


class Explorer(Viewer):
    """The views of ``store``. A tab is built when it is first opened, and rests while hidden."""

    def __init__(
        self, store: Store, *, whole_page: bool = True, keeper: Keeper | None = None
    ) -> None:
        super().__init__()
        self.store = store
        self.views: dict[str, View] = {}
        self._slots = {
            label: pn.Column(visible=False, styles={"min-height": "0"}, **FILL) for label in TABS
        }
        self._menu = tab_menu(lambda label: store.param.update(tab=label), margin=(0, 0, 6, 0))
        store.param.watch(self._show_tab, ["tab", "analysis", "pinned"])

        side = (
            DataPicker(store, whole_page=whole_page),
            SettingsPanel(store),
            Display(store),
        )
        chips = Clusters(store, has_keys=whole_page)
        top = Messages(store, chips.layout.ask_name), Slider(store), chips
        for view in (*side, *top):
            view.set_shown(True)
        saved = [SavedWork(keeper)] if keeper else []
        sidebar = pn.Column(
            side[0],
            *saved,
            *side[1:],
            width=284,
            sizing_mode="stretch_height",
            styles={
                "overflow-y": "auto",
                "padding": "12px 14px",
                "border-right": "1px solid var(--mui-palette-divider, #d9dee3)",
            },
        )
        main = pn.Column(
            top[0],
            *(one.notice for one in saved),
            *top[1:],
            self._menu,
            *self._slots.values(),
            styles={"padding": "6px 14px 4px", "min-width": "0"},
            **FILL,
        )
        self._layout = pn.Row(sidebar, main, **FILL | {"min_height": 520})
        self._show_tab()

    def __panel__(self) -> pn.Row:
        return self._layout

    def _show_tab(self, *events: Any) -> None:
        """Show the store's tab, or the first if that one has nothing to show."""
        store, analysis = self.store, self.store.analysis
        labels = ["Overview", "Data"]
        if analysis is not None:
            labels = [name for name, tab in TABS.items() if tab.applies(store, analysis)]
        if store.tab not in labels:
            store.tab = labels[0]
        show_tabs(self._menu, labels, store.tab)
        if store.tab not in self.views:
            self.views[store.tab] = TABS[store.tab].view(store)
        for name, view in self.views.items():
            view.set_shown(name == store.tab)
            self._slots[name].visible = name == store.tab
        if not self._slots[store.tab].objects:
            self._slots[store.tab].objects = [self.views[store.tab]]


def explore(result: Any, *, height: int = 720) -> pmui.Paper:
    """Open the whole explorer in a notebook; make this the last line of a cell.

    Parameters
    ----------
    result : Analysis, TROUT or TROUTKMeans
        An analysis, or a fitted estimator.
    height : int, default=720
        In pixels.

    Returns
    -------
    panel_material_ui.Paper
        A Panel layout, which works offline.

    Examples
    --------
    >>> from trout_app.explorer import explore
    >>> from trout_engine import analyse, datasets
    >>> explorer = explore(analyse(datasets.make_heartbeats().signals))
    """
    analysis = as_analysis(result)
    pn.extension("tabulator", inline=True)  # so that it works offline
    frame = pmui.Paper(
        theme_config=THEME, elevation=0, sizing_mode="stretch_width", height=height, margin=0
    )

    def push(*events: Any) -> None:
        # Outside a server, nothing sends the changes that are made straight to Bokeh's models.
        pn.io.push_notebook(frame)

    def run(function: Callable[[], None]) -> None:
        function()
        push()

    store = Store()
    with suppress(RuntimeError):  # a plain script has no event loop, and calls store.finish
        loop = asyncio.get_running_loop()
        store = Store(lambda function: loop.call_soon_threadsafe(run, function))
    store.open_analysis(analysis)
    frame.objects = [Explorer(store, whole_page=False)]
    store.param.watch(push, [*LOOK, "tab"], precedence=2)
    return frame
