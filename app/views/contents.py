"""The tabs in the order of the work, and the sections that each holds.

A new view is a line in `TABS`. No two sections have the same title.
"""

from collections.abc import Callable
from typing import NamedTuple

from trout_engine.analysis import Analysis

from ..figures.band_map import has_bands
from ..figures.look import has_paths, has_tree
from ..figures.recordings import is_cut
from ..figures.sounds import has_pictures
from ..state import Store
from .base import View
from .choosing import Choosing
from .compare import Compare
from .data import DataView, step_in_data
from .details import Classes, Details
from .families import Families, step_in_families
from .findings import Conditions, Sequences, step_in_conditions
from .plots import Bands, HeatMaps, Paths, Spectra
from .recording import Recording
from .series import SeriesView
from .take_away import TakeAway
from .teach import Teach
from .weighing import Weighing

TAKE_AWAY = "Take away"


class Section(NamedTuple):
    """A view, the next ``step`` there in one sentence, and for which results it ``applies``.

    Without ``applies``, it is there even before any result.
    """

    view: Callable[[Store], View]
    step: str | Callable[[Store], str]
    applies: Callable[[Analysis], bool] | None = lambda analysis: True

    def next_step(self, store: Store) -> str:
        return self.step if isinstance(self.step, str) else self.step(store)


TABS: dict[str, dict[str, Section]] = {
    "Data": {"Data": Section(DataView, step_in_data, None)},
    "Families": {"Families": Section(Families, step_in_families, None)},
    "Teach": {
        "Teach": Section(
            Teach, "Type what this series is, and the families will follow your answers."
        )
    },
    "Findings": {
        "Time course": Section(
            Recording, "See when each family occurs, and then take the figures away.", is_cut
        ),
        "Sequences": Section(
            Sequences,
            "See which family follows which, and choose one to see its rhythm, share and size.",
            lambda analysis: analysis.signals.events is not None,
        ),
        "Table of families": Section(
            Details, "Read each family's figures, and check its stability before you report it."
        ),
        "Conditions": Section(Conditions, step_in_conditions),
        "The file's classes": Section(
            Classes,
            "See which families hold the classes that came with your file.",
            lambda analysis: analysis.signals.classes is not None,
        ),
        "Table and map of series": Section(
            SeriesView, "Sort the table, or draw round series on the map, to look at them."
        ),
    },
    "Method": {
        "How many?": Section(
            Choosing, "Read why this number is suggested, or click a plot to try another.", has_tree
        ),
        "Centroid paths": Section(
            Paths, "Press ▶ to watch the series being drawn together.", has_paths
        ),
        "Alignment": Section(
            HeatMaps, "Compare the two pictures: lining up should sharpen each family's stripes."
        ),
        "Spectra": Section(
            Spectra,
            "Click a curve to see which frequencies make up that family.",
            lambda analysis: not has_pictures(analysis),
        ),
        "Bands": Section(
            Bands, "See which bands of frequencies set the families apart.", has_bands
        ),
        "What counted": Section(
            Weighing, "See what the series were compared by; your answers under Teach change it."
        ),
        "Compare": Section(
            Compare, "Pin this result, change a setting, and see the two side by side."
        ),
    },
    TAKE_AWAY: {TAKE_AWAY: Section(TakeAway, "Click what you need, and your browser saves it.")},
}


def sections_of(tab: str, store: Store) -> list[str]:
    """The titles of a tab's sections that have something to show."""
    analysis = store.analysis
    return [
        title
        for title, section in TABS.get(tab, {}).items()
        if section.applies is None or (analysis is not None and section.applies(analysis))
    ]
