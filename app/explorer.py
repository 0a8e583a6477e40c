"""The explorer: one store, and the views of it laid out for a page or a notebook."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.viewable import Viewer

from .components.controls import TabBar
from .figures.sheets import as_analysis
from .state import Store
from .state.keeper import Keeper
from .theme import THEME
from .views.base import LOOK, View
from .views.contents import TABS, TAKE_AWAY, sections_of
from .views.plots import FILL
from .views.shelf import SavedWork
from .views.sidebar import DataPicker, Display, SettingsPanel
from .views.toolbar import Clusters, Messages, Slider

__all__ = ["explore"]


class Explorer(Viewer):
    """The views of ``store``. A section is built when it is first opened, and rests when hidden."""

    def __init__(
        self, store: Store, *, whole_page: bool = True, keeper: Keeper | None = None
    ) -> None:
        super().__init__()
        self.store = store
        self.views: dict[str, View] = {}
        self._slots = {
            title: pn.Column(visible=False, styles={"min-height": "0"}, **FILL)
            for sections in TABS.values()
            for title in sections
        }
        self._tabs = TabBar(lambda message: self._open(message["open"]), height=40)
        self._sections = TabBar(
            lambda message: store.go_to(store.tab, message["open"]), height=32, visible=False
        )
        store.param.watch(self._show_tab, ["tab", "sections", "analysis", "data", "selection"])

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
            width=264,
            sizing_mode="stretch_height",
            styles={
                "overflow-y": "auto",
                "padding": "10px 12px",
                "border-right": "1px solid var(--mui-palette-divider, #d9dee3)",
            },
        )
        main = pn.Column(
            self._tabs,
            top[0],
            *(one.notice for one in saved),
            *top[1:],
            self._sections,
            *self._slots.values(),
            styles={"padding": "0 12px 2px", "min-width": "0"},
            **FILL,
        )
        self._layout = pn.Row(sidebar, main, **FILL | {"min_height": 520})
        self._show_tab()

    def __panel__(self) -> pn.Row:
        return self._layout

    def _open(self, tab: str) -> None:
        if tab in TABS:
            self.store.go_to(tab)

    def _show_tab(self, *events: Any) -> None:
        """Show the store's tab and section, or the first that has something to show."""
        store = self.store
        if not sections_of(store.tab, store):
            store.tab = "Families"
        titles, wanted = sections_of(store.tab, store), store.sections.get(store.tab)
        title = wanted if wanted and wanted in titles else titles[0]
        section = TABS[store.tab][title]
        self._tabs.state = {
            "name": "Steps of the work",
            "kind": "tabs",
            "tabs": [tab for tab in TABS if tab != TAKE_AWAY],
            "off": [tab for tab in TABS if not sections_of(tab, store)],
            "active": store.tab,
            "sentence": section.next_step(store),
            "button": TAKE_AWAY,
        }
        self._sections.visible = len(TABS[store.tab]) > 1
        if self._sections.visible:
            shown = {"name": store.tab, "kind": "sections", "tabs": titles, "active": title}
            self._sections.state = shown
        if title not in self.views:
            self.views[title] = section.view(store)
        for name, view in self.views.items():
            view.set_shown(name == title)
            self._slots[name].visible = name == title
        if not self._slots[title].objects:
            self._slots[title].objects = [self.views[title]]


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
    store.param.watch(push, [*LOOK, "tab", "sections", "pinned"], precedence=2)
    return frame
