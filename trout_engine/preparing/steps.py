"""The steps of preparation, in their order."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from .._utils.fields import changed_options, check_keywords
from ..errors import TroutError
from ..signals import Signals
from .channels import join_channels
from .conditioning import (
    apply_taper,
    keep_band,
    remove_drift,
    remove_rumble,
    remove_trend,
    standardize,
)
from .cutting import cut_pieces, drop_gappy, thin
from .gaps import equalize_lengths, fill_gaps, screen_gaps
from .in_memory import as_signals
from .marks import DRIFT_IN_WINDOWS, Marks, NoEventsError, max_missing, place_marks
from .options import DETECTED, Preparation
from .ragged import noted, series_lengths, without_tails
from .resampling import common_rate, even_times
from .screening import Suspects, as_gaps, screened
from .spans import in_samples
from .suggestion import suggest_cut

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
    return _marks(signals, options)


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
        marks = _marks(signals, options)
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
        signals = _continuous(signals, options)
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
    if marks is not None:
        signals = cut_pieces(replace(marks, recordings=signals), options)

    if np.ptp(series_lengths(signals.values)):
        settled["lengths"] = options.lengths
    # A trend or taper must follow what is kept of a series, and must not see its padding.
    if options.lengths != "pad":
        signals = equalize_lengths(signals, options.lengths, samples)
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
    if (suggestion := suggest_cut(signals)) is None:
        cuts = {option.name for option in fields(Preparation) if "cuts" in option.metadata}
        rest = {name: value for name, value in given.items() if name not in {*cuts, "cut"}}
        return noted(signals, "The series need no cut."), Preparation(**rest)
    cut = suggestion.keywords["cut"]
    chosen = Preparation(**{**suggestion.keywords, **given, "cut": cut})
    return noted(signals, suggestion.reason), chosen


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
    if options.join_channels:
        unfilled = join_channels(unfilled)

    def search(suspects: list[Suspects]) -> tuple[Marks | NoEventsError, list[int]]:
        try:
            marks = _marks_between_gaps(as_gaps(unfilled, suspects), options)
        except NoEventsError as error:
            return error, [0] * len(suspects)
        return marks, [len(samples) for samples in marks.samples]

    is_screened = options.cut in DETECTED and not options.keep_faults
    marks = screened(without_tails(unfilled.values), search) if is_screened else search([])[0]
    if isinstance(marks, NoEventsError):
        raise marks
    return thin(marks, options.max_pieces) if options.max_pieces else marks


def _marks_between_gaps(unfilled: Signals, options: Preparation) -> Marks:
    recordings = _continuous(unfilled, options)
    rates, rate = (
        unfilled.rates or (unfilled.sample_rate,) * len(unfilled.names),
        recordings.sample_rate,
    )
    scales = np.array([own / rate if own and rate else 1.0 for own in rates])
    marks = place_marks(recordings, options, scales, unfilled.values)
    return drop_gappy(marks, unfilled.values, max_missing(options))
