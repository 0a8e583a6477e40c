"""Links that open an example with its settings, such as ``?example=gains&norm=1&k=3``.

A link names only generated examples: never a file on the server.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any
from urllib.parse import urlencode

from trout_engine import TroutError
from trout_engine.analysis import Analysis
from trout_engine.clustering import Cut
from trout_engine.datasets import ALL_EXAMPLES
from trout_engine.preparing import Preparation
from trout_engine.settings import Settings

from .state.forms import parse_number, parse_option

_CUT = {"k": "n_clusters", "lam": "lam", "min_cluster_size": "min_cluster_size"}
_SETTINGS = tuple(option.name for option in fields(Settings))


@dataclass(frozen=True)
class Link:
    example: str = next(iter(ALL_EXAMPLES))
    settings: Mapping[str, Any] = field(default_factory=dict)
    cut: Cut = field(default_factory=Cut)


def read_link(query: Mapping[str, str]) -> Link | None:
    """What a URL's query asks the explorer for, if anything. Other keys are passed over."""
    if not query.keys() & {"example", "detail", *_CUT, *_SETTINGS}:
        return None
    try:
        example = query.get("example", Link.example)
        if example not in ALL_EXAMPLES:
            raise TroutError(
                f"There is no example {example!r}. Choose from {', '.join(ALL_EXAMPLES)}."
            )
        # In a URL, a plus sign reads as a space.
        texts = {name: query[name].replace(" ", "+") for name in _SETTINGS if name in query}
        settings = {name: parse_option(Settings, name, text) for name, text in texts.items()}
        Settings(**{**ALL_EXAMPLES[example].settings, **settings})
        cut = {
            name: parse_number(key, query[key], whole=key != "lam")
            for key, name in _CUT.items()
            if key in query
        }
        detail: Any = query.get("detail", Cut.detail)
        return Link(example, settings, Cut(**cut, detail=detail))
    except TroutError as error:
        raise TroutError(f"This link cannot be followed: {error}") from None


def link_to(analysis: Analysis) -> str:
    """The query that opens ``analysis``; empty unless it is an example as it comes."""
    source, settings = analysis.source, analysis.path.problem.settings
    is_plain = source.preparation == Preparation() and not source.left_out
    if source.example not in ALL_EXAMPLES or not is_plain or not isinstance(settings.weights, str):
        return ""
    suited = Settings(**ALL_EXAMPLES[source.example].settings)
    values = {name: getattr(settings, name) for name in _SETTINGS}
    query = {"example": source.example}
    query |= {name: value for name, value in values.items() if value != getattr(suited, name)}
    if analysis.cut.detail != Cut.detail:
        query["detail"] = analysis.cut.detail
    cut = {key: getattr(analysis.cut, name) for key, name in _CUT.items()}
    return "?" + urlencode(query | {key: value for key, value in cut.items() if value is not None})
