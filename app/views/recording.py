"""The events in their recordings, and in time."""

import panel as pn

from trout_engine.analysis import Analysis

from ..figures.lanes import centres_chart
from ..figures.recordings import recording_chart, surroundings
from ..figures.timing import durations_chart, has_durations, has_times, intervals_chart, rates_chart
from ..state import Store
from .base import View
from .plots import FILL


class InPlace:
    """A plot of the recording that jumps to an event when that alone is selected."""

    def __init__(self, view: View, name: str) -> None:
        self._view, self.plot = view, view.plot(name)
        self._shown: tuple[str, ...] = ()

    def show(self, analysis: Analysis) -> None:
        rows = self._view.store.selection
        names = (analysis.signals.names[rows[0]],) if len(rows) == 1 else ()
        if names and names != self._shown:
            self.plot.zoom_to(surroundings(analysis, rows[0]))
        self._shown = names
        self._view.draw(self.plot, recording_chart, analysis)


class Recording(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._recording = InPlace(self, "recording")
        self._pieces, self._rates = self.plot("pieces"), self.plot("rates", detail=False)
        self._intervals, self._durations = (
            self.plot(name, detail=False, on_lasso=self.lasso)
            for name in ("intervals", "durations")
        )
        below = pn.Row(self._pieces, self._rates, self._intervals, self._durations, **FILL)
        self.layout = pn.Column(self._recording.plot, below, **FILL)

    def display(self, analysis: Analysis) -> None:
        self._recording.show(analysis)
        is_timed = has_times(analysis)
        charts = {
            self._pieces: (centres_chart, not is_timed),
            self._rates: (rates_chart, is_timed),
            self._intervals: (intervals_chart, is_timed),
            self._durations: (durations_chart, has_durations(analysis)),
        }
        for plot, (chart, applies) in charts.items():
            plot.__panel__().visible = applies
            if applies:
                self.draw(plot, chart, analysis)
