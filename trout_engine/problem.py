"""Series made ready for any way of clustering: their spectra, and the group that aligns them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ._utils.rows import (
    canonical_order,
    cluster_means,
    evenly,
    least_in_each,
    row_norms,
    with_channels,
)
from ._utils.text import listed
from .alignment import GROUPS, SHIFTING, Group, Moves
from .errors import TroutError
from .preparing import as_signals, prepare
from .settings import LINKAGES, Settings
from .signals import Signals
from .spectra import REPRESENTATIONS, Fourier, OpenEnds, Representation, Spectra, compute_spectra
from .spectra.choosing import (
    SAMPLE,
    choose_representation,
    differ_in_loudness,
    ends_are_open,
    size_hides_shape,
)
from .spectra.open_ends import LANDMARKS
from .spectra.representation import Aligned, Chosen
from .spectra.sizes import OVERSIZE, fit_their_group, relative_sizes

__all__ = ["refused_choices"]

MOST_LINKED = 5000
"""The most series for the methods that need the distance between every two."""

OWN_MIDDLE = 1 / 8
"""However much events overlap, this share of a window on either side of its mark is its own."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Finite, equally long ``signals`` with their ``spectra``, ``group`` and ``settings``.

    With a ``representation``, the spectra and the group are those of the represented series.
    """

    signals: Signals
    settings: Settings
    spectra: Spectra
    group: Group
    notes: tuple[str, ...]
    representation: Representation | None = None

    @property
    def rows(self) -> np.ndarray:
        """The spectra that are clustered (series, channels, kept bins): X in the paper."""
        return self.spectra.values

    @property
    def fourier(self) -> Fourier:
        """The transform of the signals themselves."""
        return Fourier.of(self.signals.values) if self.representation else self.spectra.fourier

    @cached_property
    def sizes(self) -> np.ndarray:
        """How many times (n,) the usual size each series has."""
        return _sizes(self.signals, self.settings)

    @cached_property
    def counts_loudness(self) -> bool:
        """Whether neighbours are found mainly by how loud each channel is."""
        settings, series = self.settings, with_channels(self.signals.values)
        if "loudness" in settings.unused() or settings.loudness != "auto":
            return settings.loudness == "count"
        # Each of these choices says what is to be compared.
        is_open = settings.alignment == "shift" and settings.representation == "auto"
        if not is_open or settings.amplitude == "adjust" or np.iscomplexobj(series):
            return False
        order = canonical_order(self.rows)
        sample = evenly(order[self.sizes[order] <= OVERSIZE], SAMPLE)
        # Sounds are recorded from any distance, so only the balance of their channels decides.
        return differ_in_loudness(series[sample], overall=self.representation is None)

    def counted_in(self, labels: np.ndarray) -> Chosen:
        """The series that centres rest on: all but those that dwarf their cluster."""
        fits = fit_their_group(self.sizes, labels)
        return slice(None) if fits.all() else fits

    def transform(self, series: np.ndarray) -> np.ndarray:
        """Rows like ``rows`` for other series (m, [channels,] samples)."""
        represent = self.representation or np.asarray
        return self.spectra.transform(represent(with_channels(series)))

    def centre_rows(self, centres: np.ndarray, pictures: np.ndarray | None) -> np.ndarray:
        """Rows like ``rows`` for clusters' centres, or for their mean ``pictures`` if any."""
        return self.transform(centres) if pictures is None else self.spectra.transform(pictures)

    def misfits(self, labels: np.ndarray, moves: Moves, counted: Chosen) -> np.ndarray:
        """How far (n,) each row is from the mean of its cluster's ``counted``, after ``moves``."""
        rows = moves.apply(self.rows, self.group.cycles)
        return row_norms(rows - cluster_means(rows[counted], labels[counted])[labels])

    def align_represented(self, labels: np.ndarray, moves: Moves, counted: Chosen) -> Aligned:
        """The signals, laid on each other as ``moves`` lay their representations."""
        assert self.representation is not None
        shares = np.zeros(len(labels)) if moves.shifts is None else moves.shifts
        typical = most_typical(self.misfits(labels, moves, counted), labels, counted)
        series, lags = with_channels(self.signals.values), shares * self.spectra.fourier.period
        return self.representation.align(series, labels, lags, typical, counted)


