"""From a path to clusters: where to cut it, and the centres of what the cut gives."""

from .centres import Clustering, describe_clusters as describe_clusters
from .choice import Choice, choose_n_clusters, variants_held as variants_held
from .cut import Cut, cut_path, on_the_tree as on_the_tree
from .edits import Edit as Edit
from .families import aligned_rows as aligned_rows

__all__ = ["Choice", "Clustering", "Cut", "choose_n_clusters", "cut_path"]
