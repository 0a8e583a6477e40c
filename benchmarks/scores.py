"""From the scores of single runs to lines of averages, each with its interval."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from intervals import interval, paired_interval
from sklearn.metrics import adjusted_rand_score

WITH_K, NO_K, COUNT = "ARI, true k", "ARI, no k", "clusters, no k"

# A score is a number to average, or a count and a total that are summed over the line's sets.
Scores = dict[str, float | tuple[float, float]]
# The scores of each set, for each line of the table.
Board = dict[str, dict[str, Scores]]


def beat_scores(symbols: np.ndarray, labels: np.ndarray) -> Scores:
    """Each cluster takes its most common symbol, and a beat is right if that is its own.

    That rewards splitting, which the ARI does not. A record of one class has no ARI.
    """
    commonest = pd.crosstab(labels, symbols).idxmax(axis=1).to_numpy(str)
    is_right = commonest[labels] == symbols
    kinds, counts = np.unique(symbols, return_counts=True)
    rare = kinds[(counts >= 5) & (counts < 0.02 * len(symbols))]
    return {
        NO_K: adjusted_rand_score(symbols, labels) if len(kinds) > 1 else np.nan,
        "purity": (is_right.sum(), len(symbols)),
        "ventricular beats found": (is_right[symbols == "V"].sum(), (symbols == "V").sum()),
        "rare classes found": (sum(is_right[symbols == kind].mean() for kind in rare), len(rare)),
        COUNT: labels.max() + 1,
    }


def mean_of(runs: list[Scores]) -> Scores:
    """The scores of a set that takes several runs, such as a job with several files."""
    return {name: np.mean([run[name] for run in runs], axis=0).tolist() for name in runs[0]}


def cells(sets: list[Scores]) -> str:
    """Medians of counts of clusters, and means of all else."""
    return " | ".join(
        f"{name} {interval([one[name] for one in sets], _average(name)):.4g}" for name in sets[0]
    )


def gains(new: Board, old: Board) -> Iterator[str]:
    """How far ``new`` lies above ``old``, on the sets that both have."""
    for line, sets in new.items():
        pairs = [(sets[name], scores) for name, scores in old.get(line, {}).items() if name in sets]
        if not pairs:
            continue
        texts = []
        for name in (name for name in pairs[0][0] if name in pairs[0][1]):
            now, before = ([pair[side][name] for pair in pairs] for side in (0, 1))
            gain = paired_interval(now, before, _average(name))
            texts.append(f"{name} {gain:+.4f}{' *' * (gain.low > 0 or gain.high < 0)}")
        yield f"{line:<32}{len(pairs):>4}  {' | '.join(texts)}"


def save(board: Board, file: Path) -> None:
    file.write_text(json.dumps(board, indent=1, default=float), encoding="utf-8")


def load(file: Path) -> Board:
    return json.loads(file.read_text(encoding="utf-8"))


def _average(name: str) -> Callable[..., Any]:
    return np.median if name == COUNT else np.mean
