"""The chosen family close up, or several laid over each other."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn

from trout_engine._utils import counted
from trout_engine.analysis import Analysis, given_names
from trout_engine.diagnostics import nearest_difference, nearest_families

from ..components.controls import FamilyCard
from ..figures.colors import cluster_colors
from ..figures.family import MOST_OVERLAID, members_chart, overlay_chart
from ..figures.look import Look, duration
from ..figures.sounds import has_pictures
from ..figures.spectra import amplitudes, frequency_axis
from ..figures.wording import as_shown, family_names
from ..state import Store
from .base import View, is_served

LIKE_NOISE = "cannot be told from noise that was lined up"


def chosen_families(store: Store) -> list[int]:
    """The selected families, if the selection is made of whole ones."""
    labels = store.selected_clusters
    sizes = store.analysis.clustering.sizes[labels] if store.analysis else labels
    return labels.tolist() if sizes.sum() == len(store.selection) else []


class Family(View):
    def __init__(self, store: Store, height: int) -> None:
        super().__init__(store)
        self._card = FamilyCard(
            self._rename, has_keys=is_served(), width=250, sizing_mode="stretch_height"
        )
        self._members = {
            aligned: self.plot(name, detail=False, styles={"flex": "3 1 0"})
            for aligned, name in ((False, "family-raw"), (True, "family-aligned"))
        }
        self._overlay = self.plot("overlay", detail=False, styles={"flex": "4 1 0"})
        self.layout = pn.Row(
            self._card,
            *self._members.values(),
            self._overlay,
            height=height,
            sizing_mode="stretch_width",
            margin=0,
            visible=False,
        )

    def display(self, analysis: Analysis) -> None:
        labels = chosen_families(self.store)
        self.layout.visible = bool(labels)
        if not labels:
            return
        for plot in self._members.values():
            plot.__panel__().visible = len(labels) == 1
        if len(labels) == 1:
            (label,) = labels
            for aligned, plot in self._members.items():
                self.draw(plot, partial(members_chart, label=label), analysis, aligned=aligned)
            self._card.state = _about_one(analysis, label, self.store.channel)
            labels += [other for other in [int(nearest_families(analysis)[label])] if other >= 0]
        else:
            self._card.state = _about_several(analysis, labels)
        self.draw(self._overlay, partial(overlay_chart, labels=labels), analysis)

    def _rename(self, message: dict[str, Any]) -> None:
        analysis, row = self.store.analysis, message.get("row")
        if analysis and isinstance(row, int) and row in range(len(analysis.signals.names)):
            self.store.curation.rename(int(analysis.clustering.labels[row]), str(message["name"]))


def _about_one(analysis: Analysis, label: int, channel: int) -> dict[str, Any]:
    clustering, problem = analysis.clustering, analysis.path.problem
    rows = np.flatnonzero(clustering.labels == label)
    share = 100 * len(rows) / len(clustering.labels)
    figures = f"{len(rows):,} series ({share:.{0 if share >= 1 else 2}f} %)"
    if outliers := int(clustering.outliers[rows].sum()):
        figures += f", with {counted(outliers, 'outlier')}"
    figures += "."
    if not has_pictures(analysis):
        look, rate = Look(channel=channel), analysis.signals.sample_rate
        spectrum = np.abs(amplitudes(problem, clustering.centers[[label]], look)[0])
        peak = problem.fourier.frequencies(rate)[frequency_axis(problem).order[spectrum.argmax()]]
        figures += (
            f" Strongest at {float(f'{peak:.3g}'):,g} {'Hz' if rate else 'cycles per sample'}."
        )
    if shift := np.median(np.abs(clustering.shifts[rows])):
        figures += f" Half were moved by over {duration(shift, analysis.signals)} to line up."
    lines = [(nearest_difference(as_shown(analysis), label), ""), (figures, "soft")]
    if clustering.like_noise[label : label + 1].any():
        lines.insert(0, (f"⚠ Its centre {LIKE_NOISE}, so its shape may not be real.", "doubt"))
    elif clustering.is_soft[label : label + 1].any():
        error = duration(float(np.median(clustering.shift_errors[rows])), analysis.signals)
        lines.append((f"Its shape is faint, so each shift is uncertain by about {error}.", "soft"))
    return {
        "row": rows[0],
        "title": family_names(analysis)[label],
        "name": given_names(analysis)[label],
        "color": str(cluster_colors(analysis)[label]),
        "lines": [line for line in lines if line[0]],
    }


def _about_several(analysis: Analysis, labels: list[int]) -> dict[str, Any]:
    which = "Their centres" if len(labels) <= MOST_OVERLAID else f"The first {MOST_OVERLAID}"
    lines = [(f"{which} are lined up and overlaid. If they are one thing, merge them.", "soft")]
    if len(labels) == 2:
        said = nearest_difference(as_shown(analysis), *labels)
        lines.insert(0, (f"{family_names(analysis)[labels[0]]} {said[0].lower()}{said[1:]}", ""))
    return {"title": f"{len(labels):,} families", "lines": lines}
