"""The labelled public data of the scoreboard, as a user would hand it to TROUT."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from trout_engine import Signals, load_signals, prepare

BEAT_SYMBOLS = set("NLRBAaJSVrFejnE/fQ")

Labelled = tuple[Signals, np.ndarray]


def _signals(values: np.ndarray, rate: float | None = None) -> Signals:
    return Signals(values, tuple(map(str, range(len(values)))), sample_rate=rate)


def arrays(file: Path) -> Labelled:
    """The X and y of an .npz file as they are, at its rate if it has one.

    The fields' collections are such files too, whose shorter series end in NaN.
    """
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


class Recording(NamedTuple):
    """A recording of the fields, and its true ``marks``, which may be missed by ``reach`` samples.

    ``examples`` (classes, 2) has a start and a stop for each class, as a person would select them.
    Their middles lie ``example_offset`` samples after their marks.
    """

    signals: Signals
    marks: np.ndarray
    labels: np.ndarray | None
    reach: int
    examples: np.ndarray
    example_offset: int

    def paired(self, found: Any) -> np.ndarray:
        """The index of the true mark for each ``found`` one, or −1; as many pairs as can be."""
        found, pairs = np.asarray(found), np.full(len(found), -1)
        waiting = np.argsort(self.marks, kind="stable")[::-1].tolist()
        for one in np.argsort(found, kind="stable"):
            while waiting and self.marks[waiting[-1]] < found[one] - self.reach:
                waiting.pop()
            if waiting and self.marks[waiting[-1]] <= found[one] + self.reach:
                pairs[one] = waiting.pop()
        return pairs

    def f1(self, found: Any) -> float:
        """The harmonic mean of the precision and the recall of the ``found`` marks."""
        return 2 * np.count_nonzero(self.paired(found) >= 0) / (len(found) + len(self.marks))


def jobs(folder: Path, kind: str) -> dict[str, list[Path]]:
    """The files of each job of the fields, where ``kind`` is "recordings" or "collections"."""
    found = sorted(folder.glob(f"fields/{kind}/*/"))
    return {job.name: files for job in found if (files := sorted(job.glob("*.npz")))}


def recording(file: Path) -> Recording:
    """A recording of the fields, with its channels as a recorder's file would give them."""
    with np.load(file) as saved:
        signals = _signals(saved["x"].astype(float), float(saved["rate"]))
        if len(signals.names) > 1:
            signals = replace(signals, origins=tuple((file.stem, one) for one in signals.names))
        marks, reach, offset = saved["marks"], int(saved["reach"]), int(saved["example_offset"])
        return Recording(signals, marks, saved.get("labels"), reach, saved["examples"], offset)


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
