"""How well the default fit recovers known classes, beside k-Shape and k-means.

    python benchmarks/accuracy.py FOLDER [FOLDER ...]

Each FOLDER holds one .npz file a data set, with X (series, samples) and y. With no folder, only
the generated data is measured. The peers come from the ``bench`` extra.
"""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score
from tqdm import tqdm

from trout_engine import TROUT
from trout_engine.datasets import make_scenario
from trout_engine.distances import distance_matrix
from trout_engine.graph.neighbours import find_neighbours
from trout_engine.problem import pose_problem
from trout_engine.settings import Settings

SEEDS = range(20)
PAIRINGS = {"phase": "phase", "delay": "shift"}


def standardised(path: Path) -> tuple[np.ndarray, np.ndarray]:
    with np.load(path) as arrays:
        X, y = arrays["X"].astype(float), arrays["y"]
    spreads = X.std(axis=1, keepdims=True)
    return (X - X.mean(axis=1, keepdims=True)) / np.where(spreads > 0, spreads, 1), y


def labelled_sets(folder: Path) -> pd.DataFrame:
    """The adjusted Rand index on each z-normalised set, with the true number of classes."""
    from aeon.clustering import KShape

    table = {}
    for path in tqdm(sorted(folder.glob("*.npz")), desc=folder.name, file=sys.stderr, disable=None):
        X, y = standardised(path)
        k = len(np.unique(y))
        models = {
            "TROUT": TROUT(k),
            "TROUT, padded": TROUT(k, boundary="pad"),
            "Ward": TROUT(k, method="ward", min_cluster_size=1),
            "k-Shape": KShape(k, n_init=1, max_iter=30, random_state=0),
            "k-means": KMeans(k, n_init=10, random_state=0),
        }
        table[path.stem] = {
            name: adjusted_rand_score(y, model.fit_predict(X)) for name, model in models.items()
        }
    scores = pd.DataFrame(table).T
    scores["lead"] = scores["TROUT"] - scores["k-Shape"]
    scores.loc["mean"], scores.loc["standard error"] = scores.mean(), scores.sem()
    return scores


def scenarios() -> pd.DataFrame:
    """Means over 20 seeds at SNR 3; the exact solver runs on the first 5."""
    table = {}
    for number in (1, 2, 3):
        for misalignment, alignment in PAIRINGS.items():
            for kappa in (0.1, 10):
                scores, found, agreements = [], [], []
                for seed in SEEDS:
                    sample = make_scenario(
                        number, kappa=kappa, misalignment=misalignment, seed=seed
                    )
                    X = sample.signals
                    labels = TROUT(3, alignment=alignment).fit_predict(X)
                    scores.append(adjusted_rand_score(sample.labels, labels))
                    found.append(TROUT(alignment=alignment).fit(X).n_clusters_ == 3)
                    if seed < 5:
                        exact = TROUT(3, alignment=alignment, solver="exact").fit_predict(X)
                        agreements.append(adjusted_rand_score(labels, exact))
                table[number, alignment, kappa] = (
                    np.mean(scores),
                    np.mean(found),
                    np.mean(agreements),
                )
    columns = ["adjusted Rand", "finds 3 by itself", "agrees with exact"]
    return pd.DataFrame(table, index=columns).T.rename_axis(["scenario", "alignment", "κ"])


def hard_cases() -> pd.Series:
    """Shares of 20 seeds."""
    results = []
    for seed in SEEDS:
        random = np.random.default_rng(seed)
        noise = random.normal(size=(60, 128))
        tone = np.sin(2 * np.pi * 4 * np.arange(128) / 128 + random.uniform(0, 2 * np.pi, (60, 1)))
        sample = make_scenario(3, kappa=0.1, per_class=97, seed=seed)
        kept = (sample.labels > 0) | (np.cumsum(sample.labels == 0) <= 6)
        X, truth = sample.signals.values[kept], sample.labels[kept]
        lowered, default = TROUT(3, min_cluster_size=5).fit_predict(X), TROUT(3).fit_predict(X)
        results.append(
            {
                "no structure in white noise": TROUT().fit(noise).n_clusters_ == 1,
                "no structure in random walks": TROUT().fit(noise.cumsum(axis=1)).n_clusters_ == 1,
                "no structure in one noisy tone": TROUT().fit(tone + 0.4 * noise).n_clusters_ == 1,
                "6 of 200 found, min_cluster_size=5": adjusted_rand_score(truth, lowered) == 1,
                "6 of 200 found by default": adjusted_rand_score(truth, default) == 1,
            }
        )
    return pd.DataFrame(results).mean()


def neighbour_recall() -> pd.Series:
    """The share of the true 10 nearest neighbours that the search finds among 2,001 series."""
    noise = np.random.default_rng(0).normal(size=(2001, 128))
    scenario = make_scenario(3, kappa=0.1, per_class=667).signals
    cases = {
        "third scenario": (scenario, True),
        "third scenario, denoise=False": (scenario, False),
        "random walks": (noise.cumsum(axis=1), True),
        "white noise": (noise, True),
    }
    recalls = {}
    for name, (X, denoise) in cases.items():
        problem = pose_problem(X, Settings(denoise=denoise))
        found = find_neighbours(problem.rows, problem.group, 10).indices
        true = np.argsort(distance_matrix(problem.rows, problem.group), axis=1)[:, 1:11]
        recalls[name] = (found[:, :, None] == true[:, None, :]).any(axis=2).mean()
    return pd.Series(recalls)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER")
    warnings.filterwarnings("ignore", module="aeon")
    for folder in parser.parse_args().folders:
        print(f"\n{folder.name}\n{labelled_sets(folder).round(3).to_string()}", flush=True)
    for measure in (scenarios, hard_cases, neighbour_recall):
        print(f"\n{measure.__doc__}\n{measure().round(3).to_string()}", flush=True)


if __name__ == "__main__":
    main()
