"""The dendrogram in Newick form, for tree viewers."""

import re

import numpy as np

from ..analysis import Analysis

# An underscore is quoted too: bare, it stands for a blank.
_BARE = re.compile(r"[A-Za-z0-9.+-]+")
_CONTROL = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]")


def to_newick(analysis: Analysis) -> str:
    """The tree with the series' names for leaves, and differences in height for branch lengths."""
    tree, names = analysis.path.tree, analysis.signals.names
    n = tree.n_series
    heights = np.concatenate([np.zeros(n), tree.heights])
    lengths = (heights[tree.parents[:-1]] - heights[:-1]).tolist()
    endings = [*(f":{length!r}" for length in lengths), ";\n"]
    children = tree.children.tolist()

    # A stack of nodes and of finished text, since a tree can be as deep as it has leaves.
    parts: list[str] = []
    stack: list[int | str] = [2 * n - 2]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            parts.append(item)
        elif item < n:
            parts.append(_label(names[item]) + endings[item])
        else:
            first, second = children[item - n]
            stack += [")" + endings[item], second, ",", first, "("]
    return "".join(parts)


def _label(name: str) -> str:
    if _BARE.fullmatch(name):
        return name
    return "'" + _CONTROL.sub(" ", name).replace("'", "''") + "'"
