"""Turn what was read into series that can be clustered: finite, even and equally long."""

from .marks import Marks
from .options import Preparation
from .steps import find_marks, prepare
from .suggestion import Suggestion, suggest_cut

__all__ = ["Marks", "Preparation", "Suggestion", "find_marks", "prepare", "suggest_cut"]
