"""The steps of preparation, in their order."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._utils.fields import check_keywords
from ..errors import TroutError
from ..signals import Signals
from .conditioning import apply_taper, keep_band, remove_drift, remove_trend, standardize
from .cutting import cut_pieces, drop_gappy, thin
from .gaps import equalize_lengths, fill_gaps, screen_gaps
from .in_memory import as_signals
from .marks import Marks, place_marks
from .options import Preparation
from .ragged import series_lengths
from .resampling import common_rate, even_times

# A series is refused only when most of it would be made up. Pieces are many, so good ones remain.
_MAX_MISSING_IN_SERIES = 0.5
_MAX_MISSING_IN_PIECE = 0.1


def prepare(signals: Any, **keywords: Any) -> Signals:
    """Make series finite, evenly sampled at one rate and equally long; cut and filter if asked.

    Parameters
    ----------
    signals : Signals, array or DataFrame
        Of shape (series, samples) or (series, channels, samples), real or complex, with NaN in
        gaps and tails. It is never changed.
    **keywords
        The fields of `Preparation`.

    Returns
    -------
    Signals
        With a note for each step that did something. Without keywords, every series keeps its
        place, and `Signals` that need nothing come back as they are.
    """
    check_keywords(Preparation, keywords)
    options = Preparation(**keywords)
    signals = _checked(signals)
    regular = signals.times is None and signals.rates is None
    if regular and options == Preparation() and not np.isnan(signals.values).any():
        return signals

    detrend = options.detrend or ("drift" if options.cut == "peaks" else "none")
    if options.cut:
        marks = _marks(signals, options)
        if detrend == "drift":
            # A shorter median would follow the events, and flatten them.
            width = round(1.5 * max(marks.window, marks.extent))
            marks = replace(marks, recordings=remove_drift(marks.recordings, width))
        signals = cut_pieces(marks, options.cut)
    else:
        allowed = _MAX_MISSING_IN_SERIES if options.max_missing is None else options.max_missing
        signals = screen_gaps(even_times(signals), allowed, drop=options.drop_incomplete)
        signals = _continuous(signals, options)
        if detrend == "drift":
            signals = remove_drift(signals, max(3, int(series_lengths(signals.values).max()) // 4))

    # A trend or taper must follow what is kept of a series, and must not see its padding.
    if options.lengths != "pad":
        signals = equalize_lengths(signals, options.lengths)
    magnitudes = np.nanmax(np.abs(signals.values), axis=-1, keepdims=True)
    if detrend in ("mean", "linear"):
        signals = remove_trend(signals, detrend)
    if options.taper:
        signals = apply_taper(signals, options.taper)
    signals = equalize_lengths(signals, "pad")
    return standardize(signals, magnitudes) if options.normalize else signals


def find_marks(signals: Any, **keywords: Any) -> Marks:
    """Find where `prepare` would cut with the same keywords: one mark for each piece."""
    check_keywords(Preparation, keywords)
    options = Preparation(**keywords)
    if options.cut is None:
        raise TroutError('There are no marks without a cut. Give cut, such as "peaks".')
    return _marks(_checked(signals), options)


def _checked(data: Any) -> Signals:
    signals = as_signals(data)
    if signals.values.size == 0:
        raise TroutError("There are no series to prepare. Check what was read from the file.")
    dtype = complex if np.iscomplexobj(signals.values) else float
    if signals.values.dtype == dtype:
        return signals
    return replace(signals, values=signals.values.astype(dtype))


def _continuous(signals: Signals, options: Preparation) -> Signals:
    """The steps that want whole recordings: gaps, then the rate, then the band."""
    signals = common_rate(fill_gaps(signals), options.resample_rate)
    return keep_band(signals, options.min_frequency, options.max_frequency)


def _marks(signals: Signals, options: Preparation) -> Marks:
    # A recording may be mostly gaps and still hold good pieces, so only empty ones are refused.
    unfilled = screen_gaps(even_times(signals), 1, drop=options.drop_incomplete)
    marks = place_marks(_continuous(unfilled, options), options)
    allowed = _MAX_MISSING_IN_PIECE if options.max_missing is None else options.max_missing
    marks = drop_gappy(marks, unfilled.values, allowed)
    return thin(marks, options.max_pieces) if options.max_pieces else marks
