"""Tables of what frequency selection and biclustering found."""

import numpy as np
import pandas as pd

from ..analysis import Analysis
from ..errors import TroutError
from ..signals import Signals


def frequency_unit(signals: Signals) -> str:
    """The unit of frequencies, as the end of a column's name."""
    return "hz" if signals.sample_rate else "cycles_per_sample"


def has_frequencies(analysis: Analysis) -> bool:
    """Whether frequencies were selected, or fused into bands."""
    return analysis.clustering.selected is not None or analysis.clustering.bands is not None


def frequency_table(analysis: Analysis) -> pd.DataFrame:
    """One row per frequency, rising, with "selected" or "band" where the method gives them."""
    clustering, signals = analysis.clustering, analysis.signals
    frequencies = analysis.path.problem.spectra.fourier.frequencies(signals.sample_rate)
    rising = np.argsort(frequencies)
    table = pd.DataFrame({f"frequency_{frequency_unit(signals)}": frequencies[rising]})
    if clustering.selected is not None:
        table["selected"] = clustering.selected[rising]
    if clustering.bands is not None:
        table["band"] = clustering.bands.labels
    return table


def band_table(analysis: Analysis) -> pd.DataFrame:
    """One row per band: its number, its two limits, and a column for each cluster's amplitude."""
    bands, unit = analysis.clustering.bands, frequency_unit(analysis.signals)
    if bands is None:
        raise TroutError("This analysis has no bands. Use method='biclustering' to find some.")
    columns = [f"lowest_{unit}", f"highest_{unit}", *analysis.cluster_names]
    table = pd.DataFrame(np.hstack([bands.limits, bands.levels.T]), columns=columns)
    table.insert(0, "band", table.index, allow_duplicates=True)
    return table
