"""The answers so far, and the groups that they are spread over."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

import numpy as np

from .._utils.text import counted, listed

NOISE = "Noise"

# Several views can stand for one thing that a user would name.
ASPECTS = {
    "neighbours": "shape",
    "patterns": "shape",
    "shape": "shape",
    "unit shape": "shape regardless of size",
    "stretched": "shape regardless of duration",
    "spectrum": "spectrum",
    "loudness": "loudness",
    "level": "level",
    "rhythm": "rhythm",
}


class Step(NamedTuple):
    """One call that a script repeats: the next of the edits, a cluster's new name, or answers.

    Empty text withdraws an answer.
    """

    verb: Literal["edit", "rename", "answer"]
    items: tuple[int, ...] = ()
    texts: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Verdict:
    """What the answers showed.

    Attributes
    ----------
    confidence : ndarray of shape (n,)
        The chance that each series is named rightly: 1 where the user said so, 0 without a name.
    weights : mapping
        What each view counts for.
    mattered : tuple of str
        The aspects that explain the answers best by themselves, the best first.
    contradicted : mapping
        From an answered row to the name that the other answers would give it.
    is_settled : bool
        Whether more answers are unlikely to change much.
    """

    confidence: np.ndarray
    weights: Mapping[str, float] = field(default_factory=dict)
    mattered: tuple[str, ...] = ()
    contradicted: Mapping[int, str] = field(default_factory=dict)
    is_settled: bool = False


@dataclass(frozen=True, eq=False)
class Teaching:
    """All that decides the families of an analysis with answers, beside its path.

    The *groups* are the clusters from before the first answer, and what was built by hand since. A
    group that the user built or named is *held*: it stays whole, unless the answers in it differ.

    Attributes
    ----------
    answers : mapping
        From row to name, in the order that they were given.
    groups : int ndarray of shape (n,)
    names : tuple of str
        Each group's name; empty for none.
    is_held : bool ndarray of shape (groups,)
    is_outlier : bool ndarray of shape (n,)
        The series that are unlike their group, so that an answer does not speak for it.
    noise_name : str
        The class that is no family; empty while there is none.
    steps : tuple of Step
    """

    answers: Mapping[int, str]
    groups: np.ndarray
    names: tuple[str, ...]
    is_held: np.ndarray
    is_outlier: np.ndarray
    noise_name: str
    steps: tuple[Step, ...]
    verdict: Verdict

    @property
    def classes(self) -> tuple[str, ...]:
        """The names in use, in the order that they came."""
        return tuple(filter(None, dict.fromkeys([*self.names, *self.answers.values()])))

    def answered(self, given: Mapping[int, str]) -> Self:
        """With further answers, of which empty ones withdraw."""
        noise = self.noise_name or next((one for one in given.values() if says_noise(one)), "")
        given = {row: noise if says_noise(name) else name for row, name in given.items()}
        kept = {row: name for row, name in self.answers.items() if row not in given}
        steps, logged = self.steps, given
        if steps and steps[-1].verb == "answer":
            earlier = dict(zip(steps[-1].items, steps[-1].texts, strict=True))
            logged = {row: name for row, name in earlier.items() if row not in given} | given
            steps = steps[:-1]
        return replace(
            self,
            answers=kept | {row: name for row, name in given.items() if name},
            noise_name=noise,
            steps=(*steps, Step("answer", tuple(logged), tuple(logged.values()))),
        )

    def renamed(self, new: Mapping[str, str]) -> Self:
        """With these classes under other names."""

        def renaming(names: Mapping[int, str]) -> dict[int, str]:
            return {row: new.get(name, name) for row, name in names.items()}

        doubts = renaming(self.verdict.contradicted)
        return replace(
            self,
            answers=(answers := renaming(self.answers)),
            names=tuple(new.get(name, name) for name in self.names),
            noise_name=new.get(self.noise_name, self.noise_name),
            verdict=replace(
                self.verdict,
                contradicted={row: name for row, name in doubts.items() if name != answers[row]},
            ),
        )

    def holding(self, rows: np.ndarray, name: str) -> Self:
        """With ``rows`` as a held group of this name, which their answers take too."""
        groups, confidence = self.groups.copy(), self.verdict.confidence.copy()
        groups[rows], confidence[rows] = len(self.names), bool(name)
        kept, groups = np.unique(groups, return_inverse=True)
        moved = self.answers.keys() & set(rows.tolist())
        doubts = {row: one for row, one in self.verdict.contradicted.items() if row not in moved}
        return replace(
            self,
            answers={**self.answers, **dict.fromkeys(moved, name)},
            groups=groups,
            names=tuple((*self.names, name)[group] for group in kept),
            is_held=np.append(self.is_held, True)[kept],
            verdict=replace(self.verdict, confidence=confidence, contradicted=doubts),
        )

    def after(self, step: Step) -> Self:
        return replace(self, steps=(*self.steps, step))


def says_noise(name: str) -> bool:
    return name.casefold() == NOISE.casefold()


def describe(teaching: Teaching, unnamed: int, series_names: tuple[str, ...]) -> dict[str, str]:
    """Sentences on what mattered, on the answers in doubt, and on whether to go on; or none."""
    verdict, sentences = teaching.verdict, {}
    if not teaching.answers:
        return {}
    if verdict.mattered:
        first, *rest = verdict.mattered
        also = f", and about as well by {' or by '.join(rest)}" * bool(rest)
        sentences["mattered"] = f"Your classes are told apart best by {first}{also}."
    elif len(teaching.classes) > 1:
        sentences["mattered"] = "No one aspect of the series explains the answers yet."
    if doubts := [series_names[row] for row in verdict.contradicted]:
        sentences["doubts"] = (
            f"The other answers contradict the {'one' if len(doubts) == 1 else 'ones'} for "
            f"{listed(doubts, 4)}. Take a second look."
        )
    named = verdict.confidence[verdict.confidence > 0]
    progress = "More answers will help."
    if verdict.is_settled:
        progress = "More answers are unlikely to change much."
    if unnamed:
        which = "1 family has" if unnamed == 1 else f"{unnamed:,} families have"
        progress = f"{which} no name yet."
    elif len(teaching.classes) > 1:
        progress += f" About {min(named.mean(), 0.99):.0%} of the series should be named rightly."
    sentences["progress"] = f"After {counted(len(teaching.answers), 'answer')}: {progress}"
    return sentences
