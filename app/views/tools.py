"""What can be done with the selection."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from trout_engine._utils import counted
from trout_engine.analysis import Analysis, given_names
from trout_engine.clustering import choose_n_clusters, variants_held

from ..figures.charts import shorten
from ..figures.wording import family_names
from ..state import Store

MOVE = "Move to…"
HELP = {
    "Merge": "Make one family of all that the selection touches.",
    "Merge them": "Make one family of all that have this name.",
    "Open variants": "Split this kind into the variants that it holds.",
    "Split": "Split this family in two, at its best split.",
    MOVE: "Put the selected series in another family, or in a new one.",
    "Mark as noise": "Set the selected series apart. Their like will get no family in new data.",
    "Regroup": "Find families afresh among the selected series alone.",
    "Rename": "Give this family a name of your own.",
    "Leave out": "Find the families again without the selected series.",
    "Clear": "Select nothing.",
}
MOST_CHIPS = 200


class Tools(NamedTuple):
    """The selection in words, the actions that apply to it, and the choices of the menu."""

    message: str
    actions: dict[str, Callable[..., None]]
    choices: dict[str, list[str]]


def other_detail(analysis: Analysis) -> dict[str, str] | None:
    """The ``detail`` that is not on show, and the ``text`` of its button; None if both are one."""
    families = choose_n_clusters(analysis.path, analysis.cut.min_cluster_size).families
    if families.n_kinds == families.n_clusters:
        return None
    if analysis.clustering.n_clusters >= families.n_clusters or analysis.cut.detail == "variants":
        return {"detail": "auto", "text": f"Show {counted(families.n_kinds, 'kind')}"}
    return {"detail": "variants", "text": f"Show all {families.n_clusters:,} variants"}


def tools_for(store: Store, ask_name: Callable[[int], None]) -> Tools:
    """For a store with an analysis and a selection."""
    analysis, rows, clusters = store.analysis, store.selection, store.selected_clusters
    assert analysis is not None
    names, sizes = family_names(analysis), analysis.clustering.sizes
    is_whole = sizes[clusters].sum() == len(rows)
    is_one = is_whole and len(clusters) == 1
    where = names[clusters[0]] if len(clusters) == 1 else f"{len(clusters):,} families"
    if is_whole:
        message = f"{where}: {len(rows):,} selected"
    else:
        what = analysis.signals.names[rows[0]] if len(rows) == 1 else f"{len(rows):,} selected"
        message = f"{what}, in {where}"

    held = variants_held(analysis.path, analysis.clustering.labels, analysis.cut.min_cluster_size)
    targets = [label for label in range(min(len(names), MOST_CHIPS)) if [label] != list(clusters)]
    menu: list[int | None] = [None, *targets]
    is_named = is_one and bool(given_names(analysis)[clusters[0]])
    namesakes = [label for label, name in enumerate(names) if is_named and name == where]
    message += ". Another family has this name." * (len(namesakes) > 1)

    def merge_namesakes() -> None:
        store.select(np.flatnonzero(np.isin(analysis.clustering.labels, namesakes)))
        store.curation.merge()

    offered: dict[str, tuple[bool | np.bool_, Callable[..., None]]] = {
        "Merge": (len(clusters) > 1, store.curation.merge),
        "Merge them": (len(namesakes) > 1, merge_namesakes),
        "Open variants": (
            is_one and held[clusters[0]] > 1,
            lambda: store.curation.open_variants(rows),
        ),
        "Split": (is_one and len(rows) > 1, store.curation.split),
        MOVE: (True, lambda choice: store.curation.move(menu[choice])),
        "Mark as noise": (list(clusters) != [analysis.noise], store.curation.discard),
        "Regroup": (len(rows) > 2, store.curation.recluster),
        "Rename": (is_one and clusters[0] < MOST_CHIPS, lambda: ask_name(int(clusters[0]))),
        "Leave out": (True, store.leave_out_selection),
        "Clear": (True, lambda: store.select(None)),
    }
    actions = {label: action for label, (applies, action) in offered.items() if applies}
    choices = ["A new family", *(shorten(names[label], 40) for label in targets)]
    return Tools(message, actions, {MOVE: choices})
