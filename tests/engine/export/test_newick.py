import re
from types import SimpleNamespace

import numpy as np
from exported import AWKWARD_NAMES, awkward_analysis
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from trout_engine.export import to_newick
from trout_engine.fusion.tree import Tree

TOKEN = re.compile(r"'(?:[^']|'')*'|:[-+.e\d]+|[(),;]|[^\s()\[\]':;,_]+")


def parse(text):
    """By Newick's grammar: the leaves, and how far above them each pair joins."""
    tokens = TOKEN.findall(text)
    assert "".join(tokens) + "\n" == text
    stack, joins = [], {}
    for token in tokens:
        if token == ")":
            (right, height), (left, other) = stack.pop(), stack.pop()
            assert np.isclose(height, other)
            joins |= {frozenset((a, b)): height for a in left for b in right}
            stack.append((left + right, height))
        elif token[0] == ":":
            stack[-1] = (stack[-1][0], stack[-1][1] + float(token[1:]))
        elif token not in "(,;":
            stack.append(([token[1:-1].replace("''", "'") if token[0] == "'" else token], 0.0))
    return stack[0][0], joins


def test_the_tree_has_scipys_heights_and_the_names_whatever_they_hold():
    analysis = awkward_analysis()
    leaves, joins = parse(to_newick(analysis))
    names = [name.replace("\n", " ").replace("\x07", " ") for name in AWKWARD_NAMES]
    assert leaves == [names[row] for row in hierarchy.leaves_list(analysis.path.linkage)]
    expected = squareform(hierarchy.cophenet(analysis.path.linkage))
    for i, j in zip(*np.triu_indices(len(names), 1), strict=True):
        assert np.isclose(joins[frozenset((names[i], names[j]))], expected[i, j])


def test_a_tree_far_deeper_than_the_recursion_limit():
    n = 20_000
    pairs = np.column_stack([np.zeros(n - 1, dtype=np.int64), np.arange(1, n)])
    analysis = SimpleNamespace(
        path=SimpleNamespace(tree=Tree.from_joins(pairs, np.arange(1.0, n))),
        signals=SimpleNamespace(names=[f"s{row}" for row in range(n)]),
    )
    text = to_newick(analysis)
    assert text.startswith("(" * (n - 1) + "s0:1.0,s1:1.0):1.0,s2:2.0)")
    assert text.endswith(",s19999:19999.0);\n")
