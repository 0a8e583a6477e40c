"""How fast TROUT is on real data, in one table, and where its time goes.

    python benchmarks/speed.py FOLDER [--only PARTS] [--each]

The parts are peers, bandwidth, sound, beats, million, command, slider and exact.
FOLDER is the scoreboard's. Run nothing else meanwhile; only the ratios carry over to another
machine. The peers come from the ``bench`` extra.
"""

import argparse
import multiprocessing
import queue
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import labelled
import numba
import numpy as np
import pandas as pd
from scipy import signal
from scipy.stats import gmean
from sklearn.metrics import adjusted_rand_score
from threadpoolctl import threadpool_limits
from timing import seconds, time_each

from trout_app.warmup import warm_up
from trout_engine import TROUT, analyse, load_signals
from trout_engine._utils.rows import with_channels
from trout_engine.datasets import make_scenario
from trout_engine.fusion.norms import NORMS
from trout_engine.fusion.solvers.admm import Admm
from trout_engine.fusion.solvers.start import aligned_start

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from paper_algorithm import paper_path

# On long series the peers take hours. They are stopped at this many times our time, and count as
# having finished then, which favours them.
PATIENCE = 60
LENGTHS = (0, 150, 300, 600, 10_000)

Lines = Iterator[tuple[str, str]]
DETAILS: dict[str, pd.DataFrame] = {}
PROFILES: dict[str, pd.Series] = {}


def by_stage(model: TROUT, X: Any) -> pd.Series:
    """The seconds that each stage of a fit takes."""
    began = {"Computing spectra": time.perf_counter()}

    def note(stage: str, share: float) -> None:
        began.setdefault(stage, time.perf_counter())
        if share == 1:
            began["Cutting"] = time.perf_counter()

    model.fit(X, progress=note)
    marks = pairwise([*began.items(), ("", time.perf_counter())])
    return pd.Series({stage: stop - start for (stage, start), (_, stop) in marks})


def _collections(folder: Path) -> Iterator[tuple[str, labelled.Labelled]]:
    for file in sorted(folder.glob("ucr/*.npz")):
        yield file.stem, labelled.standardised(file)
    for job, files in labelled.jobs(folder, "collections").items():
        for file in files:
            yield f"{job}/{file.stem}", labelled.arrays(file)


def _fit_peer(peer: Any, X: np.ndarray, results: Any) -> None:
    # Their products are small, and BLAS's threads would only slow them.
    with threadpool_limits(limits=1, user_api="blas"):
        results.put((seconds(partial(peer.fit, X)), peer.labels_))


def time_peer(peer: Any, X: np.ndarray, limit: float) -> tuple[float, np.ndarray | None]:
    """Its seconds and labels; or ``limit`` and None, if it had to be stopped."""
    context = multiprocessing.get_context("fork")  # which keeps what was compiled
    process = context.Process(target=_fit_peer, args=(peer, X, results := context.Queue()))
    process.start()
    try:
        return results.get(timeout=limit)
    except queue.Empty:
        if process.exitcode:
            raise RuntimeError(f"{peer} failed") from None
        return limit, None
    finally:
        process.kill()
        process.join()


