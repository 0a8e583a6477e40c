"""The page that a visitor gets: a header, and under it the explorer or a teaching page."""

import re
import secrets
import threading
import warnings
from base64 import b64encode
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any
from urllib.parse import parse_qsl, urlencode

import panel as pn
import panel_material_ui as pmui
from panel.io.resources import get_dist_path
from panel.util import edit_readonly

from trout_engine import Signals, TroutError

from .components.controls import Address
from .components.tabs import show_tabs, tab_menu
from .components.watchdog import Watchdog
from .explorer import Explorer
from .links import Link, link_to, read_link
from .state import Files, Store
from .state.compiling import start_compiling
from .state.keeper import Keeper
from .state.shelf import Shelf
from .state.worker import Dispatch
from .teaching import PAGES, Context
from .theme import THEME, asset
from .views.plots import FILL

EXPLORE = "explore"
_WORK, _COOKIE, _THEME_COOKIE = "work", "trout-visitor", "trout-theme"
_SECTIONS = {"Explore": [EXPLORE]} | {
    section: [key for key, page in PAGES.items() if page.section == section]
    for section in dict.fromkeys(page.section for page in PAGES.values())
}
_KEYS = {page.title: key for key, page in PAGES.items()}
_BAR = "#12344d"
_PAGE_STYLE = {
    "& .MuiToolbar-root": {"minHeight": "46px !important", "height": 46},
    "& .MuiAppBar-root": {"background": _BAR, "boxShadow": "none", "color": "#fff"},
    "& .MuiLinearProgress-root": {"display": "none"},
    "& .title": {"fontSize": 19, "letterSpacing": 1},
    "& img.logo": {"height": 32, "width": "auto"},
}
_MENU_STYLE = {
    "minHeight": 46,
    "& .MuiTab-root": {"minHeight": 46, "fontSize": 14, "color": "#c9d9e6"},
    "& .MuiTab-root.Mui-selected": {"color": "#fff !important"},
    "& .MuiTabs-indicator": {"background": "#e69f00", "height": 3},
}


class Shell:
    """One visitor's page. Each part is built when it is opened.

    ``query`` is the URL's. Unless it asks for something, the page opens ``files``, or else the
    latest work of the ``visitor``, a secret that the browser keeps, as it does the ``theme``.
    """

    def __init__(
        self,
        store: Store,
        query: Mapping[str, str],
        files: Files | None = None,
        visitor: str = "",
        theme: str = "",
    ) -> None:
        self.store, self._files = store, files
        self._keeper = Keeper(store, Shelf(visitor), files) if visitor else None
        self._explorer_slot = pn.Column(**FILL)
        self._sheet_slot = pn.Column(styles={"overflow": "auto", "min-height": "0"}, **FILL)
        self._sheet: Any = None
        self._key = query.get("page", EXPLORE)
        # What each page last had in the address, so that coming back to it finds it as it was.
        self._queries: dict[str, Mapping[str, str]] = {self._key: query}
        self._cookies = {_COOKIE: visitor} if visitor else {}
        self._address = Address(
            self._moved, state={"page": self._key}, width=1, height=1, sizing_mode="fixed"
        )
        store.param.watch(self._follow_result, "analysis", precedence=1)
        self._menu = tab_menu(
            lambda name: self.go(_SECTIONS[name][0]), sx=_MENU_STYLE, margin=(0, 24)
        )
        self._submenu = tab_menu(lambda title: self.go(_KEYS[title]), margin=(0, 14))
        logo = f"data:image/svg+xml;base64,{b64encode(asset('logo.svg').encode()).decode()}"
        self.page = pmui.Page(
            title="TROUT",
            logo=logo,
            favicon=logo,
            site_url="",
            header=[self._menu, self._address, Watchdog(width=1, height=1, sizing_mode="fixed")],
            main=[pn.Column(self._explorer_slot, self._submenu, self._sheet_slot, **FILL)],
            dark_theme=query.get("theme", theme) == "dark",
            theme_config=THEME,
            busy_indicator=None,
            sx=_PAGE_STYLE,
        )
        # Left to follow the server's state, it would redraw the page twice for each move of λ.
        with edit_readonly(self.page):
            self.page.busy = False
        self._follow_theme()
        self.page.param.watch(self._follow_theme, "dark_theme")
        if self._key in (EXPLORE, *PAGES):
            self._show(self._key)
        else:
            self._show(EXPLORE)
            store.jobs.give_up(
                TroutError(f"This link names no page. Choose from {', '.join(PAGES)}.")
            )

    def go(self, key: str) -> None:
        """Show a page, and put it in the address."""
        if key != self._key:
            self._show(key)
        if key == EXPLORE:
            self._set_query(EXPLORE, self._queries.get(EXPLORE, {}))

    def send_to_explorer(self, signals: Signals, settings: Mapping[str, Any]) -> None:
        self.store.open_signals(signals, settings)
        self.go(EXPLORE)

    def _show(self, key: str) -> None:
        self._key = key
        section = next(name for name, keys in _SECTIONS.items() if key in keys)
        show_tabs(self._menu, list(_SECTIONS), section)
        self._explorer_slot.visible = key == EXPLORE
        self._submenu.visible = self._sheet_slot.visible = key != EXPLORE
        if self._sheet is not None:
            self._sheet.close()
            self._sheet, self._sheet_slot.objects = None, []
        if key == EXPLORE:
            if not self._explorer_slot.objects:
                self._explorer_slot.objects = [self._explorer()]
            return
        show_tabs(
            self._submenu, [PAGES[name].title for name in _SECTIONS[section]], PAGES[key].title
        )
        context = Context(
            dark=self.store.param.dark,
            worker=self.store.worker,
            send_to_explorer=self.send_to_explorer,
            query=self._queries.get(key, {}),
            set_query=partial(self._set_query, key),
        )
        self._sheet = PAGES[key].make(context)
        self._sheet_slot.objects = [self._sheet]

    def _follow_theme(self, *events: Any) -> None:
        self.store.dark = self.page.dark_theme
        self._cookies[_THEME_COOKIE] = "dark" if self.store.dark else "light"
        self._address.state = {**self._address.state, "cookies": self._cookies}

    def _set_query(self, key: str, query: Mapping[str, str]) -> None:
        self._queries[key] = query
        if key == self._key:
            search = f"?{urlencode({'page': key, **query})}"
            self._address.state = {**self._address.state, "page": key, "search": search}

    def _follow_result(self, event: Any) -> None:
        """Put in the address what brings the result back: its saved work, or its link."""
        if self._keeper and self._keeper.key:
            self._set_query(EXPLORE, {_WORK: self._keeper.key})
        elif event.old is not None and event.new is not None:
            self._set_query(EXPLORE, dict(parse_qsl(link_to(event.new)[1:])))

    def _moved(self, message: dict[str, Any]) -> None:
        """Show the page that the browser has gone back or forward to."""
        query = dict(parse_qsl(str(message["search"]).removeprefix("?")))
        key = query.pop("page", EXPLORE)
        key = key if key in PAGES else EXPLORE
        # The browser is there already, so this is no new entry of its history.
        self._address.state = {"page": key}
        if key != EXPLORE:
            self._queries[key] = query
        self._show(key)
        if key == EXPLORE and self._queries.get(EXPLORE):
            self._set_query(EXPLORE, self._queries[EXPLORE])

    def _explorer(self) -> Explorer:
        store, keeper = self.store, self._keeper
        explorer, query = Explorer(store, keeper=keeper), self._queries.get(EXPLORE, {})
        if store.data is not None:
            return explorer
        try:
            link = read_link(query)
        except TroutError as error:
            store.refuse(error)
            return explorer
        if link is None and keeper and keeper.resume(query.get(_WORK, "")):
            return explorer
        if link is None and self._files is not None:
            store.open_files(self._files)
        else:
            link = link or Link()
            store.open_example(link.example, link.settings, link.cut)
        return explorer


