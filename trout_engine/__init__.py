"""Cluster signals that are out of step with each other, and align them as you do."""

from typing import TYPE_CHECKING, Any

from .analysis import analyse
from .clustering.frechet import frechet_mean
from .clustering.pairwise import pairwise_distances
from .errors import TroutError, TroutWarning
from .fusion.solvers import solve
from .preparing import prepare
from .reading import load_signals
from .signals import Signals

if TYPE_CHECKING:
    from .estimator import TROUT, TROUTKMeans

__all__ = [
    "TROUT",
    "Signals",
    "TROUTKMeans",
    "TroutError",
    "TroutWarning",
    "analyse",
    "frechet_mean",
    "load_signals",
    "pairwise_distances",
    "prepare",
    "solve",
]


def __getattr__(name: str) -> Any:
    """Only the estimators need scikit-learn, which takes as long to import as all the rest."""
    if name not in ("TROUT", "TROUTKMeans"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import estimator

    return getattr(estimator, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
