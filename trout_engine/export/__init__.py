"""Results to take away from an `Analysis`: tables, arrays, the tree, a script, a saved file."""

from .._utils.files import cannot_write as cannot_write, replacing as replacing
from .applied import apply_to_folder
from .arrays import result_arrays, results_npz as results_npz
from .events import events_zip as events_zip, has_events as has_events
from .frequency_tables import (
    band_table as band_table,
    frequency_table as frequency_table,
    has_frequencies as has_frequencies,
)
from .newick import to_newick
from .saved import SUFFIX as SUFFIX, load_analysis, save_analysis, saved_bytes as saved_bytes
from .script import SAVED_NAME as SAVED_NAME, python_script as python_script
from .versions import software_versions as software_versions

__all__ = [
    "apply_to_folder",
    "load_analysis",
    "result_arrays",
    "save_analysis",
    "to_newick",
]
