"""Forms made from the engine's dataclasses of options, so that the two cannot drift apart."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import Field, fields
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from trout_engine import TroutError

from ..state.forms import parse_option
from ..theme import asset
from .controls import FoldHeading
from .labels import choice_label, label_of, written

FIELD = {"size": "small", "sizing_mode": "stretch_width", "margin": (7, 0)}
# With more names than this, typing a range is easier than picking.
_MOST_OFFERS = 200


class Helped(pn.Column):
    """A control with a sentence of help, which shows when the pointer rests on it.

    A widget's own description would become part of its name for a screen reader.
    """

    def __init__(self, control: Any, sentence: str, **params: Any) -> None:
        super().__init__(control, **{"sizing_mode": "stretch_width", "margin": 0, **params})
        if isinstance(control, pmui.Select | pmui.TextInput | pmui.MultiChoice):
            self.stylesheets = [asset("helped.css")]
        self._sentence = sentence

    def _get_model(self, *arguments: Any, **keywords: Any) -> Any:
        model: Any = super()._get_model(*arguments, **keywords)
        model.html_attributes = {"title": self._sentence}
        return model


class Form:
    """A control for each of the fields ``names`` of ``options``.

    ``change`` gets one field as a keyword, and ``refuse`` gets what could not be understood.
    ``offers`` has the names in a file that a field may take.
    """

    def __init__(
        self,
        options: type,
        names: Sequence[str],
        change: Callable[..., None],
        refuse: Callable[[TroutError], None],
        *,
        offers: Mapping[str, Sequence[Any]] | None = None,
    ) -> None:
        self._options, self._change, self._refuse = options, change, refuse
        self._fields = {option.name: option for option in fields(options) if option.name in names}
        self._is_showing = False
        self.widgets: dict[str, Any] = {}
        for name in names:
            widget = _widget(self._fields[name], (offers or {}).get(name, ()))
            trigger = "value_throttled" if isinstance(widget, pmui.FloatSlider) else "value"
            widget.param.watch(partial(self._changed, name), trigger)
            self.widgets[name] = widget
        self._helped = {
            name: Helped(widget, self._fields[name].metadata["help"])
            for name, widget in self.widgets.items()
        }
        self._box = pn.Column(*self._helped.values(), sizing_mode="stretch_width")

    def __panel__(self) -> pn.Column:
        return self._box

    def show(
        self,
        values: Mapping[str, Any],
        *,
        disabled: Collection[str] = (),
        hidden: Collection[str] = (),
        refused: Collection[tuple[str, Any]] = (),
        guesses: Mapping[str, Any] | None = None,
    ) -> None:
        """Show ``values``, or the defaults.

        ``refused`` pairs fields with choices to disable, and ``guesses`` has what is used for the
        fields that are left empty.
        """
        self._is_showing = True
        try:
            for name, widget in self.widgets.items():
                value = values.get(name, self._fields[name].default)
                _put(widget, name, value)
                widget.disabled, self._helped[name].visible = name in disabled, name not in hidden
                if guesses is not None:
                    guess = written(name, guesses[name]) if name in guesses else None
                    widget.helper_text = "" if guess is None else f"Guessed: {guess}"
                if isinstance(widget, pmui.Select):
                    ruled_out = [choice for of, choice in refused if of == name]
                    widget.disabled_options = [choice for choice in ruled_out if choice != value]
        finally:
            self._is_showing = False

    def _changed(self, name: str, event: Any) -> None:
        if self._is_showing:
            return
        value = event.new
        if isinstance(event.obj, pmui.TextInput):
            try:
                value = parse_option(self._options, name, value)
            except TroutError as error:
                self._refuse(TroutError(str(error).replace(name, label_of(name), 1)))
                return
        elif isinstance(event.obj, pmui.MultiChoice):
            value = "none" if "none" in value[-1:] else tuple(v for v in value if v != "none")
        self._change(**{name: None if value in ("", ()) else value})


def _widget(option: Field, offers: Sequence[Any]) -> Any:
    name, about = option.name, option.metadata
    shared = {"label": label_of(name), **FIELD}
    if about["kind"] == "boolean" and option.default is not None:
        return pmui.Switch(**shared)
    if "bounds" in about:
        low, high = about["bounds"]
        return pmui.FloatSlider(
            start=low, end=high, step=(high - low) / 50, **{**shared, "margin": (4, 6)}
        )
    if about["kind"] == "list" and 0 < len(offers) <= _MOST_OFFERS:
        shared["visual_size"] = shared.pop("size")
        return pmui.MultiChoice(options=list(dict.fromkeys(offers)), **shared)
    choices = (True, False) if about["kind"] == "boolean" else about.get("choices", ())
    labelled = {choice_label(name, choice): choice for choice in choices}
    if not choices and len(offers) <= _MOST_OFFERS:
        labelled = {str(offer): offer for offer in offers}
    if not labelled:
        return pmui.TextInput(**shared)
    unset = {choice_label(name, None): ""} if option.default is None else {}
    return pmui.Select(options={**unset, **labelled}, **shared)


def _put(widget: Any, name: str, value: Any) -> None:
    if isinstance(widget, pmui.TextInput):
        items = value if isinstance(value, tuple) else () if value is None else (value,)
        widget.value = ", ".join(written("", item) for item in items)
    elif isinstance(widget, pmui.MultiChoice):
        items = value if isinstance(value, tuple) else (value,)
        widget.value = [item for item in items if item in widget.options]
    elif isinstance(widget, pmui.Select):
        choices = list(widget.options.values())
        # Panel refuses a value that is disabled, which the last data may have had it.
        widget.disabled_options = [c for c in widget.disabled_options if c != value]
        if not isinstance(value, str | int | None):
            # A weight matrix from a model or a saved file has no entry of its own.
            widget.param.update(
                options={**widget.options, written(name, value): "matrix"}, value="matrix"
            )
            return
        if "matrix" in choices:
            widget.options = {k: v for k, v in widget.options.items() if v != "matrix"}
        # A link gives the norm as text.
        widget.value = next((c for c in choices if str(c) == str(value)), choices[0])
    else:
        widget.value = value


class Fold:
    """A section that opens on a click. What is in it is made only then."""

    def __init__(self, title: str, make: Callable[[], Any]) -> None:
        self._make = make
        self._heading = FoldHeading(
            lambda message: self.set_open(not self.is_open),
            state={"title": title, "is_open": False},
        )
        self._body = pn.Column(visible=False, sizing_mode="stretch_width", margin=(2, 0, 6, 0))
        self._box = pn.Column(self._heading, self._body, sizing_mode="stretch_width")

    def __panel__(self) -> pn.Column:
        return self._box

    @property
    def is_open(self) -> bool:
        return self._body.visible

    def set_title(self, title: str) -> None:
        self._heading.state = {**self._heading.state, "title": title}

    def set_open(self, is_open: bool) -> None:
        self._heading.state = {**self._heading.state, "is_open": is_open}
        self._body.visible = is_open
        if is_open and not self._body.objects:
            self._body.objects = [self._make()]
