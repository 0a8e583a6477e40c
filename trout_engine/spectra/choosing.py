"""What "auto" chooses for the representation and the boundary, from a sample of the series."""

import numpy as np
from scipy import ndimage
from scipy.spatial.distance import squareform

from .._utils.rows import canonical_order, evenly, row_norms
from ..alignment import GROUPS, Group
from .fourier import Fourier
from .open_ends import overlap_distances
from .power import Spectrum
from .sizes import OVERSIZE

# Few enough to compare every two, whatever the size of the set.
SAMPLE = 60
# Fewer series have too few neighbours to tell anything by.
_FEWEST = 6
# So few that they are mostly of a series' own kind, even in a small sample.
_NEIGHBOURS = 3
# Sounds hold hundreds of cycles. Beats, spikes, gestures and curves hold a few, or a few dozen.
# Without this test, the scoreboard loses 0.02 of ARI given k.
_MANY_CYCLES = 48
# Neighbours that share a waveform match each other as well as they match the series between them,
# whatever the noise. Those that match it by chance reach 0.4 to 0.85 of that.
_REPEATS = 0.9
# The quarters of a steady noise differ by a few decibels; a word's differ by over ten. A steady
# noise has no moment to be aligned by, so two spectrograms of it differ by chance alone.
_STEADY_DB = 6.0
# In white noise, the louder half of the frequencies holds little more than half of the power.
_WHITE = 0.6
# Ends differ if a quarter of the series jump by half their deviation, and by three usual steps.
# The first spares the tails of wide pulses, and the second noise.
_JUMP_IN_DEVIATIONS, _JUMP_IN_STEPS = 0.5, 3.0
# With more cycles than this, the jump is a small part of a series, and wrapping does little harm.
_FEW_CYCLES = 8
# Real collections come up to twice as close by the freedom of open ends alone. With no
# such margin, the scoreboard loses 0.02 of ARI without k.
_MUCH_CLOSER = 0.4
# The ends are judged on this many points, blurred over two, which takes out most noise.
_POINTS, _BLUR = 100, 2.0
# Noise-like neighbours match each other less than half as well as they match the series between.
_NOISE_LIKE = 0.5
# Loudness tells series apart if it varies this many times as much between them as within each.
_STEADIER = 3.0
# Size is set aside if it spans a factor of `OVERSIZE`, and a free gain leaves at most this share
# of the squared distance between neighbours.
_LEFT_BY_GAIN = 0.6


def differ_in_loudness(series: np.ndarray, *, overall: bool) -> bool:
    """Whether real ``series`` (m, channels, samples) are noise, each with a loudness of its own.

    Without ``overall``, only the balance between the channels is asked.
    """
    series = series[np.ptp(series, axis=-1).any(axis=1)]
    if len(series) < _FEWEST or series.shape[-1] < 16:
        return False
    deviations = np.stack([half.std(axis=-1) for half in np.array_split(series, 2, axis=-1)])
    levels = np.log(deviations + 1e-3 * deviations.max(axis=(0, 2), keepdims=True) + 1e-300)
    if not overall:
        levels -= levels.mean(axis=-1, keepdims=True)
    between, within = levels.mean(axis=0).var(axis=0).sum(), levels.var(axis=0).sum(axis=1)
    if between <= _STEADIER**2 * np.median(within):
        return False
    fourier = Fourier.of(series)
    rows = fourier.forward(series - series.mean(axis=-1, keepdims=True))
    rows, delays = rows[row_norms(rows) > 0], GROUPS["shift"](fourier.cycles)
    return len(rows) >= _FEWEST and _neighbour_correlations(rows, delays)[1] < _NOISE_LIKE


