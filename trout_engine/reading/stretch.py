"""Reading only a stretch of a recording."""

from collections.abc import Iterable, Sequence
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
    sampling = one.sampling
    return replace(
        one,
        sampling=replace(
            sampling, times=None if sampling.times is None else sampling.times[stretch]
        ),
        events=_within(one.events, stretch),
        triggers=_within(one.triggers, stretch),
        start=stretch.start,
        whole=Whole(length, bool(one.events), sampling),
    )


def _within(events: Sequence[Event], stretch: slice) -> tuple[Event, ...]:
    inside = (event for event in events if stretch.start <= event[0] < stretch.stop)
    return moved(inside, -stretch.start)


def moved(events: Iterable[Event], by: float) -> tuple[Event, ...]:
    return tuple((e[0] + by, e[1]) if len(e) == 2 else (e[0] + by, e[1], e[2]) for e in events)


def cropped(one: Series, options: ReadOptions) -> Series:
    """The stretch that the options ask for, unless the reader has seen to that."""
    if one.start is not None or not is_partial(options):
        return one
    length, sampling = one.values.shape[-1], one.sampling
    stretch = stretch_of(options, length, sampling.rate if sampling.even else None)
    return placed(replace(one, values=one.values[..., stretch]), stretch, length)
