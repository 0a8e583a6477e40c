"""An analysis in words, for the report and the command line alike."""

from collections.abc import Sequence

import numpy as np

from trout_engine import Signals
from trout_engine._utils import counted
from trout_engine.analysis import Analysis
from trout_engine.diagnostics import agreement
from trout_engine.export import frequency_table
from trout_engine.preparing import series_lengths
from trout_engine.settings import LINKAGES

from .findings import on_noise

_MOST_LISTED = 12


def describe_series(signals: Signals) -> str:
    """Such as "60 series of 128 samples at 250 Hz"."""
    values, lengths = signals.values, series_lengths(signals.values)
    kind = "complex series" if np.iscomplexobj(values) else "series"
    channels = f"{counted(values.shape[1], 'channel')} × " if values.ndim == 3 else ""
    shortest = f"{lengths.min():,} to " if lengths.min() < lengths.max() else ""
    rate = f" at {_number(signals.sample_rate, 6)} Hz" if signals.sample_rate else ""
    return f"{len(values):,} {kind} of {channels}{shortest}{counted(lengths.max(), 'sample')}{rate}"


def describe_clusters(analysis: Analysis) -> str:
    """Such as "3 clusters at λ = 0.52"."""
    clustering, method = analysis.clustering, analysis.path.problem.settings.method
    count = counted(clustering.n_clusters, "cluster")
    if analysis.answers:
        return f"{count} from {counted(len(analysis.answers), 'answer')}"
    if clustering.lam is None:
        return f"{count} by {method}"
    if method in LINKAGES:
        return f"{count} by {method} linkage, at height {clustering.lam:.4g}"
    return f"{count} at λ = {_number(clustering.lam)}"


def peaks_of(frequencies: Sequence[float], signals: Signals) -> str:
    """Frequencies with their unit."""
    return _with_unit([_number(frequency) for frequency in frequencies], signals)


def findings(analysis: Analysis) -> list[str]:
    """Sentences on centres like noise, the file's own groups, selected frequencies and bands."""
    clustering, signals, sentences = analysis.clustering, analysis.signals, on_noise(analysis)
    if (index := agreement(analysis)) is not None:
        sentences.append(
            f"Agreement with the data's own groups: {index:z.2f} "
            "(adjusted Rand index: 1 is perfect, 0 is chance)."
        )
    if clustering.selected is not None:
        table = frequency_table(analysis)
        chosen = table.iloc[:, 0][table["selected"]].tolist()
        which = f": {peaks_of(chosen, signals)}" if chosen else ""
        sentences.append(f"Selected {len(chosen):,} of {len(table):,} frequencies{which}.")
    if clustering.bands is not None:
        spans = [" to ".join(dict.fromkeys(map(_number, pair))) for pair in clustering.bands.limits]
        sentences.append(f"{counted(len(spans), 'band')}: {_with_unit(spans, signals)}.")
    return sentences


def _with_unit(items: list[str], signals: Signals) -> str:
    if not items:
        return ""
    more = f" and {len(items) - _MOST_LISTED:,} more" if len(items) > _MOST_LISTED else ""
    unit = "Hz" if signals.sample_rate else "cycles per sample"
    return f"{', '.join(items[:_MOST_LISTED])} {unit}{more}"


def _number(value: float, digits: int = 4) -> str:
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e7 else f"{value:.{digits}g}"
