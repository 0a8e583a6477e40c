"""Series with their names, rate and history: what readers give and clustering takes."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Annotation:
    """An event that a file marks on one of its recordings, such as a heartbeat."""

    series: int
    sample: float
    label: str


@dataclass(frozen=True, eq=False)
class Signals:
    """A set of series.

    Attributes
    ----------
    values : ndarray of shape (series, samples) or (series, channels, samples)
        In the file's units. Gaps, and the tails of shorter series, are NaN.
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
    annotations : tuple of Annotation
        Events that the file marks.
    sources, starts : tuple of str and tuple of int, or None
        For pieces cut from recordings: the recording's name, and the piece's first sample in it.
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
