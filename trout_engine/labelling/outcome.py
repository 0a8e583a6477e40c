"""What came of labelling one file, and the sentences that say so."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from ..signals import Stretch
from .pauses import Pause, describe_pauses


@dataclass(frozen=True, eq=False)
class Outcome:
    """A file's table and notes, or the ``problem`` with it.

    Attributes
    ----------
    counts : mapping
        How many events each label has.
    close : int
        How many lie as close to a family as its taught members do.
    pauses : tuple of Pause
    rates : mapping
        Of each recording, where it is known.
    specimens : mapping
        Some events (m, channels, samples) of each label, aligned, as they were compared.
    coverage : tuple of Stretch
        The parts of its recordings that were searched, whether or not they hold events.
    """

    table: pd.DataFrame | None = None
    notes: tuple[str, ...] = ()
    problem: str = ""
    counts: Mapping[int, int] = field(default_factory=dict)
    close: int = 0
    pauses: tuple[Pause, ...] = ()
    rates: Mapping[str, float] = field(default_factory=dict)
    specimens: Mapping[int, np.ndarray] = field(default_factory=dict)
    coverage: tuple[Stretch, ...] = ()

    @property
    def close_share(self) -> float:
        return self.close / events if (events := sum(self.counts.values())) else 1.0

    @property
    def fits_worse(self) -> bool:
        """Whether its typical event is farther from the families than nearly all taught ones."""
        return self.close_share < 0.5

    @property
    def doubt(self) -> str:
        if not self.fits_worse:
            return ""
        return (
            f"It fits worse than the taught data did: only {self.close_share:.0%} of its events "
            "lie as close to a family as the taught ones do, so their families may be wrong."
        )

    @property
    def sentences(self) -> tuple[str, ...]:
        """All that there is to say, the gravest first."""
        pauses = describe_pauses(self.pauses) if self.counts else ""
        return tuple(filter(None, (self.doubt, pauses, *self.notes)))

    def renamed(self, rename: Callable[[str], str]) -> Self:
        """With other names for the recordings and their events."""
        assert self.table is not None
        names = {
            key: self.table[key].map(rename) for key in ("name", "source") if key in self.table
        }
        return replace(
            self,
            table=self.table.assign(**names),
            pauses=tuple(pause._replace(source=rename(pause.source)) for pause in self.pauses),
            rates={rename(source): rate for source, rate in self.rates.items()},
            coverage=tuple(one._replace(source=rename(one.source)) for one in self.coverage),
        )


def pauses_of(outcomes: Mapping[str, Outcome]) -> pd.DataFrame:
    """A row for each long stretch without an event."""
    rows = [pause for outcome in outcomes.values() for pause in outcome.pauses]
    table = pd.DataFrame(rows, columns=Pause._fields)
    rates = table.pop("rate").astype(float)
    return table.assign(start_seconds=table["start"] / rates, stop_seconds=table["stop"] / rates)


def warnings_of(outcomes: Mapping[str, Outcome]) -> tuple[str, ...]:
    return (
        *(f"Not labelled: {one.problem}" for one in outcomes.values() if one.problem),
        *(f"{file or 'New data'}: {one.doubt}" for file, one in outcomes.items() if one.doubt),
    )
