"""From a path to clusters: where to cut it, and the centres of what the cut gives."""

from .centres import Clustering
from .choice import Choice, choose_n_clusters, variants_held as variants_held
from .cut import Cut, cut_path, on_the_tree as on_the_tree
from .describing import describe_clusters as describe_clusters
from .edits import Edit as Edit
from .families import aligned_rows as aligned_rows
from .solving import solve_path as solve_path

__all__ = ["Choice", "Clustering", "Cut", "choose_n_clusters", "cut_path"]
