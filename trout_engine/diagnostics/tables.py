"""Tables of series and clusters, for the dashboard, the report and exports alike."""

import numpy as np
import pandas as pd
import scipy

from .._utils.rows import cluster_means, row_norms, with_channels
from .._utils.text import natural_key
from ..alignment.overlap import observed, without_level
from ..analysis import Analysis
from ..labelling import event_table
from ..signals import is_unlabelled
from ..spectra import OpenEnds
from .distinctness import distinctness

# clusters.csv has a column for each, and scripts may count on them.
_MOST_FREQUENCIES = 3


def series_table(analysis: Analysis) -> pd.DataFrame:
    """Tabulate each series' cluster and fit, as ``labels.csv`` does.

    Parameters
    ----------
    analysis : Analysis
        From `analyse`, `load_analysis` or `Analysis.from_model`.

    Returns
    -------
    DataFrame
        One row per series. Its columns are always name, cluster, cluster_name, gain, distance,
        outlier and attached; and where they apply shift, phase (radians), confidence, answer,
        group, source, start, mark, duration, interval_before and interval_after. Times are in
        samples, and with a sample rate again in a column that ends in ``_seconds``. Where
        files give a date and time, mark_time has that of a piece, and start_time that of a series.
        shift_error is the shift's standard error, and the columns of any metadata come last.

    Examples
    --------
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_heartbeats
    >>> analysis = analyse(make_heartbeats().signals, n_clusters=3)
    >>> from trout_engine.diagnostics import series_table
    >>> list(series_table(analysis))[:5]
    ['name', 'cluster', 'cluster_name', 'shift', 'shift_seconds']
    """
    clustering, answers = analysis.clustering, analysis.answers
    table = event_table(
        analysis.signals,
        clustering.labels,
        analysis.cluster_names,
        shifts=clustering.shifts if "shift" in analysis.path.problem.settings.alignment else None,
        phase=clustering.phases,
        gain=clustering.gains,
        distance=clustering.distances,
        outlier=clustering.outliers,
        attached=clustering.attached,
        confidence=analysis.confidence,
        answer=[answers.get(row, "") for row in range(len(clustering.labels))] if answers else None,
    )
    if "shift" in table:
        table["shift_error"] = clustering.shift_errors
    return analysis.matched.joined_to(table) if analysis.matched else table


def cluster_table(analysis: Analysis) -> pd.DataFrame:
    """Tabulate each cluster's size, spread and distinctness.

    Parameters
    ----------
    analysis : Analysis
        From `analyse`, `load_analysis` or `Analysis.from_model`.

    Returns
    -------
    DataFrame
        One row per cluster, with these columns:

        - cluster, cluster_name, size and outliers.
        - spread: the members' root-mean-square deviation from the centre, in the data's units.
        - energy_kept: the centre's share of its members' mean energy.
        - frequencies: a tuple of the centre's strongest peaks, in hertz, or in cycles per sample
          where the rate is unknown.
        - nearest: the most similar cluster, or −1.
        - separation: Ashman's D between the two.
        - distinctness: the same in plain words.
        - difference: a sentence on how it differs from its nearest: in shape and where, in size,
          in duration, in spectrum or in timing.
        - variants: how many variants it holds.
        - like_noise: whether its centre cannot be told from aligned noise.

    References
    ----------
    Ashman, Bird and Zepf (1994), *Detecting bimodality in astronomical datasets*.

    Examples
    --------
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_heartbeats
    >>> analysis = analyse(make_heartbeats().signals, n_clusters=3)
    >>> from trout_engine.diagnostics import cluster_table
    >>> cluster_table(analysis)["size"].tolist()
    [20, 20, 20]
    """
    clustering, fourier = analysis.clustering, analysis.path.problem.fourier
    labels = clustering.labels
    members, centres = with_channels(clustering.aligned), with_channels(clustering.centers)
    member_energy = cluster_means(members.var(axis=-1), labels).sum(axis=1)
    centre_energy = centres.var(axis=-1).sum(axis=1)
    if isinstance(analysis.path.problem.representation, OpenEnds):
        # A centre spans more than any one member, so each is set against its own stretch of it.
        seen = observed(clustering.shifts, members.shape[-1])[:, None]
        member_energy, centre_energy = (
            cluster_means(row_norms(without_level(curves, seen)) ** 2, labels)
            for curves in (members, centres[labels])
        )
    frequencies = fourier.frequencies(analysis.signals.sample_rate)
    rising = np.argsort(frequencies)
    magnitudes = np.linalg.norm(fourier.forward(centres), axis=1)[:, rising]
    if (pictures := clustering.pictures) is not None:
        # Such waveforms cancel in their mean, so it is their power that speaks for them.
        power = (np.abs(fourier.forward(members)) ** 2).sum(axis=1)
        magnitudes = np.sqrt(cluster_means(power, labels))[:, rising]
        spectra = analysis.path.problem.spectra
        member_energy = cluster_means(row_norms(spectra.values * spectra.scale) ** 2, labels)
        centre_energy = np.minimum(row_norms(spectra.fourier.forward(pictures)) ** 2, member_energy)
    squares = np.bincount(labels, clustering.distances**2)
    return pd.DataFrame(
        {
            "cluster": np.arange(clustering.n_clusters),
            "cluster_name": analysis.cluster_names,
            "size": clustering.sizes,
            "outliers": np.bincount(labels, clustering.outliers).astype(int),
            "spread": np.sqrt(squares / clustering.sizes / members[0].size),
            "energy_kept": np.divide(
                centre_energy, member_energy, out=np.ones(len(centres)), where=member_energy > 0
            ),
            "frequencies": [_strongest(row, frequencies[rising]) for row in magnitudes],
        }
    ).join(distinctness(analysis).assign(like_noise=clustering.like_noise))


