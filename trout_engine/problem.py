"""Series made ready for any way of clustering: their spectra, and the group that aligns them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .alignment import GROUPS, SHIFTING, Group
from .errors import TroutError
from .preparing import as_signals, prepare
from .settings import LINKAGES, Settings
from .signals import Signals
from .spectra import Spectra, compute_spectra

MOST_LINKED = 5000
"""The most series for the methods that need the distance between every two."""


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
    for (name, choice), reason in refused_choices(signals).items():
        if getattr(settings, name) == choice:
            raise TroutError(f"{name}={choice!r} {reason}")

    largest = np.abs(values).max()
    if largest and not 1e-140 < largest < 1e140:
        raise TroutError(
            f"The largest value is {largest:.3g} in size, and its square cannot be computed with. "
            "Change the units, or mark placeholder values as missing."
        )

    spectra = compute_spectra(
        values,
        pad=settings.boundary == "pad" and settings.alignment in SHIFTING,
        unit_norm=settings.amplitude == "adjust",
        denoise=settings.denoise and "denoise" not in settings.unused(),
    )
    period = spectra.fourier.period
    reach = 0.5 if settings.max_shift is None else min(settings.max_shift / period, 0.5)
    group = GROUPS[settings.alignment](spectra.cycles, reach)
    notes = (*signals.notes, *_offset_notes(values), *spectra.notes)
    return Problem(signals, settings, spectra, group, notes)


def refused_choices(signals: Signals) -> dict[tuple[str, str], str]:
    """The (field, choice) pairs of `Settings` that prepared ``signals`` rule out, and why."""
    refused = {}
    if np.iscomplexobj(signals.values):
        for alignment in ("rotation", "rotation+shift"):
            refused["alignment", alignment] = (
                "turns real sensors, but the series are complex. "
                "Use alignment='unitary' or 'phase'."
            )
    if len(signals.values) > MOST_LINKED:
        for method in LINKAGES:
            refused["method", method] = (
                f"compares every two series, so it takes at most {MOST_LINKED:,}, and there are "
                f"{len(signals.values):,}. Use method='fusion' or 'k-means'."
            )
    return refused


def _offset_notes(values: np.ndarray) -> tuple[str, ...]:
    levels = values.mean(axis=-1)
    if levels.var(axis=0).mean() <= values.var(axis=-1).mean():
        return ()
    return (
        "The series differ more in their mean level than in their shape. Clusters follow shape "
        "alone: each series' mean is ignored.",
    )
