"""How long a whole default fit takes, beside k-Shape and the paper's algorithm in plain NumPy.

    python benchmarks/speed.py [peers] [growth] [exact] [profile]

The data is the paper's third scenario with delays, at SNR 3. Run nothing else meanwhile; only the
ratios carry over to another machine. The peers come from the ``bench`` extra.
"""

import argparse
import multiprocessing
import sys
import time
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits
from timing import median_seconds, time_each

from trout_engine import TROUT
from trout_engine.datasets import make_scenario
from trout_engine.fusion.norms import NORMS
from trout_engine.fusion.solvers.admm import Admm
from trout_engine.fusion.solvers.start import aligned_start

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from paper_algorithm import paper_path

SIZES = [(60, 128), (300, 256), (1000, 256)]


def data(n: int, samples: int, misalignment: str = "delay", seed: int = 0) -> np.ndarray:
    options = {"per_class": -(-n // 3), "samples": samples, "misalignment": misalignment}
    return make_scenario(3, kappa=0.1, seed=seed, **options).signals.values[:n]


def fit_seconds(X: np.ndarray, repeats: int = 5, **options: object) -> float:
    return median_seconds(partial(TROUT(**options).fit, X), repeats)


def peers() -> pd.DataFrame:
    """The whole path, against one k and one start of k-Shape (the median of 5 seeds)."""
    from aeon.clustering import KShape

    table = {}
    for n, samples in SIZES:
        X = data(n, samples)
        seeds = iter(range(6))
        theirs = median_seconds(
            lambda X=X, seeds=seeds: KShape(n_clusters=3, n_init=1, random_state=next(seeds)).fit(X)
        )
        ours, all_bins = fit_seconds(X), fit_seconds(X, denoise=False)
        table[f"{n} × {samples}"] = {
            "TROUT, ms": 1e3 * ours,
            "aeon KShape, ms": 1e3 * theirs,
            "times faster": theirs / ours,
            "times faster, denoise=False": theirs / all_bins,
            "norm 1 / norm 2": fit_seconds(X, norm=1) / ours,
            "norm ∞ / norm 2": fit_seconds(X, norm="inf") / ours,
            "norm ∞ / norm 2, denoise=False": fit_seconds(X, 3, norm="inf", denoise=False)
            / all_bins,
        }
    return pd.DataFrame(table)


def peak_megabytes(n: int, samples: int, denoise: bool) -> float:
    """The process's peak where the system reports one, and otherwise that of NumPy's arrays."""
    status = Path("/proc/self/status")
    if not status.exists():
        tracemalloc.start()
    TROUT(denoise=denoise).fit(data(n, samples))
    if not status.exists():
        return tracemalloc.get_traced_memory()[1] / 1e6
    return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def growth() -> pd.DataFrame:
    """Ten times the series, and ten times the samples."""
    table = {}
    for small, large in [((1000, 256), (10_000, 256)), ((60, 10_000), (60, 100_000))]:
        for denoise in (True, False):
            before = fit_seconds(data(*small), 3, denoise=denoise)
            after = fit_seconds(data(*large), 3 if denoise else 1, denoise=denoise)
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                peak = fresh.submit(peak_megabytes, *large, denoise).result()
            table[f"{large[0]:,} × {large[1]:,}", f"denoise={denoise}"] = {
                "seconds": after,
                "a tenth of it, seconds": before,
                "ratio": after / before,
                "peak MB": peak,
            }
    return pd.DataFrame(table).T


# NumPy's and SciPy's thread pools would fight over these small products, slowing the peer.
@threadpool_limits.wrap(limits=1)
def exact() -> pd.DataFrame:
    """100 λ at 60 × 128 with "phase": the same spectra, weights, start and tolerance (1e-6)."""
    table = {}
    for seed in range(3):
        path = TROUT.paper(3).fit(data(60, 128, "phase", seed)).path_
        rows, group, graph = path.problem.rows, path.problem.group, path.graph
        grid = np.geomspace(path.lambdas[0], path.lambdas[-1], 100)
        start = aligned_start(rows, group, graph.edges, graph.weights)
        Admm(rows, start, group, graph.edges, graph.weights, NORMS[2]).run(1, tol=1, max_iter=1)

        admm = Admm(rows, start, group, graph.edges, graph.weights, NORMS[2])
        ours, our_times = time_each(admm.run(lam, tol=1e-6, max_iter=300) for lam in grid)
        weights = graph.matrix().toarray()
        theirs, their_times = time_each(paper_path(start[:, 0], weights, grid, max_iter=300))
        # Where the transcription hits the cap, the ratio mostly measures the cap.
        converged = np.array([result[2] for result in theirs])
        excess = np.array([a.objective / b[0] - 1 for a, b in zip(ours, theirs, strict=True)])
        table[f"seed {seed}"] = {
            "TROUT, seconds": our_times.sum(),
            "NumPy, seconds": their_times.sum(),
            "times faster": their_times.sum() / our_times.sum(),
            "the same where both converge": their_times @ converged / (our_times @ converged),
            "λ at the cap, TROUT": sum(not solution.converged for solution in ours),
            "λ at the cap, NumPy": (~converged).sum(),
            "our objective is at most this much higher, %": 100 * excess.max(),
        }
    return pd.DataFrame(table)


def profile() -> pd.DataFrame:
    """Where a fit's time goes, in milliseconds."""
    table = {}
    for n, samples in SIZES[::2]:
        for denoise in (True, False):
            X, model = data(n, samples), TROUT(denoise=denoise)
            model.fit(X)
            began: dict[str, float] = {}

            def note(stage: str, share: float, began: dict[str, float] = began) -> None:
                began.setdefault(stage, time.perf_counter())
                if share == 1:
                    began["Cutting"] = time.perf_counter()

            model.fit(X, progress=note)
            marks = pairwise([*began.items(), ("", time.perf_counter())])
            times = {stage: 1e3 * (stop - start) for (stage, start), (_, stop) in marks}
            table[f"{n} × {samples}", f"denoise={denoise}"] = times
    return pd.DataFrame(table)


def main() -> None:
    measures = {measure.__name__: measure for measure in (peers, growth, exact, profile)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(measures))
    warnings.filterwarnings("ignore", module="aeon")
    for name in parser.parse_args().tables or measures:
        print(f"\n{measures[name].__doc__}\n{measures[name]().round(2).to_string()}", flush=True)


if __name__ == "__main__":
    main()
