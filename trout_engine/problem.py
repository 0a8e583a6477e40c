"""Series made ready for any way of clustering: their spectra, and the group that aligns them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .alignment import GROUPS, SHIFTING, Group
from .errors import TroutError
from .preparing import prepare
from .reading import as_signals
from .settings import Settings
from .signals import Signals
from .spectra import Spectra, compute_spectra


@dataclass(frozen=True, eq=False)
class Problem:
    """Finite, equally long ``signals`` with their ``spectra``, ``group`` and ``settings``."""

    signals: Signals
    settings: Settings
    spectra: Spectra
    group: Group
    notes: tuple[str, ...]

    @property
    def rows(self) -> np.ndarray:
        """The spectra that are clustered (series, channels, kept bins): X in the paper."""
        return self.spectra.values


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
    if settings.alignment.startswith("rotation") and np.iscomplexobj(values):
        raise TroutError(
            f"alignment={settings.alignment!r} turns real sensors, but the series are complex. "
            "Use alignment='unitary' or 'phase'."
        )

    spectra = compute_spectra(
        values,
        pad=settings.boundary == "pad" and settings.alignment in SHIFTING,
        unit_norm=settings.amplitude == "adjust",
        denoise=settings.denoise,
    )
    period = spectra.fourier.period
    reach = 0.5 if settings.max_shift is None else min(settings.max_shift / period, 0.5)
    group = GROUPS[settings.alignment](spectra.cycles, reach)
    notes = (*signals.notes, *_offset_notes(values), *spectra.notes)
    return Problem(signals, settings, spectra, group, notes)


def _offset_notes(values: np.ndarray) -> tuple[str, ...]:
    levels = values.mean(axis=-1)
    if levels.var(axis=0).mean() <= values.var(axis=-1).mean():
        return ()
    return (
        "The series differ more in their mean level than in their shape. Clusters follow shape "
        "alone: each series' mean is ignored.",
    )
