"""Methods that treat frequencies as unknowns too: selecting them, and fusing them into bands."""

from ..problem import Problem
from .bands import Bands, banded_view, find_bands
from .selection import selected_bins, selected_view
from .view import View

__all__ = ["Bands", "View", "find_bands", "selected_bins", "view_of"]


def view_of(problem: Problem) -> View:
    """The series as the problem's method compares them."""
    if problem.settings.method == "biclustering":
        return banded_view(problem)
    if problem.settings.selection > 0:
        return selected_view(problem)
    return View(data=problem.rows, group=problem.group, rows=problem.rows)
