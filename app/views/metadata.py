"""Looking at the families through a column of the metadata: colouring by it, and filtering."""

from dataclasses import replace
from typing import Any

import numpy as np

from trout_engine._utils import natural_key, shorten
from trout_engine.analysis import Analysis
from trout_engine.diagnostics import centres_among, columns_of

from ..components.fields import Entry
from ..state import Store

_MOST_VALUES = 200


def metadata_entries(store: Store, analysis: Analysis) -> list[Entry]:
    """Two menus, named after the store's parameters. Without metadata, each has one choice."""
    columns = columns_of(analysis)
    values = {
        f"{title}: {value}": (title, value)
        for title, cells in columns.items()
        for value in sorted(set(cells) - {""}, key=natural_key)[:_MOST_VALUES]
    }
    return [
        Entry(
            "column",
            "Colour the tree and the map by",
            "menu",
            store.column,
            "A column of your table, in place of the families.",
            {"(families)": "", **{title: title for title in columns}},
        ),
        Entry(
            "only",
            "Show in the gallery",
            "menu",
            store.only,
            "Draw only these series, and their own centres. The families stay as they are.",
            {"(all series)": None, **values},
        ),
    ]


def filtered(store: Store, analysis: Analysis) -> tuple[Analysis, dict[str, Any]]:
    """What the gallery draws under the store's filter, and the changes to its look."""
    if store.only is None or (cells := columns_of(analysis).get(store.only[0])) is None:
        return analysis, {}
    if not (kept := np.array(cells, dtype=object) == store.only[1]).any():
        return analysis, {}
    look = {"kept": kept, "kept_title": shorten(": ".join(store.only), 50), "shrunken": False}
    return replace(analysis, clustering=centres_among(analysis, kept)), look
