"""The library's messages speak of keywords; on the command line they should speak of flags."""

import re
from dataclasses import fields

from trout_engine.clustering import Cut
from trout_engine.preparing import Preparation
from trout_engine.reading import ReadOptions
from trout_engine.settings import Settings

from .flags import flag_of

_KEYWORDS = [f.name for kind in (ReadOptions, Preparation, Settings, Cut) for f in fields(kind)]
_ANY = "|".join(_KEYWORDS)
_JOINED = "|".join(keyword for keyword in _KEYWORDS if "_" in keyword)
# Not part of a longer word, of a flag or of a file's name.
_END = r"(?![\w/\\:-]|\.\w)"
_MENTION = re.compile(
    rf"""
    "[^"]*" | “[^”]*”                                           # the user's own words
    | (?<![\w./\\-]) (?:
        (?P<assigned>{_ANY}) = (?P<value>'[^']*'|\d+)           # alignment='shift'
        | [Tt]urn\ off\ (?P<negated>{_JOINED})
        | (?P<joined>{_JOINED}) {_END}                          # sample_rate
        # Most keywords are plain words too, and count only where they are spoken of as options.
        | (?P<verb>[Ss]et|[Gg]ive|Raise|Lower|Leave|where)\ (?:the\ )?(?P<object>{_ANY}) {_END}
        | ^ (?P<subject>{_ANY}) (?=\ (?:is|must|has|runs|names|applies|and)\ )
        | (?<=and\ ) (?P<second>{_ANY}) (?=\ (?:both|each)\ )
    )""",
    re.VERBOSE,
)


def in_flags(message: str) -> str:
    """``message`` with each option called by its flag."""
    return _MENTION.sub(_reworded, message)


def _reworded(match: re.Match[str]) -> str:
    if match["assigned"]:
        return flag_of(match["assigned"]) + " " + match["value"].strip("'")
    if match["negated"]:
        return f"{'Give' if match[0][0] == 'T' else 'give'} {flag_of('no_' + match['negated'])}"
    if match["verb"]:
        return f"{match['verb']} {flag_of(match['object'])}"
    keyword = match["joined"] or match["subject"] or match["second"]
    return flag_of(keyword) if keyword else match[0]
