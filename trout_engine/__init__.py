"""Cluster signals that are out of step with each other, and align them as you do."""

from .clustering.gathering import frechet_mean
from .distances import pairwise_distances
from .errors import TroutError, TroutWarning
from .estimator import TROUT, TROUTKMeans
from .preparing import prepare
from .reading import load_signals
from .signals import Signals
from .solvers import solve

__all__ = [
    "TROUT",
    "Signals",
    "TROUTKMeans",
    "TroutError",
    "TroutWarning",
    "frechet_mean",
    "load_signals",
    "pairwise_distances",
    "prepare",
    "solve",
]
