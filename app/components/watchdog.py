"""The part of a page that notices, by itself, when its server is gone."""

from ..theme import asset
from .controls import Control


class Watchdog(Control):
    """Covers the page while the server is silent, and reloads it if the connection was lost."""

    _esm = asset("watchdog.js")
