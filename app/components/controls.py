"""Small controls that draw themselves in the browser from one dictionary.

They put users' text in as text, and they change without making the page lay itself out again.
"""

from collections.abc import Callable
from itertools import count
from json import dumps, loads
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from ..theme import asset

# A file goes in parts, each on request: one message of some hundred megabytes crashes the page.
_PART_BYTES = 8_000_000


def script(*names: str) -> str:
    """These scripts, after the parts that all share."""
    return "".join(map(asset, ("parts.js", *names)))


class Control(JSComponent):
    """Shows ``state``, and hands the browser's messages to ``receive``."""

    # As text, since Bokeh would search a dictionary for models several times at each change.
    json = param.String("{}")

    _stylesheets: ClassVar = [asset("trout.css")]

    def __init__(
        self, receive: Callable[[dict[str, Any]], None] | None = None, **params: Any
    ) -> None:
        state = params.pop("state", {})
        super().__init__(**{"sizing_mode": "stretch_width", "margin": 0, **params})
        self._receive, self.state = receive, state

    @property
    def state(self) -> dict[str, Any]:
        return loads(self.json)

    @state.setter
    def state(self, state: dict[str, Any]) -> None:
        self.json = dumps(state, allow_nan=False, default=lambda scalar: scalar.item())

    def _handle_msg(self, data: Any) -> None:
        if self._receive is not None:
            self._receive(data)


class LambdaBar(Control):
    """Sends {"lam": λ} or {"k": count}. A plot drives it by a "trout-drag" event with its key.

    Until the server has answered, it cuts its ``ladder`` itself, and tells by "trout-cut" events.
    """

    key = param.String()
    ladder = param.String("null")

    _esm = script("ladder.js", "turns.js", "lambda_bar.js")


class Notice(Control):
    """A message with buttons and menus. Sends {"action": label}, and a menu's "choice"."""

    _esm = script("notice.js")


class TabBar(Control):
    """Sends {"open": label}."""

    _esm = script("tabs.js")


class Caption(Control):
    """A plot's "title" and "note"."""

    _esm = script("caption.js")


class FamilyCard(Control):
    """Sends the "name" that was typed, and a "row" of the family."""

    has_keys = param.Boolean(True)

    _esm = script("family_card.js")


class ClusterStrip(Control):
    key = param.String()
    has_keys = param.Boolean(True)

    _esm = script("cluster_strip.js")

    def ask_name(self, label: int) -> None:
        self._send_msg({"rename": label})


class Address(Control):
    """Sends {"search": query} when the browser goes back or forward."""

    _esm = script("address.js")


class ShelfList(Control):
    """Sends {"open": key}, {"delete": key} or {"clear": True}."""

    _esm = script("shelf.js")


class FoldHeading(Control):
    _esm = script("fold.js")


class CopyBox(Control):
    _esm = script("copy_box.js")


class Downloads(Control):
    """Sends {"key": key}, and waits for `deliver`."""

    _esm = script("downloads.js")

    def __init__(self, receive: Callable[[dict[str, Any]], None], **params: Any) -> None:
        super().__init__(receive, **params)
        self._unsent: dict[int, memoryview] = {}
        self._tickets = count()

    def deliver(self, key: str, name: str | None = None, data: bytes = b"") -> None:
        """Have the browser save the file; without a name, only free the button."""
        self._unsent[ticket := next(self._tickets)] = memoryview(data)
        self._send_part(ticket, key=key, name=name)

    def _send_part(self, ticket: int, **details: Any) -> None:
        data = self._unsent.pop(ticket)
        if more := len(data) > _PART_BYTES:
            self._unsent[ticket] = data[_PART_BYTES:]
        part = bytes(data[:_PART_BYTES])
        self._send_msg({"ticket": ticket, "data": part, "more": more, **details})

    def _handle_msg(self, data: Any) -> None:
        if "key" in data:
            super()._handle_msg(data)
        elif data["ticket"] in self._unsent:
            self._send_part(data["ticket"])


class Player(Control):
    """Sends {"label": label}, and waits for `play`."""

    _esm = script("player.js")

    def play(self, wav: bytes) -> None:
        self._send_msg({"data": wav})


class AnswerBar(Player):
    """Sends an "action" on the series on show, with the "turn" in which that was put."""

    has_keys = param.Boolean(True)

    _esm = script("answer_bar.js")


class Dropzone(Control):
    """Sends the messages that `Upload` takes, each after the `answer` to the one before."""

    whole_page = param.Boolean(True)
    label = param.String(doc="With this, it is a plain button.")
    help = param.String()

    _esm = script("dropzone.js")

    def answer(self, upload: int, *, go_on: bool) -> None:
        self._send_msg({"upload": upload, "go_on": go_on})
