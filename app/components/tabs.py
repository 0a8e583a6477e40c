"""A row of tabs, known by their labels."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

_STYLE = {
    "minHeight": 34,
    "borderBottom": 1,
    "borderColor": "divider",
    "& .MuiTab-root": {"minHeight": 34, "minWidth": 0, "padding": "4px 10px", "fontSize": 13.5},
    # The sliding underline loses its place when tabs come and go.
    "& .MuiTabs-indicator": {"display": "none"},
    "& .Mui-selected": {"boxShadow": "inset 0 -2px currentColor"},
}


def tab_menu(on_click: Callable[[str], object], **params: Any) -> pmui.TabMenu:
    menu = pmui.TabMenu(
        **{"sx": _STYLE, "sizing_mode": "stretch_width", **params}, variant="scrollable"
    )

    def clicked(item: Any) -> None:
        on_click(item["label"])

    menu.on_click(clicked)
    return menu


def show_tabs(menu: pmui.TabMenu, labels: list[str], active: str) -> None:
    if [item["label"] for item in menu.items] != labels:
        # The place is checked against the tabs that were there before.
        menu.param.update(items=[{"label": label} for label in labels], active=0)
    menu.active = labels.index(active)
