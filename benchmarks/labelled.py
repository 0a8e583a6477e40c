"""The labelled public data of the scoreboard, as a user would hand it to TROUT."""

from pathlib import Path

import numpy as np
import pandas as pd

from trout_engine import Signals, load_signals, prepare

BEAT_SYMBOLS = set("NLRBAaJSVrFejnE/fQ")

Labelled = tuple[Signals, np.ndarray]


def _signals(values: np.ndarray, rate: float | None = None) -> Signals:
    return Signals(values, tuple(map(str, range(len(values)))), sample_rate=rate)


def arrays(file: Path) -> Labelled:
    """The X and y of an .npz file as they are, at its rate if it has one."""
    with np.load(file) as saved:
        rate = float(saved["rate"]) if "rate" in saved else None
        return _signals(saved["X"].astype(float), rate), saved["y"]


def standardised(file: Path) -> Labelled:
    """The same, with each series z-normalised, as published comparisons have them."""
    signals, classes = arrays(file)
    centred = signals.values - signals.values.mean(axis=1, keepdims=True)
    spreads = centred.std(axis=1, keepdims=True)
    return _signals(centred / np.where(spreads > 0, spreads, 1)), classes


def beats(header: Path, window: int | None = None) -> Labelled:
    """A WFDB record's annotated beats, with all leads as channels."""
    record = load_signals(header, channels="all")
    symbols = sorted({mark.label for mark in record.annotations} & BEAT_SYMBOLS)
    pieces = prepare(record, annotations=symbols, window=window)
    return pieces, np.array(pieces.groups)


def syllables(folder: Path) -> Labelled:
    """The songs' syllables, each from its labelled onset to its offset."""
    truth = pd.read_csv(folder / "song_truth.csv")
    songs = {name: load_signals(folder / "song" / name) for name in truth["file"].unique()}
    values = np.full((len(truth), (truth["offset"] - truth["onset"]).max()), np.nan)
    for row, (name, onset, offset) in enumerate(truth[["file", "onset", "offset"]].to_numpy()):
        values[row, : offset - onset] = songs[name].values[0, onset:offset]
    return _signals(values, songs[name].sample_rate), truth["label"].to_numpy(str)


def speakers(file: Path) -> list[object]:
    with np.load(file) as saved:
        return np.unique(saved["speaker"]).tolist()


def digits(file: Path, speaker: object) -> Labelled:
    """One speaker's digits."""
    signals, classes = arrays(file)
    with np.load(file) as saved:
        own = saved["speaker"] == speaker
    return _signals(signals.values[own], signals.sample_rate), classes[own]


def many_beats(folder: Path, count: int, samples: int = 256) -> Labelled:
    """``count`` beats from all records' first leads, and from their second where those run out.

    Beyond those, beats come again with white noise of a twentieth of their deviation.
    """
    records = [beats(header, samples) for header in sorted(folder.glob("ecg/*.hea"))]
    leads = np.concatenate([pieces.values for pieces, _ in records])
    symbols = np.concatenate([own for _, own in records])
    random = np.random.default_rng(0)
    turns = np.concatenate([lead * len(leads) + random.permutation(len(leads)) for lead in (0, 1)])
    lead, row = np.divmod(np.resize(turns, count), len(leads))
    values = leads[row, lead]
    for again in np.array_split(values[len(turns) :], 100):
        again += 0.05 * again.std(axis=1, keepdims=True) * random.normal(size=again.shape)
    return _signals(values), symbols[row]
