"""How well the defaults recover known classes, on every kind of data, in one table.

    python benchmarks/scoreboard.py FOLDER [--only ucr,ecg] [--each] [--set weights=rbf]

docs/benchmarks.md says what FOLDER holds and what each line means.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import labelled
import numpy as np
import pandas as pd
from sklearn.cluster import SpectralClustering
from sklearn.metrics import adjusted_rand_score
from tqdm import tqdm

from trout_engine import TROUT
from trout_engine.clustering import Cut, cut_path
from trout_engine.datasets import make_scenario

SEEDS = range(20)
WITH_K, NO_K, COUNT = "ARI, true k", "ARI, no k", "clusters, no k"
RIGHT, ONE = "runs with the right count", "runs with one cluster"

Keywords = dict[str, Any]
# A score is a number to average, or a count and a total that are summed over the line's cases.
Scores = dict[str, float | tuple[int, int]]
Case = tuple[str, str, Callable[[Keywords], Scores]]  # its line of the table, its name, its run


def rand_indices(load: Callable[[], tuple[Any, np.ndarray]], keywords: Keywords) -> Scores:
    X, classes = load()
    model = TROUT(**keywords).fit(X)
    given = cut_path(model.path_, Cut(n_clusters=len(np.unique(classes))))
    return {
        WITH_K: adjusted_rand_score(classes, given.labels),
        NO_K: adjusted_rand_score(classes, model.labels_),
        COUNT: model.n_clusters_,
    }


def spectral_index(load: Callable[[], tuple[Any, np.ndarray]], keywords: Keywords) -> Scores:
    """What the path adds: spectral clustering with the true k, on the same graph."""
    X, classes = load()
    spectral = SpectralClustering(
        len(np.unique(classes)), affinity="precomputed", assign_labels="cluster_qr", random_state=0
    )
    weights = TROUT(**keywords).fit(X).path_.graph.matrix().toarray()
    return {WITH_K: adjusted_rand_score(classes, spectral.fit_predict(weights))}


def beat_scores(symbols: np.ndarray, labels: np.ndarray) -> Scores:
    """Each cluster takes its most common symbol, and a beat is right if that is its own."""
    commonest = pd.crosstab(labels, symbols).idxmax(axis=1).to_numpy(str)
    is_right = commonest[labels] == symbols
    kinds, counts = np.unique(symbols, return_counts=True)
    rare = kinds[(counts >= 5) & (counts < 0.02 * len(symbols))]
    return {
        "purity": (is_right.sum(), len(symbols)),
        "ventricular beats found": (is_right[symbols == "V"].sum(), (symbols == "V").sum()),
        "rare classes found": (sum(is_right[symbols == kind].mean() for kind in rare), len(rare)),
        COUNT: labels.max() + 1,
    }


def heartbeats(header: Path, keywords: Keywords) -> Scores:
    pieces, symbols = labelled.beats(header)
    return beat_scores(symbols, TROUT(**keywords).fit_predict(pieces))


def scenario(number: int, misalignment: str, kappa: float, seed: int, keywords: Keywords) -> Scores:
    sample = make_scenario(number, kappa=kappa, misalignment=misalignment, seed=seed)
    alignment = {"phase": "phase", "delay": "shift"}[misalignment]
    return rand_indices(
        lambda: (sample.signals, sample.labels), keywords | {"alignment": alignment}
    )


def planted(sizes: list[int], seed: int, noise: float = 0.3) -> np.ndarray:
    """Random shapes of up to 8 cycles and unit variance, at any delay, in white noise."""
    random = np.random.default_rng(seed)
    classes, cycles = np.repeat(np.arange(len(sizes)), sizes), np.arange(65)
    spectra = random.normal(size=(len(sizes), 65, 2)) @ [1, 1j] * ((cycles > 0) & (cycles <= 8))
    delays = np.exp(-2j * np.pi * cycles * random.random((len(classes), 1)))
    shapes = np.fft.irfft(spectra[classes] * delays)
    return shapes / shapes.std(axis=1, keepdims=True) + random.normal(0, noise, shapes.shape)


def counting(sizes: list[int], seed: int, keywords: Keywords) -> Scores:
    return {RIGHT: TROUT(**keywords).fit(planted(sizes, seed)).n_clusters_ == len(sizes)}


def structureless(kind: str, n: int, seed: int, keywords: Keywords) -> Scores:
    noise = np.random.default_rng(seed).normal(size=(n, 128))
    X = {
        "white noise": noise,
        "random walks": noise.cumsum(axis=1),
        "one shape in noise": planted([n], seed, noise=0.5),
    }[kind]
    return {ONE: TROUT(**keywords).fit(X).n_clusters_ == 1}


def cases(folder: Path) -> Iterator[Case]:
    """A line's first word is its part. Lines whose files are missing are left out."""

    def scored(load: Callable[..., Any], *arguments: Any) -> Callable[[Keywords], Scores]:
        return partial(rand_indices, partial(load, *arguments))

    for file in sorted(folder.glob("ucr/*.npz")):
        yield "ucr", file.stem, scored(labelled.standardised, file)
    for file in sorted(folder.glob("ucr/*.npz")):
        run = partial(spectral_index, partial(labelled.standardised, file))
        yield "spectral on the UCR graphs", file.stem, run
    for file in sorted(folder.glob("uea/*.npz")):
        yield f"uea {file.stem}", "", scored(labelled.arrays, file)
    for file in sorted(folder.glob("ecg/*.hea")):
        yield "ecg", file.stem, partial(heartbeats, file)
    for file in sorted(folder.glob("events/spikes_*.npz")):
        yield file.stem.replace("_", " "), "", scored(labelled.arrays, file)
    if (folder / "song_truth.csv").exists():
        yield "song", "", scored(labelled.syllables, folder)
    for file in folder.glob("events/digits.npz"):
        for speaker in labelled.speakers(file):
            yield "digits", str(speaker), scored(labelled.digits, file, speaker)
    for file in folder.glob("events/bearings.npz"):
        yield "bearings", "", scored(labelled.arrays, file)
    for seed in SEEDS:
        for number in (1, 2, 3):
            for misalignment in ("phase", "delay"):
                for kappa in (0.1, 10):
                    run = partial(scenario, number, misalignment, kappa, seed)
                    yield f"scenarios {number}", f"{misalignment}, κ = {kappa}", run
        for kind in ("white noise", "random walks", "one shape in noise"):
            for n in (20, 60, 300):
                yield f"noise {kind}", f"{n} series", partial(structureless, kind, n, seed)
    for seed in SEEDS[:5]:
        for k in (2, 3, 5, 10, 21, 50, 100):
            yield "planted 2 to 100 classes", f"{k} of 15", partial(counting, [15] * k, seed)
        for sizes in ([1994, 6], [1000, 994, 6]):
            yield "planted 6 in 2,000", str(sizes), partial(counting, sizes, seed)


