"""How well the defaults recover known classes, on every kind of data, in one table.

    python benchmarks/scoreboard.py FOLDER [--only ucr,ecg] [--each] [--set weights=rbf]
    python benchmarks/scoreboard.py FOLDER --save before.json
    python benchmarks/scoreboard.py FOLDER --against before.json

docs/benchmarks.md says what FOLDER holds and what each line means.
"""

import argparse
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import labelled
import numpy as np
import pandas as pd
import recordings
from scores import (
    COUNT,
    NO_K,
    WITH_K,
    Board,
    Scores,
    beat_scores,
    cells,
    gains,
    load,
    mean_of,
    save,
)
from sklearn.cluster import SpectralClustering
from sklearn.metrics import adjusted_rand_score
from tqdm import tqdm

from trout_engine import TROUT, TroutError, analyse
from trout_engine.clustering import Cut, choose_n_clusters, cut_path
from trout_engine.datasets import make_scenario
from trout_engine.preparing import keep_series

SEEDS = range(20)
RIGHT, ONE = "runs with the right count", "runs with one cluster"

Keywords = dict[str, Any]
# Its line of the table, its set, and its run. Runs of one set are averaged first.
Case = tuple[str, str, Callable[[Keywords], Scores]]
# The lines whose sets are real collections, which the line "all collections" takes together.
COLLECTIONS = ("ucr", "uea", "spikes", "song", "digits", "bearings", "fields")
DROPS = 3


def rand_indices(read: Callable[[], tuple[Any, np.ndarray]], keywords: Keywords) -> Scores:
    X, classes = read()
    model = TROUT(**keywords).fit(X)
    given = cut_path(model.path_, Cut(n_clusters=len(np.unique(classes))))
    return {
        WITH_K: adjusted_rand_score(classes, given.labels),
        NO_K: adjusted_rand_score(classes, model.labels_),
        COUNT: model.n_clusters_,
    }


def spectral_index(read: Callable[[], tuple[Any, np.ndarray]], keywords: Keywords) -> Scores:
    """What the path adds: spectral clustering with the true k, on the same graph."""
    X, classes = read()
    spectral = SpectralClustering(
        len(np.unique(classes)), affinity="precomputed", assign_labels="cluster_qr", random_state=0
    )
    weights = TROUT(**keywords).fit(X).path_.graph.matrix().toarray()
    return {WITH_K: adjusted_rand_score(classes, spectral.fit_predict(weights))}


def stability(file: Path, keywords: Keywords) -> Scores:
    """How far the labels of the other series change when a random tenth is dropped."""
    X = labelled.standardised(file)[0]
    whole, random = TROUT(**keywords).fit(X), np.random.default_rng(0)
    agreements, counts, n = [], [], len(X.names)
    for _ in range(DROPS):
        kept = np.sort(random.permutation(n)[round(n / 10) :])
        part = TROUT(**keywords).fit(keep_series(X, kept))
        agreements.append(adjusted_rand_score(whole.labels_[kept], part.labels_))
        counts.append(part.n_clusters_)
    changes = np.not_equal(counts, whole.n_clusters_)
    return {
        "ARI with the whole": np.mean(agreements),
        "drops that change the count": np.mean(changes),
        "sets where any does": any(changes),
        "counts in the plausible range": np.isin(
            counts, choose_n_clusters(whole.path_).plausible
        ).mean(),
    }


def events(file: Path, keywords: Keywords) -> Scores:
    """With no settings. Even windows are no events, so they score 0, as a refusal does."""
    recording = labelled.recording(file)
    try:
        signals = analyse(recording.signals, **keywords).signals
    except TroutError:
        return {"F1": 0.0}
    if signals.events is None or (signals.recipe or {}).get("cut") == "windows":
        return {"F1": 0.0}
    return {"F1": recording.f1(signals.events.marks * signals.events.scales)}


