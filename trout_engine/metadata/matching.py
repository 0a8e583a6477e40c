"""Which row of the metadata each series and each recording has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .._utils.text import counted, listed
from ..errors import TroutError
from .names import Index
from .table import Metadata

_MOST_LISTED = 30


@dataclass(frozen=True, eq=False)
class Roster:
    """Everything that a row of metadata may name.

    Attributes
    ----------
    names : sequence of str
        The series.
    sources : sequence of str, or None
        What each was cut from.
    searched : sequence of str
        All that was searched for events, whether or not it held any.
    origins : mapping
        From a channel, as a series or a source, to the recording that it belongs to.
    file : str or None
        The one file that all came from.
    """

    names: Sequence[str]
    sources: Sequence[str] | None = None
    searched: Sequence[str] = ()
    origins: Mapping[str, str] = field(default_factory=dict)
    file: str | None = None

    @cached_property
    def homes(self) -> list[str]:
        """The source of each series, or its own name; and then each source without a series."""
        homes = list(self.names if self.sources is None else self.sources)
        return homes + sorted(set(self.searched) - set(homes))

    def recording(self, home: str) -> str:
        """The series of several files are called "file: column"."""
        return self.origins.get(home) or home.partition(": ")[0]

    def rows_in(self, index: Index) -> list[list[int]]:
        """For each of `homes`, the rows that name it, or else the nearest whole that it is in."""

        def of_home(home: str) -> list[int]:
            wholes = (home, self.recording(home), home.partition(": ")[0], self.file)
            return next(filter(None, (index.find(one) for one in wholes if one)), [])

        known = {home: of_home(home) for home in dict.fromkeys(self.homes)}
        rows = [known[home] for home in self.homes]
        if self.sources is not None:
            rows[: len(self.names)] = [
                index.find(name) or own for name, own in zip(self.names, rows, strict=False)
            ]
        return rows


@dataclass(frozen=True, eq=False)
class Match:
    """``rows`` has the row of the metadata for each of the roster's ``homes``, or −1."""

    metadata: Metadata
    roster: Roster
    rows: np.ndarray
    unmatched_rows: tuple[str, ...]

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The cells for each of the roster's ``homes``, without the names that they matched by."""
        table = self.metadata.as_frame().drop(columns=self.metadata.key)
        return table.reindex(self.rows, fill_value="").reset_index(drop=True)

    @cached_property
    def unmatched_series(self) -> tuple[str, ...]:
        """Those without a row. A recording stands for its pieces if none of them has one."""
        homes, names = self.roster.homes, self.roster.names
        partly = {home for home, row in zip(homes, self.rows, strict=True) if row >= 0}
        lacking = np.flatnonzero(self.rows < 0)
        return tuple(
            dict.fromkeys(names[i] if homes[i] in partly else homes[i] for i in lacking.tolist())
        )

    @property
    def mismatches(self) -> tuple[str, ...]:
        """The same in sentences."""
        sides = (
            ("These rows of the metadata match nothing:", self.unmatched_rows),
            ("The metadata has no row for", self.unmatched_series),
        )
        return tuple(f"{start} {listed(names, _MOST_LISTED)}." for start, names in sides if names)

    @property
    def notes(self) -> tuple[str, ...]:
        n = len(self.roster.names)
        found = (
            f"The metadata's column {listed([self.metadata.key])} gives a row to "
            f"{np.count_nonzero(self.rows[:n] >= 0):,} of {counted(n, 'series')}."
        )
        return (found, *self.metadata.notes, *self.mismatches)

    def spelt_out(self) -> Metadata:
        """The same table, with a row for each source that it names only through its file."""
        metadata, roster = self.metadata, self.roster
        direct = replace(roster, origins={}, file=None).rows_in(Index(metadata.names))
        place, more = metadata.columns.index(metadata.key), {}
        for home, row, own in zip(roster.homes, self.rows.tolist(), direct, strict=True):
            if row >= 0 and row not in own:
                more[home] = (*metadata.rows[row][:place], home, *metadata.rows[row][place + 1 :])
        return replace(metadata, rows=(*metadata.rows, *more.values()))

    def joined_to(self, table: pd.DataFrame, first: int = 0) -> pd.DataFrame:
        """A ``table`` of the series from the ``first`` on, with these columns after its own."""
        cells = self.frame[first : first + len(table)].set_axis(table.index)
        titles = {title: f"{title} (metadata)" for title in cells if title in table}
        return pd.concat([table, cells.rename(columns=titles)], axis=1)


def match(metadata: Metadata, roster: Roster) -> Match:
    """It is an error only if two rows that differ name the same series."""
    names, place = metadata.names, metadata.columns.index(metadata.key)
    found = roster.rows_in(Index(names))
    for home, rows in zip(roster.homes, found, strict=True):
        said = {metadata.rows[row][:place] + metadata.rows[row][place + 1 :] for row in rows[:50]}
        if len(said) > 1:
            raise TroutError(
                f"{len(rows)} rows of the metadata differ, but all name {listed([home])}: "
                f"{listed(names[row] for row in rows)}. Keep one row for each series or recording."
            )
    used = {row for rows in found for row in rows}
    unmatched = tuple(name or "(no name)" for row, name in enumerate(names) if row not in used)
    return Match(metadata, roster, np.array([(*rows, -1)[0] for rows in found], int), unmatched)
