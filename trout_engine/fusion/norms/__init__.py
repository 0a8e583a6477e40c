"""Fusion norms. A new one is a file with its projection, and an entry here."""

from . import l1, l2, linf
from .norm import Norm

__all__ = ["NORMS", "Norm"]

NORMS: dict[int | str, Norm] = {1: l1.NORM, 2: l2.NORM, "inf": linf.NORM}
