"""The left column: which data, how to cluster it, and how to show it."""

from contextlib import suppress
from dataclasses import fields
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from trout_engine import Signals, TroutError
from trout_engine.analysis import Analysis
from trout_engine.datasets import ALL_EXAMPLES
from trout_engine.problem import refused_choices
from trout_engine.settings import Settings

from ..components.forms import FIELD, Fold, Form, Helped
from ..components.labels import rounded
from ..components.text import heading, paragraph, tag, text_pane
from ..components.uploader import Uploader
from ..figures.look import channel_names, has_centroids
from ..state import Store
from ..state.forms import parse_number
from ..state.origin import title_of
from .base import View

_MAIN = ("norm", "weights")
_FUSION = "Fusion: neighbours, solver"
_FOLDS = {
    "How series are compared": ("representation", "alignment", "amplitude", "method", "rhythm"),
    _FUSION: ("loudness", "n_neighbors", "bandwidth", "solver", "tol", "max_iter"),
    "Frequencies": ("selection", "selection_norm", "n_bands", "denoise"),
}
_EXAMPLES = "Generated series and recordings with a known answer, each of which shows one idea."
_REST = "More settings"
_COLUMN = {"sizing_mode": "stretch_width", "margin": 0}


class DataPicker(View):
    follows = ("data", "files")

    def __init__(self, store: Store, *, whole_page: bool) -> None:
        super().__init__(store)
        self._examples = pmui.Select(
            label="Example",
            options={
                "Choose…": "",
                **{example.title: key for key, example in ALL_EXAMPLES.items()},
            },
            **FIELD,
        )
        self._examples.param.watch(self._picked, "value")
        zone = Uploader(
            store, store.open_files, whole_page=whole_page, height=58, margin=(0, 0, 6, 0)
        )
        self._about = text_pane()
        self.layout = pn.Column(zone, Helped(self._examples, _EXAMPLES), self._about, **_COLUMN)

    def refresh(self) -> None:
        data = self.store.data
        self._examples.value = self._example
        if data is None:
            self._about.object = ""
            return
        source = data.source
        size = paragraph(describe(data.prepared or source.signals), soft=True)
        if self._example:
            self._about.object = paragraph(ALL_EXAMPLES[self._example].description) + size
        else:
            self._about.object = f"<p>{heading(title_of(source))}</p>{size}"

    @property
    def _example(self) -> str:
        key = self.store.data and self.store.data.source.example
        return key if key in ALL_EXAMPLES else ""

    def _picked(self, event: Any) -> None:
        if event.new and event.new != self._example:
            self.store.open_example(event.new)


def describe(signals: Signals) -> str:
    """Such as "60 series × 128 samples at 360 Hz"."""
    count, *channels, samples = signals.values.shape
    parts = [f"{count:,} series", *(f"{c:,} channels" for c in channels), f"{samples:,} samples"]
    return " × ".join(parts) + (
        f" at {rounded(signals.sample_rate)} Hz" if signals.sample_rate else ""
    )


