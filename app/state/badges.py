"""A family keeps its number and its colour through edits, though the labels close up."""

from dataclasses import replace
from itertools import count

import numpy as np

from trout_engine.analysis import Analysis, given_names, number_of, with_default_names

from ..figures.colors import color_places


def with_badges(before: Analysis, after: Analysis) -> Analysis:
    """``after``, which an edit or an answer made of ``before``, with its numbers and colours.

    A family goes on from the one that had its name, or else from the one that it has kept most of;
    of several that it holds whole, from the largest. New families get the lowest that are free.
    """
    if after.clustering is before.clustering:
        return after
    was, now = before.clustering, after.clustering
    stayed = np.ones(len(was.labels), dtype=bool)
    for edit in after.edits[len(before.edits) :]:
        stayed[list(edit.items) if edit.verb in ("move", "discard") else []] = False
    pairs, shared = np.unique(
        (now.labels * was.n_clusters + was.labels)[stayed], return_counts=True
    )
    new, old = np.divmod(pairs, was.n_clusters)
    names, earlier = given_names(after), given_names(before)
    is_other = [not names[a] or names[a] != earlier[b] for a, b in zip(new, old, strict=True)]
    kept = shared / np.bincount(was.labels[stayed], minlength=was.n_clusters)[old]
    heirs: dict[int, int] = {}
    taken = set()
    for pair in np.lexsort((-shared, -kept, np.array(is_other))):
        is_noise = (new[pair] == after.noise, old[pair] == before.noise)
        if new[pair] not in heirs and old[pair] not in taken and is_noise[0] == is_noise[1]:
            heirs[int(new[pair])] = int(old[pair])
            taken.add(old[pair])

    def passed_on(own: list[int]) -> list[int]:
        used = {own[label] for label in heirs.values()}
        free = (one for one in count() if one not in used)
        return [own[heirs[c]] if c in heirs else next(free) for c in range(now.n_clusters)]

    numbers = passed_on([number_of(before, label) for label in range(was.n_clusters)])
    badges = tuple(zip(numbers, passed_on(color_places(before).tolist()), strict=True))
    return replace(after, badges=badges, cluster_names=with_default_names(names, numbers))
