"""Labelling new recordings with the families of an analysis."""

from .labelled import Labelled
from .table import event_table as event_table

__all__ = ["Labelled"]