def most_typical(misfits: np.ndarray, labels: np.ndarray, counted: Chosen) -> np.ndarray:
    """The ``counted`` member (k,) of each cluster that has the least of the ``misfits`` (n,)."""
    return np.arange(len(labels))[counted][least_in_each(misfits[counted], labels[counted])]


def pose_problem(data: Any, settings: Settings, *, at_least: int = 2) -> Problem:
    """Check and transform ``data``: an array, a DataFrame or `Signals`."""
    signals = prepare(as_signals(data))
    values = signals.values
    if len(values) < at_least:
        raise TroutError(
            f"There is only 1 series, of {values.shape[-1]:,} samples, and clustering needs at "
            "least 2. Cut a long recording into windows or around its peaks, or add more series."
        )
    if values.shape[-1] < 2:
        raise TroutError(
            f"Each of the {len(values):,} series has only 1 sample. Series must have at least 2, "
            "and lie in rows: check that series and samples are not swapped."
        )
    for (name, choice), reason in refused_choices(signals).items():
        if getattr(settings, name) == choice:
            raise TroutError(f"{name}={choice!r} {reason}")
    if settings.rhythm and signals.events is None:
        raise TroutError(
            "rhythm needs the times of events, which these series lack. Cut them from their "
            "recording, or leave rhythm out."
        )

    largest = np.abs(values).max()
    if largest and not 1e-140 < largest < 1e140:
        raise TroutError(
            f"The largest value is {largest:.3g} in size, and its square cannot be computed with. "
            "Change the units, or mark placeholder values as missing."
        )

    wanted, sizes = settings.effective(), _sizes(signals, settings)
    is_usual = sizes <= OVERSIZE
    spectra = compute_spectra(
        values,
        pad=wanted.boundary == "pad",
        unit_norm=settings.amplitude == "adjust",
        denoise=settings.denoise and "denoise" not in settings.unused(),
    )
    group = _group(settings.alignment, spectra, settings.max_shift)
    representation, said = _represent(signals, wanted, spectra, group, is_usual)
    is_free = settings.amplitude == "auto" and representation is None
    if is_free and size_hides_shape(spectra.values, group.between_members()):
        note = (
            "The same shapes come at all sizes over a wide range, so they were compared at one "
            "size. To let size count, set amplitude='keep'."
        )
        del spectra
        adjusted = pose_problem(signals, replace(settings, amplitude="adjust"), at_least=at_least)
        return replace(adjusted, notes=(*adjusted.notes, note))
    if representation is None:
        spectra = spectra.narrowed()
        group = _group(settings.alignment, spectra, settings.max_shift)
        if settings.max_shift is None and settings.alignment in SHIFTING:
            group, bounded = _short_of_neighbours(group, signals, spectra.fourier.period)
            said += bounded
    else:
        hop, most = representation.hop, settings.max_shift
        spectra = compute_spectra(representation(with_channels(values)))
        group = _group(
            "shift" if hop else "none", spectra, most / hop if hop and most is not None else None
        )
    odd = (*_size_notes(signals.names, sizes), *_offset_notes(values, is_usual))
    notes = (*signals.notes, *odd, *spectra.notes, *said)
    return Problem(signals, settings, spectra, group, notes, representation)


def _sizes(signals: Signals, settings: Settings) -> np.ndarray:
    return relative_sizes(with_channels(signals.values), unit_norm=settings.amplitude == "adjust")


def _group(alignment: str, spectra: Spectra, max_shift: float | None) -> Group:
    reach = 0.5 if max_shift is None else min(max_shift / spectra.fourier.period, 0.5)
    return GROUPS[alignment](spectra.cycles, reach)


def _short_of_neighbours(
    group: Group, signals: Signals, period: int
) -> tuple[Group, tuple[str, ...]]:
    """``group`` without the delays that would put a neighbouring event in an event's place."""
    if (mark := mark_of(signals)) is None or signals.events is None:
        return group, ()
    intervals = signals.events.intervals
    inside = intervals[(intervals > 0) & (intervals < [mark, signals.values.shape[-1] - mark])]
    if not len(inside):
        return group, ()
    most = max(float(np.median(np.minimum(inside, period - inside))) / 2, OWN_MIDDLE * period)
    note = (
        f"Some windows hold a neighbouring event, so none was shifted by more than {most:,.0f} "
        "samples. To allow more, set max_shift."
    )
    return replace(group, max_shift=most / period), (note,)