def peers(folder: Path) -> Lines:
    """A whole default fit, against one start with the true k on the series that TROUT compared."""
    from aeon.clustering import KASBA, KShape

    numba.config.THREADING_LAYER = "forksafe"
    rivals = {"KShape": partial(KShape, n_init=1, max_iter=30), "KASBA": KASBA}
    for rival, channels in product(rivals.values(), (1, 2)):  # so that no compiling is timed
        walks = np.random.default_rng(0).normal(size=(60, channels, 30)).cumsum(axis=-1)
        rival(n_clusters=4, random_state=0).fit(walks)
    table, stages = {}, []
    for title, (signals, classes) in _collections(folder):
        k = len(np.unique(classes))
        runs = pd.DataFrame([by_stage(model := TROUT(k), signals) for _ in range(2)]).min()
        stages.append(runs / runs.sum())
        X, ours = with_channels(model.path_.problem.signals.values).copy(), runs.sum()
        row = {"samples": X.shape[-1], "TROUT": ours}
        row["TROUT ARI"] = adjusted_rand_score(classes, model.labels_)
        for name, rival in rivals.items():
            row[name], labels = time_peer(rival(n_clusters=k, random_state=0), X, PATIENCE * ours)
            row[f"{name} ARI"] = np.nan if labels is None else adjusted_rand_score(classes, labels)
        table[title] = row
        print(title, file=sys.stderr)
    frame = DETAILS["Seconds and ARI on each set"] = pd.DataFrame(table).T
    PROFILES["Collections"] = pd.DataFrame(stages).fillna(0).mean()
    yield f"A fit on {len(frame)} collections, median", f"{frame['TROUT'].median():.2f} s"
    for name in rivals:
        ratios, stopped = frame[name] / frame["TROUT"], frame[f"{name} ARI"].isna().sum()
        yield f"Times faster than {name}, geometric mean", f"{gmean(ratios):.1f}, {stopped} stopped"
        for span, own in ratios.groupby(pd.cut(frame["samples"], LENGTHS), observed=True):
            yield f"  on {len(own)} with {span} samples", f"{gmean(own):.1f}"
        yield "  on the worst set", f"{ratios.min():.1f} ({ratios.idxmin()})"
        yield "  sets under 3 times", str((ratios < 3).sum())


def bandwidth(folder: Path) -> Lines:
    """The same beats, sampled 16 times as finely."""
    X = labelled.many_beats(folder, 400)[0].values
    plain, fine = (
        min(seconds(partial(TROUT().fit, own)) for _ in range(3))
        for own in (X, signal.resample(X, 16 * X.shape[1], axis=1))
    )
    yield "400 beats at 16 times the rate, as a multiple", f"{fine / plain:.1f}"


