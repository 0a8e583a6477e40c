"""From raw recordings to their families, and on to later recordings, with no flag but the cut.

    python benchmarks/recordings.py FOLDER [--only ecg,rhythm,song,apply,day] [--each]

docs/benchmarks.md says what FOLDER holds and what each line means.
"""

import argparse
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from labelled import BEAT_SYMBOLS
from scores import COUNT, NO_K, Scores, beat_scores, cells
from sklearn.metrics import adjusted_rand_score

from trout_engine import Signals, TroutWarning, analyse, load_signals
from trout_engine.analysis import Analysis
from trout_engine.datasets import make_ecg
from trout_engine.diagnostics import series_table
from trout_engine.export import save_analysis
from trout_engine.preparing import keep_series

BEAT_SECONDS, ONSET_SECONDS, TAUGHT_SECONDS = 0.15, 0.015, 600
ATRIAL, NONE = list("AaJS"), "none"


def labels_at(marks: Any, truth: np.ndarray, labels: np.ndarray, tolerance: float) -> np.ndarray:
    """The label of the true event at each mark. Each event goes to one mark, the nearest."""
    marks, found = np.asarray(marks), np.full(len(marks), NONE, dtype=object)
    nearest = np.rint(np.interp(marks, truth, np.arange(len(truth)))).astype(int)
    gaps = np.abs(truth[nearest] - marks)
    order = np.argsort(gaps, kind="stable")
    firsts = order[np.unique(nearest[order], return_index=True)[1]]
    firsts = firsts[gaps[firsts] <= tolerance]
    found[firsts] = labels[nearest[firsts]]
    return found.astype(str)


def record_and_truth(header: Path) -> tuple[Signals, int, Callable[[Any], np.ndarray]]:
    """The record without its annotations, how many beats it has, and the symbols at marks."""
    record = load_signals(header)
    beats = [a for a in record.annotations if a.series == 0 and a.label in BEAT_SYMBOLS]
    truth, symbols = np.array([a.sample for a in beats]), np.array([a.label for a in beats])
    tolerance = BEAT_SECONDS * (record.sample_rate or 1)
    at = partial(labels_at, truth=truth, labels=symbols, tolerance=tolerance)
    return replace(record, annotations=()), len(beats), at


def heartbeats(header: Path, **keywords: Any) -> Scores:
    """A mark that is no beat counts as a class of its own."""
    record, count, symbols_at = record_and_truth(header)
    table = series_table(analyse(record, cut="peaks", **keywords))
    symbols, labels = symbols_at(table["mark"]), table["cluster"].to_numpy()
    hits, is_atrial = np.count_nonzero(symbols != NONE), np.isin(symbols, ATRIAL)
    scores = beat_scores(symbols, labels)
    return {
        "beats found": (hits, count),
        "marks that are beats": (hits, len(symbols)),
        NO_K: scores[NO_K] if len(set(symbols) - {NONE}) > 1 else np.nan,
        "purity": scores["purity"],
        "atrial beats found": (
            np.isin(commonest(labels, symbols)[labels], ATRIAL)[is_atrial].sum(),
            is_atrial.sum(),
        ),
        COUNT: scores[COUNT],
    }


def commonest(labels: np.ndarray, symbols: np.ndarray) -> np.ndarray:
    """Each cluster's most common symbol, and then one for the label −1."""
    return np.append(pd.crosstab(labels, symbols).idxmax(axis=1).to_numpy(str), "unknown")


def taught_and_applied(header: Path) -> Scores:
    """Taught on the first ten minutes; and again with all ventricular beats hidden.

    It is also applied to the start of the next record, which is of another subject.
    """
    warnings.simplefilter("ignore", TroutWarning)
    record, _, symbols_at = record_and_truth(header)
    end = int(TAUGHT_SECONDS * (record.sample_rate or 1))
    taught = analyse(replace(record, values=record.values[:, :end]), cut="peaks")
    shown = symbols_at(series_table(taught)["mark"])

    def later_beats(analysis: Analysis) -> tuple[np.ndarray, np.ndarray]:
        table = analysis.apply(record).table
        symbols = symbols_at(table["mark"])
        is_later = (table["mark"] >= end).to_numpy() & (symbols != NONE)
        return table["cluster"].to_numpy()[is_later], symbols[is_later]

    labels, symbols = later_beats(taught)
    is_right = commonest(taught.clustering.labels, shown)[labels] == symbols
    is_known = np.isin(symbols, shown)
    hidden = (0, 0)
    if (symbols == "V").any():
        kept = np.flatnonzero(~np.isin(shown, ["V", "F"]))
        unshown, _ = later_beats(analyse(keep_series(taught.signals, kept)))
        hidden = (np.count_nonzero(unshown[symbols == "V"] < 0), np.count_nonzero(symbols == "V"))
    headers = sorted(header.parent.glob("*.hea"))
    other = load_signals(headers[(headers.index(header) + 1) % len(headers)], stop="3 min")
    later = replace(record, values=record.values[:, end:])
    return {
        "own later part said to fit worse": (len(taught.apply(later).warnings), 1),
        "another subject said to fit worse": (len(taught.apply(other).warnings), 1),
        "later beats right": (is_right.sum(), len(symbols)),
        "of kinds that were shown": (is_right[is_known].sum(), is_known.sum()),
        "hidden ventricular beats flagged": hidden,
    }


