"""The first screen: what is in the data."""

from typing import Any

import panel as pn

from trout_engine.analysis import Analysis

from ..components.controls import Player
from ..figures.charts import Chart, Click
from ..figures.colors import cluster_colors
from ..figures.heat import heat_chart
from ..figures.lanes import centres_chart
from ..figures.look import has_tree, tag_of
from ..figures.sounds import has_pictures, has_spectrograms, sounds_chart
from ..figures.spectra import magnitude_chart, phase_chart
from ..figures.tiles import CROWD, MOST_TILES
from ..figures.tree import tree_chart
from ..state import Store
from ..takeaway.audio import speed_note, typical_wav
from .base import View, bar_key
from .plots import FILL


def is_crowded(analysis: Analysis) -> bool:
    """Whether the gallery of waveforms needs the room of their spectra."""
    return analysis.clustering.n_clusters > CROWD and not has_pictures(analysis)


class Families(View):
    """The three main views: the dendrogram, the centres over their members, and their spectra."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        narrow: dict[str, Any] = {"styles": {"flex": "5 1 0"}}
        self._tree = self.plot("tree", on_click=self._clicked_tree, drags=bar_key(store), **narrow)
        # K-means has no tree, so the series take its place.
        self._heat = self.plot("sorted", detail=False, **narrow)
        self._centres = self.plot("centres", styles={"flex": "9 1 0"})
        self._magnitudes, self._phases = self.plot("magnitudes"), self.plot("phases")
        self._spectra = pn.Row(self._magnitudes, self._phases, styles={"flex": "5 1 0"}, **FILL)
        self._waveforms = pn.Column(self._centres, self._spectra, **FILL)
        # These two have other layers, so each has a plot of its own.
        self._pictures = {
            has_time: self.plot(name, detail=False, visible=False)
            for has_time, name in ((True, "spectrograms"), (False, "spectra"))
        }
        self._player = Player(self._play, height=30, visible=False)
        right = pn.Column(
            self._waveforms,
            self._player,
            *self._pictures.values(),
            styles={"flex": "8 1 0", "min-width": "0"},
            **FILL,
        )
        self.layout = pn.Row(self._tree, self._heat, right, **FILL)

    def display(self, analysis: Analysis) -> None:
        self._tree.__panel__().visible = has_tree(analysis)
        self._heat.__panel__().visible = not has_tree(analysis)
        if has_tree(analysis):
            self.draw(self._tree, tree_chart, analysis)
        else:
            self.draw(self._heat, heat_chart, analysis)
        is_sound = self._player.visible = has_pictures(analysis)
        self._waveforms.visible = not is_sound
        for has_time, plot in self._pictures.items():
            plot.__panel__().visible = is_sound and has_time == has_spectrograms(analysis)
        if is_sound:
            self.draw(self._pictures[has_spectrograms(analysis)], sounds_chart, analysis)
            named = zip(analysis.cluster_names[:MOST_TILES], cluster_colors(analysis), strict=False)
            clusters = [
                {"name": name, "tag": tag_of(analysis, label), "color": str(color)}
                for label, (name, color) in enumerate(named)
            ]
            self._player.state = {"clusters": clusters, "note": speed_note(analysis)}
        else:
            self.draw(self._centres, centres_chart, analysis)
            # Not by `visible`, for which Bokeh would lay out the whole page in mid-drag.
            display = "none" if is_crowded(analysis) else "flex"
            self._spectra.styles = {**self._spectra.styles, "display": display}
            if not is_crowded(analysis):
                self.draw(self._magnitudes, magnitude_chart, analysis)
                self.draw(self._phases, phase_chart, analysis)

    def _play(self, message: dict[str, Any]) -> None:
        analysis, label = self.store.analysis, message.get("label")
        if analysis and has_pictures(analysis) and label in range(analysis.clustering.n_clusters):
            self._player.play(typical_wav(analysis, message["label"], self.store.channel))

    def _clicked_tree(self, chart: Chart, click: Click) -> None:
        if (branch := chart.pick(click)) is not None:
            self.store.toggle(branch, adding=click.is_adding)
        elif not (click.is_adding or (self.store.analysis and self.store.analysis.edits)):
            # A click that misses its branch must not cut the edits away.
            self.store.cut_at(click.x)


def step_in_families(store: Store) -> str:
    analysis = store.analysis
    if analysis is None:
        return "Open your files on the left, or choose an example."
    if not analysis.classes():
        return "A family is a cluster of like series: click one to look at it and to name it."
    return "Name the other families, or go on to Findings and Take away."
