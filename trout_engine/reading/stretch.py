"""Reading only a stretch of a recording."""

from dataclasses import replace

from ..preparing.spans import in_samples
from .options import ReadOptions
from .series import Event, Series, Whole


def is_partial(options: ReadOptions) -> bool:
    return options.start is not None or options.stop is not None


def stretch_of(options: ReadOptions, length: int, rate: float | None) -> slice:
    """The samples that the options ask for, of a series with this `length` and `rate`."""
    rate = options.sample_rate or rate
    start = 0 if options.start is None else in_samples("start", options.start, rate)
    stop = length if options.stop is None else in_samples("stop", options.stop, rate)
    stop = min(stop, length)
    return slice(min(start, stop), stop)


def placed(one: Series, stretch: slice, length: int) -> Series:
    """A series whose values are that `stretch` of `length` samples, with the events within it."""
    if stretch.stop - stretch.start == length:
        return one  # it can still be cropped, as a format that cannot seek is for each block
    first, last = stretch.start, stretch.stop
    events = tuple(_earlier(event, first) for event in one.events if first <= event[0] < last)
    return replace(one, events=events, start=first, whole=Whole(length, bool(one.events)))


def _earlier(event: Event, samples: int) -> Event:
    at = event[0] - samples
    return (at, event[1]) if len(event) == 2 else (at, event[1], event[2])


def cropped(one: Series, options: ReadOptions) -> Series:
    """The stretch that the options ask for, unless the reader has seen to that."""
    if one.start is not None or not is_partial(options):
        return one
    length, sampling = one.values.shape[-1], one.sampling
    stretch = stretch_of(options, length, sampling.rate if sampling.even else None)
    if sampling.times is not None:
        sampling = replace(sampling, times=sampling.times[stretch])
    return placed(replace(one, values=one.values[..., stretch], sampling=sampling), stretch, length)