def song(folder: Path) -> Scores:
    truth = pd.read_csv(folder / "song_truth.csv")
    analysis = analyse(folder / "song", cut="bursts")
    table, tolerance = series_table(analysis), ONSET_SECONDS * (analysis.signals.sample_rate or 1)
    for file, own in truth.groupby("file"):
        rows, onsets = table["source"] == Path(str(file)).stem, own["onset"].to_numpy()
        table.loc[rows, "truth"] = labels_at(
            table["mark"][rows], onsets, own["label"].to_numpy(), tolerance
        )
    hits = np.count_nonzero(table["truth"] != NONE)
    return {
        "onsets found": (hits, len(truth)),
        "marks that are onsets": (hits, len(table)),
        NO_K: adjusted_rand_score(table["truth"], table["cluster"]),
        COUNT: analysis.clustering.n_clusters,
    }


def day() -> Scores:
    """``trout apply`` on 24 generated hours of two leads, in a process of its own."""
    with TemporaryDirectory() as scratch:
        folder, hours = Path(scratch), range(24)
        save_analysis(
            taught := analyse(make_ecg(seconds=TAUGHT_SECONDS).signals), folder / "a.trout"
        )
        marks, kinds = [], []
        with (folder / "day.dat").open("wb") as file:
            for hour in hours:
                ecg = make_ecg(seconds=3600, seed=1 + hour)
                file.write(np.rint(1000 * ecg.signals.values.T).astype("<i2").tobytes())
                marks.append(ecg.marks + hour * 900_000)
                kinds.append(ecg.kinds)
        leads = (
            f"day.dat 16 1000/mV 16 0 0 0 0 {lead}\n" for lead in taught.signals.channel_names or ()
        )
        (folder / "day.hea").write_text(f"day 2 250 {24 * 900_000}\n" + "".join(leads))
        command = [sys.executable, "-m", "trout_app", "apply", "a.trout", "day.hea", "-qo", "out"]
        began, process = time.perf_counter(), subprocess.Popen(command, cwd=folder)
        usage, seconds = os.wait4(process.pid, 0)[2], time.perf_counter() - began
        table = pd.read_csv(folder / "out" / "labels.csv")
    found = labels_at(table["mark"], np.concatenate(marks), np.concatenate(kinds), 37)
    return {
        "beats found": (np.count_nonzero(found != NONE), sum(map(len, marks))),
        "ARI": adjusted_rand_score(found, table["cluster"]),
        "peak memory (GB)": usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6),
        "seconds": seconds,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", metavar="PARTS", default="day,ecg,rhythm,song,apply")
    parser.add_argument("--each", action="store_true", help="Also list each record.")
    arguments = parser.parse_args()
    headers = sorted(arguments.folder.glob("ecg/*.hea"))
    by_record = {
        "ecg": heartbeats,
        "rhythm": partial(heartbeats, rhythm=True),
        "apply": taught_and_applied,
    }
    alone = {"song": partial(song, arguments.folder), "day": day}
    for part in arguments.only.split(","):
        if part in by_record:
            with ProcessPoolExecutor() as executor:
                runs = list(executor.map(by_record[part], headers))
        elif part in alone:
            runs = [alone[part]()]
        else:
            parser.error(f"there is no part {part}; choose from {', '.join([*by_record, *alone])}")
        rows = {part: runs}
        if arguments.each and part in by_record:
            rows |= {f"  {header.stem}": [run] for header, run in zip(headers, runs, strict=True)}
        for title, own in rows.items():
            print(f"{title:<8}{len(own):>4}  {cells(own)}", flush=True)


if __name__ == "__main__":
    main()
