"""From spectra and a graph to the fusion path. A new solver is a function and an entry here."""

from collections.abc import Callable

import numpy as np

from ..._utils.progress import Report
from ...alignment import Group
from ...graph import Graph
from ...settings import Settings
from ..norms.columns import ColumnPenalty
from .exact import exact_path
from .one_step import one_step_path
from .single import solve
from .trace import Trace

__all__ = ["SOLVERS", "Trace", "solve"]

SOLVERS: dict[
    str, Callable[[np.ndarray, Group, Graph, Settings, Report, ColumnPenalty | None], Trace]
] = {
    "one-step": one_step_path,
    "exact": exact_path,
}
