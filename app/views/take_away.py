"""The downloads, the script that repeats the analysis, and a link to it."""

from typing import Any

import panel as pn

from trout_engine import TroutError
from trout_engine.analysis import Analysis
from trout_engine.export import python_script

from ..components.controls import CopyBox, Downloads
from ..links import link_to
from ..state import Store
from ..state.worker import Job
from ..takeaway import DOWNLOADS
from .base import View


class TakeAway(View):
    follows = ("analysis",)

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._downloads = Downloads(self._receive)
        self._script, self._link = CopyBox(), CopyBox()
        self.layout = pn.Column(
            self._downloads,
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

    def _receive(self, message: dict[str, Any]) -> None:
        key, analysis = message["key"], self.store.analysis
        if key not in DOWNLOADS or analysis is None:
            return
        download = DOWNLOADS[key]

        def failed(error: TroutError) -> None:
            self._downloads.deliver(key)
            self.store.refuse(error)

        job = Job(
            lambda progress: download.make(analysis),
            lambda data: self._downloads.deliver(key, download.file_name, data),
            failed,
        )
        self.store.worker.submit(f"download-{key}", job)
