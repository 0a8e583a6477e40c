"""What `analyse`, the dashboard and the command line do unless they are told otherwise."""

from collections.abc import Mapping, Sized
from dataclasses import fields
from typing import Any

from ..signals import Signals
from .channels import can_join, recordings_in
from .options import IMPLIED_CUTS, Preparation
from .suggestion import Suggestion, filters_in, suggest_with


def with_defaults(
    signals: Signals, keywords: Mapping[str, Any], known: Suggestion | None = None
) -> Preparation:
    """The preparation for `keywords`. One recording is cut, and its channels stay together.

    `known` is the suggestion for `signals` without filters, if it is at hand.
    """
    keywords = dict(keywords)
    says_how = any(_is_given(keywords.get(name)) for name in ("cut", *IMPLIED_CUTS))
    if not says_how and len(recordings_in(signals)) == 1:
        is_known = known and not filters_in(keywords)
        suggestion = known if is_known else suggest_with(signals, keywords)
        # Two leads can only be compared with each other. More may be what is to be clustered.
        if suggestion and (len(signals.names) <= 2 or suggestion.keywords["cut"] != "windows"):
            keywords = following(suggestion, keywords)
    if keywords.get("join_channels") is None and Preparation(**keywords).cut:
        keywords["join_channels"] = can_join(signals)
    return Preparation(**keywords)


def following(suggestion: Suggestion, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The suggestion's keywords, and those that were given in their place or besides."""
    suggested = dict(suggestion.keywords)
    given = {name: value for name, value in keywords.items() if value is not None}
    if "window" in given:
        suggested.pop("before", None)
    if suggested["cut"] == "like":
        # An option that only a detector takes asks for that detector.
        for option in fields(Preparation):
            cuts = option.metadata.get("cuts", ("like",))
            if given.get(option.name) and set(cuts) <= {"peaks", "bursts"}:
                suggested = {"cut": cuts[0]}
    return suggested | given | {"cut": suggested["cut"]}


def _is_given(value: Any) -> bool:
    return len(value) > 0 if isinstance(value, Sized) else bool(value)
