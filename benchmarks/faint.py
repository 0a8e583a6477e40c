"""How well faint shapes are found, and whether any is made of noise.

    python benchmarks/faint.py FOLDER [--only classes,centres,noise,strong] [--seeds 20]

FOLDER is the scoreboard's. Without its files, only the generated series are measured.
docs/benchmarks.md says what each line means.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import labelled
import numpy as np
from sklearn.metrics import adjusted_rand_score

from trout_engine import TROUT
from trout_engine.datasets import make_faint_responses
from trout_engine.datasets.planting import delay

LEVELS = (("white", 0.1), ("white", 0.05), ("pink", 0.5), ("pink", 0.2), ("pink", 0.1))
STRONGER = (("white", 0.25), ("white", 1.0), ("pink", 2.0), ("pink", 8.0))


def stored(folder: Path, noise: str, snr: float) -> dict[str, np.ndarray] | None:
    file = folder / "fields" / "faint" / f"{noise}_{snr:g}.npz"
    return dict(np.load(file)) if file.exists() else None


def laid_on(centre: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """``shape`` at the delay that brings it closest to ``centre``."""
    lags = np.arange(-len(shape) / 2, len(shape) / 2, 0.1)
    moved = delay(np.tile(shape, (len(lags), 1)), lags)
    return moved[(moved @ centre).argmax()]


def error(centre: np.ndarray, shape: np.ndarray) -> float:
    """The squared distance, over the shape's energy."""
    return float(((centre - laid_on(centre, shape)) ** 2).sum() / (shape**2).sum())


def classes(folder: Path, seeds: range) -> Iterator[str]:
    """Two shapes, with no count given."""
    for noise, snr in LEVELS[:4]:
        line = f"{noise} {snr:<5}"
        if file := stored(folder, noise, snr):
            line += (
                f" file: ARI {adjusted_rand_score(file['y'], TROUT().fit_predict(file['X'])):.2f};"
            )
        scores, counts = [], []
        for seed in seeds:
            sample = make_faint_responses(snr=snr, noise=noise, seed=seed)
            model = TROUT().fit(sample.signals)
            scores.append(adjusted_rand_score(sample.labels, model.labels_))
            counts.append(model.n_clusters_)
        yield (
            f"{line} seeds: ARI {np.mean(scores):.2f}, at least {min(scores):.2f}, two clusters in "
            f"{counts.count(2)} of {len(seeds)}"
        )


def centres(folder: Path, seeds: range) -> Iterator[str]:
    """One shape at a time: the centre's error beside the plain mean's, and what the bands cover."""
    for noise, snr in (*LEVELS, *STRONGER):
        line = f"{noise} {snr:<5}"
        if file := stored(folder, noise, snr):
            line += " file:"
            for label, shape in enumerate(file["shapes"]):
                X = file["X"][file["y"] == label]
                found = TROUT().fit(X).cluster_centers_[0]
                line += f" {error(found, shape):.3f} (plain {error(X.mean(axis=0), shape):.3f});"
        rows = []
        for seed in seeds:
            sample = make_faint_responses(snr=snr, noise=noise, seed=seed)
            X, shape = sample.signals.values[sample.labels == seed % 2], sample.templates[seed % 2]
            found = TROUT().fit(X).clustering_
            centre, band = found.centers[0], 1.96 * found.center_errors[0]
            covered = [np.mean(np.abs(centre - x) <= band) for x in (laid_on(centre, shape), shape)]
            plain = error(X.mean(axis=0), shape)
            rows.append((error(centre, shape), plain, *covered, found.is_soft[0]))
        ours, plain, laid, in_place, is_soft = np.array(rows).T
        yield (
            f"{line} seeds: {ours.mean():.3f} (plain {plain.mean():.3f}), no farther in "
            f"{(ours <= plain + 1e-9).sum()} of {len(seeds)}; bands cover {laid.mean():.1%}, and "
            f"{in_place.mean():.1%} in place; soft in {is_soft.sum():.0f}"
        )


def noise_alone(folder: Path, seeds: range) -> Iterator[str]:
    """Series that hold nothing: generated noise, and 80 seconds of EEG from random times."""
    draws = {
        f"{noise} noise": [
            make_faint_responses(snr=0, noise=noise, seed=seed).signals.values for seed in seeds
        ]
        for noise in ("white", "pink")
    }
    if (file := folder / "fields" / "faint" / "eeg.npz").exists():
        x, names, rate = (np.load(file)[key] for key in ("x", "channels", "rate"))
        windows = np.lib.stride_tricks.sliding_window_view(x, int(rate), axis=1).swapaxes(0, 1)
        pieces = [np.random.default_rng(seed).choice(windows, 80) for seed in seeds]
        draws |= {f"EEG, {name}": [X[:, c] for X in pieces] for c, name in enumerate(names)}
        draws["EEG, all channels"] = pieces
    for name, samples in draws.items():
        found = [TROUT().fit(X).clustering_ for X in samples]
        sizes = [
            one.centers.std(axis=-1).max() / X.mean(axis=0).std(axis=-1).max()
            for one, X in zip(found, samples, strict=True)
        ]
        yield (
            f"{name:<18} one cluster in {sum(one.n_clusters == 1 for one in found)} of "
            f"{len(seeds)}, flagged in {sum(one.like_noise.all() for one in found)}; the centre is "
            f"at most {max(sizes):.2f} times the plain mean"
        )


def strong(folder: Path, seeds: range) -> Iterator[str]:
    """Real heartbeats and spikes, none of whose families should be flagged."""
    sets = {
        "spikes": map(labelled.arrays, sorted(folder.glob("events/spikes_*.npz"))),
        "heartbeats": map(labelled.beats, sorted(folder.glob("ecg/*.hea"))),
    }
    for name, each in sets.items():
        found = [TROUT(detail="variants").fit(signals).clustering_ for signals, _ in each]
        soft = [int(size) for one in found for size in one.sizes[one.is_soft]]
        yield (
            f"{name}: {sum(one.like_noise.sum() for one in found)} of "
            f"{sum(one.n_clusters for one in found)} variants flagged; the soft ones hold {soft}"
        )


PARTS = {"classes": classes, "centres": centres, "noise": noise_alone, "strong": strong}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default=",".join(PARTS), metavar="PARTS")
    parser.add_argument("--seeds", type=int, default=20)
    arguments = parser.parse_args()
    if unknown := set(arguments.only.split(",")) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(PARTS)}")
    for part in arguments.only.split(","):
        print(PARTS[part].__doc__)
        for line in PARTS[part](arguments.folder, range(arguments.seeds)):
            print(" ", line, flush=True)


if __name__ == "__main__":
    main()
