"""From a graph to the fusion path: the penalties, their solvers, the path and its tree."""

from .bands import Bands, find_bands
from .norms import NORMS
from .path import FusionPath, compute_path, similarity_of as similarity_of
from .selection import selected_bins
from .solvers import SOLVERS, solve
from .tree import Tree
from .view import View

__all__ = [
    "NORMS",
    "SOLVERS",
    "Bands",
    "FusionPath",
    "Tree",
    "View",
    "compute_path",
    "find_bands",
    "selected_bins",
    "solve",
]
