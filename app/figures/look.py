"""Display choices, and what all figures do alike to the series before they draw them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import cycle
from typing import NamedTuple

import numpy as np

from trout_engine import Signals
from trout_engine._utils import natural_key, with_channels
from trout_engine.analysis import Analysis, number_of
from trout_engine.diagnostics import columns_of, given_mark
from trout_engine.problem import Problem
from trout_engine.settings import LINKAGES

from .charts import padded, shorten
from .colors import GREY, all_colors, remembered
from .wording import family_names, is_named

_PREFIX = "[pnuµμmkM]?"
_QUANTITIES = {
    "Voltage": f"{_PREFIX}(V|[Vv]olts?)",
    "Current": f"{_PREFIX}A",
    "Pressure": f"h?{_PREFIX}(Pa|bar)|mmHg|cmH2O|psi",
    "Acceleration": r"g|[cm]?m/s(\^?2|²)",
    "Velocity": f"c?{_PREFIX}m/s",
    "Angular velocity": "(rad|deg|°)/s",
    "Displacement": f"c?{_PREFIX}m",
    "Force": f"{_PREFIX}N",
    "Magnetic field": f"f?{_PREFIX}T",
    "Temperature": "°[CF]|K|degC",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Look:
    """How to show an analysis.

    Attributes
    ----------
    aligned : bool
        Show the members aligned to their centre, or as they were recorded.
    members : bool
        Draw the members at all. Without them, each centre fills its tile.
    shrunken : bool
        Show the path's shrunken centroids instead of the members' means.
    channel : int
        A place in `channel_names`.
    selected : int ndarray
        The series to light up.
    span : (float, float) or None
        The stretch of the horizontal axis to draw in full detail.
    dark : bool
        Whether the background is dark.
    colors : ndarray of shape (k,), or None
        Colours for the clusters' members, in place of their own.
    together : bool
        Show a few channels, with ``channel`` among them, one above the other.
    by_class : bool
        Colour the dendrogram by the file's classes.
    column : str
        Colour the dendrogram and the map by this column of the metadata.
    kept : bool ndarray of shape (n,), or None
        The only members that a gallery draws, which ``kept_title`` describes.
    room : (int, int) or None
        The width and height in pixels, where a gallery has less room than usual.
    sizes : int ndarray, or None
        The families' true sizes, where the analysis is only of a sample of them.
    """

    aligned: bool = True
    members: bool = True
    shrunken: bool = False
    channel: int = 0
    selected: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    span: tuple[float, float] | None = None
    dark: bool = False
    colors: np.ndarray | None = None
    together: bool = False
    by_class: bool = False
    column: str = ""
    kept: np.ndarray | None = None
    kept_title: str = ""
    room: tuple[int, int] | None = None
    sizes: np.ndarray | None = None

    @property
    def ink(self) -> str:
        """The colour that stands out most."""
        return "#f2f4f7" if self.dark else "#1c2530"

    @property
    def soft(self) -> str:
        """For what matters less."""
        return "#a6afba" if self.dark else "#5b6570"

    def sizes_in(self, analysis: Analysis) -> np.ndarray:
        """How many series each family (k,) stands for."""
        clustering = analysis.clustering
        if self.kept is not None:
            return np.bincount(clustering.labels[self.kept], minlength=clustering.n_clusters)
        return clustering.sizes if self.sizes is None else self.sizes

    def lit(self, n: int) -> np.ndarray:
        """Whether each of n series is selected."""
        lit = np.zeros(n, dtype=bool)
        lit[self.selected] = True
        return lit

    def within(self, x: np.ndarray) -> slice:
        """The part of rising ``x`` that covers the span."""
        if self.span is None:
            return slice(None)
        first, last = np.searchsorted(x, self.span)
        return slice(max(min(first, len(x) - 1) - 1, 0), max(last + 1, 2))


def classes_shown(analysis: Analysis, look: Look) -> tuple[Sequence[str], dict[str, str]]:
    """What each series wears in place of its family, if anything, and the colour of each value."""
    classes = columns_of(analysis).get(look.column) if look.column else None
    classes = classes or (look.by_class and analysis.signals.classes) or ()
    key = dict(zip(sorted(set(classes) - {""}, key=natural_key), cycle(all_colors().tolist())))
    if "" in classes:
        return [name or "(unknown)" for name in classes], key | {"(unknown)": GREY}
    return classes, key


def has_tree(analysis: Analysis) -> bool:
    """Whether the clusters were cut from a dendrogram, as those of k-means are not."""
    return analysis.clustering.lam is not None


def has_centroids(analysis: Analysis) -> bool:
    """Whether the method shrinks waveforms towards each other."""
    problem = analysis.path.problem
    return problem.settings.method == "fusion" and problem.representation is None


def has_paths(analysis: Analysis) -> bool:
    """Whether centroids of any kind move as λ grows."""
    return analysis.path.problem.settings.method == "fusion"


def height_label(analysis: Analysis) -> str:
    is_linked = analysis.path.problem.settings.method in LINKAGES
    return "Distance at which families join" if is_linked else "λ (fusion strength)"


def channel_names(signals: Signals) -> list[str]:
    """The real curves that make up one series: its channels, each as I and Q if complex."""
    count = with_channels(signals.values).shape[1]
    names = list(signals.channel_names or (f"Channel {c + 1}" for c in range(count)))
    if not np.iscomplexobj(signals.values):
        return names
    parts = ("I (real part)", "Q (imaginary part)")
    return [part if count == 1 else f"{name}, {part}" for name in names for part in parts]


def one_channel(values: np.ndarray, channel: int) -> np.ndarray:
    """The real curves (n, samples) of ``values`` (n, [channels,] samples) in one channel."""
    values = with_channels(values)
    if not np.iscomplexobj(values):
        return values[:, channel]
    return values[:, channel // 2].imag if channel % 2 else values[:, channel // 2].real


def titled(title: str, signals: Signals, look: Look) -> str:
    """The title with the channel's name, where there are several."""
    names = channel_names(signals)
    return f"{title}: {names[look.channel]}" if len(names) > 1 else title


