"""Results to take away from an `Analysis`: tables, arrays, the tree, a script, a saved file."""

from .arrays import result_arrays, results_npz as results_npz
from .files import cannot_write as cannot_write, replacing as replacing
from .frequency_tables import (
    band_table as band_table,
    frequency_table as frequency_table,
    has_frequencies as has_frequencies,
)
from .newick import to_newick
from .saved import SUFFIX as SUFFIX, load_analysis, save_analysis, saved_bytes as saved_bytes
from .script import SAVED_NAME as SAVED_NAME, python_script
from .versions import software_versions as software_versions

__all__ = ["load_analysis", "python_script", "result_arrays", "save_analysis", "to_newick"]
