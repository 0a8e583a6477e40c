"""From the answers to every series' family, and to the next questions."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self
from weakref import WeakKeyDictionary

import numpy as np

from .._utils.rows import evenly, members_of
from .._utils.threads import serial_blas
from ..clustering import choose_n_clusters
from ..fusion import FusionPath
from .kernels import Kernels, kernels_of
from .process import Process, Questions, lead_of
from .teaching import ASPECTS, Teaching, Verdict

# The process is fitted to at most so many answers. Any others still keep their names.
_MOST_ANSWERS = 1000
# Answers elsewhere reach a group if its members' class leads by this much on average, and if as
# much of their score comes from likeness to those answers.
_REACH = 0.3
# A question in a group without any answer is worth so many times as much.
_UNASKED = 5.0
# The families have settled once the last so many answers renamed less than this share of the
# series (Bloodgood and Vijay-Shanker 2009), at this mean confidence.
_LAST, _SETTLED_CHANGE, _SETTLED_CONFIDENCE = 5, 0.02, 0.9
# An aspect explains the answers if it makes them e³ = 20 times as likely as chance does, and
# another does about as well if it comes within a factor of e.
_EXPLAINS, _AS_WELL = 3.0, 1.0


class Families(NamedTuple):
    """The ``labels`` (n,), and each family's name, which is empty if it has none."""

    labels: np.ndarray
    names: tuple[str, ...]
    verdict: Verdict


