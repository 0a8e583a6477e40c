"""Series with their names, rate and history: what readers give and clustering takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from .errors import TroutError


class _NoGroup(str):
    """It reads "none", but can be told from a class that a file calls so."""


NO_GROUP = _NoGroup("none")
"""The group of a series whose file gives it none, where others have one."""
_BLANKS = {"", "?", "-", "na", "n/a", "#n/a", "nan", "null", "unlabelled", "unlabeled"}


def is_unlabelled(group: Any) -> bool:
    """Whether a series' group only says that it has none."""
    return group is None or isinstance(group, _NoGroup) or str(group).strip().lower() in _BLANKS


def later(moment: datetime | None, seconds: float) -> datetime | None:
    """So many seconds after a moment; None if that is not known, or is on no calendar."""
    try:
        return moment and moment + timedelta(seconds=float(seconds))
    except (OverflowError, ValueError):
        return None


@dataclass(frozen=True)
class Annotation:
    """An event that a file marks on one of its recordings, such as a heartbeat.

    One that has a ``duration``, in samples, lasts that long from its ``sample`` on.
    """

    series: int
    sample: float
    label: str
    duration: float | None = None


class Stretch(NamedTuple):
    """A part of a recording without a gap. Times are in seconds, or in samples without a rate."""

    source: str
    start: float
    stop: float


@dataclass(frozen=True, eq=False)
class Events:
    """When pieces happened in their recordings, in the pieces' own samples.

    Attributes
    ----------
    marks : int ndarray of shape (pieces,)
        The peak, annotation or onset, counted from 0; for a window, its first sample.
    intervals : ndarray of shape (pieces, 2)
        From the mark before and to the mark after, whether or not those were kept. NaN for none.
    usual : ndarray of shape (pieces,)
        The usual interval at that time; NaN for a lone mark.
    scales : ndarray of shape (pieces,)
        The recording's samples in one of these: 1 unless it was resampled.
    durations : int ndarray of shape (pieces,), or None
        For bursts, and annotations that have a duration, from onset to offset.
    """

    marks: np.ndarray
    intervals: np.ndarray
    usual: np.ndarray
    scales: np.ndarray
    durations: np.ndarray | None = None

    def __getitem__(self, rows: np.ndarray) -> "Events":
        columns = (self.marks, self.intervals, self.usual, self.scales)
        durations = None if self.durations is None else self.durations[rows]
        marks, intervals, usual, scales = (column[rows] for column in columns)
        return Events(marks, intervals, usual, scales, durations)

    @classmethod
    def joined(cls, parts: Sequence["Events"]) -> "Events":
        """The events of several recordings, one after the other."""
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.concatenate(column) for column in columns if column[0] is not None))


@dataclass(frozen=True, eq=False)
class Signals:
    """A set of series, with their names, rate and history.

    Only ``values`` and ``names`` are required; the rest default to None, or to an empty tuple.

    Attributes
    ----------
    values : ndarray of shape (series, samples) or (series, channels, samples)
        In the file's units. Gaps, masked values and the tails of shorter series are NaN.
    names : tuple of str
        One per series.
    groups : tuple of str, or None
        The file's own class of each series.
    sample_rate : float or None
        In hertz.
    notes : tuple of str
        Every guess made and everything left out, in plain words.
    channel_names : tuple of str, or None
        One per channel of multichannel series.
    unit : str or None
        The unit of ``values``, where the file gives one for all series.
    rates : tuple of float or None, or None
        Each series' own rate, where they differ; ``sample_rate`` is then None.
    times : ndarray of shape (series, samples), or None
        When each sample was taken, where sampling is uneven; NaN past a series' end.
    time_unit : str or None
        The unit of ``times``: "s" where it is known to be seconds.
    time_step : float or None
        The time between even samples, where it is known but the rate is not, in ``time_unit``.
    annotations : tuple of Annotation
        Events that the file marks, each with its ``series``, ``sample``, ``label`` and
        ``duration``, which is in samples or None.
    sources : tuple of str, or None
        For pieces cut from recordings: the recording's name.
    starts : tuple of int, or None
        Each piece's first sample in its recording.
    origins : tuple of (str, str), or None
        Where series were recorded together, as leads or axes are: each one's recording, and its
        name as a channel of that.
    events : Events or None
        For pieces cut from recordings: their ``marks`` (n,), the ``intervals`` (n, 2) to the marks
        on either side, and for bursts their ``durations`` (n,), in the pieces' samples.
    recipe : mapping or None
        The keywords of `prepare` that treat another recording as these series were treated, with
        all that was taken from the data filled in.
    start_times : tuple of datetime or None, or None
        The date and time of each series' first sample, where its file gives them. One without a
        time zone is as the recorder's own clock showed it.
    coverage : tuple of Stretch, or None
        For pieces cut from recordings: the ``source``, ``start`` and ``stop`` of each stretch
        between gaps, in seconds, or in samples where no rate is known.

    Examples
    --------
    >>> import numpy as np
    >>> from trout_engine import Signals
    >>> Signals(np.zeros(500), names=("lead",), sample_rate=250).values.shape
    (1, 500)
    """

    values: np.ndarray
    names: tuple[str, ...]
    groups: tuple[str, ...] | None = None
    sample_rate: float | None = None
    notes: tuple[str, ...] = ()
    channel_names: tuple[str, ...] | None = None
    unit: str | None = None
    rates: tuple[float | None, ...] | None = None
    times: np.ndarray | None = None
    time_unit: str | None = None
    annotations: tuple[Annotation, ...] = ()
    sources: tuple[str, ...] | None = None
    starts: tuple[int, ...] | None = None
    origins: tuple[tuple[str, str], ...] | None = None
    events: Events | None = None
    recipe: Mapping[str, Any] | None = None
    time_step: float | None = None
    start_times: tuple[datetime | None, ...] | None = None
    coverage: tuple[Stretch, ...] | None = None

    def __post_init__(self) -> None:
        values = np.asanyarray(self.values)
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(values.astype(np.result_type(values, float)), np.nan)
        object.__setattr__(self, "values", np.atleast_2d(values))
        if self.values.ndim > 3:
            raise TroutError(
                f"values has {values.ndim} dimensions. Give (series, samples) or (series, "
                "channels, samples)."
            )
        count = len(self.values)
        for name in ("names", "groups", "rates", "sources", "starts", "start_times"):
            if (given := getattr(self, name)) is None:
                continue
            object.__setattr__(
                self, name, given := (given,) if isinstance(given, str) else tuple(given)
            )
            if len(given) != count:
                raise TroutError(
                    f"{name} has {len(given):,} entries, but there are {count:,} series. Give one "
                    "for each; series lie in rows."
                )

    @property
    def event_rate(self) -> float | None:
        """The rate at which pieces were cut. Their times count in it even once stretched."""
        stretched = self.events is not None and self.sample_rate is None
        return (self.recipe or {}).get("resample_rate") if stretched else self.sample_rate

    def times_at(self, rows: Any, samples: Any) -> tuple[datetime | None, ...] | None:
        """The date and time of a sample of each of these series; None if no file gives any."""
        starts, rate = self.start_times, self.event_rate
        if starts is None or not rate:
            return None
        return tuple(later(starts[row], at / rate) for row, at in zip(rows, samples, strict=True))

    @property
    def classes(self) -> tuple[str, ...] | None:
        """``groups``, unless they only say which recording each piece came from."""
        is_source = self.groups == self.sources and not (self.recipe or {}).get("group_by_source")
        return None if is_source else self.groups
