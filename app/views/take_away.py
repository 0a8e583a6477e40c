"""The downloads, the script that repeats the analysis, and a link to it."""

from dataclasses import fields, replace
from typing import Any

import pandas as pd
import panel as pn

from trout_engine import TroutError
from trout_engine.analysis import Analysis
from trout_engine.export import python_script

from ..components.controls import CopyBox, Downloads
from ..components.forms import Fold, Form
from ..components.text import caption, table, text_pane
from ..components.uploader import Uploader
from ..links import link_to
from ..state import Files, Store
from ..state.worker import Job
from ..takeaway import DOWNLOADS
from ..takeaway.downloads import with_figure_options
from ..takeaway.figure_options import FigureOptions
from ..takeaway.labelled import labelled_zip
from .base import View

_MOST_FILES = 50


class TakeAway(View):
    follows = ("analysis",)

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._downloads = Downloads(self._receive)
        self._script, self._link = CopyBox(), CopyBox()
        self._figure_options = FigureOptions()
        self._summary = text_pane(margin=(6, 0))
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
            more,
            self._summary,
            self._downloads,
            Fold("Size and format of the figures", self._figure_form),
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
        self._downloads.state = {"items": items}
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

        def done(result: tuple[pd.DataFrame, bytes]) -> None:
            summary, store.status = result[0], None
            cells = summary.head(_MOST_FILES).astype(object).fillna("").to_numpy()
            title = caption("Labelled", "labelled.zip has every event, and this table.")
            self._summary.object = title + table(cells, list(summary.columns), "counts")
            self._downloads.deliver("", "labelled.zip", result[1])

        store.start(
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