def contingency_table(analysis: Analysis) -> pd.DataFrame | None:
    """Count how many series of each known class each cluster holds.

    Parameters
    ----------
    analysis : Analysis
        From `analyse`, `load_analysis` or `Analysis.from_model`.

    Returns
    -------
    DataFrame or None
        A row for each of the data's groups and a column for each cluster; None without classes.

    Examples
    --------
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_heartbeats
    >>> analysis = analyse(make_heartbeats().signals, n_clusters=3)
    >>> from trout_engine.diagnostics import contingency_table
    >>> sorted(contingency_table(analysis).loc["normal"])
    [0, 0, 20]
    """
    if (groups := analysis.signals.classes) is None:
        return None
    table = pd.crosstab(np.array(groups), analysis.clustering.labels)
    table = table.loc[sorted(table.index, key=natural_key)]
    return table.set_axis(list(analysis.cluster_names), axis=1).rename_axis(index="group")


def agreement(analysis: Analysis, other: Analysis | None = None) -> float | None:
    """Compare the clusters with others, or with the known classes, by the adjusted Rand index.

    Parameters
    ----------
    analysis : Analysis
        From `analyse`, `load_analysis` or `Analysis.from_model`.
    other : Analysis, optional
        To compare with, on the series whose names they share. By default the data's groups, on
        the series that have one and were not answered.

    Returns
    -------
    float or None
        1 for the same partition and about 0 by chance; None with nothing to compare.

    Examples
    --------
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_heartbeats
    >>> analysis = analyse(make_heartbeats().signals, n_clusters=3)
    >>> from trout_engine.diagnostics import agreement
    >>> agreement(analysis)
    1.0
    """
    from sklearn.metrics import adjusted_rand_score

    labels = analysis.clustering.labels
    if other is None:
        groups = analysis.signals.classes
        # Series without a class say nothing, and nor do those that were told theirs.
        rows = [
            row
            for row, group in enumerate(groups or ())
            if not is_unlabelled(group) and row not in analysis.answers
        ]
        classes = np.array(groups or (), dtype=str)[rows]
        return float(adjusted_rand_score(classes, labels[rows])) if len(rows) > 1 else None
    theirs = dict(zip(other.signals.names, other.clustering.labels, strict=True))
    names = analysis.signals.names
    pairs = [
        (label, theirs[name]) for name, label in zip(names, labels, strict=True) if name in theirs
    ]
    return float(adjusted_rand_score(*np.transpose(pairs))) if len(pairs) > 1 else None


def _strongest(magnitudes: np.ndarray, frequencies: np.ndarray) -> tuple[float, ...]:
    peaks = scipy.signal.find_peaks(np.pad(magnitudes, 1), height=0.2 * magnitudes.max())[0] - 1
    return tuple(frequencies[peaks[np.argsort(-magnitudes[peaks])][:_MOST_FREQUENCIES]].tolist())
