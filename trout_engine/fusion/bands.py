"""Band identification: convex biclustering of the amplitude spectra.

The phases of neighbouring bins are unrelated, so complex columns cannot be fused as they are.
Aligning the phase of every entry leaves its amplitude. The problem is then convex, and no delay
changes it.
"""

from dataclasses import dataclass

import numpy as np

from .._utils.rows import cluster_means, with_channels
from ..alignment import GROUPS
from ..errors import TroutError
from ..problem import Problem
from ..spectra import Spectra
from .bins import fuse_bins
from .norms.columns import ColumnFusion
from .tree import Tree
from .view import View


@dataclass(frozen=True, eq=False)
class Bands:
    """Runs of neighbouring frequencies whose amplitude is alike within each cluster.

    It is the ``bands_`` of a `TROUT` that was fitted with ``method="biclustering"``.

    Attributes
    ----------
    frequencies : ndarray of shape (bins,)
        Each bin's frequency, rising: in hertz, or in cycles per sample where the rate is unknown.
    labels : int ndarray of shape (bins,)
        Each bin's band, from 0 for the lowest.
    tree : Tree
        The dendrogram of the bins, with μ for heights; ``tree.linkage`` has it in SciPy's form.
        Its leaves are in order of frequency.
    mu : float
        The height at which it was cut.
    amplitudes : ndarray of shape (series, bins)
        The heat map: each series' amplitude spectrum over all channels, in the input's units, or
        at unit norm where amplitudes are adjusted.
    levels : ndarray of shape (clusters, bands)
        The mean of ``amplitudes`` in each block.

    References
    ----------
    Weylandt and Michailidis, *Automatic Registration and Clustering of Time Series*,
    arXiv:2012.04756.

    Examples
    --------
    Two kinds of series with random phases, loud below and above a quarter cycle per sample.

    >>> import numpy as np
    >>> from trout_engine import TROUT
    >>> random = np.random.default_rng(0)
    >>> is_loud = (np.arange(32) <= 15) == (np.arange(20) < 12)[:, None]
    >>> sizes = np.where(is_loud, 5, 1) + random.normal(0, 0.1, (20, 32))
    >>> X = np.fft.irfft(sizes * np.exp(2j * np.pi * random.random((20, 32))), 63)
    >>> bands = TROUT(2, method="biclustering", n_bands=2).fit(X).bands_
    >>> bands.limits.round(2).tolist()
    [[0.02, 0.24], [0.25, 0.49]]
    >>> bands.levels.argmax(axis=1).tolist()
    [0, 1]
    """

    frequencies: np.ndarray
    labels: np.ndarray
    tree: Tree
    mu: float
    amplitudes: np.ndarray
    levels: np.ndarray

    @property
    def limits(self) -> np.ndarray:
        """The lowest and the highest frequency (bands, 2) of each band."""
        ends = np.cumsum(np.bincount(self.labels))
        return self.frequencies[np.column_stack([np.append(0, ends[:-1]), ends - 1])]


@dataclass(frozen=True, eq=False, kw_only=True)
class BandedView(View):
    """Series by their mean amplitude in each band that ``labels`` (bins,) marks."""

    spectra: Spectra
    pooled: bool
    labels: np.ndarray

    def of(self, rows: np.ndarray) -> np.ndarray:
        return _by_band(_amplitudes(rows, self.spectra, self.pooled), self.labels)


def banded_view(problem: Problem) -> BandedView:
    """The amplitude spectra, under the μ at which the bins of the unfused series form bands."""
    spectra, n_bands = problem.spectra, problem.settings.n_bands
    n_bins = len(spectra.fourier.cycles)
    if n_bands is not None and n_bands > n_bins:
        raise TroutError(
            f"n_bands is {n_bands:,}, but the series have only {n_bins:,} frequencies. "
            f"Ask for at most {n_bins:,}."
        )
    # Where channels may mix, only their joint amplitude means anything.
    pooled = problem.settings.alignment in ("unitary", "rotation", "rotation+shift")
    amplitudes = _amplitudes(problem.rows, spectra, pooled)
    bins = fuse_bins(amplitudes, np.arange(len(amplitudes)))
    # Bands are still uncertain here, and too many lose less than too few.
    labels, mu = bins.cut(n_bands or max(bins.count, int(np.ceil(np.sqrt(n_bins)))))
    return BandedView(
        data=amplitudes.astype(complex),
        group=GROUPS["none"](np.arange(n_bins)),
        penalty=ColumnFusion(mu, bins.weights),
        rows=_by_band(amplitudes, labels),
        notes=("Biclustering compares amplitude spectra: phases do not decide the clusters.",),
        spectra=spectra,
        pooled=pooled,
        labels=labels,
    )


def find_bands(problem: Problem, view: View, labels: np.ndarray) -> Bands | None:
    """The bands when each cluster shares one centroid; None unless the method is biclustering."""
    if not isinstance(view, BandedView):
        return None
    bins = fuse_bins(view.data.real, labels)
    bands, mu = bins.cut(problem.settings.n_bands or bins.count)
    amplitudes = np.linalg.norm(view.data.real, axis=1) * (problem.spectra.scale or 1.0)
    levels = cluster_means(cluster_means(amplitudes, labels).T, bands).T
    frequencies = np.sort(problem.spectra.fourier.frequencies(problem.signals.sample_rate))
    return Bands(frequencies, bands, bins.tree, mu, amplitudes, levels)


def _amplitudes(rows: np.ndarray, spectra: Spectra, pooled: bool) -> np.ndarray:
    """The moduli (n, channels or 1, all bins by rising frequency) of rows like the problem's."""
    fourier = spectra.fourier
    moduli = np.abs(spectra.widen(rows))[..., np.argsort(fourier.cycles)]
    if not fourier.two_sided and fourier.period % 2 == 0:
        # The Nyquist bin is half as wide as the others, and would look like a band of its own.
        moduli[..., -1] *= np.sqrt(2)
    return np.ascontiguousarray(with_channels(np.linalg.norm(moduli, axis=1)) if pooled else moduli)


def _by_band(amplitudes: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Rows (n, channels, bands) as far apart as ``amplitudes`` are once each band is averaged."""
    widths = np.bincount(labels)
    sums = np.add.reduceat(amplitudes, np.cumsum(widths) - widths, axis=-1)
    return np.ascontiguousarray(sums / np.sqrt(widths), dtype=complex)
