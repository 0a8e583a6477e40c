"""The left column: which data, how to cluster it, and how to show it."""

from contextlib import suppress
from dataclasses import fields
from functools import partial
from typing import Any

import panel as pn

from trout_engine import Signals, TroutError
from trout_engine.analysis import Analysis
from trout_engine.datasets import ALL_EXAMPLES
from trout_engine.problem import refused_choices
from trout_engine.settings import Settings

from ..components.fields import Entry, Fields
from ..components.forms import Fold, Form
from ..components.labels import label_of, rounded
from ..components.text import heading, paragraph, text_pane
from ..components.uploader import Uploader
from ..figures.look import channel_names, has_centroids
from ..figures.wording import in_family_words
from ..state import Store
from ..state.forms import parse_number
from ..state.origin import title_of
from .base import View
from .metadata import metadata_entries

_MAIN = ("norm", "weights")
_FUSION = "Fusion: neighbours, solver"
_FOLDS = {
    "How series are compared": ("representation", "alignment", "amplitude", "method", "rhythm"),
    _FUSION: ("loudness", "n_neighbors", "bandwidth", "solver", "tol", "max_iter"),
    "Frequencies": ("selection", "selection_norm", "n_bands", "denoise"),
}
_EXAMPLES = "Generated series and recordings with a known answer, each of which shows one idea."
_SMALLEST = (
    "The fewest series in a family. Raise it to be rid of small ones; 1 gives a plain cut of the "
    "dendrogram."
)
_REST = "More settings"
_COLUMN = {"sizing_mode": "stretch_width", "margin": 0}


class DataPicker(View):
    follows = ("data", "files")

    def __init__(self, store: Store, *, whole_page: bool) -> None:
        super().__init__(store)
        self._examples = Fields(
            lambda name, key: store.open_example(key) if key else self.refresh()
        )
        zone = Uploader(
            store, store.open_files, whole_page=whole_page, height=58, margin=(0, 0, 6, 0)
        )
        self._about = text_pane()
        self.layout = pn.Column(zone, self._examples, self._about, **_COLUMN)

    def refresh(self) -> None:
        data = self.store.data
        choices = {"Choose…": "", **{example.title: key for key, example in ALL_EXAMPLES.items()}}
        self._examples.put([Entry("example", "Example", "menu", self._example, _EXAMPLES, choices)])
        if data is None:
            self._about.object = ""
            return
        source = data.source
        size = paragraph(describe(data.prepared or source.signals), soft=True)
        if self._example:
            self._about.object = (
                paragraph(in_family_words(ALL_EXAMPLES[self._example].description)) + size
            )
        else:
            self._about.object = f"<p>{heading(title_of(source))}</p>{size}"

    @property
    def _example(self) -> str:
        key = self.store.data and self.store.data.source.example
        return key if key in ALL_EXAMPLES else ""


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

    def _min_size(self) -> Fields:
        store, label = self.store, label_of("min_cluster_size")

        def changed(name: str, text: str) -> None:
            try:
                size = parse_number(label, text, whole=True) if text.strip() else None
            except TroutError as error:
                store.refuse(error)
            else:
                store.set_min_cluster_size(size)

        def show(*events: Any) -> None:
            text = str(store.cut.min_cluster_size or "")
            field.put([Entry("smallest", label, "text", text, _SMALLEST)])

        field = Fields(changed)
        show()
        store.param.watch(show, "cut")
        return field


def _is_news(name: str, values: dict[str, Any], before: dict[str, Any]) -> bool:
    value = values.get(name, default := getattr(Settings, name))
    return name not in before and isinstance(value, str | float | int) and value != default


class Display(View):
    """Each control is named after the store's parameter that it sets."""

    follows = (
        "analysis",
        "channel",
        "aligned",
        "members",
        "shrunken",
        "by_class",
        "column",
        "only",
    )

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.layout = Fields(self._set, margin=(8, 0, 0, 0))

    def _set(self, name: str, value: Any) -> None:
        if name == "aligned":
            self.store.param.update(aligned=value is not False, members=value is not None)
        else:
            self.store.param.update({name: value})

    def display(self, analysis: Analysis) -> None:
        store, names = self.store, channel_names(analysis.signals)
        channels = {
            f"{c + 1}: {name}" if names.count(name) > 1 else name: c for c, name in enumerate(names)
        }
        entries = [
            Entry("channel", "Channel", "menu", store.channel, "The channel to draw.", channels),
            Entry(
                "aligned",
                "Members",
                "buttons",
                store.aligned if store.members else None,
                "Draw the members lined up with their centre, as recorded, or not at all.",
                {"Aligned": True, "Raw": False, "None": None},
            ),
            Entry(
                "shrunken",
                "Centres",
                "buttons",
                store.shrunken,
                "Draw the members' mean, or the centroid as λ has pulled it towards the others.",
                {"Mean": False, "Shrunken": True},
                is_off=not has_centroids(analysis),
            ),
            Entry(
                "by_class",
                "Tree",
                "buttons",
                store.by_class,
                "Colour the dendrogram by the families, or by the file's own classes.",
                {"Families": False, "Classes": True} if analysis.signals.classes else {},
            ),
            *metadata_entries(store, analysis),
        ]
        self.layout.put(entry for entry in entries if len(entry.choices) > 1)
