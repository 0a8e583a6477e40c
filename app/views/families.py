"""The first screen: what is in the data."""

from typing import Any

import numpy as np
import panel as pn

from trout_engine.analysis import Analysis

from ..components.controls import Player
from ..components.tree_plot import TreePlot
from ..figures.colors import cluster_colors
from ..figures.heat import heat_chart
from ..figures.lanes import centres_chart
from ..figures.look import has_tree, tag_of
from ..figures.sounds import has_pictures, has_spectrograms, sounds_chart
from ..figures.spectra import magnitude_chart, phase_chart
from ..figures.tiles import MOST_TILES
from ..figures.tree import echo_state, tree_chart
from ..figures.wording import family_names
from ..state import Store
from ..takeaway.audio import is_audible, speed_note, typical_wav
from .base import LOOK, View, bar_key
from .family import Family, chosen_families
from .metadata import filtered
from .plots import FILL

# The chosen family takes the place of the spectra, so that the gallery stays where it was clicked.
_LOWER_HEIGHT = 172
_TREE_HEIGHT = 440  # on the smallest screen that the page is made for


class Families(View):
    """The three main views: the dendrogram, the centres over their members, and their spectra."""

    follows = (*LOOK, "sketch")

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        narrow: dict[str, Any] = {"styles": {"flex": "9 1 0"}}
        self._tree = TreePlot(
            "tree", on_click=self.pick, on_zoom=self.refresh, drags=bar_key(store), **narrow
        )
        # K-means has no tree, so the series take its place.
        self._heat = self.plot("sorted", detail=False, visible=False, **narrow)
        self._centres = self.plot("centres", on_click=self._clicked)
        self._magnitudes, self._phases = (
            self.plot(name, on_click=self._clicked) for name in ("magnitudes", "phases")
        )
        self._spectra = pn.Row(
            self._magnitudes,
            self._phases,
            height=_LOWER_HEIGHT,
            sizing_mode="stretch_width",
            margin=0,
        )
        # These two have other layers, so each has a plot of its own.
        self._pictures = {
            has_time: self.plot(name, on_click=self._clicked, detail=False, visible=False)
            for has_time, name in ((True, "spectrograms"), (False, "spectra"))
        }
        self._player = Player(self._play, height=30, visible=False)
        self._family = Family(store, _LOWER_HEIGHT)
        right = pn.Column(
            self._player,
            self._centres,
            *self._pictures.values(),
            self._spectra,
            styles={"flex": "17 1 0", "min-width": "0"},
            **FILL,
        )
        upper = pn.Row(self._tree, self._heat, right, **FILL)
        self.layout = pn.Column(upper, self._family, **FILL)

    def set_shown(self, is_shown: bool) -> None:
        self._family.set_shown(is_shown)
        super().set_shown(is_shown)

    def display(self, analysis: Analysis) -> None:
        if sketch := self.store.sketch:
            plain = {"selected": np.empty(0, dtype=int), "shrunken": False}
            self._show_centres(sketch.analysis, sizes=sketch.sizes, **plain)
            return
        self._tree.__panel__().visible = has_tree(analysis)
        self._heat.__panel__().visible = not has_tree(analysis)
        if has_tree(analysis):
            height = _TREE_HEIGHT - _LOWER_HEIGHT * bool(chosen_families(self.store))
            self.draw(self._tree, tree_chart, analysis, room=(330, height))
            self._tree.set_echo(echo_state(analysis, self.look(span=self._tree.span)))
        else:
            self.draw(self._heat, heat_chart, analysis)
        shown, look = filtered(self.store, analysis)
        self._show_centres(shown, **look)
        self._player.visible = is_audible(analysis)
        if is_audible(analysis):
            clusters = [
                {"name": family_names(analysis)[c], "tag": tag_of(analysis, c), "color": str(color)}
                for c, color in enumerate(cluster_colors(analysis)[:MOST_TILES])
            ]
            self._player.state = {"clusters": clusters, "note": speed_note(analysis)}

    def _show_centres(self, analysis: Analysis, **look: Any) -> None:
        is_sound = has_pictures(analysis)
        self._centres.__panel__().visible = not is_sound
        self._spectra.visible = not is_sound and not chosen_families(self.store)
        for has_time, plot in self._pictures.items():
            plot.__panel__().visible = is_sound and has_time == has_spectrograms(analysis)
        if is_sound:
            room = 520, _TREE_HEIGHT - 30 - _LOWER_HEIGHT * bool(chosen_families(self.store))
            plot = self._pictures[has_spectrograms(analysis)]
            self.draw(plot, sounds_chart, analysis, room=room, **look)
        else:
            self.draw(self._centres, centres_chart, analysis, **look)
        if self._spectra.visible:
            self.draw(self._magnitudes, magnitude_chart, analysis, **look)
            self.draw(self._phases, phase_chart, analysis, **look)

    def _clicked(self, chart: Any, click: Any) -> None:
        """A sketch's rows are those of its sample."""
        if self.store.sketch is None:
            self.pick(chart, click)

    def _play(self, message: dict[str, Any]) -> None:
        analysis, label = self.store.analysis, message.get("label")
        if analysis and is_audible(analysis) and label in range(analysis.clustering.n_clusters):
            self._player.play(typical_wav(analysis, message["label"], self.store.channel))


def step_in_families(store: Store) -> str:
    analysis = store.analysis
    if analysis is None:
        return "Open your files on the left, or choose an example."
    if len(chosen := chosen_families(store)) == 1:
        return "Type its name and press Enter, or Ctrl-click another family to overlay the two."
    if chosen:
        return "Merge these families if they are one thing, or clear the selection."
    if not analysis.classes():
        return "A family is a cluster of like series: click one to look at it and to name it."
    if len(analysis.classes()) < analysis.clustering.n_clusters:
        return "Click the next family to name it, or go on to Findings."
    return "Every family has its name: go on to Findings, or take the figures away."
