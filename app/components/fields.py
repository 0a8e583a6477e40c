"""Labelled controls that the browser draws itself.

Material's widgets would not do: when two updates come close together, they send the older one back
as if the user had chosen it.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from .controls import Control, script


@dataclass(frozen=True)
class Entry:
    """One control. ``choices`` lead from what it shows to a value, and ``note`` stands under it."""

    name: str
    label: str
    kind: Literal["text", "menu", "switch", "slider", "buttons", "several"]
    value: Any
    help: str = ""
    choices: Mapping[str, Any] = field(default_factory=dict)
    refused: Collection[Any] = ()
    bounds: tuple[float, float] = (0, 1)
    note: str = ""
    is_off: bool = False

    def as_shown(self) -> dict[str, Any]:
        """With the texts of its choices in place of their values."""
        value, texts = self.value, {one: text for text, one in self.choices.items()}
        if self.kind == "several":
            value = [texts[one] for one in value if one in texts]
        elif self.choices:
            value = texts.get(value, next(iter(self.choices)))
        refused = [texts[one] for one in self.refused if one in texts and one != self.value]
        return vars(self) | {"value": value, "choices": list(self.choices), "refused": refused}


class Fields(Control):
    """Shows entries, and calls ``change`` with the name and the new value of one."""

    _esm = script("fields.js")

    def __init__(self, change: Callable[[str, Any], object], **params: Any) -> None:
        super().__init__(self._changed, **params)
        self._change = change
        self._entries: dict[str, Entry] = {}

    def put(self, entries: Iterable[Entry]) -> None:
        self._entries = {entry.name: entry for entry in entries}
        self.state = {"fields": [entry.as_shown() for entry in self._entries.values()]}

    def _changed(self, message: dict[str, Any]) -> None:
        if (entry := self._entries.get(message["name"])) is None:
            return
        value = message["value"]
        if entry.kind == "several":
            value = tuple(entry.choices[text] for text in value if text in entry.choices)
        elif entry.choices:
            if value not in entry.choices:
                return
            value = entry.choices[value]
        # So that showing the earlier value again is a change, which reaches the browser.
        self.put((self._entries | {entry.name: replace(entry, value=value)}).values())
        self._change(entry.name, value)
