"""The choices that say how recordings become series."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, Literal

from .._utils.fields import described
from .._utils.text import listed
from ..errors import TroutError
from .events.pattern import Pattern
from .spans import parse_marks, parse_span, parse_spans, parse_stretches

_AROUND = ("peaks", "bursts", "like", "annotations", "times")
_CUTS = ("auto", "windows", *_AROUND)
_SHARES = ("overlap", "max_missing", "min_score")
_SPANS = ("window", "before", "spacing", "min_duration", "drift_window")
# The options that only one cut takes come first, since every cut takes a window.
IMPLIED_CUTS = {
    "like": "like",
    "pattern": "like",
    "at": "times",
    "annotations": "annotations",
    "window": "windows",
}
_PARSERS = {"like": parse_stretches, "add_marks": parse_marks, "remove_marks": parse_marks}
DETECTED = ("peaks", "bursts", "like")
"""The cuts that find events in the signal itself."""


@dataclass(frozen=True, kw_only=True)
class Preparation:
    """How to prepare series: the keywords of `prepare`.

    A length or position is a whole number of samples (``2048``), or text with a unit of time
    (``"0.8 s"``; also ns, us, ms, min, h and d), which needs a known sample rate. Steps run in this
    order: times, channels, gaps, rate, band, drift, cut, cropping or stretching, trend, taper,
    padding, normalising.

    Parameters
    ----------
    cut : {"auto", "windows", "peaks", "bursts", "like", "annotations", "times", "none"}, optional
        How to cut recordings into pieces; "auto" takes what `suggest_cut` gives. By default they
        are not cut, but giving ``like``, ``at``, ``annotations`` or ``window`` implies a cut.
    join_channels : bool, default=False
        Keep series that were recorded together as the channels of each piece. `analyse`, the
        dashboard and the command line decide it from the data unless it is given.
    window : int or str, optional
        The length of each piece; by default from the data. Shorter bursts are padded to it.
    overlap : float, default=0.0
        For windows: the share of each that the next one repeats, below 1.
    before : int or str, optional
        How much of a piece lies before its mark; 0 starts at the mark. By default about a third,
        and 0 for bursts.
    polarity : {"positive", "negative"}, optional
        Take only such peaks; by default both.
    spacing : int or str, optional
        The shortest distance between peaks, of which the stronger is kept; or the shortest silence
        between bursts. By default from the data.
    min_duration : int or str, optional
        The shortest burst; by default from the data.
    min_rise : float, optional
        How many decibels a burst must rise above the background; by default from the data.
    min_height : float, optional
        How far a peak must stand from the baseline, in the recording's units; by default from the
        data.
    annotations : list of str, optional
        The labels to cut around, such as ``["N", "V"]``; by default all that mark events.
    to_offset : bool, default=False
        End each piece where its annotation ends, although ``window`` is given. Without a window,
        annotations that have durations are always cut from onset to offset.
    at : list of int or str, optional
        Where to cut, counted from each recording's start, such as ``"10, 25.5, 40 s"``.
    like : list of (start, stop) or (start, stop, recording), optional
        Find everything that is like these stretches, such as ``[("12.0 s", "13.1 s")]`` or
        ``"12.0 s-13.1 s"``. They count from the start of the file, as ``at`` does, in the first
        recording unless one is named. A mark is where the middle of its example falls, and a piece
        is as long as the median example.
    min_score : float, optional
        How like the examples an event must be, from 0 to 1; by default from the data.
    pattern : str, optional
        What a search has learnt from its examples. It takes the place of ``like`` in
        `Signals.recipe`, and is not for typing.
    add_marks, remove_marks : list of (recording, position), optional
        Single marks to add to the cut's own, or to remove from them: the nearest, within half a
        piece. Positions count as ``at`` does, and one alone is in the first recording. They are
        no part of the recipe.
    max_pieces : int, optional
        Keep at most this many pieces, spread evenly; by default all.
    group_by_source : bool, default=False
        Take each piece's recording for its known class, to score the clusters against.
    lengths : {"auto", "pad", "crop", "resample"}, default="auto"
        Even out unequal lengths: pad short series, crop to the shortest, or resample to the
        longest, which gives up the sample rate. "auto" resamples where similar series then fit
        much better, and otherwise pads. It always pads pieces that were cut from a recording.
    resample_rate : float, optional
        The rate to resample to, in hertz, with an anti-aliasing filter; by default the highest.
    max_missing : float, optional
        The largest share that may be interpolated; by default 0.5 of a series, or 0.1 of a piece.
    drop_incomplete : bool, default=False
        Leave out series with too many gaps, instead of stopping.
    keep_faults : bool, default=False
        Take glitches and stretches of one value as they are. Otherwise they count as gaps, with a
        note, when events are searched for.
    detrend : {"none", "mean", "linear", "drift"}, optional
        What to remove. Drift is found by a running median, or for bursts taken out by a high-pass
        filter. By default "drift" for peaks, bursts and like, and else "none".
    drift_window : int or str, optional
        The median's width, or the filter's period. By default 1.5 pieces, a quarter of an uncut
        series, or an octave below the bursts.
    min_frequency, max_frequency : float, optional
        The band to keep, in hertz: a fourth-order Butterworth filter, run both ways so that it
        delays nothing. By default there is no filter.
    taper : {"hann", "tukey", "dpss"}, optional
        Fade the ends to the series' mean; by default they stay. "tukey" tapers a quarter, and
        "dpss" has NW = 2.5.
    normalize : bool, default=False
        Bring each channel to mean 0 and standard deviation 1. Constant series become zero.

    Notes
    -----
    None and empty text stand for the default. Each field's metadata holds "help" and a "kind"
    ("text", "list", "number", "integer" or "boolean"); "choices" where they are fixed; "cuts" where
    the field belongs to certain values of ``cut``, and is refused with any other; and "is_guessed"
    where `analyse` decides it unless it is given. One with "is_learnt" has no control.

    Examples
    --------
    >>> from trout_engine.preparing import Preparation
    >>> Preparation(window="4 s", overlap=0.5).cut
    'windows'
    """

    cut: Literal["auto", "windows", "peaks", "bursts", "like", "annotations", "times"] | None = (
        described(
            None,
            "text",
            "Cut each recording into windows, into bursts from onset to offset, or into pieces "
            "around its peaks, whatever is like an example, its annotations or listed times. Auto "
            "takes the cut that suits it.",
            choices=_CUTS,
        )
    )
    join_channels: bool = described(
        False,
        "boolean",
        "Keep leads, axes and other series that were recorded together as the channels of each "
        "piece.",
        cuts=_CUTS,
        is_guessed=True,
    )
    window: int | str | None = described(
        None,
        "text",
        "The length of each piece, in samples (2048) or as a time with its unit (0.8 s).",
        cuts=_CUTS,
    )
    overlap: float = described(
        0.0,
        "number",
        "The share of each window that the next one repeats, from 0 to below 1.",
        cuts=("windows",),
    )
    before: int | str | None = described(
        None,
        "text",
        "How much of each piece lies before its mark, in samples (90) or as a time (0.25 s).",
        cuts=_AROUND,
    )
    polarity: Literal["positive", "negative"] | None = described(
        None,
        "text",
        "Take only peaks that point up (positive) or down (negative), instead of both.",
        choices=("positive", "negative"),
        cuts=("peaks",),
    )
    spacing: int | str | None = described(
        None,
        "text",
        "The shortest distance between two peaks, or silence between two bursts, in samples (70) "
        "or as a time (0.2 s).",
        cuts=("peaks", "bursts"),
    )
    min_duration: int | str | None = described(
        None,
        "text",
        "The shortest burst, in samples (500) or as a time (15 ms).",
        cuts=("bursts",),
    )
    min_rise: float | None = described(
        None,
        "number",
        "How far a burst must rise above the background, in decibels.",
        cuts=("bursts",),
    )
    min_height: float | None = described(
        None,
        "number",
        "How far a peak must stand from the baseline, in the recording's units.",
        cuts=("peaks",),
    )
    annotations: Sequence[str] | None = described(
        None, "list", "The annotation labels to cut around, such as N,V.", cuts=("annotations",)
    )
    to_offset: bool = described(
        False,
        "boolean",
        "End each piece where its annotation ends, although the length of a piece is given.",
        cuts=("annotations",),
    )
    at: Sequence[int | str] | None = described(
        None,
        "list",
        "Where to cut, from the recording's start, in samples (500, 900) or as times (1.5, 4 s).",
        cuts=("times",),
    )
    like: Sequence[Any] | None = described(
        None,
        "list",
        "Find everything that is like these stretches, in samples (2400-2620) or as times "
        "(12.0 s-13.1 s), of the first recording or of a named one (walk @ 12.0 s-13.1 s).",
        cuts=("like",),
    )
    min_score: float | None = described(
        None,
        "number",
        "How like the examples an event must be, from 0 to 1.",
        cuts=("like",),
    )
    pattern: str | None = described(
        None,
        "text",
        "What a search has learnt from its examples, as a recipe holds it.",
        cuts=("like",),
        is_learnt=True,
    )
    add_marks: Sequence[Any] | None = described(
        None,
        "list",
        "Marks to add, in samples (500) or as times (1.5 s), in the first recording or in a named "
        "one (walk @ 1.5 s).",
        cuts=_CUTS,
    )
    remove_marks: Sequence[Any] | None = described(
        None, "list", "Marks to remove, given like those to add.", cuts=_CUTS
    )
    max_pieces: int | None = described(
        None,
        "integer",
        "Keep at most this many pieces, spread evenly over the recordings.",
        cuts=_CUTS,
    )
    group_by_source: bool = described(
        False,
        "boolean",
        "Take each piece's recording for its known class, to compare the clusters with.",
        cuts=_CUTS,
    )
    lengths: Literal["auto", "pad", "crop", "resample"] = described(
        "auto",
        "text",
        "Even out unequal lengths: pad the short series, crop the long ones, or resample each to "
        "the longest. Auto resamples where that makes similar series fit much better, and else "
        "pads.",
        choices=("auto", "pad", "crop", "resample"),
    )
    resample_rate: float | None = described(
        None, "number", "Resample every series to this rate, in hertz."
    )
    max_missing: float | None = described(
        None,
        "number",
        "The largest share of a series that may be interpolated across gaps: unless given, 0.5, "
        "or 0.1 of a cut piece.",
    )
    drop_incomplete: bool = described(
        False,
        "boolean",
        "Leave out series with too many gaps, instead of stopping.",
    )
    keep_faults: bool = described(
        False,
        "boolean",
        "Keep glitches and stretches of one value, which otherwise count as gaps when events are "
        "searched for.",
        cuts=_CUTS,
    )
    detrend: Literal["none", "mean", "linear", "drift"] | None = described(
        None,
        "text",
        "Remove each series' mean, its straight-line trend or its wandering baseline (drift); "
        "unless given, drift is removed when events are searched for.",
        choices=("none", "mean", "linear", "drift"),
    )
    drift_window: int | str | None = described(
        None,
        "text",
        "What changes more slowly than this counts as drift, in samples (500) or as a time (2 s).",
    )
    min_frequency: float | None = described(
        None, "number", "Filter out frequencies below this, in hertz."
    )
    max_frequency: float | None = described(
        None, "number", "Filter out frequencies above this, in hertz."
    )
    taper: Literal["hann", "tukey", "dpss"] | None = described(
        None,
        "text",
        "Fade both ends of each series, so that they do not smear its spectrum.",
        choices=("hann", "tukey", "dpss"),
    )
    normalize: bool = described(
        False,
        "boolean",
        "Bring each series, or each channel, to mean 0 and standard deviation 1.",
    )

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            if value is not None and not (isinstance(value, str) and not value.strip()):
                value = _checked(option.name, value, option.metadata)
            else:
                value = None
            object.__setattr__(self, option.name, option.default if value is None else value)
        if self.cut is None:
            implied = (cut for name, cut in IMPLIED_CUTS.items() if getattr(self, name) is not None)
            object.__setattr__(self, "cut", next(implied, None))
        self._check_combination()

    @property
    def trend(self) -> str:
        """What `detrend` comes to."""
        return self.detrend or ("drift" if self.cut in DETECTED else "none")

    def _check_combination(self) -> None:
        if self.drift_window is not None and self.trend != "drift" and self.cut != "auto":
            raise TroutError(
                'drift_window applies only where detrend is "drift". Set detrend, or leave it out.'
            )
        for option in fields(self):
            cuts = option.metadata.get("cuts")
            if cuts and self.cut not in cuts and getattr(self, option.name) != option.default:
                raise TroutError(
                    f"{option.name} applies only where cut is "
                    f"{' or '.join(listed([cut]) for cut in cuts)}. Set cut, or leave it out."
                )
        if self.cut == "times" and self.at is None:
            raise TroutError('cut is "times", but none are listed. Give at, such as "1.5, 4 s".')
        if self.cut == "like" and (self.like is None) == (self.pattern is None):
            raise TroutError(
                'cut is "like", which needs examples: give like, such as "12.0 s-13.1 s", or else '
                "the pattern of a recipe, but not both."
            )
        if self.pattern is not None and self.min_score is None:
            raise TroutError("pattern needs the min_score of its recipe. Give both.")
        if self.overlap == 1:
            raise TroutError("overlap is 1, so the windows would never advance. Give less.")
        if (self.min_frequency or 0) >= (self.max_frequency or math.inf):
            raise TroutError(
                f"min_frequency is {self.min_frequency:g} and max_frequency is "
                f"{self.max_frequency:g}, which leaves nothing. Make min_frequency the lower."
            )


def _checked(name: str, value: Any, metadata: Mapping[str, Any]) -> Any:
    """The value in its plain, hashable form."""
    if name == "cut" and value == "none":
        return None
    if "choices" in metadata:
        if isinstance(value, str) and value.lower() in metadata["choices"]:
            return value.lower()
        raise TroutError(f"{name} is {value!r}. Choose from {listed(metadata['choices'])}.")
    if name in _SPANS:
        return parse_span(name, value)
    if name in _PARSERS:
        return _PARSERS[name](name, value) or None
    if name == "pattern":
        Pattern.from_text(value)
        return value
    if metadata["kind"] == "list":
        items = _items(value)
        return (parse_spans(name, items) if name == "at" else tuple(items)) if items else None
    if metadata["kind"] == "boolean":
        if not isinstance(value, Iterable) and value in (True, False):
            return bool(value)
        raise TroutError(f"{name} is {value!r}. Give True or False.")
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if metadata["kind"] == "integer":
        if number.is_integer() and number >= 1:
            return int(number)
        raise TroutError(f"{name} is {value!r}. Give a whole number, 1 or more.")
    if name in _SHARES:
        if 0 <= number <= 1:
            return number
        raise TroutError(f"{name} is {value!r}. Give a share from 0 to 1, such as 0.5 for half.")
    if name == "min_frequency" and number == 0:
        return None
    if 0 < number < math.inf:
        return number
    raise TroutError(f"{name} is {value!r}. Give a number above zero.")


def _items(value: Any) -> list[str]:
    if isinstance(value, str):
        value = value.split(",")
    items = value if isinstance(value, Iterable) else [value]
    return [text for item in items if (text := str(item).strip())]