def summary(scores: list[Scores]) -> dict[str, float]:
    """Medians of counts of clusters, and means of all else."""
    result = {}
    for measure in scores[0]:
        values = np.array([one[measure] for one in scores], dtype=float)
        if values.ndim == 2:
            hits, total = values.sum(axis=0)
            result[measure] = hits / total if total else np.nan
        else:
            result[measure] = np.median(values) if measure == COUNT else values.mean()
    return result


def run_case(case: Case, keywords: Keywords) -> Scores:
    return case[2](keywords)


def published(folder: Path, found: dict[str, Scores]) -> Iterator[str]:
    """The means of the columns of ucr/peers.csv, and how far each set is from the release's."""
    if not (found and (folder / "ucr" / "peers.csv").exists()):
        return
    peers = pd.read_csv(folder / "ucr" / "peers.csv", index_col=0).reindex(found).filter(like="ari")
    for column, mean in peers.mean().items():
        yield f"{column:<28}{mean:.3f} on {peers[column].count()} sets"
    for column, measure in (("released_ari", WITH_K), ("released_no_k_ari", NO_K)):
        gaps = pd.DataFrame(found).loc[measure] - peers[column]
        better, worse = (gaps > 0.001).sum(), (gaps < -0.001).sum()
        yield f"Against {column}: higher on {better} sets, lower on {worse}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", metavar="PARTS", help="First words of lines, such as ucr,ecg.")
    parser.add_argument("--each", action="store_true", help="Also list each set and record.")
    parser.add_argument("--set", nargs="+", default=[], metavar="KEYWORD=TEXT", help="For TROUT.")
    arguments = parser.parse_args()
    if not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} is no folder")
    chosen = list(cases(arguments.folder))
    parts = list(dict.fromkeys(line.split()[0] for line, _, _ in chosen))
    wanted = arguments.only.split(",") if arguments.only else parts
    if unknown := set(wanted) - set(parts):
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(parts)}")
    chosen = [case for case in chosen if case[0].split()[0] in wanted]

    run = partial(run_case, keywords=dict(pair.split("=") for pair in arguments.set))
    lines: dict[str, dict[str, list[Scores]]] = {}
    with ProcessPoolExecutor() as executor:
        results = tqdm(executor.map(run, chosen), total=len(chosen), file=sys.stderr, disable=None)
        for (line, name, _), scores in zip(chosen, results, strict=True):
            lines.setdefault(line, {}).setdefault(name, []).append(scores)

    for line, named in lines.items():
        rows = {line: [scores for runs in named.values() for scores in runs]}
        if arguments.each and len(named) > 1:
            rows |= {f"  {name}": runs for name, runs in named.items()}
        for title, runs in rows.items():
            cells = (
                f"{measure} {value:{'g' if measure == COUNT else '.4f'}}"
                for measure, value in summary(runs).items()
            )
            print(f"{title:<32}{len(runs):>4}  {' | '.join(cells)}")
    found = {name: runs[0] for name, runs in lines.get("ucr", {}).items()}
    print("", *published(arguments.folder, found), sep="\n")


if __name__ == "__main__":
    main()
