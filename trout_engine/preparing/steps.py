"""The steps of preparation, in their order."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from .._utils.fields import changed_options, check_keywords
from .._utils.progress import checkpoint, portion
from ..errors import TroutError
from ..signals import Signals
from .conditioning import (
    apply_taper,
    remove_drift,
    remove_rumble,
    remove_trend,
    standardize,
)
from .cutting import cut_pieces
from .defaults import following
from .gaps import equalize_lengths, screen_gaps
from .in_memory import as_signals
from .marking import continuous, marks_of
from .marks import DRIFT_IN_WINDOWS, Marks
from .options import Preparation
from .ragged import noted, series_lengths
from .resampling import even_times
from .spans import in_samples
from .stretching import choose_lengths
from .suggestion import suggest_with

# A series is refused only when most of it would be made up.
_MAX_MISSING_IN_SERIES = 0.5


def prepare(signals: Any, **keywords: Any) -> Signals:
    """Make series finite, evenly sampled at one rate and equally long; cut and filter if asked.

    Parameters
    ----------
    signals : Signals, array or DataFrame
        Of shape (series, samples) or (series, channels, samples), real or complex, with NaN in gaps
        and tails. It is never changed.
    **keywords
        The fields of `Preparation`.

    Returns
    -------
    Signals
        With a note for each step that did something. Without keywords, every series keeps its
        place, and `Signals` that need nothing come back as they are.

    References
    ----------
    Ellis (2007), *Beat tracking by dynamic programming*, for peaks in a steady rhythm.

    Examples
    --------
    >>> from trout_engine import prepare
    >>> from trout_engine.datasets import make_ecg
    >>> prepare([[1, None, 3, 4], [5, 6, 7, 8]]).values[0].tolist()
    [1.0, 2.0, 3.0, 4.0]
    >>> prepare(make_ecg(seconds=20).signals, window="4 s", join_channels=True).values.shape
    (5, 2, 1000)
    """
    check_keywords(Preparation, keywords)
    return run_steps(signals, Preparation(**keywords))[0]


def find_marks(signals: Any, **keywords: Any) -> Marks:
    """Find where `prepare` would cut with the same keywords.

    Parameters
    ----------
    signals : Signals, array or DataFrame
        The recordings, as for `prepare`.
    **keywords
        The fields of `Preparation`. They must ask for a cut.

    Returns
    -------
    Marks
        One mark for each piece.

    References
    ----------
    Ellis (2007), *Beat tracking by dynamic programming*, for peaks in a steady rhythm.

    Examples
    --------
    >>> import numpy as np
    >>> from trout_engine.preparing import find_marks
    >>> pulses = np.exp(-(((np.arange(6000) % 200 - 100) / 5) ** 2))
    >>> find_marks(pulses, cut="peaks").samples[0][:3].tolist()
    [100, 300, 500]
    """
    check_keywords(Preparation, keywords)
    signals, options = _settle_cut(_checked(signals), Preparation(**keywords))
    if options.cut is None:
        raise TroutError('There are no marks without a cut. Give cut, such as "peaks".')
    return marks_of(signals, options)


def run_steps(
    data: Any, options: Preparation, samples: int | None = None
) -> tuple[Signals, Marks | None]:
    """What `prepare` and `find_marks` give, in one pass; with `samples`, series of that length."""
    signals, options = _settle_cut(_checked(data), options)
    regular = signals.times is None and signals.rates is None
    is_ready = regular and samples in (None, signals.values.shape[-1])
    if is_ready and options == Preparation() and not np.isnan(signals.values).any():
        return signals, None

    marks, settled = None, dict(signals.recipe or {}) | changed_options(options)
    if options.cut:
        with portion(0.0, 0.75):
            marks = marks_of(signals, options)
        signals, width = marks.recordings, DRIFT_IN_WINDOWS * max(marks.window, marks.extent)
        width = marks.settled.get("drift_window", width)
        if options.cut == "bursts" and options.window and options.lengths != "crop":
            samples = samples or marks.window
        settled |= {**marks.settled} | {"window": marks.window, "drift_window": None}
        # These point into the recordings at hand, and say nothing of others.
        settled |= dict.fromkeys(("like", "add_marks", "remove_marks"))
        settled |= {} if options.cut == "windows" else {"before": marks.before}
    else:
        allowed = _MAX_MISSING_IN_SERIES if options.max_missing is None else options.max_missing
        signals = screen_gaps(even_times(signals), allowed, drop=options.drop_incomplete)
        signals = continuous(signals, options)
        width = max(3, int(series_lengths(signals.values).max()) // 4)
    if signals.sample_rate:
        settled["resample_rate"] = signals.sample_rate
    if options.trend == "drift":
        if options.drift_window is not None:
            width = in_samples("drift_window", options.drift_window, signals.sample_rate)
        settled["drift_window"] = round(width)
        signals = (remove_rumble if options.cut == "bursts" else remove_drift)(
            signals, round(width)
        )
    checkpoint(0.85)
    if marks is not None:
        signals = cut_pieces(replace(marks, recordings=signals), options)

    checkpoint(0.9)
    how: str = options.lengths
    if how == "auto":
        # Pieces keep the pace of their recording, and a given length is that of an earlier fit.
        signals, how = (signals, "pad") if options.cut or samples else choose_lengths(signals)
    if np.ptp(series_lengths(signals.values)):
        settled["lengths"] = how
    # A trend or taper must follow what is kept of a series, and must not see its padding.
    if how != "pad":
        signals = equalize_lengths(signals, how, samples)
    magnitudes = np.nanmax(np.abs(signals.values), axis=-1, keepdims=True)
    if options.trend in ("mean", "linear"):
        signals = remove_trend(signals, options.trend)
    if options.taper:
        signals = apply_taper(signals, options.taper)
    signals = equalize_lengths(signals, "pad", samples)
    signals = standardize(signals, magnitudes) if options.normalize else signals
    recipe = {name: value for name, value in settled.items() if value is not None}
    return replace(signals, recipe=recipe if _is_one_preparation(recipe) else None), marks


def _is_one_preparation(recipe: dict[str, Any]) -> bool:
    """Series that were prepared twice may have had keywords that one call cannot combine."""
    try:
        Preparation(**recipe)
    except TroutError:
        return False
    return True


def _settle_cut(signals: Signals, options: Preparation) -> tuple[Signals, Preparation]:
    """The options with the suggested cut in place of "auto", and a note on why."""
    if options.cut != "auto":
        return signals, options
    given = changed_options(options)
    if (suggestion := suggest_with(signals, given)) is None:
        cuts = {option.name for option in fields(Preparation) if "cuts" in option.metadata}
        rest = {name: value for name, value in given.items() if name not in {*cuts, "cut"}}
        return noted(signals, "The series need no cut."), Preparation(**rest)
    return noted(signals, suggestion.reason), Preparation(**following(suggestion, given))


def _checked(data: Any) -> Signals:
    signals = as_signals(data)
    if signals.values.size == 0:
        raise TroutError("There are no series to prepare. Check what was read from the file.")
    dtype = complex if np.iscomplexobj(signals.values) else float
    if signals.values.dtype == dtype:
        return signals
    return replace(signals, values=signals.values.astype(dtype))