def raw_heartbeats(header: Path, keywords: Keywords) -> Scores:
    return recordings.heartbeats(header, **keywords)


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

    def scored(read: Callable[..., Any], *arguments: Any) -> Callable[[Keywords], Scores]:
        return partial(rand_indices, partial(read, *arguments))

    for file in sorted(folder.glob("ucr/*.npz")):
        yield "ucr", file.stem, scored(labelled.standardised, file)
    for file in sorted(folder.glob("ucr/*.npz")):
        run = partial(spectral_index, partial(labelled.standardised, file))
        yield "spectral on the UCR graphs", file.stem, run
        yield "stability on UCR", file.stem, partial(stability, file)
    for file in sorted(folder.glob("uea/*.npz")):
        yield "uea", file.stem, scored(labelled.arrays, file)
    for file in sorted(folder.glob("ecg/*.hea")):
        yield "ecg", file.stem, partial(heartbeats, file)
        yield "raw ecg", file.stem, partial(raw_heartbeats, file)
    for file in sorted(folder.glob("events/spikes_*.npz")):
        yield "spikes", file.stem, scored(labelled.arrays, file)
    if (folder / "song_truth.csv").exists():
        yield "song", "", scored(labelled.syllables, folder)
    for file in folder.glob("events/digits.npz"):
        for speaker in labelled.speakers(file):
            yield "digits", str(speaker), scored(labelled.digits, file, speaker)
    for file in folder.glob("events/bearings.npz"):
        yield "bearings", "", scored(labelled.arrays, file)
    for job, files in labelled.jobs(folder, "collections").items():
        yield from (("fields", job, scored(labelled.arrays, file)) for file in files)
    for job, files in labelled.jobs(folder, "recordings").items():
        yield from (("events of the fields", job, partial(events, file)) for file in files)
    for seed in SEEDS:
        for number in (1, 2, 3):
            for misalignment in ("phase", "delay"):
                for kappa in (0.1, 10):
                    run = partial(scenario, number, misalignment, kappa, seed)
                    yield f"scenarios {number}", f"{misalignment}, κ = {kappa} #{seed}", run
        for kind in ("white noise", "random walks", "one shape in noise"):
            for n in (20, 60, 300):
                yield f"noise {kind}", f"{n} series #{seed}", partial(structureless, kind, n, seed)
    for seed in SEEDS[:5]:
        for k in (2, 3, 5, 10, 21, 50, 100):
            run = partial(counting, [15] * k, seed)
            yield "planted 2 to 100 classes", f"{k} of 15 #{seed}", run
        for sizes in ([1994, 6], [1000, 994, 6]):
            yield "planted 6 in 2,000", f"{sizes} #{seed}", partial(counting, sizes, seed)


def run_case(case: Case, keywords: Keywords) -> Scores:
    return case[2](keywords)


def board_of(chosen: list[Case], results: Iterable[Scores]) -> Board:
    runs: dict[str, dict[str, list[Scores]]] = {}
    for (line, name, _), scores in zip(chosen, results, strict=True):
        runs.setdefault(line, {}).setdefault(name, []).append(scores)
    board = {line: {name: mean_of(own[name]) for name in own} for line, own in runs.items()}
    if len(lines := [line for line in COLLECTIONS if line in board]) > 1:
        board["all collections"] = {
            f"{line} {name}": scores for line in lines for name, scores in board[line].items()
        }
    return board


def table(board: Board, *, each: bool) -> Iterator[str]:
    for line, sets in board.items():
        rows = {line: list(sets.values())}
        if each and len(sets) > 1 and line != "all collections":
            for name, scores in sets.items():
                rows.setdefault(f"  {name.partition(' #')[0]}", []).append(scores)
        yield from (f"{title:<32}{len(own):>4}  {cells(own)}" for title, own in rows.items())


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
    parser.add_argument("--save", type=Path, metavar="FILE", help="Keep each set's scores.")
    parser.add_argument("--against", type=Path, metavar="FILE", help="Compare with a saved run.")
    parser.add_argument("--processes", type=int, help="By default one for each core.")
    arguments = parser.parse_args()
    earlier = load(arguments.against) if arguments.against else None
    if not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} is no folder")
    chosen = list(cases(arguments.folder))
    parts = list(dict.fromkeys(line.split()[0] for line, _, _ in chosen))
    wanted = arguments.only.split(",") if arguments.only else parts
    if unknown := set(wanted) - set(parts):
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(parts)}")
    chosen = [case for case in chosen if case[0].split()[0] in wanted]

    run = partial(run_case, keywords=dict(pair.split("=") for pair in arguments.set))
    with ProcessPoolExecutor(arguments.processes) as executor:
        results = tqdm(executor.map(run, chosen), total=len(chosen), file=sys.stderr, disable=None)
        board = board_of(chosen, results)
    print(*table(board, each=arguments.each), sep="\n")
    print("", *published(arguments.folder, board.get("ucr", {})), sep="\n")
    if earlier is not None:
        print(f"\nGains over {arguments.against}; * marks those beyond the noise")
        print(*gains(board, earlier), sep="\n")
    if arguments.save:
        save(board, arguments.save)


if __name__ == "__main__":
    main()
