"""The steps from recordings to their marks: times, channels, faults, gaps, rate, band and cut."""

from dataclasses import replace

import numpy as np

from ..signals import Signals
from .channels import join_channels
from .conditioning import keep_band
from .coverage import coverage_of
from .cutting import drop_gappy, thin
from .gaps import fill_gaps, screen_gaps
from .marks import Marks, NoEventsError, max_missing, place_marks
from .options import DETECTED, Preparation
from .ragged import without_tails
from .resampling import common_rate, even_times
from .screening import Suspects, as_gaps, screened


def continuous(signals: Signals, options: Preparation) -> Signals:
    """The steps that want whole recordings: gaps, then the rate, then the band."""
    signals = common_rate(fill_gaps(signals), options.resample_rate)
    return keep_band(signals, options.min_frequency, options.max_frequency)


def marks_of(signals: Signals, options: Preparation) -> Marks:
    """Where `options` cut the recordings as they were read."""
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
    recordings = continuous(unfilled, options)
    rates, rate = (
        unfilled.rates or (unfilled.sample_rate,) * len(unfilled.names),
        recordings.sample_rate,
    )
    scales = np.array([own / rate if own and rate else 1.0 for own in rates])
    marks = place_marks(recordings, options, scales, unfilled.values)
    coverage = coverage_of(unfilled, every_channel=max_missing(options) < 1)
    marks = replace(marks, recordings=replace(marks.recordings, coverage=coverage))
    return drop_gappy(marks, unfilled.values, max_missing(options))