def size_hides_shape(rows: np.ndarray, group: Group) -> bool:
    """Whether the spectra ``rows`` are the same shapes at all sizes.

    The sizes must span a wide range with no gap, since a gap sets a family or a glitch apart.
    """
    sizes = row_norms(rows)
    if (n := int(np.count_nonzero(sizes))) < 2 * _FEWEST or rows.shape[-1] < _FEWEST:
        return False
    logs = np.sort(np.log(sizes[sizes > 0]))[n // 10 :]
    widest = np.log(OVERSIZE)
    if logs[-n // 10] - logs[0] < widest or np.diff(logs).max() > widest / 2:
        return False
    order = canonical_order(rows)
    rows = rows[evenly(order[sizes[order] > 0], SAMPLE)]
    sizes, n = row_norms(rows), len(rows)
    apart = group.rough_distances(rows / sizes[:, None, None], *np.triu_indices(n, 1))
    correlations = 1 - squareform(apart) ** 2 / 2
    kept = sizes[:, None] ** 2 + sizes**2 - 2 * np.outer(sizes, sizes) * correlations
    free = sizes[:, None] ** 2 * (1 - correlations**2)
    near_kept, near_free = (np.sort(squares)[:, n // 10] for squares in (kept, free))
    return bool(near_free.sum() < _LEFT_BY_GAIN * near_kept.sum())


def choose_representation(series: np.ndarray, rows: np.ndarray, group: Group) -> tuple[str, str]:
    """For real ``series`` (m, channels, samples) with the spectra ``rows``: a choice, and why.

    The reason is empty where they stay waveforms, as most series do.
    """
    is_heard = row_norms(rows) > 0
    rows, series = rows[is_heard], series[is_heard]
    if len(rows) < _FEWEST or (cycles := _median_cycles(rows, group.cycles)) < _MANY_CYCLES:
        return "waveform", ""
    correlation, consistency = _neighbour_correlations(rows, group)
    if consistency > _REPEATS:
        return "waveform", ""
    why = (
        f"The series oscillate some {cycles:,} times each, and their waveforms do not repeat: "
        f"the most similar correlate by only {correlation:.2f}."
    )
    if _level_deviation(series) > _STEADY_DB:
        return "spectrogram", f"{why} They change over time, so their spectrograms were compared."
    if _is_white(series):
        return "waveform", ""
    return "spectrum", f"{why} They are steady, so their spectra were compared."


def ends_are_open(series: np.ndarray) -> bool:
    """Whether real ``series`` jump where they would wrap, and match far better if they do not."""
    if len(series) < 3 or series.shape[-1] < 16:
        return False
    series = series - series.mean(axis=-1, keepdims=True)
    jumps = np.linalg.norm(series[..., 0] - series[..., -1], axis=1)
    steps = row_norms(np.diff(series)) / np.sqrt(series.shape[-1])
    deviations = row_norms(series) / np.sqrt(series.shape[-1])
    is_jump = (jumps > _JUMP_IN_DEVIATIONS * deviations) & (jumps > _JUMP_IN_STEPS * steps)
    if is_jump.mean() < 0.25:
        return False
    whole = Fourier.of(series)
    if _median_cycles(whole.forward(series), whole.cycles) > _FEW_CYCLES:
        return False

    stride = max(1.0, series.shape[-1] / _POINTS)
    blurred = ndimage.gaussian_filter1d(series, _BLUR * series.shape[-1] / _POINTS, mode="nearest")
    blurred = blurred[..., :: int(stride)]
    fourier, pairs = Fourier.of(blurred), np.triu_indices(len(series), 1)
    wrapped = GROUPS["shift"](fourier.cycles).rough_distances(fourier.forward(blurred), *pairs)
    # The very nearest have nearly one delay, and match either way.
    rank = max(1, len(series) // 6)
    near_wrapped, near_open = (
        np.sort(distances, axis=1)[:, rank] ** 2
        for distances in (squareform(wrapped), overlap_distances(blurred, blurred, None, False))
    )
    is_off = near_wrapped > 1e-4 * row_norms(blurred) ** 2
    return bool((is_off & (near_open < _MUCH_CLOSER * near_wrapped)).mean() > 0.5)


def _median_cycles(rows: np.ndarray, cycles: np.ndarray) -> int:
    """The median frequency of the spectra's power, in cycles per period; each counts alike."""
    power = (np.abs(rows) ** 2).sum(axis=1)
    totals = (power / np.maximum(power.sum(axis=1, keepdims=True), 1e-300)).sum(axis=0).cumsum()
    return int(cycles[np.searchsorted(totals, totals[-1] / 2)])


def _neighbour_correlations(rows: np.ndarray, group: Group) -> tuple[float, float]:
    """The usual correlation of a series with its nearest, and the share of it that they have with
    each other once they are aligned to that series."""
    n, units = len(rows), rows / row_norms(rows)[:, None, None]
    distances = squareform(group.rough_distances(units, *np.triu_indices(n, 1)))
    np.fill_diagonal(distances, np.inf)
    nearest = np.argsort(distances, axis=1, kind="stable")[:, :_NEIGHBOURS]
    aligned = [group.align(units[column], units) for column in nearest.T]
    with_it = np.mean([np.vecdot(one, units).real.sum(axis=1) for one in aligned], axis=0)
    among = (row_norms(np.sum(aligned, axis=0)) ** 2 - _NEIGHBOURS) / (
        _NEIGHBOURS * (_NEIGHBOURS - 1)
    )
    return float(np.median(with_it)), float(np.median(among / np.maximum(with_it, 1e-9)))


def _level_deviation(series: np.ndarray) -> float:
    """By how many decibels the loud frequencies usually differ between a series' quarters."""
    n, channels, samples = series.shape
    quarters = series[..., : samples // 4 * 4].reshape(n, 4 * channels, -1)
    levels = Spectrum.fit(quarters)(quarters).reshape(n, channels, 4, -1)
    power = (10 ** (levels / 10)).mean(axis=2)
    deviations = (levels.std(axis=2) * power).sum(axis=(1, 2)) / power.sum(axis=(1, 2))
    return float(np.median(deviations))


def _is_white(series: np.ndarray) -> bool:
    power = np.sort(10 ** (Spectrum(32)(series) / 10), axis=-1)
    louder = power[..., power.shape[-1] // 2 :].sum(axis=(1, 2)) / power.sum(axis=(1, 2))
    return bool(np.quantile(louder, 0.75) < _WHITE + 2 / np.sqrt(series.shape[-1]))
