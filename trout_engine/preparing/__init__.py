"""Turn what was read into series that can be clustered: finite, even and equally long."""

from .as_recordings import as_recordings as as_recordings
from .channels import join_channels as join_channels
from .defaults import with_defaults as with_defaults
from .in_memory import as_signals as as_signals
from .marks import Marks
from .options import Preparation
from .ragged import (
    first_samples as first_samples,
    keep_series as keep_series,
    leave_out,
    row_named as row_named,
    series_lengths as series_lengths,
)
from .spans import in_samples as in_samples
from .steps import find_marks, prepare, run_steps as run_steps
from .suggestion import (
    Suggestion,
    filters_in as filters_in,
    suggest_cut,
    suggest_with as suggest_with,
)

__all__ = [
    "Marks",
    "Preparation",
    "Suggestion",
    "find_marks",
    "leave_out",
    "prepare",
    "suggest_cut",
]