def mark_of(signals: Signals) -> float | None:
    """The sample at which series have their mark, if they are windows that were cut round one."""
    events, is_even = signals.events, (signals.recipe or {}).get("cut") == "windows"
    if events is None or signals.starts is None or events.durations is not None or is_even:
        return None
    marks = events.marks - np.array(signals.starts)
    return float(np.clip(np.median(marks), 0, signals.values.shape[-1] - 1))


def _represent(
    signals: Signals, settings: Settings, spectra: Spectra, group: Group, is_usual: np.ndarray
) -> tuple[Representation | None, tuple[str, ...]]:
    """What to compare in place of the waveforms' ``spectra``, if anything, and notes on that."""
    series, rows = with_channels(signals.values), spectra.values
    if "representation" in settings.unused() or np.iscomplexobj(series):
        return None, ()
    order = canonical_order(rows)
    order = order[is_usual[order]]
    sample = evenly(order, SAMPLE)
    name, why = settings.representation, ""
    if name == "auto":
        name = "waveform"
        # A boundary that is given speaks of waveforms.
        if settings.boundary == "auto":
            name, why = choose_representation(series[sample], rows[sample], group.between_members())
    if name != "waveform":
        note = (
            f"{why} Each {name} is measured from its own peak, so loudness plays no part. Such "
            "waveforms cancel in a mean: judge a cluster by its most typical member."
        )
        return REPRESENTATIONS[name](series[sample], signals.sample_rate), (note.strip(),)

    notes: tuple[str, ...] = ()
    if settings.boundary == "auto" and ends_are_open(series[sample]):
        notes = (
            "The series end at another level than they begin, so nothing wraps round: they were "
            "compared only where they overlap.",
        )
    elif settings.boundary != "open":
        return None, ()
    between = None if settings.max_shift is None else 2 * settings.max_shift
    landmarks = series[evenly(order, LANDMARKS)]
    return OpenEnds.fit(landmarks, between, settings.amplitude == "adjust"), notes


def refused_choices(signals: Signals) -> dict[tuple[str, str], str]:
    """List the choices of `Settings` that some series rule out.

    Parameters
    ----------
    signals : Signals
        Prepared series.

    Returns
    -------
    dict
        From (field, choice) to the reason, which reads on from "field=choice".

    Examples
    --------
    >>> from trout_engine.datasets import make_iq_bursts
    >>> from trout_engine.problem import refused_choices
    >>> ("alignment", "rotation") in refused_choices(make_iq_bursts().signals)
    True
    """
    refused = {}
    if np.iscomplexobj(signals.values):
        refused["loudness", "count"] = "is for real series, but these are complex. Leave it out."
        for alignment in ("rotation", "rotation+shift"):
            refused["alignment", alignment] = (
                "turns real sensors, but the series are complex. "
                "Use alignment='unitary' or 'phase'."
            )
        choices = [("representation", name) for name in REPRESENTATIONS if name != "waveform"]
        for name, choice in (*choices, ("boundary", "open")):
            refused[name, choice] = f"is for real series, but these are complex. Leave {name} out."
    if len(signals.values) > MOST_LINKED:
        for method in LINKAGES:
            refused["method", method] = (
                f"compares every two series, so it takes at most {MOST_LINKED:,}, and there are "
                f"{len(signals.values):,}. Use method='fusion' or 'k-means'."
            )
    return refused


def _size_notes(names: tuple[str, ...], sizes: np.ndarray) -> tuple[str, ...]:
    rows = np.flatnonzero(sizes > OVERSIZE)
    if not len(rows):
        return ()
    named = listed(names[row] for row in rows[np.argsort(-sizes[rows], kind="stable")])
    times = f"{sizes.max():,.0f}" if sizes.max() < 1e6 else "over a million"
    found = (
        f"Series {named} reaches {times} times the usual size. Check it"
        if len(rows) == 1
        else f"Series {named} are far larger than the rest, the first {times} times. Check them"
    )
    return (f"{found} for a glitch, or for other units.",)


def _offset_notes(values: np.ndarray, is_usual: np.ndarray) -> tuple[str, ...]:
    levels, runs = values.mean(axis=-1)[is_usual], np.array_split(values, values.size // 2**17 + 1)
    variances = np.concatenate([run.var(axis=-1) for run in runs])
    if levels.var(axis=0).mean() <= variances[is_usual].mean():
        return ()
    return (
        "The series differ more in their mean level than in their shape. Clusters follow shape "
        "alone: each series' mean is ignored.",
    )
