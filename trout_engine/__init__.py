"""Cluster signals that are out of step with each other, and align them as you do."""

from .analysis import analyse
from .clustering.frechet import frechet_mean
from .clustering.pairwise import pairwise_distances
from .errors import TroutError, TroutWarning
from .estimator import TROUT, TROUTKMeans
from .fusion.solvers import solve
from .preparing import prepare
from .reading import load_signals
from .signals import Signals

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
