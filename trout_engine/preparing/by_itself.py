"""Find the events of recordings without being shown any, and say how to cut them."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from .._utils.text import counted
from ..errors import TroutError
from ..signals import Signals
from .by_example import as_real
from .channels import can_join, join_channels
from .events.excerpts import end_to_end, excerpt_places, taken
from .events.proposals import Proposal
from .events.ranking import Detected, rank
from .events.tips import typical_extent
from .gaps import find_gaps, screen_gaps
from .marking import continuous, marks_of
from .marks import NoEventsError
from .options import Preparation
from .ragged import first_samples, without_tails
from .resampling import even_times
from .screening import Suspects, screened
from .spans import Span, describe, moment
from .splicing import splice_all

# Rare events may be few in the excerpt of a long recording, but no fewer than this.
_FEWEST_SEEN = 3
_HOLDING = {
    "peaks": "with clear peaks. Cut around them to compare their shapes.",
    "bursts": "with bursts. Cut each from onset to offset to compare them.",
}


class FoundCut(NamedTuple):
    """Its `keywords`, a reason that begins "with", and about how many `pieces` it gives."""

    keywords: dict[str, Any]
    holding: str
    pieces: float


def find_cuts(signals: Signals, options: Preparation, fewest: int) -> list[FoundCut]:
    """The best cuts with at least `fewest` events, best first, as judged on an excerpt."""
    try:
        signals = screen_gaps(even_times(signals), 1, drop=True)
        signals = join_channels(signals) if can_join(signals) else signals
    except TroutError:
        # What cannot be prepared has no events, and preparing it will say why.
        return []
    recordings = without_tails(signals.values)
    places = excerpt_places(recordings)
    seen = sum(map(len, places)) / sum(values.shape[-1] for values in recordings)
    parts = {row: taken(recordings[row], own) for row, own in enumerate(places) if own.size}
    parts = {row: part for row, part in parts.items() if not np.isnan(part).all(axis=1).any()}
    if not parts:
        return []

    def search(suspects: list[Suspects]) -> tuple[list[FoundCut], list[int]]:
        blanked = dict(zip(parts, map(Suspects.blank, suspects, parts.values()), strict=False))
        excerpt = _Excerpt.of(signals, parts | blanked, places, options)
        enough = max(_FEWEST_SEEN, fewest * seen)
        ranked = rank(excerpt.values, excerpt.places, excerpt.rate, enough)
        found = [
            (cut, own)
            for cut in ranked
            if _holds(signals, options, own := excerpt.describe(cut, seen), cut, seen)
        ]
        rows = excerpt.rows.take(found[0][0].marks, mode="clip") if found else excerpt.rows[:0]
        counts = np.bincount(rows, minlength=len(places))
        return [own for _, own in found], [counts[row] for row in parts]

    return search([])[0] if options.keep_faults else screened(list(parts.values()), search)


def _holds(
    signals: Signals, options: Preparation, found: FoundCut, cut: Proposal | Detected, seen: float
) -> bool:
    """Whether the cut gives the whole recordings at least half the events that were expected.

    Examples find at least themselves, and clear peaks only grow clearer. But another detector may
    settle on a different scale once it sees more, and gaps may spoil any piece.
    """
    is_safe = seen == 1 or isinstance(cut, Proposal) or (cut.cut == "peaks" and cut.is_clear)
    if is_safe and not find_gaps(signals.values).any():
        return True
    try:
        return 2 * marks_of(signals, replace(options, **found.keywords)).count >= len(cut.marks)
    except NoEventsError:
        return False


@dataclass(frozen=True, eq=False)
class _Excerpt:
    """What a search is shown of some recordings: their `values` (channels, samples) at one `rate`.

    Laid end to end, each sample comes from one of the `rows`, and is one of its file's `samples`.
    """

    values: list[np.ndarray]
    rows: np.ndarray
    samples: np.ndarray
    rate: float | None
    names: tuple[str, ...]

    @classmethod
    def of(
        cls,
        signals: Signals,
        parts: dict[int, np.ndarray],
        places: list[np.ndarray],
        options: Preparation,
    ) -> Self:
        """From the `parts` of some rows of `signals`, which were taken at these `places`."""
        rates = signals.rates or (signals.sample_rate,) * len(places)
        highest = max(filter(None, rates), default=None)
        rate, firsts = options.resample_rate or highest, first_samples(signals)
        values, rows, samples = [], [], []
        for row, part in parts.items():
            alone = Signals(part[None], (signals.names[row],), sample_rate=rates[row] or highest)
            filled = continuous(alone, replace(options, resample_rate=rate))
            (spliced,) = splice_all(as_real(filled.values), part[None])
            factor = (rate or 1) / (alone.sample_rate or 1)
            left_out = firsts[row] + places[row] - np.arange(len(places[row]))
            left_out = left_out.take((spliced.places / factor).astype(int), mode="clip")
            values.append(spliced.values)
            rows.append(np.full(len(spliced.places), row))
            samples.append(spliced.places + np.rint(factor * left_out).astype(int))
        return cls(values, np.concatenate(rows), np.concatenate(samples), rate, signals.names)

    @property
    def places(self) -> np.ndarray:
        """They rise by one from sample to sample, except where something lies between."""
        return self.samples + self.rows * 2 * (self.samples.max() + 1)

    def describe(self, cut: Proposal | Detected, seen: float) -> FoundCut:
        """The same cut for the whole recordings, of which this is the share `seen`."""
        count = len(cut.marks) / seen
        if isinstance(cut, Detected):
            return FoundCut({"cut": cut.cut}, _HOLDING[cut.cut], count)
        before, after = typical_extent(end_to_end(self.values), cut.marks, cut.width)
        keywords = {
            "cut": "like",
            "like": [self._stretch(middle, cut.width) for middle in cut.examples],
            "window": self._span(before + after),
            "before": self._span(before),
        }
        holding = (
            f"with about {float(f'{count:.2g}'):,.0f} events of "
            f"{describe(before + after, self.rate)}. Cut around all that is like "
            f"{counted(len(cut.examples), 'example')} of them, to compare their shapes."
        )
        return FoundCut(keywords, holding, count)

    def _stretch(self, middle: int, width: int) -> tuple[Span, ...]:
        ends = [self._span(self.samples[middle] + end) for end in (-width // 2, width // 2)]
        return (*ends, self.names[self.rows[middle]]) if len(self.names) > 1 else (*ends,)

    def _span(self, samples: int) -> Span:
        """A time keeps its meaning if the rate is changed later."""
        return moment(samples, self.rate) if self.rate else int(samples)
