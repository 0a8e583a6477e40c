"""Forms made from the engine's dataclasses of options, so that the two cannot drift apart."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import Field, fields, replace
from typing import Any

import panel as pn

from trout_engine import TroutError

from ..figures.wording import in_family_words
from ..state.forms import parse_option
from .controls import FoldHeading
from .fields import Entry, Fields
from .labels import choice_label, label_of, written

# With more names than this, typing a range is easier than picking.
_MOST_OFFERS = 200
_MATRIX = "matrix"
# Panel would hold a long fold to the height of the column that scrolls it.
_WHOLE = {"max-height": "none", "flex": "none"}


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
        known = {option.name: option for option in fields(options)}
        self._entries = {name: _entry(known[name], (offers or {}).get(name, ())) for name in names}
        self._fields = Fields(self._changed)

    def __panel__(self) -> Fields:
        return self._fields

    def show(
        self,
        values: Mapping[str, Any],
        *,
        disabled: Collection[str] = (),
        hidden: Collection[str] = (),
        refused: Collection[tuple[str, Any]] = (),
        notes: Mapping[str, str] | None = None,
    ) -> None:
        """Show ``values``, or the defaults. ``refused`` pairs fields with choices to disable."""
        self._fields.put(
            replace(
                _holding(entry, values.get(name, entry.value)),
                is_off=name in disabled,
                refused=[choice for of, choice in refused if of == name],
                note=(notes or {}).get(name, ""),
            )
            for name, entry in self._entries.items()
            if name not in hidden
        )

    def _changed(self, name: str, value: Any) -> None:
        kind = self._entries[name].kind
        if kind == "text":
            try:
                value = parse_option(self._options, name, value)
            except TroutError as error:
                self._refuse(TroutError(str(error).replace(name, label_of(name), 1)))
                return
        elif kind == "several":
            value = "none" if "none" in value[-1:] else tuple(v for v in value if v != "none")
        self._change(**{name: None if value in ("", ()) else value})


def _entry(option: Field, offers: Sequence[Any]) -> Entry:
    """The control for an option, at its default."""
    name, about = option.name, option.metadata
    entry = Entry(name, label_of(name), "text", option.default, in_family_words(about["help"]))
    if about["kind"] == "boolean" and option.default is not None:
        return replace(entry, kind="switch")
    if "bounds" in about:
        return replace(entry, kind="slider", bounds=about["bounds"])
    offered = {str(offer): offer for offer in offers} if len(offers) <= _MOST_OFFERS else {}
    if about["kind"] == "list" and offered:
        return replace(entry, kind="several", choices=offered)
    choices = (True, False) if about["kind"] == "boolean" else about.get("choices", ())
    if not (labelled := {choice_label(name, choice): choice for choice in choices} or offered):
        return entry
    unset = {choice_label(name, None): ""} if option.default is None else {}
    return replace(entry, kind="menu", choices={**unset, **labelled})


def _holding(entry: Entry, value: Any) -> Entry:
    items = value if isinstance(value, tuple) else () if value is None else (value,)
    if entry.kind == "text":
        value = ", ".join(written("", item) for item in items)
    elif entry.kind == "several":
        value = items
    elif entry.kind == "menu" and not isinstance(value, str | int | None):
        # A weight matrix from a model or a saved file has no choice of its own.
        choices = {**entry.choices, written(entry.name, value): _MATRIX}
        return replace(entry, choices=choices, value=_MATRIX)
    elif entry.kind == "menu":
        # A link gives the norm as text.
        value = next((one for one in entry.choices.values() if str(one) == str(value)), "")
    elif entry.kind == "slider":
        entry = replace(entry, label=f"{entry.label}: {value:g}")
    return replace(entry, value=value)


class Fold:
    """A section that opens on a click. What is in it is made only then."""

    def __init__(self, title: str, make: Callable[[], Any]) -> None:
        self._make = make
        self._heading = FoldHeading(
            lambda message: self.set_open(not self.is_open),
            state={"title": title, "is_open": False},
        )
        self._body = pn.Column(
            visible=False, sizing_mode="stretch_width", margin=(2, 0, 6, 0), styles=_WHOLE
        )
        self._box = pn.Column(self._heading, self._body, sizing_mode="stretch_width", styles=_WHOLE)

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
