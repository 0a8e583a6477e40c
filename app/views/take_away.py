"""The downloads, the script that repeats the analysis, and a link to it."""

from dataclasses import fields, replace
from typing import Any

import panel as pn

from trout_engine import TroutError
from trout_engine._utils import listed
from trout_engine.analysis import Analysis
from trout_engine.export import python_script

from ..components.controls import CopyBox, Downloads, Notice
from ..components.forms import Fold, Form
from ..components.text import caption, image, paragraph, table, text_pane, warning
from ..components.uploader import Uploader
from ..figures import figures_for
from ..links import link_to
from ..state import Files, Store
from ..state.worker import Job
from ..takeaway import DOWNLOADS
from ..takeaway.downloads import with_figure_options
from ..takeaway.figure_options import FORMATS, FigureOptions
from ..takeaway.findings import on_conditions
from ..takeaway.labelled import LabelledFiles, labelled_zip
from .base import View

_MOST_FILES = 50
_FIRST = ("figures", "report", "labels", "analysis")
_NAMING = "The tables call a family a cluster, so “Family 0” is “Cluster 0” there."
_NUMBERING = (
    "Find a family by the column cluster_name. The column cluster counts from 0 without gaps, so "
    "after your edits it differs from the numbers on this page."
)


class TakeAway(View):
    follows = ("analysis",)

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._downloads = Downloads(self._receive)
        self._one_figure = Notice(self._save_figure, min_height=32)
        self._figures: dict[str, str] = {}
        self._script, self._link = CopyBox(), CopyBox()
        self._figure_options = FigureOptions()
        self._summary, self._numbering = text_pane(margin=(6, 0)), text_pane()
        more = Uploader(
            store,
            self._label,
            label="Label more recordings with these families",
            help="They are cut and prepared as these were. What fits no family gets −1.",
            height=32,
            width=330,
            sizing_mode="fixed",
        )
        self.layout = pn.Column(
            self._one_figure,
            self._downloads,
            self._numbering,
            Fold("Size and format of the figures", self._figure_form),
            more,
            self._summary,
            self._link,
            self._script,
            sizing_mode="stretch_both",
            styles={"overflow-y": "auto", "padding": "0 8px"},
        )

    def display(self, analysis: Analysis) -> None:
        items = [
            {"key": key, "label": download.label, "help": download.help}
            for key, download in DOWNLOADS.items()
            if download.applies(analysis)
        ]
        items.sort(
            key=lambda item: _FIRST.index(item["key"]) if item["key"] in _FIRST else len(_FIRST)
        )
        self._downloads.state = {"items": items}
        is_renumbered = any(number != label for label, (number, _) in enumerate(analysis.badges))
        self._numbering.object = paragraph(_NAMING, soft=True) + warning(_NUMBERING) * is_renumbered
        self._figures = {key: figure.title for key, figure in figures_for(analysis).items()}
        self._figures = {"summary": self._figures["summary"]} | self._figures
        self._offer_one_figure()
        self._script.state = {
            "label": "Copy as Python",
            "help": "This script gives the same labels.",
            "text": python_script(analysis),
        }
        self._link.state = {
            "label": "Copy link",
            "help": "It opens this example with these settings, for all who can reach the server.",
            "text": link_to(analysis) if pn.state.curdoc else "",
            "is_link": True,
        }

    def _offer_one_figure(
        self, message: str = "For a slide or a paper, save one figure as"
    ) -> None:
        menus = {f"{kind.upper()}…": list(self._figures.values()) for kind in FORMATS}
        state = {"kind": "offer", "message": message, "actions": list(menus), "choices": menus}
        self._one_figure.state = state

    def _save_figure(self, message: dict[str, Any]) -> None:
        analysis, kind = self.store.analysis, str(message["action"]).lower().removesuffix("…")
        key = dict(enumerate(self._figures)).get(message.get("choice", -1))
        if analysis is None or key is None or kind not in FORMATS:
            return
        options, others = replace(self._figure_options, formats=kind), self._figures.keys() - {key}

        def run(progress: Any) -> bytes:
            from ..takeaway.pictures import pictures_of  # Matplotlib is slow to import

            return pictures_of(analysis, options=options, without=others)[key].files[kind]

        def done(result: bytes | TroutError) -> None:
            self._offer_one_figure()
            if isinstance(result, TroutError):
                self.store.refuse(result)
            else:
                self._downloads.deliver("", f"{key}.{kind}", result)

        self._offer_one_figure("Drawing it…")
        self.store.worker.submit(f"figure-{key}-{kind}", Job(run, done, done))

    def _figure_form(self) -> pn.Column:
        def change(**changes: Any) -> None:
            try:
                self._figure_options = replace(self._figure_options, **changes)
            except TroutError as error:
                self.store.refuse(error)

        names = [option.name for option in fields(FigureOptions)]
        form = Form(FigureOptions, names, change, self.store.refuse)
        form.show(vars(self._figure_options))
        return pn.Column(form, width=330)

    def _label(self, files: Files) -> None:
        store, analysis = self.store, self.store.analysis
        assert analysis is not None

        def done(labelled: LabelledFiles) -> None:
            store.status = None
            self._summary.object = _account_of(labelled)
            self._downloads.deliver("", "labelled.zip", labelled.archive)

        store.jobs.start(
            "Labelling", lambda progress: labelled_zip(analysis, files.paths, progress), done
        )

    def _receive(self, message: dict[str, Any]) -> None:
        key, analysis = message["key"], self.store.analysis
        if key not in DOWNLOADS or analysis is None:
            return
        download = with_figure_options(self._figure_options)[key]

        def failed(error: TroutError) -> None:
            self._downloads.deliver(key)
            self.store.refuse(error)

        job = Job(
            lambda progress: download.make(analysis),
            lambda data: self._downloads.deliver(key, download.file_name, data),
            failed,
        )
        self.store.worker.submit(f"download-{key}", job)


def _account_of(labelled: LabelledFiles) -> str:
    """The counts, any warning, and the pictures of the files that fit worst."""
    summary = labelled.summary
    cells = summary.head(_MOST_FILES).astype(object).fillna("").to_numpy()
    parts = [caption("Labelled", "labelled.zip has every event, this table and all the pictures.")]
    if labelled.ill_fitting:
        parts.append(
            warning(
                f"The events of {listed(labelled.ill_fitting)} fit worse than the taught ones did, "
                "so their families may be wrong. Compare them with the taught centres below."
            )
        )
    if labelled.comparison:
        parts.append(paragraph(" ".join(on_conditions(labelled.comparison))))
    parts.append(table(cells, list(summary.columns), "counts"))
    for title, png in labelled.pictures.items():
        parts.append(image(png, f"The events of {title}, over the taught centres"))
    return "".join(parts)
