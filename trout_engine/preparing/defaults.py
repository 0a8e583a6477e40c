"""What `analyse`, the dashboard and the command line do unless they are told otherwise."""

from collections.abc import Mapping, Sized
from typing import Any

from ..signals import Signals
from .channels import can_join, recordings_in
from .options import IMPLIED_CUTS, Preparation
from .suggestion import Suggestion, suggest_cut


def with_defaults(
    signals: Signals, keywords: Mapping[str, Any], known: Suggestion | None = None
) -> Preparation:
    """The preparation for `keywords`. One recording is cut, and its channels stay together.

    `known` is the suggestion for `signals`, if it is at hand.
    """
    keywords = dict(keywords)
    says_how = keywords.get("cut") or any(_is_given(keywords.get(name)) for name in IMPLIED_CUTS)
    if not says_how and needs_cut(signals) and (suggestion := known or suggest_cut(signals)):
        keywords = {**suggestion.keywords, **keywords, "cut": suggestion.keywords["cut"]}
    if keywords.get("join_channels") is None and Preparation(**keywords).cut:
        keywords["join_channels"] = can_join(signals)
    return Preparation(**keywords)


def _is_given(value: Any) -> bool:
    return len(value) > 0 if isinstance(value, Sized) else value is not None


def needs_cut(signals: Signals) -> bool:
    """Two leads can only be compared with each other. More may be what is to be clustered."""
    return len(signals.names) <= 2 and len(recordings_in(signals)) == 1
