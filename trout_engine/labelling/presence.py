"""Where a recording can hold events like the taught ones.

A detector suits itself to whatever it is given, so it would find events in a stretch with the leads
off. What the taught events were like is therefore kept: their band of frequencies, their height in
it, how far they rose above their background, and how long they paused. Stretches with nothing of
the kind are hidden from the detector.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy
from scipy import fft, ndimage

from .._utils.rows import evenly, with_channels
from ..preparing.channels import recordings_in
from ..signals import Signals

# The band holds the middle of the events' energy, between these shares, and at least an octave.
_BAND_SHARES = (0.25, 0.9)
# The band is measured on so many events.
_SAMPLE = 200
# The envelope is followed in so many steps to a piece, and its background over so many pieces.
_STEPS, _BACKGROUND = 16, 8
# As shares of a faint taught event: what is this loud is looked at whatever its background, since
# it may be a run of an unknown kind; and what is fainter than the second figure is no event.
_LOUD, _FAINTEST = 0.5, 0.1
# No more contrast is asked for than this, which the smoothed envelope of noise seldom has: events
# that are smaller or come faster than the taught ones have less than those did.
_BEYOND_NOISE = 3.0
# No pause shorter than so many usual intervals, or twice the taught long ones, is out of the way.
_USUAL_INTERVALS = 10


@dataclass(frozen=True)
class Presence:
    """What was learnt about an event. Times are in seconds, or in samples where there is no rate.

    Attributes
    ----------
    band : (float, float)
        The frequencies that hold most of the events' energy.
    window : float
        The length of a piece.
    pause : float
        A longer time without an event is out of the ordinary.
    loud, faintest : float
        An envelope above the first may be an event, and one below the second is none.
    contrast : float
        Between the two, how many times its background it must be.
    """

    band: tuple[float, float]
    window: float
    pause: float
    has_rate: bool
    loud: float = np.inf
    faintest: float = 0.0
    contrast: float = 1.0

    @classmethod
    def of(cls, pieces: Signals, recordings: Signals, *, has_size: bool) -> Self:
        """From the ``pieces`` of taught ``recordings``. Without ``has_size``, any height serves."""
        assert pieces.events is not None
        recipe, rate = pieces.recipe or {}, pieces.event_rate or 1.0
        values = with_channels(pieces.values)[evenly(np.arange(len(pieces.names)), _SAMPLE)]
        window = recipe.get("window", values.shape[-1]) / rate
        intervals = pieces.events.intervals[np.isfinite(pieces.events.intervals)] / rate
        usual, long = np.quantile(intervals, [0.5, 0.99]) if intervals.size else (window, window)
        # Stretched pieces have lost their frequencies.
        low, high = (0, 0.5) if recipe.get("lengths") == "resample" else _band(values)
        pause = float(max(_USUAL_INTERVALS * max(usual, window), 2 * long))
        known = cls((low * rate, high * rate), window, pause, pieces.event_rate is not None)
        if recordings.events is not None:  # they came ready cut, so their background is unknown
            height = np.quantile(_envelope(values, known.band, rate, window).max(axis=-1), 0.25)
            return known._with_height(height) if has_size else known

        found = []
        for rows, own_rate in _tracks(recordings, together=values.shape[1] > 1):
            envelope, quiet = known._levels(recordings.values[rows], own_rate or rate)
            tops, _ = scipy.signal.find_peaks(envelope, distance=_STEPS // 2)
            found.append((envelope[tops], quiet[tops]))
        if not found or not (levels := np.hstack(found)).size:
            return known
        # The events are the envelope's highest peaks, and a faint one is at their lower quartile.
        heights, quiet = levels[:, np.argsort(-levels[0])[: len(pieces.names)]]
        contrast = np.quantile(heights / np.maximum(quiet, 1e-6 * heights), 0.25)
        known = replace(known, contrast=float(min(np.sqrt(contrast), _BEYOND_NOISE)))
        return known._with_height(np.quantile(heights, 0.25)) if has_size else known

    def at(self, rate: float | None) -> float:
        """The samples of a recording at this ``rate`` in one unit of these times."""
        return rate if rate and self.has_rate else 1.0

    @property
    def has_size(self) -> bool:
        """Whether an event must be about as large as the taught ones."""
        return self.faintest > 0

    def _with_height(self, height: float) -> Self:
        return replace(self, loud=float(_LOUD * height), faintest=float(_FAINTEST * height))

    def without_empty(self, recordings: Signals, together: bool) -> Signals:
        """The same, with gaps in place of the long pauses in which nothing is like an event.

        Series of one origin are judged ``together`` if they are to be the channels of a piece.
        """
        values = recordings.values
        for rows, rate in _tracks(recordings, together):
            for start, stop in self._empty(recordings.values[rows], self.at(rate)):
                if values is recordings.values:
                    values = values.astype(np.result_type(values, float))
                # The end samples stay, so that the recording keeps its length.
                values[rows, ..., max(start, 1) : min(stop, values.shape[-1] - 1)] = np.nan
        return replace(recordings, values=values)

    def _empty(self, channels: np.ndarray, rate: float) -> np.ndarray:
        """The starts and stops (stretches, 2), each a piece's length away from any event."""
        envelope, quiet = self._levels(channels, rate)
        stands_out = (envelope > self.faintest) & (envelope >= self.contrast * quiet)
        step = _step(self.window, rate)
        moments = np.flatnonzero(stands_out | (envelope > self.loud)) * step
        reach = round(self.window * rate) + step
        starts, stops = (
            np.append(0, moments + reach),
            np.append(moments - reach, channels.shape[-1]),
        )
        return np.column_stack([starts, stops])[stops - starts > self.pause * rate]

    def _levels(self, channels: np.ndarray, rate: float) -> tuple[np.ndarray, np.ndarray]:
        """One recording's envelope, and its background."""
        channels = _bridged(channels.reshape(-1, channels.shape[-1]))
        envelope, span = _envelope(channels, self.band, rate, self.window), _STEPS * _BACKGROUND
        return envelope, ndimage.percentile_filter(envelope, 25, min(span, len(envelope)))


