"""Cluster signals that are out of step with each other, and align them as you do."""

from .errors import TroutError, TroutWarning
from .signals import Signals

__all__ = ["Signals", "TroutError", "TroutWarning"]
