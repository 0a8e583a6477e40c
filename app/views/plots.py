"""The sections that are plots and nothing else."""

from typing import Any

import panel as pn

from trout_engine.analysis import Analysis

from ..figures.band_map import bands_chart
from ..figures.heat import heat_chart
from ..figures.paths import paths_chart
from ..figures.spectra import magnitude_chart, phase_chart
from ..state import Store
from .base import View

# Without a least height, Panel 1.11 adds up those of all children, even hidden ones.
FILL: dict[str, Any] = {"sizing_mode": "stretch_both", "margin": 0, "min_height": 0}


class HeatMaps(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._raw, self._aligned = (self.plot(name, detail=False) for name in ("raw", "aligned"))
        self.layout = pn.Row(self._raw, self._aligned, **FILL)

    def display(self, analysis: Analysis) -> None:
        self.draw(self._raw, heat_chart, analysis, aligned=False)
        self.draw(self._aligned, heat_chart, analysis, aligned=True)


class Paths(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._paths = self.plot("paths", detail=False)
        self.layout = pn.Row(self._paths, **FILL)

    def display(self, analysis: Analysis) -> None:
        self.draw(self._paths, paths_chart, analysis)


class Spectra(View):
    """Larger than the Families tab has room for."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._magnitudes, self._phases = self.plot("all-magnitudes"), self.plot("all-phases")
        self.layout = pn.Column(self._magnitudes, self._phases, **FILL)

    def display(self, analysis: Analysis) -> None:
        self.draw(self._magnitudes, magnitude_chart, analysis)
        self.draw(self._phases, phase_chart, analysis)


class Bands(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._bands = self.plot("bands", detail=False)
        self.layout = pn.Row(self._bands, **FILL)

    def display(self, analysis: Analysis) -> None:
        self.draw(self._bands, bands_chart, analysis)
