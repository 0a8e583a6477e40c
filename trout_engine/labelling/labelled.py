"""New data with the families that an analysis gave it."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ..metadata import Design, Match, Metadata, match, read_metadata
from ..metadata.matching import Roster
from ..signals import Stretch
from .outcome import pauses_of


@dataclass(frozen=True, eq=False)
class Labelled:
    """New data, labelled with the families of an analysis by `Analysis.apply`.

    Attributes
    ----------
    table : DataFrame
        A row for each event, with the columns of `series_table` other than ``shift_error``.
        ``cluster`` is −1 where no family fits; shift, gain and distance refer to
        ``nearest_cluster``.
    summary : DataFrame
        A row for each file: its number of events, how many each family has, any ``problem`` that
        kept it from being labelled, and ``notes``.
    cluster_names : tuple of str
        Those of the analysis.
    pauses : DataFrame
        A row for each long stretch without an event: its ``source``, its ``start`` and ``stop`` in
        samples, and both in seconds where the rate is known.
    warnings : tuple of str
        On each file that was not labelled, or that fits worse than the taught data did.
    coverage : tuple of Stretch
        The ``source``, ``start`` and ``stop`` of each stretch between gaps that was searched.
    noise : int or None
        The cluster of the analysis that is no family.
    metadata, design : object
        As for an `Analysis`.

    Examples
    --------
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_heartbeats
    >>> analysis = analyse(make_heartbeats().signals, n_clusters=3)
    >>> labelled = analysis.apply(make_heartbeats(per_class=5, seed=1).signals)
    >>> labelled.labels.shape, labelled.summary["events"].tolist()
    ((15,), [15])
    """

    table: pd.DataFrame
    summary: pd.DataFrame
    cluster_names: tuple[str, ...]
    pauses: pd.DataFrame = field(default_factory=lambda: pauses_of({}))
    warnings: tuple[str, ...] = ()
    coverage: tuple[Stretch, ...] = ()
    noise: int | None = None
    metadata: Metadata | None = None
    design: Design = Design()

    @property
    def labels(self) -> np.ndarray:
        """Each event's family (n,), or −1."""
        return self.table["cluster"].to_numpy()

    @property
    def bare_table(self) -> pd.DataFrame:
        """Without the metadata's columns; for the library's own use.

        :meta private:
        """
        added = len(self.metadata.columns) - 1 if self.metadata else 0
        return self.table.iloc[:, : self.table.shape[1] - added]

    @property
    def roster(self) -> Roster:
        """What its metadata may name; for the library's own use.

        :meta private:
        """
        table = self.bare_table
        sources = table["source"].tolist() if "source" in table else None
        return Roster(table["name"].tolist(), sources, [one.source for one in self.coverage])

    @property
    def matched(self) -> Match | None:
        """How the metadata fits: its ``unmatched_rows``, and the ``unmatched_series``."""
        return match(self.metadata, self.roster) if self.metadata else None

    def with_metadata(self, metadata: Any) -> Self:
        """Add what you know of each recording, as `Analysis.with_metadata` does.

        Parameters
        ----------
        metadata : DataFrame, path or None
            A table with a column "name" or "source". It replaces any earlier one.

        Returns
        -------
        Labelled
            Its ``table`` has the other columns too, and `compare_conditions` takes it.
        """
        table = self.bare_table
        if metadata is not None:
            metadata = read_metadata(metadata, self.roster)
            table = match(metadata, self.roster).joined_to(table)
        return replace(
            self, table=table, metadata=metadata, design=self.design.carried_to(metadata)
        )
