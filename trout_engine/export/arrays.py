"""Results as NumPy arrays, which load without pickle."""

import io
from typing import Any

import numpy as np

from ..analysis import Analysis
from .frequency_tables import frequency_table, has_frequencies


def result_arrays(analysis: Analysis) -> dict[str, np.ndarray]:
    """The results by name; what the data or the alignment does not have is left out."""
    signals, clustering = analysis.signals, analysis.clustering
    results: dict[str, Any] = {
        "names": signals.names,
        "labels": clustering.labels,
        "cluster_names": analysis.cluster_names,
        "centers": clustering.centers,
        "aligned": clustering.aligned,
        "shifts": clustering.shifts,
        "phases": clustering.phases,
        "mixings": clustering.mixings,
        "gains": clustering.gains,
        "distances": clustering.distances,
        "outliers": clustering.outliers,
        "attached": clustering.attached,
        "typical": clustering.typical,
        "pictures": clustering.pictures,
        "linkage": None if clustering.nodes is None else analysis.path.linkage,
        "lam": clustering.lam,
        "sample_rate": signals.sample_rate,
        "channel_names": signals.channel_names,
        "groups": signals.groups,
        "sources": signals.sources,
        "starts": signals.starts,
    }
    if (events := signals.events) is not None:
        results |= {
            "marks": events.marks,
            "intervals": events.intervals,
            "durations": events.durations,
        }
    if has_frequencies(analysis):
        frequencies = frequency_table(analysis)
        results |= {
            "frequencies": frequencies.iloc[:, 0],
            "selected": frequencies.get("selected"),
            "bands": frequencies.get("band"),
        }
    if (bands := clustering.bands) is not None:
        results |= {
            "band_limits": bands.limits,
            "band_levels": bands.levels,
            "band_linkage": bands.tree.linkage,
        }
    return {name: np.asarray(value) for name, value in results.items() if value is not None}


def results_npz(analysis: Analysis) -> bytes:
    """`result_arrays` as an .npz file."""
    file = io.BytesIO()
    np.savez(file, **result_arrays(analysis))  # type: ignore[arg-type]
    return file.getvalue()
