"""Cluster signals that are out of step with each other, and align them as you do."""

from .distances import pairwise_distances
from .errors import TroutError, TroutWarning
from .estimator import TROUT
from .preparing import prepare
from .reading import load_signals
from .signals import Signals
from .solvers import solve

__all__ = [
    "TROUT",
    "Signals",
    "TroutError",
    "TroutWarning",
    "load_signals",
    "pairwise_distances",
    "prepare",
    "solve",
]
