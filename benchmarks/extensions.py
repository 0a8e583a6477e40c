"""What the extensions cost, and how well the multichannel alignments cluster real recordings.

    python benchmarks/extensions.py speed
    python benchmarks/extensions.py uea FOLDER

FOLDER holds one .npz file a data set, with X (series, channels, samples) and y. The second
command needs aeon, from the ``bench`` extra.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score
from timing import median_seconds

from trout_engine import TROUT, TROUTKMeans
from trout_engine.datasets import EXAMPLES

REPEATS = 7
SEEDS = 5

# Each extension on the example that is made for it; all have 60 series of 128 samples.
CASES: dict[str, tuple[str, Any]] = {
    "amplitude": ("gains", TROUT(3, amplitude="adjust")),
    "unitary": ("mixed-channels", TROUT(3, alignment="unitary")),
    "rotation": ("rotated-sensors", TROUT(3, alignment="rotation")),
    "rotation+shift": ("rotated-sensors", TROUT(3, alignment="rotation+shift")),
    "rotation+shift, all bins": (
        "rotated-sensors",
        TROUT(3, alignment="rotation+shift", denoise=False),
    ),
    "selection, group": ("faint-tones", TROUT(3, selection=0.3)),
    "selection, l1": ("faint-tones", TROUT(3, selection=0.3, selection_norm="l1")),
    "biclustering": ("rhythms", TROUT(3, method="biclustering")),
    "k-means, with its path": ("evoked", TROUT(3, method="k-means")),
    "k-means alone": ("evoked", TROUTKMeans(3)),
    **{name: ("families", TROUT(3, method=name)) for name in ("ward", "average", "complete")},
}


def fit_time(model: Any, example: str) -> float:
    """The median time of a warm fit, in milliseconds."""
    signals = EXAMPLES[example].make()
    return 1e3 * median_seconds(lambda: model.fit(signals), REPEATS)


def speed() -> pd.DataFrame:
    """Each extension against the plain fit, of the paper's third scenario and of the same data."""
    plain = fit_time(TROUT(3), "relative-phase")
    table = {"plain": (plain, 1.0, 1.0)}
    for name, (example, model) in CASES.items():
        own = fit_time(model, example)
        table[name] = (own, own / plain, own / fit_time(TROUT(3), example))
    return pd.DataFrame(table, index=["ms", "× plain", "× plain on its data"]).T.round(1)


def uea(folder: Path) -> pd.DataFrame:
    """The adjusted Rand index at the true k, on raw series and with each channel standardised."""
    from aeon.clustering import KShape

    options: dict[str, dict[str, Any]] = {
        name: {"alignment": name} for name in ("shift", "unitary", "rotation", "rotation+shift")
    }
    options |= {name: {"method": name} for name in ("biclustering", "k-means", "ward")}
    table = {}
    for file in sorted(folder.glob("*.npz")):
        with np.load(file) as arrays:
            raw, truth = arrays["X"].astype(float), arrays["y"]
        k = len(np.unique(truth))
        spreads = raw.std(axis=-1, keepdims=True)
        standard = (raw - raw.mean(axis=-1, keepdims=True)) / np.where(spreads > 0, spreads, 1)
        for form, values in (("raw", raw), ("standardised", standard)):
            scores = {
                name: adjusted_rand_score(truth, TROUT(k, **chosen).fit_predict(values))
                for name, chosen in options.items()
            }
            peers = (KShape(k, n_init=1, random_state=seed) for seed in range(SEEDS))
            scores[f"aeon KShape, mean of {SEEDS} seeds"] = np.mean(
                [adjusted_rand_score(truth, peer.fit_predict(values)) for peer in peers]
            )
            table[form, file.stem] = scores
    return pd.DataFrame(table).sort_index(axis=1).round(2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("speed")
    commands.add_parser("uea").add_argument("folder", type=Path)
    arguments = parser.parse_args()
    print((speed() if arguments.command == "speed" else uea(arguments.folder)).to_string())


if __name__ == "__main__":
    main()