class SettingsPanel(View):
    follows = ("settings", "data")

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._forms: list[Form] = []
        self._shown: dict[str, Any] = {}
        self._unused: set[str] = set()
        placed = {*_MAIN, *(name for names in _FOLDS.values() for name in names)}
        rest = tuple(option.name for option in fields(Settings) if option.name not in placed)
        self._folds = {
            names: Fold(title, partial(self._form, names)) for title, names in _FOLDS.items()
        }
        self._folds[_FOLDS[_FUSION]] = Fold(
            _FUSION, lambda: pn.Column(self._form(_FOLDS[_FUSION]), self._own_weights(), **_COLUMN)
        )
        self._folds[rest] = Fold(
            _REST, lambda: pn.Column(self._min_size(), self._form(rest), **_COLUMN)
        )
        self.layout = pn.Column(self._form(_MAIN), *self._folds.values(), **_COLUMN)

    def refresh(self) -> None:
        store = self.store
        values = store.settings
        prepared = store.data and store.data.prepared
        refused = refused_choices(prepared) if prepared else {}
        with suppress(TroutError):  # the store says what is wrong with the values
            self._unused = Settings.from_form(values).unused()
        for form in self._forms:
            hidden = ["rhythm"] * (not values.get("rhythm") and not (prepared and prepared.events))
            form.show(values, disabled=self._unused, refused=refused, hidden=hidden)
        # A setting that an example or a link brings along must not stay out of sight.
        for names, section in self._folds.items():
            if any(_is_news(name, values, self._shown) for name in names):
                section.set_open(True)
        self._shown = values

    def _form(self, names: tuple[str, ...]) -> Form:
        self._forms.append(Form(Settings, names, self.store.set_settings, self.store.refuse))
        if self._is_shown:
            self._shown = self.store.settings
            self.refresh()
        return self._forms[-1]

    def _own_weights(self) -> Uploader:
        return Uploader(
            self.store,
            self.store.open_weights,
            label="Upload a weight matrix",
            help="A symmetric matrix with a row for each series: plain numbers in text, .npy, or "
            "SciPy's sparse .npz.",
            height=32,
        )

    def _min_size(self) -> Helped:
        store, label = self.store, "Smallest family"
        field = pmui.TextInput(
            label=label,
            **FIELD,
        )

        def show(*events: Any) -> None:
            field.value = str(store.cut.min_cluster_size or "")

        def changed(event: Any) -> None:
            try:
                size = parse_number(label, event.new, whole=True) if event.new.strip() else None
            except TroutError as error:
                store.refuse(error)
                return
            if size != store.cut.min_cluster_size:
                store.set_min_cluster_size(size)

        show()
        store.param.watch(show, "cut")
        field.param.watch(changed, "value")
        return Helped(
            field,
            "The fewest series in a family. Raise it to be rid of small ones; 1 gives a plain "
            "cut of the dendrogram.",
        )


def _is_news(name: str, values: dict[str, Any], before: dict[str, Any]) -> bool:
    value = values.get(name, default := getattr(Settings, name))
    return name not in before and isinstance(value, str | float | int) and value != default


class Display(View):
    follows = ("analysis", "channel")

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        members = self._switch(
            "aligned",
            {"Aligned": True, "Raw": False},
            "Draw the members lined up with their centre, or as they were recorded.",
        )
        self._centres = self._switch(
            "shrunken",
            {"Mean": False, "Shrunken": True},
            "Draw the members' mean, or the centroid as λ has pulled it towards the others.",
        )
        colours = self._switch(
            "by_class",
            {"Families": False, "Classes": True},
            "Colour the dendrogram by the families, or by the file's own classes.",
        )
        self._channel: Any = pn.Column(**_COLUMN)
        switches = [
            pn.Row(text_pane(tag("span", label, "soft"), align="center"), group, **_COLUMN)
            for label, group in (
                ("Members", members),
                ("Centres", self._centres),
                ("Tree", colours),
            )
        ]
        self._colours = switches[-1]
        self.layout = pn.Column(
            self._channel,
            *switches,
            styles={"padding-top": "8px"},
            **_COLUMN,
        )

    def display(self, analysis: Analysis) -> None:
        names = channel_names(analysis.signals)
        options = {
            f"{c + 1}: {name}" if names.count(name) > 1 else name: c for c, name in enumerate(names)
        }
        if len(names) == 1:
            self._channel.objects = []
        elif self._channel.objects and self._channel[0].options == options:
            self._channel[0].value = self.store.channel
        else:
            # A picker that only gets new options goes on showing the old name.
            picker = pmui.Select(
                label="Channel", options=options, value=self.store.channel, **FIELD
            )
            picker.param.watch(lambda event: self.store.param.update(channel=event.new), "value")
            self._channel.objects = [picker]
        self._centres[0].disabled = not has_centroids(analysis)
        self._colours.visible = analysis.signals.classes is not None

    def _switch(self, name: str, options: dict[str, bool], sentence: str) -> Any:
        group = pmui.RadioButtonGroup(
            options=options,
            value=getattr(self.store, name),
            size="small",
            width=170,
            margin=(3, 0),
            sx={"& .MuiToggleButton-root": {"padding": "2px 0", "width": 85, "fontSize": 13}},
        )
        group.param.watch(lambda event: self.store.param.update({name: event.new}), "value")
        return Helped(group, sentence, width=170, sizing_mode="fixed", height=32)
