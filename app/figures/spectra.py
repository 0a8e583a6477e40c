"""The centres' magnitude and phase spectra."""

from typing import NamedTuple

import numpy as np

from trout_engine._utils import evenly, with_channels
from trout_engine.analysis import Analysis
from trout_engine.problem import Problem
from trout_engine.spectra import compute_spectra

from .charts import Axis, Chart, Click, Dots, Lines, stroke, strokes_by_color, thinned
from .colors import GREY, cluster_colors, remembered
from .lanes import centre_series
from .look import Look, titled, with_unit
from .wording import family_names

_MOST_CLUSTERS = 60
_MOST_POINTS = 800
# Below this share of a centre's strongest amplitude, a phase is mostly noise.
_WEAK = 0.1
_MOST_PHASES = 60
_PHASE_TICKS = ((-180.0, "−180"), (-90.0, "−90"), (0.0, "0"), (90.0, "90"), (180.0, "180"))


class FrequencyAxis(NamedTuple):
    """The transform's bins in ``order`` of rising ``frequencies``, and the axis to show them on."""

    order: np.ndarray
    frequencies: np.ndarray
    axis: Axis


@remembered
def frequency_axis(problem: Problem) -> FrequencyAxis:
    """An axis that opens on the frequencies that hold nearly all of the clustered energy."""
    rate, spectra = problem.signals.sample_rate, problem.spectra
    if problem.representation is not None:
        spectra = compute_spectra(evenly(problem.signals.values, 200))
    frequencies, unit = spectra.fourier.frequencies(rate), "Hz" if rate else "cycles per sample"
    for factor, prefixed in ((1e6, "MHz"), (1e3, "kHz")):
        if frequencies.max() >= 5 * factor:
            frequencies, unit = frequencies / factor, prefixed
            break
    sizes = np.abs(frequencies[spectra.kept])
    rising = np.argsort(sizes)
    energy = np.cumsum((np.abs(spectra.values) ** 2).sum(axis=(0, 1))[rising])
    reach = 1.5 * sizes[rising][np.searchsorted(energy, 0.99 * energy[-1])]
    reach = float(min(max(reach, 16 * abs(frequencies[0])), 1.02 * np.abs(frequencies).max()))
    order = np.argsort(frequencies)
    limits = (-reach if spectra.fourier.two_sided else 0.0, reach)
    return FrequencyAxis(order, frequencies[order], Axis(f"Frequency ({unit})", limits))


def amplitudes(problem: Problem, series: np.ndarray, look: Look) -> np.ndarray:
    """The complex amplitude (m, bins) of each sinusoid in ``series``, by rising frequency."""
    fourier = problem.fourier
    channel = look.channel // 2 if fourier.two_sided else look.channel
    spectra = fourier.forward(with_channels(series)[:, channel])[:, frequency_axis(problem).order]
    return spectra * np.sqrt((1 if fourier.two_sided else 2) * fourier.period) / fourier.samples


def _centres(analysis: Analysis, look: Look) -> tuple[np.ndarray, np.ndarray, np.ndarray, str]:
    """The largest clusters' spectra, their colours, which are lit, and a note on the rest."""
    centres = centre_series(analysis, look)
    spectra = amplitudes(analysis.path.problem, centres[:_MOST_CLUSTERS], look)
    lit = np.isin(np.arange(len(spectra)), analysis.clustering.labels[look.selected])
    note = f"The {_MOST_CLUSTERS} largest families." if len(centres) > _MOST_CLUSTERS else ""
    return spectra, cluster_colors(analysis)[:_MOST_CLUSTERS], lit | (not lit.any()), note


