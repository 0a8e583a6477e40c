"""What is compared between conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self, get_args

from .._utils.checks import check_choice
from .._utils.text import listed, loosely
from ..errors import TroutError
from ..reading.cells import cell_text
from .table import Metadata

Measure = Literal["share", "rate"]
MEASURES = get_args(Measure)
OWN_COLUMNS = ("group", "source", "name")
"""What is known without a table: a file's class or folder, the recording, and the series."""


@dataclass(frozen=True, kw_only=True)
class Design:
    """The arguments of `compare_conditions`. What is None is guessed."""

    by: str | None = None
    unit: str | None = None
    measure: Measure = "share"
    conditions: Sequence[str] | None = None

    def __post_init__(self) -> None:
        check_choice("measure", self.measure, MEASURES)
        for name in ("by", "unit"):
            if not isinstance(value := getattr(self, name), str | None):
                raise TroutError(f"{name} is {value!r:.60}. Give the title of one column.")
        if (given := self.conditions) is None:
            return
        if not isinstance(given, list | tuple) or not 2 <= len(given) == len(set(map(str, given))):
            raise TroutError(
                f"conditions is {given!r:.60}. Give a list of two or more different ones."
            )
        object.__setattr__(self, "conditions", tuple(map(cell_text, given)))

    def check_columns(self, metadata: Metadata | None) -> None:
        for name, title in (("by", self.by), ("unit", self.unit)):
            if title is not None and column_named(title, metadata) is None:
                way_out = (
                    f"Choose from {listed(metadata.columns, 12)}."
                    if metadata
                    else "There is no metadata yet: add a table of it first."
                )
                raise TroutError(f"{name} is {listed([title])}, which is no column. {way_out}")
        if self.by and self.unit and loosely(self.by) == loosely(self.unit):
            raise TroutError(
                f"by and unit are both {listed([self.by])}. The unit is what was measured under "
                "the conditions, such as the subject."
            )

    def changed(self, keywords: Mapping[str, Any]) -> Self:
        """With those that are not None. The conditions go with their column."""
        given = {name: value for name, value in keywords.items() if value is not None}
        kept = self if given.get("by", self.by) == self.by else replace(self, conditions=None)
        return replace(kept, **given)

    def carried_to(self, metadata: Metadata | None) -> Self:
        """For another table, without the columns that it lacks."""
        by, unit = (one and column_named(one, metadata) for one in (self.by, self.unit))
        return replace(self, by=by, unit=unit, conditions=self.conditions if by else None)


def column_named(title: str, metadata: Metadata | None) -> str | None:
    """The column's own title, whatever the case of this one."""
    titles = (*(metadata.columns if metadata else ()), *OWN_COLUMNS)
    alike = (one for one in titles if loosely(one) == loosely(title))
    return title if metadata and title in metadata.columns else next(alike, None)
