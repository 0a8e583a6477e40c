"""The dendrogram in Newick form, for tree viewers."""

import re

import numpy as np

from ..analysis import Analysis

# An underscore is quoted too: bare, it stands for a blank.
_BARE = re.compile(r"[A-Za-z0-9.+-]+")
_CONTROL = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]")


def to_newick(analysis: Analysis) -> str:
    """Write the path's dendrogram in Newick form, for tree viewers.

    Parameters
    ----------
    analysis : Analysis
        From `analyse`, `load_analysis` or `Analysis.from_model`.

    Returns
    -------
    str
        With the series' names for leaves, quoted where need be, and differences in λ for branch
        lengths.

    Examples
    --------
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_heartbeats
    >>> analysis = analyse(make_heartbeats().signals, n_clusters=3)
    >>> from trout_engine.export import to_newick
    >>> to_newick(analysis).count("beat")
    60
    """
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