def sound(folder: Path) -> Lines:
    """A whole analysis of each drum track and of all songs in a row; and of ten times a song."""
    tracks = [
        labelled.recording(file).signals for file in labelled.jobs(folder, "recordings")["drums"]
    ]
    songs = [load_signals(file) for file in sorted(folder.glob("song/*.wav"))]
    song = replace(songs[0], values=np.hstack([one.values for one in songs]))
    tenth = replace(song, values=song.values[:, : song.values.shape[1] // 10])

    def least(work: Callable[[Any], Any], argument: Any, runs: int) -> float:
        return min(seconds(partial(work, argument)) for _ in range(runs))

    times = [least(analyse, one, 2) for one in (*tracks, song)]
    *drums, sung = np.divide(times, [least(signal.stft, one.values, 5) for one in (*tracks, song)])
    yield f"{len(drums)} drum tracks, median", f"{np.median(times[:-1]):.1f} s"
    yield "  times their STFT", f"{np.median(drums):.0f} ({min(drums):.0f} to {max(drums):.0f})"
    yield "All songs in a row", f"{times[-1]:.1f} s"
    yield "  times their STFT", f"{sung:.0f}"
    yield "  times their first tenth", f"{times[-1] / least(analyse, tenth, 2):.1f}"


def _fit_file(file: Path) -> tuple[pd.Series, np.ndarray, float]:
    warm_up()
    stages = by_stage(model := TROUT(), np.load(file))
    status = Path("/proc/self/status")
    if status.exists():  # there, the other figure would count the parent's memory too
        peak = 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    else:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return stages, model.labels_, peak / 1e9


def fit_apart(X: np.ndarray) -> tuple[pd.Series, np.ndarray, float]:
    """A fit's stages, labels and peak gigabytes, in a process of its own."""
    context = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, context) as fresh:
        np.save(file := Path(folder, "X.npy"), X)
        return fresh.submit(_fit_file, file).result()


def beats(folder: Path) -> Lines:
    """Ten times the heartbeats."""
    X = labelled.many_beats(folder, 100_000)[0].values
    few, (many, _, peak) = fit_apart(X[::10])[0], fit_apart(X)
    PROFILES.update({"10,000 beats": few / few.sum(), "100,000 beats": many / many.sum()})
    yield "100,000 beats of 256 samples", f"{many.sum():.1f} s"
    yield "  as a multiple of 10,000", f"{many.sum() / few.sum():.1f}"
    yield f"  peak memory, for {X.nbytes / 1e9:.1f} GB of input", f"{peak:.2f} GB"


def million(folder: Path) -> Lines:
    """Thirty of one record's ventricular beats, played backwards to be like no others."""
    X = labelled.many_beats(folder, 1_000_000)[0].values
    records = (labelled.beats(header, window=256) for header in sorted(folder.glob("ecg/*.hea")))
    pieces, symbols = next(one for one in records if (one[1] == "V").sum() >= 400)
    ventricular = pieces.values[symbols == "V"][:, 0, ::-1]
    X[:30] = ventricular[TROUT().fit_predict(ventricular) == 0][:30]  # of their commonest form
    stages, labels, peak = fit_apart(X)
    own = labels == np.bincount(labels[:30]).argmax()
    yield "A family of 30 in a million beats", f"{own[:30].sum()} in a cluster of {own.sum():,}"
    yield "  time and peak memory", f"{stages.sum():.0f} s, {peak:.1f} GB"


def command(folder: Path) -> Lines:
    """The command on 23 series, from start to end."""
    with tempfile.TemporaryDirectory() as scratch:
        X = labelled.standardised(next(iter(sorted(folder.glob("ucr/ECG*.npz")))))[0].values
        np.savetxt(file := Path(scratch, "few.csv"), X[:23], delimiter=",")
        words = [sys.executable, "-m", "trout_app", "cluster", str(file), "-qo", f"{scratch}/out"]
        runs = [
            partial(subprocess.run, w, check=True) for w in (words, [*words, "--only", "labels"])
        ]
        whole, labels = np.median([[seconds(run) for run in runs] for _ in range(5)], axis=0)
    yield "trout cluster on 23 series, only labels", f"{labels:.1f} s"
    yield "  all outputs, as a multiple", f"{whole / labels:.2f}"


def slider(folder: Path) -> Lines:
    """The moves that change the clusters, in Chromium."""
    import dashboard

    yield from dashboard.measured(dashboard.slider_times)


def exact(folder: Path) -> Lines:
    """100 λ at 60 × 128 with "phase": the same spectra, weights, start and tolerance (1e-6)."""
    X = make_scenario(3, kappa=0.1, misalignment="phase").signals.values
    path = TROUT.paper(3).fit(X).path_
    rows, group, graph = path.problem.rows, path.problem.group, path.graph
    grid = np.geomspace(path.lambdas[0], path.lambdas[-1], 100)
    start = aligned_start(rows, group, graph.edges)
    admm, weights = Admm(rows, start, group, graph.edges, graph.weights, NORMS[2]), graph.matrix()
    with threadpool_limits(limits=1):
        ours = time_each(admm.run(lam, tol=1e-6, max_iter=300) for lam in grid)[1]
        results, theirs = time_each(paper_path(start[:, 0], weights.toarray(), grid, max_iter=300))
    # Where the transcription hits the cap, the ratio mostly measures the cap.
    converged = np.array([result[2] for result in results])
    yield "The exact solver, 100 λ at 60 × 128", f"{ours.sum():.2f} s"
    yield (
        "  times faster than NumPy, where both converge",
        f"{theirs @ converged / (ours @ converged):.1f}",
    )


def main() -> None:
    measures: dict[str, Callable[[Path], Any]] = {
        measure.__name__: measure
        for measure in (peers, bandwidth, sound, beats, million, command, slider, exact)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", metavar="PARTS", default=",".join(measures))
    parser.add_argument("--each", action="store_true", help="Also list each set.")
    arguments = parser.parse_args()
    if unknown := set(arguments.only.split(",")) - set(measures):
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(measures)}")
    warnings.filterwarnings("ignore", module="aeon")
    warm_up()
    for name in arguments.only.split(","):
        for title, figure in measures[name](arguments.folder):
            print(f"{title:<50}{figure}", flush=True)
    if PROFILES:
        shares = (100 * pd.DataFrame(PROFILES)).reindex(max(PROFILES.values(), key=len).index)
        print(f"\nPer cent of a fit's time\n{shares.round().to_string(na_rep='')}")
    for title, frame in DETAILS.items() if arguments.each else ():
        print(f"\n{title}\n{frame.round(2).to_string()}")


if __name__ == "__main__":
    main()
