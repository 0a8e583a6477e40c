"""Results as NumPy arrays, which load without pickle."""

import io
from typing import Any

import numpy as np

from ..analysis import Analysis
from .frequency_tables import frequency_table, has_frequencies


def result_arrays(analysis: Analysis) -> dict[str, np.ndarray]:
    """Collect the results as named arrays, as ``results.npz`` holds them. None needs pickle.

    Parameters
    ----------
    analysis : Analysis
        From `analyse`, `load_analysis` or `Analysis.from_model`.

    Returns
    -------
    dict of str to ndarray
        What the data or the method does not have is left out. With n series and k clusters:

        - ``names``, ``labels``, ``shifts``, ``gains``, ``distances``, ``outliers`` and
          ``attached``: (n,).
        - ``cluster_names``, and ``typical``, each cluster's most typical member: (k,).
        - ``pictures``: (k, rows, steps), the mean spectrograms or spectra in decibels, where those
          were compared.
        - ``centers`` (k, [channels,] samples) and ``aligned`` (n, [channels,] samples).
        - ``center_errors``, ``shift_errors``, ``like_noise`` and ``is_soft``, as in `Clustering`.
        - ``linkage`` (n − 1, 4), and ``lam``, the height of the cut; not with k-means.
        - ``phases`` (n,) and ``mixings`` (n, channels, channels), where the alignment has them.
        - ``sample_rate``, ``channel_names``, ``groups``, ``sources`` and ``starts``, where the data
          has them.
        - ``marks`` (n,), ``intervals`` (n, 2) and, for bursts, ``durations`` (n,): for cut
          recordings, in the pieces' samples.
        - ``frequencies``, and ``selected`` or ``bands``: (bins,), with selection or biclustering.
        - ``band_limits`` (bands, 2), ``band_levels`` (k, bands) and ``band_linkage`` (bins − 1, 4),
          with biclustering.

    Examples
    --------
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_heartbeats
    >>> analysis = analyse(make_heartbeats().signals, n_clusters=3)
    >>> from trout_engine.export import result_arrays
    >>> result_arrays(analysis)["centers"].shape
    (3, 256)
    """
    signals, clustering = analysis.signals, analysis.clustering
    results: dict[str, Any] = {
        "names": signals.names,
        "labels": clustering.labels,
        "cluster_names": analysis.cluster_names,
        "centers": clustering.centers,
        "center_errors": clustering.center_errors,
        "is_soft": clustering.is_soft,
        "like_noise": clustering.like_noise,
        "shift_errors": clustering.shift_errors,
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