def open_page() -> None:
    """What ``panel serve`` runs for each visitor."""
    make_page().servable(title="TROUT")


def _session_dispatch() -> Dispatch:
    """How worker threads reach the session that is starting, each result as one update."""
    document = pn.state.curdoc
    assert document is not None
    # Panel drops changes that are made after the browser has fetched the page and before it has
    # drawn it. Even a callback may be lost while the session is built, so results wait out here.
    early: list[Callable[[], None]] | None = []
    lock = threading.RLock()

    def run(function: Callable[[], None]) -> None:
        with pn.io.hold(document):
            function()

    def dispatch(function: Callable[[], None]) -> None:
        # The page may have closed since the job last looked.
        with lock, suppress(AttributeError, RuntimeError):
            if early is None:
                document.add_next_tick_callback(partial(run, function))
            else:
                early.append(function)

    def loaded() -> None:
        nonlocal early
        with lock:
            waiting, early = early or [], None
            for function in waiting:
                dispatch(function)

    pn.state.onload(loaded)
    return dispatch


def make_page(files: Files | None = None) -> pmui.Page:
    """The page for the session that is starting."""
    pn.extension("tabulator")
    # Until it writes the page, Panel would point the stylesheets of whatever is drawn at its CDN.
    if document := pn.state.curdoc:
        document.template_variables["dist_url"] = get_dist_path()
    # The theme's restyling of a table makes Bokeh say this, to no effect.
    warnings.filterwarnings("ignore", "reference already known")
    store = Store(_session_dispatch())
    if start_compiling():
        store.jobs.follow_compiler()
    pn.state.on_session_destroyed(lambda context: store.close())
    arguments = pn.state.session_args.items()
    query = {key: values[-1].decode(errors="replace") for key, values in arguments}
    theme = pn.state.cookies.get(_THEME_COOKIE, "")
    visitor = pn.state.cookies.get(_COOKIE, "")
    if not re.fullmatch(r"[0-9a-f]{32}", visitor):
        visitor = secrets.token_hex(16)
    return Shell(store, query, files, visitor, theme).page
