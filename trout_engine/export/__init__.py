"""Results to take away from an `Analysis`: tables, arrays, the tree, a script, a saved file."""

from .arrays import result_arrays
from .newick import to_newick
from .saved import load_analysis, save_analysis
from .script import python_script

__all__ = ["load_analysis", "python_script", "result_arrays", "save_analysis", "to_newick"]
