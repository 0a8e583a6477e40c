"""Answers and edits by hand. Each makes a new analysis, whose clusters keep order and names."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from .._utils.checks import check_indices
from .._utils.text import counted, listed
from ..answering.deciding import decide
from ..answering.editing import after_edit, begin, free_to_move
from ..answering.given import checked_answers
from ..answering.teaching import NOISE, Step, Teaching, says_noise
from ..clustering import Edit
from ..clustering.edits import relabelled
from ..errors import TroutError
from .names import default_name, given_names, number_of, with_default_names

if TYPE_CHECKING:
    from .analysis import Analysis


_A = TypeVar("_A", bound="Analysis")


def answered(analysis: _A, answers: Any) -> _A:
    if not (given := checked_answers(answers, analysis.signals)):
        return analysis
    teaching = teaching_of(analysis).answered(given)
    labels, names, verdict = decide(analysis.path, teaching)
    note = f"The families follow {counted(len(teaching.answers), 'answer')}."
    return replace(
        analysis,
        clustering=relabelled(analysis.path, analysis.clustering, labels, list(given), note),
        cluster_names=with_default_names(names),
        badges=(),
        noise=len(names) - 1 if names[-1] and names[-1] == teaching.noise_name else None,
        teaching=replace(teaching, verdict=verdict),
    )


def carry_answers(analysis: _A, answers: Mapping[int, str], noise_name: str) -> _A:
    """With another analysis' ``answers``, in which noise was called ``noise_name``."""
    plain = {row: NOISE if name == noise_name else name for row, name in answers.items()}
    analysis = analysis.answer(plain)
    if analysis.noise is None or analysis.noise_name() == noise_name:
        return analysis
    return analysis.rename(analysis.noise, noise_name)


def merged(analysis: _A, clusters: Iterable[int]) -> _A:
    chosen = check_indices("clusters", clusters, analysis.clustering.n_clusters, "cluster")
    if len(chosen) < 2:
        raise TroutError("Merging takes at least 2 different clusters. Give more.")
    names = dict(enumerate(given_names(analysis)))
    names[chosen[0]] = " + ".join(filter(None, dict.fromkeys(names[label] for label in chosen)))
    rows = np.flatnonzero(np.isin(analysis.clustering.labels, chosen))
    if chosen[-1] == analysis.noise:
        return edited(analysis, Edit("merge", chosen), rows, chosen[-1])
    if analysis.teaching:
        given = given_names(analysis)
        joint = {given[label]: names[chosen[0]] for label in chosen if given[label]}
        unnamed = [label for label in chosen if not given[label]]
        joined = replace(analysis, teaching=analysis.teaching.renamed(joint))
        held = np.flatnonzero(np.isin(analysis.clustering.labels, unnamed))
        return edited(joined, Edit("merge", chosen), rows, chosen[0], names, held=held)
    return edited(analysis, Edit("merge", chosen), rows, chosen[0], names)


def renamed(analysis: _A, cluster: int, name: str) -> _A:
    check_indices("cluster", [cluster], analysis.clustering.n_clusters, "cluster")
    names, name = list(analysis.cluster_names), str(name).strip()
    name = name or NOISE * (cluster == analysis.noise)
    names[cluster] = name or default_name(number_of(analysis, cluster))
    if (teaching := analysis.teaching) is None:
        return replace(analysis, cluster_names=tuple(names))

    given, members = given_names(analysis), np.flatnonzero(analysis.clustering.labels == cluster)
    if says_noise(name) and cluster != analysis.noise:
        discarded = analysis.discard(members)
        return discarded.rename(discarded.clustering.n_clusters - 1, name)
    if name and name != given[cluster] and name in given:
        # One name is one class.
        joined = analysis.merge([cluster, given.index(name)])
        return joined.rename(joined.clustering.labels[members[0]], name)
    if name and given[cluster]:
        teaching = teaching.renamed({given[cluster]: name})
    elif given[cluster] in teaching.answers.values():
        raise TroutError(
            f"{listed([given[cluster]])} has its name from answers. Give it another, or "
            "withdraw them."
        )
    elif name or given[cluster]:
        teaching = teaching.holding(members, name)
    teaching = teaching.after(Step("rename", (int(cluster),), (name,)))
    return replace(analysis, cluster_names=tuple(names), teaching=teaching)


def teaching_of(analysis: "Analysis") -> Teaching:
    return analysis.teaching or begin(
        analysis.path,
        analysis.cut,
        analysis.clustering,
        given_names(analysis),
        analysis.edits,
        analysis.noise,
    )


def edited(
    analysis: _A,
    edit: Edit,
    rows: Any,
    targets: Any,
    names: dict[int, str] | None = None,
    noise: int | None = None,
    held: np.ndarray | None = None,
) -> _A:
    """With ``rows`` in the clusters ``targets``, where numbers from k on are new clusters.

    Later answers leave the rows there; or only those that are ``held``, if that is given.
    """
    labels, noise = analysis.clustering.labels.copy(), analysis.noise if noise is None else noise
    rows, targets = np.broadcast_arrays(np.asarray(rows), targets)
    names = names or dict(enumerate(given_names(analysis)))
    if noise is not None:
        names.setdefault(noise, analysis.noise_name())
    if analysis.teaching:
        is_named = np.isin(targets, [label for label, name in names.items() if name])
        is_free = free_to_move(analysis.teaching, rows, is_named)
        rows, targets = rows[is_free], targets[is_free]
    labels[rows] = targets
    kept = sorted(np.unique(labels).tolist(), key=lambda label: label == noise)
    places = np.zeros(labels.max() + 1, dtype=labels.dtype)
    places[kept] = np.arange(len(kept))
    labels, given = places[labels], [names.get(old, "") for old in kept]
    teaching = analysis.teaching
    if teaching:
        teaching = after_edit(teaching, rows if held is None else held, labels, given)
        teaching = replace(teaching, noise_name=given[-1]) if noise in kept else teaching
    touched = [] if edit.verb in ("merge", "split") else rows
    note = f"The clusters were edited by hand, in {counted(len(analysis.edits) + 1, 'step')}."
    return replace(
        analysis,
        clustering=relabelled(analysis.path, analysis.clustering, labels, touched, note),
        cluster_names=with_default_names(given),
        badges=(),
        edits=(*analysis.edits, edit),
        noise=len(kept) - 1 if noise in kept else None,
        teaching=teaching and teaching.after(Step("edit")),
    )
