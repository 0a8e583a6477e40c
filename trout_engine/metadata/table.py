"""A table of metadata, once it has been read."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Metadata:
    """Every cell is text, and an empty one says nothing.

    Attributes
    ----------
    columns : tuple of str
        The titles, of which no two are the same.
    rows : tuple of tuple of str
    key : str
        The column that names series or recordings.
    notes : tuple of str
        What was guessed in reading it.
    """

    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    key: str
    notes: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        """What each row is about."""
        place = self.columns.index(self.key)
        return [row[place] for row in self.rows]

    def as_frame(self) -> pd.DataFrame:
        return pd.DataFrame(list(self.rows), columns=list(self.columns), dtype=object)