def time_unit(samples: float, rate: float | None) -> tuple[float, str]:
    """The length of one sample, in a unit that suits a stretch of this many, and that unit."""
    if not rate:
        return 1.0, "samples"
    for per_second, unit in ((1 / 86_400, "days"), (1 / 3600, "h"), (1, "s"), (1e3, "ms")):
        if samples / rate * per_second >= 2:
            return per_second / rate, unit
    return 1e6 / rate, "µs"


def sample_time(signals: Signals) -> tuple[float, str]:
    """The length of one of the series' samples, and its unit."""
    if signals.time_step and not signals.sample_rate:
        return signals.time_step, signals.time_unit or "as in the file"
    return time_unit(signals.values.shape[-1], signals.sample_rate)


def duration(samples: float, signals: Signals) -> str:
    """So many samples as a time, to two digits."""
    step, unit = sample_time(signals)
    return f"{float(f'{samples * step:.2g}'):g} {unit}"


def mark_time(analysis: Analysis) -> np.ndarray:
    """Where (1,) on the axis of `times_of` a mark lies that was given; empty without one."""
    return np.zeros(0 if given_mark(analysis) is None else 1)


def times_of(analysis: Analysis) -> tuple[np.ndarray, str]:
    """When each sample was taken, and the axis' label. Time counts from a mark that was given."""
    (step, unit), mark = sample_time(analysis.signals), given_mark(analysis)
    times = (np.arange(analysis.signals.values.shape[-1]) - (mark or 0)) * step
    return times, f"Time{' from the mark' * bool(mark)} ({unit})"


def quantity_of(signals: Signals) -> str:
    """What the values are, as far as their unit tells."""
    unit = (signals.unit or "").replace(" ", "")
    found = (name for name, units in _QUANTITIES.items() if re.fullmatch(units, unit))
    return next(found, "Value")


def tag_of(analysis: Analysis, label: int) -> str:
    """A cluster's number, and its name if it was given one."""
    name, number = family_names(analysis)[label], number_of(analysis, label)
    return f"{number} {name}" if is_named(analysis, label) else str(number)


def short_name(analysis: Analysis, label: int, letters: int) -> str:
    """A cluster's name in so many letters; only its number, if a default name does not fit."""
    name, number = family_names(analysis)[label], number_of(analysis, label)
    is_plain = not is_named(analysis, label) and len(name) > letters
    return str(number) if is_plain else shorten(name, max(letters, 6))


def with_unit(label: str, signals: Signals) -> str:
    return f"{label} ({signals.unit})" if signals.unit else label


class Scale(NamedTuple):
    """How series are brought to one vertical axis: less ``levels``, then divided by ``sizes``."""

    levels: np.ndarray | None
    sizes: np.ndarray | None
    limits: list[tuple[float, float]]
    label: str

    def apply(self, curves: np.ndarray, sizes: np.ndarray | None = None) -> np.ndarray:
        """``curves`` (m, samples) on the axis; ``sizes`` (m,) matter where amplitudes adjust."""
        if self.levels is not None:
            curves = curves - curves.mean(axis=-1, keepdims=True)
        return curves if sizes is None else curves / sizes[:, None]


@remembered
def scale_of(problem: Problem) -> Scale:
    """The axis that the series share. Differences that clustering ignores are taken out."""
    signals = problem.signals
    values = with_channels(signals.values)
    levels, variances = values.mean(axis=-1), values.var(axis=-1)
    quantity = quantity_of(signals)
    scale = Scale(None, None, [], with_unit(quantity, signals))
    if problem.settings.amplitude == "adjust":
        sizes = np.sqrt(variances.mean(axis=1))
        scale = Scale(
            levels, np.where(sizes > 0, sizes, 1.0), [], f"{quantity}, scaled to equal size"
        )
    elif levels.var(axis=0).mean() > 0.5 * variances.mean() or _moves_levels(problem):
        scale = Scale(levels, None, [], with_unit(f"{quantity} less its mean", signals))
    for channel in range(len(channel_names(signals))):
        curves = scale.apply(one_channel(values, channel), scale.sizes)
        low = np.quantile(curves.min(axis=1), 0.01, method="lower")
        high = np.quantile(curves.max(axis=1), 0.99, method="higher")
        scale.limits.append(padded(low, high, 0.02))
    if _moves_levels(problem):
        reach = float(np.abs(scale.limits).max())
        scale.limits[:] = [(-reach, reach)] * len(scale.limits)
    return scale


def _moves_levels(problem: Problem) -> bool:
    """Whether alignment turns one channel, or one sign, into another."""
    return problem.settings.alignment not in ("shift", "none")


def member_curves(analysis: Analysis, look: Look, rows: np.ndarray) -> np.ndarray:
    """The series ``rows`` (m,) as curves (m, samples) on the shared axis."""
    scale = scale_of(analysis.path.problem)
    values = analysis.clustering.aligned if look.aligned else analysis.signals.values
    sizes = None if scale.sizes is None else scale.sizes[rows]
    return scale.apply(one_channel(values[rows], look.channel), sizes)