def _tracks(recordings: Signals, together: bool) -> Iterator[tuple[list[int], float | None]]:
    """The rows of each recording that is evenly sampled at one rate, and that rate."""
    rows = range(len(recordings.names) if recordings.times is None else 0)
    groups = [[row] for row in rows]
    if groups and together and recordings.values.ndim == 2:
        groups = list(recordings_in(recordings).values()) if recordings.origins else [list(rows)]
    for group in groups:
        own = recordings.rates or (recordings.sample_rate,) * len(rows)
        if len(rates := {own[row] for row in group}) == 1:
            yield group, rates.pop()


def _step(window: float, rate: float) -> int:
    return max(1, round(window * rate / _STEPS))


def _band(pieces: np.ndarray) -> tuple[float, float]:
    """In cycles per sample. Each piece counts alike, whatever its size."""
    spectra = fft.fft(pieces - pieces.mean(axis=-1, keepdims=True))
    power = (np.abs(spectra) ** 2).sum(axis=1)
    power /= np.maximum(power.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    frequencies = np.abs(fft.fftfreq(pieces.shape[-1]))
    low, high = np.quantile(
        frequencies, _BAND_SHARES, weights=power.sum(axis=0) + 1e-300, method="inverted_cdf"
    )
    low = min(low, np.sqrt(low * high / 2))
    return float(low), float(max(high, 2 * low))


def _envelope(
    values: np.ndarray, band: tuple[float, float], rate: float, window: float
) -> np.ndarray:
    """The root of the power in the band, over the channels (..., channels, samples) and steps."""
    values, step = values - values.mean(axis=-1, keepdims=True), _step(window, rate)
    for edge, kind in zip(band, ("highpass", "lowpass"), strict=True):
        if 0 < edge < 0.45 * rate:
            sections = scipy.signal.butter(2, edge, kind, fs=rate, output="sos")
            values = scipy.signal.sosfiltfilt(
                sections, values, padlen=min(values.shape[-1] - 1, step)
            )
    power = (np.abs(values) ** 2).sum(axis=-2)
    return np.sqrt(ndimage.uniform_filter1d(power, 2 * step)[..., ::step].clip(0))


def _bridged(channels: np.ndarray) -> np.ndarray:
    """With a straight line across each gap, so that its edges are no events."""
    if not (is_gap := np.isnan(channels)).any():
        return channels
    places = np.arange(channels.shape[-1])
    return np.array(
        [
            np.zeros(len(one)) if gaps.all() else np.interp(places, places[~gaps], one[~gaps])
            for one, gaps in zip(channels, is_gap, strict=True)
        ]
    )
