"""From prepared series to the rows that are clustered (X in the paper)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._utils.rows import canonical_order, row_norms, with_channels
from .bandwidth import bandwidth
from .fourier import Fourier
from .noise import wiener_gains
from .open_ends import OpenEnds
from .power import SILENCE_DB, Spectrogram, Spectrum
from .representation import Representation
from .sizes import excess

__all__ = [
    "REPRESENTATIONS",
    "SILENCE_DB",
    "Fourier",
    "OpenEnds",
    "Representation",
    "Spectra",
    "Spectrogram",
    "Spectrum",
    "compute_spectra",
]

REPRESENTATIONS: dict[str, Callable[[np.ndarray, float | None], Representation | None]] = {
    "waveform": lambda series, sample_rate: None,
    "spectrogram": Spectrogram.fit,
    "spectrum": Spectrum.fit,
}
"""Each suits itself to a sample of the series. A new one is a `Representation` and an entry."""

# A bin this much weaker than the strongest, in power, holds only rounding error.
_EMPTY_POWER = 1e-24


@dataclass(frozen=True, eq=False)
class Spectra:
    """Spectra as the solvers see them, and the way there from series and back.

    Attributes
    ----------
    values : complex ndarray of shape (series, channels, kept bins)
        Free of units: a typical row has norm 1 before noise is shrunk.
    fourier : Fourier
    kept : int ndarray of shape (kept bins,)
        Which of the transform's bins hold anything.
    gains : ndarray of shape (channels, kept bins)
        What noise shrinkage multiplied them by.
    scale : float or None
        What all series were divided by, or None where each was brought to unit norm.
    notes : tuple of str
    band : int or None
        Where the highest frequencies hold next to nothing, how many bins lie below them.
    """

    values: np.ndarray
    fourier: Fourier
    kept: np.ndarray
    gains: np.ndarray
    scale: float | None
    notes: tuple[str, ...] = ()
    band: int | None = None

    @property
    def cycles(self) -> np.ndarray:
        """Cycles per period of each kept bin."""
        return self.fourier.cycles[self.kept]

    def narrowed(self) -> "Spectra":
        """The same, without the bins beyond the ``band``."""
        count = len(self.kept) if self.band is None else int(np.searchsorted(self.kept, self.band))
        if count in (0, len(self.kept)):
            return self
        values, gains = np.ascontiguousarray(self.values[..., :count]), self.gains[:, :count]
        return replace(self, values=values, kept=self.kept[:count], gains=gains)

    def transform(self, series: np.ndarray) -> np.ndarray:
        """Rows like ``values`` for other series (n, [channels,] samples)."""
        rows = _rescale(self.fourier.forward(with_channels(series)), self.scale)
        return np.ascontiguousarray(rows[..., self.kept] * self.gains)

    def standardise(self, series: np.ndarray) -> np.ndarray:
        """Real series (n, channels, samples) without their means, a typical one at unit variance.

        Nothing is shrunk. The two parts of complex series are channels of their own.
        """
        series = with_channels(series)
        centred = _rescale(series - series.mean(axis=-1, keepdims=True), self.scale)
        centred *= np.sqrt(series[0].size)
        return np.hstack([centred.real, centred.imag]) if self.fourier.two_sided else centred

    def widen(self, rows: np.ndarray) -> np.ndarray:
        """Rows like ``values`` on all the transform's bins, with zeros in those left out."""
        full = np.zeros((*rows.shape[:-1], len(self.fourier.cycles)), dtype=complex)
        full[..., self.kept] = rows
        return full


def compute_spectra(
    series: np.ndarray, *, pad: bool = False, unit_norm: bool = False, denoise: bool = False
) -> Spectra:
    """Transform finite ``series`` (n, [channels,] samples), with their means removed."""
    fourier = Fourier.of(series, pad=pad)
    rows = fourier.forward(with_channels(series))
    norms = row_norms(rows)
    typical = float(np.median(norms[norms > 0])) if norms.any() else 1.0
    scale = None if unit_norm else typical
    rows = _rescale(rows, scale)

    power = np.abs(rows)
    power *= power
    if not unit_norm:
        # Brought down and not left out, since a family of large series may have bins of its own.
        power /= excess(norms)[:, None, None] ** 2
    gains = np.ones(rows.shape[1:])
    notes: tuple[str, ...] = ()
    band = None
    if denoise and not fourier.two_sided and (needed := bandwidth(power)) < rows.shape[-1]:
        band = needed
    if denoise:
        # Judged on all channels together, so that the gains commute with mixing them.
        # In an order of their own, so that not even rounding depends on that of the series.
        found = wiener_gains(power[canonical_order(rows)])
        if found is not None:
            gains *= found
            notes = (
                f"The series have a white noise floor: {np.count_nonzero(found):,} of "
                f"{len(found):,} frequencies stand above it, and only those decide the clusters.",
            )
    strength = (power.max(axis=0) * gains).max(axis=0)
    kept = np.flatnonzero(strength > _EMPTY_POWER * strength.max()) if norms.any() else np.arange(1)
    gains = gains[:, kept]
    del power
    values = rows if len(kept) == rows.shape[-1] else rows.take(kept, axis=-1)
    values *= gains
    return Spectra(values, fourier, kept, gains, scale, notes, band)


def _rescale(rows: np.ndarray, scale: float | None) -> np.ndarray:
    """In place."""
    if scale is None:
        norms = row_norms(rows)
        return np.divide(rows, np.where(norms > 0, norms, 1.0)[:, None, None], out=rows)
    return np.divide(rows, scale, out=rows)
