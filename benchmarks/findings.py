"""How often the comparison of conditions errs, and whether a finch's transitions are the true ones.

python benchmarks/findings.py [DATA] [--runs 1000]
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

from trout_engine import analyse
from trout_engine.diagnostics import transition_table
from trout_engine.diagnostics.permutation import LEVEL, Layout

FAMILIES = 5
# The subjects with both conditions, and those with one.
DESIGNS = {"8 paired": (8, 0), "6 against 6": (0, 12), "4 paired, 4 against 4": (4, 8)}


def counts_of(random: np.random.Generator, paired: int, single: int, odds: float) -> np.ndarray:
    """Counts (subjects, 2, families), where the second condition multiplies the first's odds."""
    n = paired + single
    tastes = random.normal(0, 0.6, (n, 1, FAMILIES)) + random.normal(0, 0.25, (n, 2, FAMILIES))
    tastes[:, 1, 0] += np.log(odds)
    chances = np.exp(tastes) / np.exp(tastes).sum(axis=-1, keepdims=True)
    counts = random.multinomial(random.integers(50, 1000, (n, 2)), chances).astype(float)
    counts[np.arange(paired, n), random.permutation(single) % 2] = np.nan
    return counts


def significant(counts: np.ndarray) -> np.ndarray:
    return Layout.of(counts / counts.sum(axis=-1, keepdims=True)).p_values()[1] <= LEVEL


def conditions(runs: int) -> None:
    print("| Subjects | False findings | With events as units | Planted effect found |")
    for name, design in DESIGNS.items():
        random = np.random.default_rng(0)
        null = [counts_of(random, *design, odds=1) for _ in range(runs)]
        pooled = [stats.chi2_contingency(np.nansum(one, axis=0)).pvalue <= LEVEL for one in null]
        found = [significant(counts_of(random, *design, odds=5))[0] for _ in range(runs // 4)]
        shares = np.mean([significant(one).any() for one in null]), np.mean(pooled), np.mean(found)
        print(f"| {name} | " + " | ".join(f"{share:.1%}" for share in shares) + " |")


def finch(data: Path) -> None:
    """Each family stands for the syllable that most of its members are."""
    analysis, truth = analyse(data / "song", cut="bursts"), pd.read_csv(data / "song_truth.csv")
    signals, kinds = analysis.signals, []
    assert signals.events is not None
    assert signals.events.durations is not None
    middles = signals.events.marks + signals.events.durations / 2
    for source, middle in zip(signals.sources or (), middles, strict=True):
        own = truth[(truth["file"] == f"{source}.wav") & (truth["onset"] <= middle)]
        kinds.append((*own["label"][own["offset"] >= middle], "")[0])
    names = pd.crosstab(analysis.clustering.labels, np.array(kinds)).idxmax(axis=1)
    table = transition_table(analysis)
    found = table.groupby([table["from"].map(names), table["to"].map(names)])["count"].sum()
    true = truth.groupby([truth["label"], truth.groupby("file")["label"].shift(-1)]).size()
    shared = sum(min(count, found.get(pair, 0)) for pair, count in true.items())
    print(f"Finch: {true.sum()} true transitions, {found.sum()} counted, {shared} in both.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="The folder of public recordings.")
    parser.add_argument("--runs", type=int, default=1000)
    arguments = parser.parse_args()
    conditions(arguments.runs)
    if arguments.data:
        finch(arguments.data)
