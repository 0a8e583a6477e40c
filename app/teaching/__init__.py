"""The simulation lab and the lessons."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from .context import Context
from .lab import LAB
from .lessons import LESSONS
from .study import STUDY
from .view import SheetView

__all__ = ["PAGES", "Context", "Page"]


@dataclass(frozen=True)
class Page:
    """``make`` gives a viewable. Call its ``close()`` on leaving it, and make another to return."""

    title: str
    section: str
    make: Callable[[Context], SheetView]


_SECTIONS = {"Lab": {"lab": LAB, "study": STUDY}, "Lessons": LESSONS}

PAGES: dict[str, Page] = {
    key: Page(sheet.title, section, partial(SheetView, sheet, name=key))
    for section, sheets in _SECTIONS.items()
    for key, sheet in sheets.items()
}
"""By the key that ``?page=`` takes, in the order of the menu."""
