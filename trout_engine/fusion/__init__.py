"""From a graph to the fusion path: the penalties, their solvers, the path and its tree."""

from .bands import Bands, find_bands as find_bands
from .norms import NORMS as NORMS
from .path import FusionPath, compute_path as compute_path, similarity_of as similarity_of
from .selection import selected_bins as selected_bins
from .solvers import SOLVERS as SOLVERS, solve as solve
from .solvers.admm import Solution
from .solvers.trace import Convergence
from .tree import Tree as Tree
from .view import View as View

__all__ = ["Bands", "Convergence", "FusionPath", "Solution"]