@dataclass(frozen=True, eq=False)
class _Fit:
    """The process, its classes' ``names``, and each series' ``scores`` (n, classes)."""

    process: Process
    names: list[str]
    scores: np.ndarray
    alike: np.ndarray

    @classmethod
    def of(cls, kernels: Kernels, examples: Mapping[int, str]) -> Self:
        # In an order of their own, so that the order of the answers cannot show.
        rows, names = np.array(sorted(examples)), sorted(set(examples.values()))
        places = {name: place for place, name in enumerate(names)}
        classes = np.array([places[examples[row]] for row in rows.tolist()])
        if len(rows) > _MOST_ANSWERS:
            most = max(_MOST_ANSWERS // len(names), 1)
            some = np.concatenate([evenly(own, most) for own in members_of(classes)])
            rows, classes = rows[some], classes[some]
        process = Process.fit(kernels, rows, classes)
        return cls(process, names, *process.scores())


# The fit for the latest examples on each path, which the next question needs too.
_LATEST: WeakKeyDictionary[FusionPath, tuple[dict[int, str], _Fit]] = WeakKeyDictionary()


def fit_for(path: FusionPath, teaching: Teaching) -> _Fit | None:
    """To the answers, and to a central member of each named group that has none of its name."""
    examples, kernels = dict(teaching.answers), kernels_of(path)
    covered = {(teaching.groups[row], name) for row, name in examples.items()}
    for group, name in enumerate(teaching.names):
        if name and (group, name) not in covered:
            rows = np.setdiff1d(np.flatnonzero(teaching.groups == group), list(examples))
            examples |= {kernels.most_central(rows): name} if len(rows) else {}
    if not examples:
        return None
    latest = _LATEST.get(path)
    if latest is None or latest[0] != examples:
        latest = _LATEST[path] = examples, _Fit.of(kernels, examples)
    return latest[1]


def _cells(path: FusionPath, teaching: Teaching) -> tuple[np.ndarray, ...]:
    """What answers reach as a whole (n,), which cells hold an answer or a name, and the odd (n,).

    They are the groups, divided by the kinds that the data shows where the cut is coarser.
    """
    choice, groups = choose_n_clusters(path), teaching.groups
    own = np.where(teaching.is_held[groups], 0, choice.families.labels(choice.n_clusters))
    cells = np.unique(groups * choice.n_clusters + own, return_inverse=True)[1]
    rows = np.array(list(teaching.answers), dtype=int)
    # A cell may be all outliers of its group, and they still speak for each other.
    is_odd = (
        teaching.is_outlier
        & (2 * np.bincount(cells, teaching.is_outlier) < np.bincount(cells))[cells]
    )
    is_asked = np.zeros(cells.max() + 1, dtype=bool)
    is_asked[cells[rows[~is_odd[rows]]]] = True
    is_asked[cells[np.array(list(map(bool, teaching.names)))[groups]]] = True
    return cells, is_asked, is_odd


@serial_blas
def decide(path: FusionPath, teaching: Teaching) -> Families:
    """Name the series that the answers reach. The others stay in their groups."""
    groups, n = teaching.groups, len(teaching.groups)
    if not teaching.answers or (fit := fit_for(path, teaching)) is None:
        keys = [name or group for group, name in enumerate(teaching.names)]
        confidence = np.array(list(map(bool, teaching.names)), dtype=float)[groups]
        return _families(teaching, groups, keys, Verdict(confidence))

    rows = np.array(list(teaching.answers))
    given = np.array([fit.names.index(name) for name in teaching.answers.values()])
    cells, is_asked, _ = _cells(path, teaching)
    is_reached, leads = is_asked.copy(), lead_of(fit.scores)
    if len(set(fit.names) - {teaching.noise_name}) > 1:
        means = [np.bincount(cells, one) for one in (leads, fit.alike.max(axis=1))]
        is_reached |= np.minimum(*means) >= _REACH * np.bincount(cells)
    classes, confidence = fit.scores.argmax(axis=1), fit.process.confidence(leads)
    is_named = is_reached[cells]
    for group in np.flatnonzero(teaching.is_held):
        members, name = np.flatnonzero(groups == group), teaching.names[group]
        allowed = given[groups[rows] == group]
        allowed = np.union1d(allowed, [fit.names.index(name)] if name in fit.names else allowed)
        is_named[members] = is_asked[cells[members[0]]]
        if len(allowed):
            classes[members] = allowed[fit.scores[members][:, allowed].argmax(axis=1)]
            confidence[members] = 1.0 if len(allowed) == 1 and name else confidence[members]
    classes[rows], is_named[rows], confidence[rows] = given, True, 1.0
    confidence[~is_named] = 0.0

    process = fit.process
    doubts = zip(
        process.rows[process.is_doubted], process.foreseen[process.is_doubted], strict=True
    )
    verdict = Verdict(
        confidence,
        dict(zip(process.kernels.names, process.weights.tolist(), strict=True)),
        _mattered(process) if len(fit.names) > 1 else (),
        {int(row): fit.names[other] for row, other in doubts if row in teaching.answers},
        len(rows) == n or (bool(is_asked.all()) and _has_settled(fit, rows, confidence)),
    )
    keys = [*fit.names, *range(len(teaching.names))]
    return _families(teaching, np.where(is_named, classes, len(fit.names) + groups), keys, verdict)


def _families(
    teaching: Teaching, places: np.ndarray, keys: list[str | int], verdict: Verdict
) -> Families:
    """Each series has a place in ``keys``: a class's name, or the number of its unnamed group.

    A class comes where the first group with its name or an answer of it was, and noise comes last.
    """
    firsts: dict[str, int] = {}
    answered = ((int(teaching.groups[row]), name) for row, name in teaching.answers.items())
    for group, name in sorted([*enumerate(teaching.names), *answered]):
        firsts.setdefault(name, group)

    def rank(key: str | int) -> tuple[bool, int, bool, str]:
        if isinstance(key, int):
            return False, key, True, ""
        return key == teaching.noise_name, firsts[key], False, key

    used = sorted({keys[place] for place in np.flatnonzero(np.bincount(places))}, key=rank)
    labels = {key: label for label, key in enumerate(used)}
    names = tuple(key if isinstance(key, str) else "" for key in used)
    return Families(np.array([labels.get(key, -1) for key in keys])[places], names, verdict)


def _mattered(process: Process) -> tuple[str, ...]:
    best: dict[str, float] = {}
    for view, evidence in zip(process.kernels.names, process.evidence(), strict=True):
        best[ASPECTS[view]] = max(best.get(ASPECTS[view], -np.inf), evidence)
    least = max(max(best.values()) - _AS_WELL, _EXPLAINS)
    return tuple(sorted((one for one in best if best[one] >= least), key=lambda one: -best[one]))[
        :3
    ]


def _has_settled(fit: _Fit, rows: np.ndarray, confidence: np.ndarray) -> bool:
    """``rows`` are the answered ones, in the order that they came."""
    process = fit.process
    is_early = ~np.isin(process.rows, rows[-_LAST:])
    if len(set(process.classes[is_early])) < len(fit.names):
        return False
    if confidence.mean() < _SETTLED_CONFIDENCE:
        return False
    before = process.without(~is_early).scores()[0].argmax(axis=1)
    return bool(np.mean(before != fit.scores.argmax(axis=1)) < _SETTLED_CHANGE)


@serial_blas
def questions(path: FusionPath, teaching: Teaching, count: int, skip: Collection[int]) -> list[int]:
    """Up to ``count`` rows without an answer, the most useful first."""
    kernels, fit = kernels_of(path), fit_for(path, teaching)
    leads = np.zeros(len(teaching.groups)) if fit is None else lead_of(fit.scores)
    if fit is not None and len(fit.names) == 1:
        leads = fit.alike[:, 0]
    chooser, pool = Questions(kernels, fit.process if fit else None, leads), kernels.pool
    cells, is_asked, is_odd = _cells(path, teaching)
    is_open = np.ones(len(leads), dtype=bool)
    is_open[[*teaching.answers, *skip]] = False
    # What is like a series that the user could not name would be no easier.
    for place in np.flatnonzero(np.isin(pool, list(skip))).tolist():
        chooser.take(place)
    chosen: list[int] = []
    while len(chosen) < count and is_open[pool].any():
        is_new = is_open & ~is_asked[cells] & ~is_odd
        if is_new.any() and not is_new[pool].any():
            row = kernels.most_central(np.flatnonzero(is_new & (cells == cells[is_new.argmax()])))
        else:
            worth = chooser.worth() * np.where(is_new[pool], _UNASKED, 1)
            place = int(np.where(is_open[pool], worth, -1).argmax())
            row = int(pool[place])
            if len(chosen) + 1 < count:
                chooser.take(place)
        chosen.append(row)
        is_open[row] = False
        is_asked[cells[row]] |= not is_odd[row]
    if len(chosen) < count:
        rest = np.flatnonzero(is_open)
        chosen += rest[np.argsort(leads[rest], kind="stable")][: count - len(chosen)].tolist()
    return chosen


@serial_blas
def likeliest(path: FusionPath, teaching: Teaching, row: int) -> list[str]:
    """The classes in the order of their scores for one series."""
    if (fit := fit_for(path, teaching)) is None:
        return []
    return [fit.names[place] for place in np.argsort(-fit.scores[row])]
