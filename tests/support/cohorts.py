"""Subjects under conditions: as recordings, and as events that need no clustering."""

import numpy as np
import pandas as pd

from trout_engine.datasets import make_ecg
from trout_engine.labelling import Labelled
from trout_engine.signals import Stretch


def write_cohort(folder, subjects=6, seconds=30):
    """Two recordings of each subject, with more ventricular beats after a drug, and their table."""
    folder.mkdir(exist_ok=True)
    rows, random = [], np.random.default_rng(0)
    for subject in range(subjects):
        own = random.uniform(0.05, 0.15)
        for place, drug in enumerate(("saline", "digoxin")):
            share = own + 0.25 * place
            ecg = make_ecg(seconds=seconds, shares=(1 - share, share), seed=2 * subject + place)
            values, name = ecg.signals.values, f"rec{len(rows) + 1:02}.csv"
            table = pd.DataFrame(values.T, columns=["II", "V1"])
            table.insert(0, "time (s)", np.arange(len(table)) / 250)
            table.to_csv(folder / name, index=False, float_format="%.3f")
            rows.append((name, f"s{subject + 1}", drug, (ecg.kinds == "ventricular").mean()))
    return pd.DataFrame(rows, columns=["file", "subject", "drug", "truth"])


def as_events(labels, seconds=None, names=None):
    """From each recording's labels, which come a second apart."""
    table = pd.DataFrame(
        [
            (f"{source} @ {time}", label, source, time, float(time), label)
            for source, own in labels.items()
            for time, label in enumerate(own)
        ],
        columns=["name", "cluster", "source", "mark", "mark_seconds", "nearest_cluster"],
    )
    names = names or tuple(f"family {label}" for label in range(table["cluster"].max() + 1))
    coverage = tuple(Stretch(one, 0.0, seconds or len(own)) for one, own in labels.items())
    return Labelled(table, pd.DataFrame(), names, coverage=coverage)


def with_counts(counts, subjects, drugs, seconds=None):
    """A recording for each row of ``counts`` (recordings, families)."""
    labels = {f"r{i}": np.repeat(np.arange(len(own)), own) for i, own in enumerate(counts)}
    table = pd.DataFrame({"source": list(labels), "subject": subjects, "drug": drugs})
    names = tuple(f"family {label}" for label in range(len(counts[0])))
    return as_events(labels, seconds, names).with_metadata(table)
