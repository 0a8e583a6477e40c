"""Going back: what the result on show came from."""

from typing import Any

_REQUEST = ("files", "data", "reading", "preparation", "settings")


class History:
    """The last request that gave a result."""

    def __init__(self) -> None:
        self.last_good: dict[str, Any] = {}

    def record(self, store: Any) -> None:
        """Note that what ``store`` is asked for now has given a result."""
        self.last_good = {name: getattr(store, name) for name in _REQUEST}

    def clear(self) -> None:
        self.last_good = {}
