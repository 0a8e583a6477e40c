"""Turn what was read into series that can be clustered: finite, even and equally long."""

from .in_memory import as_signals
from .marks import Marks
from .options import Preparation
from .ragged import series_lengths as series_lengths
from .steps import find_marks, prepare
from .suggestion import Suggestion, suggest_cut

__all__ = [
    "Marks",
    "Preparation",
    "Suggestion",
    "as_signals",
    "find_marks",
    "prepare",
    "suggest_cut",
]
