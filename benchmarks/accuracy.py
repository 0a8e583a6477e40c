"""How well the default fit recovers known classes, beside k-Shape and k-means.

    python benchmarks/accuracy.py FOLDER [FOLDER ...]

Each FOLDER holds one .npz file a data set, with X (series, samples) and y. With no folder, only
the generated data is measured. The peers come from the ``bench`` extra.
"""

import argparse
import sys
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from labelled import standardised
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score
from tqdm import tqdm

from trout_engine import TROUT
from trout_engine.alignment import distance_matrix
from trout_engine.datasets import make_scenario
from trout_engine.graph import Metric
from trout_engine.graph.neighbours import find_neighbours
from trout_engine.problem import pose_problem
from trout_engine.settings import Settings

SOLVERS = ("one-step", "exact")
PAIRINGS = {"phase": "phase", "delay": "shift"}


def labelled_sets(folder: Path) -> pd.DataFrame:
    """The adjusted Rand index on each z-normalised set, with the true number of classes."""
    from aeon.clustering import KShape

    table = {}
    for path in tqdm(sorted(folder.glob("*.npz")), desc=folder.name, file=sys.stderr, disable=None):
        signals, y = standardised(path)
        X = signals.values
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


def solver_agreement() -> pd.Series:
    """The share of 20 runs of each scenario in which the exact solver finds the same clusters."""
    shares = {}
    for number in (1, 2, 3):
        same = []
        for (misalignment, alignment), kappa, seed in product(
            PAIRINGS.items(), (0.1, 10), range(5)
        ):
            X = make_scenario(number, kappa=kappa, misalignment=misalignment, seed=seed).signals
            both = (TROUT(3, alignment=alignment, solver=s).fit_predict(X) for s in SOLVERS)
            same.append(adjusted_rand_score(*both) == 1)
        shares[f"scenario {number}"] = np.mean(same)
    return pd.Series(shares)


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
        found = find_neighbours(Metric(problem.rows, problem.group), 10).indices
        true = np.argsort(distance_matrix(problem.rows, problem.group), axis=1)[:, 1:11]
        recalls[name] = (found[:, :, None] == true[:, None, :]).any(axis=2).mean()
    return pd.Series(recalls)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER")
    warnings.filterwarnings("ignore", module="aeon")
    for folder in parser.parse_args().folders:
        print(f"\n{folder.name}\n{labelled_sets(folder).round(3).to_string()}", flush=True)
    for measure in (solver_agreement, neighbour_recall):
        print(f"\n{measure.__doc__}\n{measure().round(3).to_string()}", flush=True)


if __name__ == "__main__":
    main()
