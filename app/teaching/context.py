"""What the teaching pages need from the app around them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from trout_engine import Signals

from ..state.worker import Worker


@dataclass(frozen=True, kw_only=True)
class Context:
    """One visitor's surroundings.

    Attributes
    ----------
    dark : bool, or a boolean parameter to follow
    worker : Worker
        Closing it stops whatever a page is computing.
    send_to_explorer : callable
        Opens series in the explorer, with keywords of `Settings`.
    query : mapping
        The query of the link that opened the page. It is not trusted.
    set_query : callable
        Told the page's part of the query when the page is made, and at each change of a control.
    """

    dark: Any = False
    worker: Worker
    send_to_explorer: Callable[[Signals, Mapping[str, Any]], None]
    query: Mapping[str, Any] = field(default_factory=dict)
    set_query: Callable[[Mapping[str, str]], None] = field(default=lambda query: None)
