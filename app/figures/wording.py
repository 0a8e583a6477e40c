"""The page and the figures say "family" where the library and its tables say "cluster"."""

import re
from dataclasses import replace

from trout_engine.analysis import Analysis, given_names, number_of
from trout_engine.diagnostics import Comparison

from .lineage import remembered

# Double quotes hold the user's words, as may a path. After "to", the word is a verb.
_NOUN = re.compile(r'"[^"]*"|(?<!\bto )(?<![\w/\\-])[Cc]lusters?\b(?![./-]\w)')
_WORDS = {"cluster": "family", "clusters": "families", "Cluster": "Family", "Clusters": "Families"}


def count_families(count: int) -> str:
    return f"{count:,} {'family' if count == 1 else 'families'}"


def in_family_words(sentence: str) -> str:
    """One of the library's sentences, as the page says it."""
    return _NOUN.sub(lambda found: _WORDS.get(found[0], found[0]), sentence)


@remembered
def family_names(analysis: Analysis) -> tuple[str, ...]:
    """Each family's name, or else its number, with a remark if another is called just so."""
    given = given_names(analysis)
    taken, plain = set(given), (f"Family {number_of(analysis, c)}" for c in range(len(given)))
    return tuple(
        name or own + " (unnamed)" * (own in taken) for name, own in zip(given, plain, strict=True)
    )


def is_named(analysis: Analysis, label: int) -> bool:
    return family_names(analysis)[label] != f"Family {number_of(analysis, label)}"


def as_shown(analysis: Analysis) -> Analysis:
    """For the library to write the page's names into a table or a sentence, and for no more."""
    return replace(analysis, cluster_names=family_names(analysis))


def comparison_as_shown(comparison: Comparison, analysis: Analysis) -> Comparison:
    names = [family_names(analysis)[label] for label in comparison.table["cluster"]]
    return replace(comparison, table=comparison.table.assign(cluster_name=names))
