"""Declaring the store's parameters."""

from typing import Any

import param


def state(default: Any = None, doc: str | None = None) -> Any:
    """A parameter whose annotation says what it holds. Its value is replaced, never changed."""
    return param.Parameter(default, doc=doc)
