"""The simulation lab and the lessons."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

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
    section: Literal["Lab", "Lessons"]
    make: Callable[[Context], SheetView]


PAGES: dict[str, Page] = {
    "lab": Page(LAB.title, "Lab", partial(SheetView, LAB)),
    "study": Page(STUDY.title, "Lab", partial(SheetView, STUDY)),
    **{key: Page(one.title, "Lessons", partial(SheetView, one)) for key, one in LESSONS.items()},
}
"""By the key that ``?page=`` takes, in the order of the menu."""
