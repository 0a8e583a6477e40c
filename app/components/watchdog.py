"""The part of a page that notices, by itself, when its server is gone."""

from .controls import Control, script


class Watchdog(Control):
    """Covers the page while the server is silent, and reloads it if the connection was lost."""

    _esm = script("watchdog.js")