def magnitude_chart(analysis: Analysis, look: Look) -> Chart:
    """The amplitude of each frequency in each centre, and in a few selected series."""
    problem, signals = analysis.path.problem, analysis.signals
    _, frequencies, axis = frequency_axis(problem)
    spectra, colors, lit, note = _centres(analysis, look)
    part = Look(span=look.span or axis.limits).within(frequencies)
    x, y = thinned(frequencies[part], np.abs(spectra[:, part]), _MOST_POINTS)
    width = 2 if len(y) <= 8 else 1
    lines = strokes_by_color(x, y[~lit], colors[~lit], 0.2, width)
    lines += strokes_by_color(x, y[lit], colors[lit], 0.9, width)
    if 0 < len(look.selected) <= 3:
        own = np.abs(amplitudes(problem, signals.values[look.selected], look)[:, part])
        lines.append(stroke(*thinned(frequencies[part], own, _MOST_POINTS), look.ink, 0.8))

    def pick(click: Click) -> np.ndarray:
        gaps = np.hypot((x - click.x) / click.pixel_x, (y - click.y) / click.pixel_y)
        return np.flatnonzero(analysis.clustering.labels == gaps.min(axis=1).argmin())

    # In coarse steps, so that the axis holds still while λ moves.
    highest = max(_typical_peak(problem), *(np.nanmax(line.y) for line in lines)) or 1.0
    top = 2 ** (np.ceil(3 * np.log2(1.03 * highest)) / 3)
    marked, said = _marked_frequencies(analysis)
    lines.insert(
        0, stroke(np.repeat(marked[:, None], 2, axis=1), np.array([0, top]), GREY, 0.45, 3)
    )
    return Chart(
        titled("Magnitude spectra", signals, look),
        axis,
        Axis(with_unit("Amplitude", signals), (0.0, float(top))),
        {"curves": Lines(lines)},
        said or note,
        pick,
    )


def _marked_frequencies(analysis: Analysis) -> tuple[np.ndarray, str]:
    """The selected frequencies, or the borders of the bands, and a note that says which."""
    order, frequencies, _ = frequency_axis(analysis.path.problem)
    selected, bands = analysis.clustering.selected, analysis.clustering.bands
    if selected is not None:
        return frequencies[selected[order]], f"Grey: {selected.sum():,} selected."
    if bands is not None:
        last = np.flatnonzero(np.diff(bands.labels))
        return (frequencies[last] + frequencies[last + 1]) / 2, "Grey: the bands' borders."
    return np.empty(0), ""


@remembered
def _typical_peak(problem: Problem) -> float:
    values = problem.signals.values
    sample = values[:: -(-len(values) // 200)]
    return float(np.median(np.abs(amplitudes(problem, sample, Look())).max(axis=1)))


def phase_chart(analysis: Analysis, look: Look) -> Chart:
    """The phase of each centre's strong frequencies."""
    order, frequencies, axis = frequency_axis(analysis.path.problem)
    spectra, colors, lit, note = _centres(analysis, look)
    problem = analysis.path.problem
    is_shifted = "shift" in problem.settings.alignment
    if is_shifted:
        # Where a shifted cluster lies in time is arbitrary, and would turn each phase differently.
        centres = with_channels(centre_series(analysis, look)[:_MOST_CLUSTERS])
        centres = centres - centres.mean(axis=-1, keepdims=True)
        # A crest wins over a trough of about its size, so that a tone's phase is 0 and not ±180.
        handicap = np.where(centres.real.sum(axis=1) < 0, 0.8, 1.0)
        peaks = (np.linalg.norm(centres, axis=1) * handicap).argmax(axis=1)
        fourier = problem.fourier
        spectra *= np.exp(2j * np.pi / fourier.period * np.outer(peaks, fourier.cycles[order]))
    strength = np.abs(spectra)
    strength /= np.maximum(strength.max(axis=1, keepdims=True), np.finfo(float).tiny)
    strongest = np.argsort(-strength, axis=1)[:, : max(8, _MOST_PHASES * 3 // len(spectra))]
    labels, ranks = np.nonzero(np.take_along_axis(strength, strongest, axis=1) >= _WEAK)
    bins = strongest[labels, ranks]
    x, y = frequencies[bins], np.degrees(np.angle(spectra[labels, bins]))
    dots = Dots(
        x,
        y,
        colors[labels].tolist(),
        2 + 6 * np.sqrt(strength[labels, bins]),
        [
            f"{family_names(analysis)[c]}: {a:.0f}° at {f:.4g}"
            for c, f, a in zip(labels, x, y, strict=True)
        ],
        np.where(lit[labels], 0.85, 0.15),
    )

    def pick(click: Click) -> np.ndarray | None:
        if not len(x):
            return None
        nearest = np.hypot((x - click.x) / click.pixel_x, (y - click.y) / click.pixel_y).argmin()
        return np.flatnonzero(analysis.clustering.labels == labels[nearest])

    return Chart(
        titled("Phase spectra", analysis.signals, look),
        axis,
        Axis("Phase (°)", (-200.0, 200.0), ticks=_PHASE_TICKS),
        {"phases": dots},
        note or ("From each centre's peak." if is_shifted else "Strong frequencies only."),
        pick,
    )
