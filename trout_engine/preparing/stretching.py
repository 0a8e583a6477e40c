"""Whether series of unequal length fit each other better stretched or padded."""

from dataclasses import replace

import numpy as np
from scipy import fft

from .._utils.rows import evenly, row_norms, with_channels
from ..signals import Signals
from .gaps import equalize_lengths
from .ragged import keep_series, noted, series_lengths

# So many series are compared, each with so many of its nearest, on so many of the slowest cycles.
_SAMPLE, _NEIGHBOURS, _CYCLES = 60, 3, 64
# Stretching discards each series' duration, so it must leave at most this share of the misfit.
_CLEARLY_LESS = 0.75
# Series that correlate this nearly perfectly fit as well as they need to.
_CLOSE_ENOUGH = 0.02


def choose_lengths(signals: Signals) -> tuple[Signals, str]:
    """``signals`` with a note if they are to be stretched, and "resample" or "pad"."""
    values, lengths = signals.values, series_lengths(signals.values)
    if not np.ptp(lengths) or len(values) <= 2 * _NEIGHBOURS or np.iscomplexobj(values):
        return signals, "pad"
    # In an order of their own, so that the order that they come in cannot show.
    order = np.lexsort((np.nansum(values.reshape(len(values), -1), axis=1), lengths))
    sample = keep_series(replace(signals, annotations=()), np.sort(evenly(order, _SAMPLE)))
    padded, stretched = (_misfit(equalize_lengths(sample, how)) for how in ("pad", "resample"))
    if stretched + _CLOSE_ENOUGH >= _CLEARLY_LESS * (padded + _CLOSE_ENOUGH):
        return signals, "pad"
    note = (
        f"Similar series correlate by {1 - stretched:.2f} when stretched to one length, and by "
        f"{1 - padded:.2f} when padded. To let their durations count, set lengths='pad'."
    )
    return noted(signals, note), "resample"


def _misfit(signals: Signals) -> float:
    """The usual 1 − correlation of a series with its nearest, at the best delay."""
    spectra = fft.rfft(with_channels(signals.values))
    spectra[..., 0] = 0
    units = (spectra / np.maximum(row_norms(spectra), 1e-300)[:, None, None])[..., :_CYCLES]
    products = np.einsum("icf,jcf->ijf", units, units.conj())
    correlations = fft.ifft(products, 8 * _CYCLES, norm="forward").real.max(axis=-1)
    np.fill_diagonal(correlations, -1)
    return float(1 - np.median(np.sort(correlations)[:, -_NEIGHBOURS:].mean(axis=1)))
