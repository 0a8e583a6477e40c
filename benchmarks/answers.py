"""What answers give: accuracy, honesty and speed, with the true labels answering.

    python benchmarks/answers.py FOLDER [--only ucr,fields,ecg,peers,wrong,speed] [--each]

Only the series that were not asked are scored. "peers" needs aeon, of the bench extra.
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from zlib import crc32

import labelled
import numpy as np
from recordings import NONE, record_and_truth
from scores import Scores, cells, mean_of
from sklearn.linear_model import RidgeClassifierCV
from sklearn.metrics import adjusted_rand_score

from trout_engine import analyse
from trout_engine.analysis import Analysis
from trout_engine.diagnostics import series_table

COUNTS, ECG_COUNT, RANDOM_RUNS, WRONG = (10, 20, 40), 20, 3, 0.1
Read = Callable[[], tuple[Analysis, np.ndarray]]


def collection(
    read: Callable[[Path], labelled.Labelled], file: Path
) -> tuple[Analysis, np.ndarray]:
    signals, classes = read(file)
    return analyse(signals, cut="none"), classes.astype(str)


def record(header: Path) -> tuple[Analysis, np.ndarray]:
    signals, _, symbols_at = record_and_truth(header)
    analysis = analyse(signals, cut="peaks")
    return analysis, symbols_at(series_table(analysis)["mark"])


def session(
    analysis: Analysis,
    truth: np.ndarray,
    most: int,
    *,
    random: np.random.Generator | None = None,
    wrong: float = 0.0,
) -> Iterator[Analysis]:
    """After each answer, while four series are left to score.

    With ``random``, a share of the answers is ``wrong``, or else the questions are random.
    """
    for _ in range(min(most, len(truth) - 4)):
        if random is None or wrong:
            (row,) = analysis.ask()
        else:
            row = int(random.choice(np.flatnonzero(is_unasked(analysis))))
        name = truth[row]
        if random is not None and random.random() < wrong:
            name = random.choice(np.setdiff1d(truth, [name]))
        yield (analysis := analysis.answer({row: name}))


def is_unasked(analysis: Analysis) -> np.ndarray:
    return ~np.isin(np.arange(len(analysis.signals.names)), list(analysis.answers))


def names_of(analysis: Analysis) -> np.ndarray:
    return np.array(analysis.cluster_names)[analysis.clustering.labels]


def indices(states: list[Analysis], truth: np.ndarray, prefix: str = "ARI") -> Scores:
    scores: Scores = {}
    for count in COUNTS:
        state = states[:count][-1]
        rest = is_unasked(state)
        scores[f"{prefix} {count}"] = adjusted_rand_score(truth[rest], names_of(state)[rest])
    return scores


def honesty(states: list[Analysis], truth: np.ndarray) -> Scores:
    """Confidence against the truth after 20 answers; and what changes after the word to stop."""
    state = states[:20][-1]
    rest = is_unasked(state) & (state.confidence > 0)
    sure, is_right = state.confidence[rest], (names_of(state) == truth)[rest]
    scores: Scores = {"mean confidence": sure.mean(), "named rightly": is_right.mean()}
    for title, part in (("under 0.7", sure < 0.7), ("over 0.95", sure > 0.95)):
        scores[f"right at {title}"] = (is_right[part].sum(), part.sum())
    changes = {True: [], False: []}
    for before, after in zip(states[9:20], states[29:], strict=False):
        changes[before.is_settled].append(np.mean(names_of(before) != names_of(after)))
    scores["settled within 40"] = any(one.is_settled for one in states)
    for is_settled, title in ((True, "once settled"), (False, "before")):
        scores[f"renamed by 20 more {title}"] = (sum(changes[is_settled]), len(changes[is_settled]))
    return scores


def accuracy(read: Read) -> Scores:
    analysis, truth = read()
    states = list(session(analysis, truth, max(COUNTS)))
    return indices(states, truth) | honesty(states, truth)


def heartbeats(read: Read) -> Scores:
    """A mark that is no beat is answered as a class of its own, and is not scored."""
    analysis, truth = read()
    states = list(session(analysis, truth, max(COUNTS)))
    kinds, counts = np.unique(truth, return_counts=True)
    is_rare = np.isin(truth, kinds[(counts >= 5) & (counts < 0.02 * len(truth))])
    scores: Scores = {}
    for count in (ECG_COUNT, max(COUNTS)):
        state = states[count - 1]
        rest, is_right = is_unasked(state) & (truth != NONE), names_of(state) == truth
        scores[f"beats right {count}"] = (is_right[rest].sum(), rest.sum())
        scores[f"rare right {count}"] = (is_right[rest & is_rare].sum(), (rest & is_rare).sum())
    return scores | honesty(states, truth)


def with_wrong_answers(read: Read) -> Scores:
    analysis, truth = read()
    runs = []
    for seed in range(RANDOM_RUNS):
        random = np.random.default_rng([seed, crc32(truth.tobytes())])
        states = list(session(analysis, truth, max(COUNTS), random=random, wrong=WRONG))
        wrong = {row for row, name in states[-1].answers.items() if name != truth[row]}
        caught = len(wrong & states[-1].contradicted.keys())
        flagged = {
            "wrong ones offered": (caught, len(wrong)),
            "offered that are wrong": (caught, len(states[-1].contradicted)),
        }
        runs.append(indices(states, truth) | flagged)
    return mean_of(runs)


def peers(read: Read) -> Scores:
    """Random questions; and MiniRocket with a ridge classifier, on the same random labels."""
    from aeon.transformations.collection.convolution_based import MiniRocket

    analysis, truth = read()
    features = MiniRocket(random_state=0).fit_transform(analysis.signals.values[:, None])
    features /= features.std(axis=0) + 1e-8
    runs = []
    for seed in range(RANDOM_RUNS):
        states = list(session(analysis, truth, max(COUNTS), random=np.random.default_rng(seed)))
        runs.append(scores := indices(states, truth, "random"))
        for count in COUNTS:
            rest = is_unasked(states[:count][-1])
            ridge = RidgeClassifierCV(np.logspace(-3, 3, 10)).fit(features[~rest], truth[~rest])
            found = ridge.predict(features[rest]) if len(ridge.classes_) > 1 else 0 * rest[rest]
            scores[f"MiniRocket {count}"] = adjusted_rand_score(truth[rest], found)
    return mean_of(runs)


def speed(folder: Path) -> Iterator[str]:
    """An answer, with its centres and alignment, and the next question; on beats of 256 samples."""
    for count in (300, 3000, 100_000):  # the first only compiles
        signals, truth = labelled.many_beats(folder, count)
        began = time.perf_counter()
        analysis = analyse(signals, cut="none")
        fitted = time.perf_counter()
        (row,), seconds = analysis.ask(), []
        first = time.perf_counter() - fitted
        for _ in range(max(COUNTS)):
            start = time.perf_counter()
            (row,) = (analysis := analysis.answer({row: truth[row]})).ask()
            seconds.append(time.perf_counter() - start)
        tracemalloc.start()
        analysis.answer({row: truth[row]}).ask()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield (
            f"{count:>7,} series: fit {fitted - began:.2f} s | first question {first:.2f} s | "
            f"answer and question: median {np.median(seconds):.3f} s, worst {max(seconds):.3f} s, "
            f"{peak / signals.values.nbytes:.1f} times the series' memory"
        )


def sets_of(folder: Path, part: str) -> dict[str, list[Read]]:
    if part == "ecg":
        return {one.stem: [partial(record, one)] for one in sorted(folder.glob("ecg/*.hea"))}
    if part == "fields":
        jobs = labelled.jobs(folder, "collections").items()
        return {
            job: [partial(collection, labelled.arrays, one) for one in own] for job, own in jobs
        }
    files = sorted(folder.glob("ucr/*.npz"))
    return {one.stem: [partial(collection, labelled.standardised, one)] for one in files}


def on_each(measure: Callable[[Read], Scores], reads: list[Read]) -> Scores:
    return mean_of([measure(read) for read in reads])


def main() -> None:
    measures = {"ucr": accuracy, "fields": accuracy, "ecg": heartbeats}
    measures |= {"wrong": with_wrong_answers, "peers": peers}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", metavar="PARTS", default=",".join([*measures, "speed"]))
    parser.add_argument("--each", action="store_true", help="Also list each set and record.")
    arguments = parser.parse_args()
    for part in arguments.only.split(","):
        if part == "speed":
            print(*list(speed(arguments.folder))[1:], sep="\n")
            continue
        if part not in measures:
            parser.error(f"there is no part {part}; choose from {', '.join(measures)}, speed")
        sets = sets_of(arguments.folder, part)
        with ProcessPoolExecutor() as executor:
            runs = list(executor.map(partial(on_each, measures[part]), sets.values()))
        print(f"{part:<8}{len(runs):>4}  {cells(runs)}", flush=True)
        for name, run in zip(sets, runs, strict=True) if arguments.each else ():
            print(f"  {name:<30}{cells([run])}")


if __name__ == "__main__":
    main()
