"""The proposed cuts, to choose from by their pictures."""

from typing import Any

import numpy as np

from trout_engine import Signals, TroutError
from trout_engine._utils import changed_options, counted
from trout_engine.preparing import Marks, Suggestion, filters_in, find_marks, with_defaults

from ..components.marking import CutCards
from ..figures.marks import Track, liveliest, thumbnails
from ..state import Store
from ..state.worker import Job
from .base import View

_PIECES_SHOWN = 5
_NOUNS = {"windows": "window", "bursts": "burst", "annotations": "annotation", "peaks": "peak"}


class Cuts(View):
    """Each picture takes a search, so they are drawn one by one while nothing else is running."""

    follows = ("data", "preparation", "status")

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.layout = CutCards(self._receive)
        self._proposals: tuple[Suggestion, ...] = ()
        self._pictures: dict[int, dict[str, Any]] = {}
        store.marking.param.watch(self._changed, "filtered")

    def refresh(self) -> None:
        store, data = self.store, self.store.data
        store.marking.propose()
        proposals, chosen = store.marking.proposals, store.marking.proposed
        if proposals != self._proposals:
            self._proposals, self._pictures = proposals, {}
            store.worker.cancel("cuts")
        if data and data.marks and not store.preparation and chosen is not None:
            self._pictures.setdefault(chosen, _picture(data.marks))
        missing = [place for place in range(len(proposals)) if place not in self._pictures]
        if data and missing and not store.status and not store.worker.is_busy("cuts"):
            self._draw(data.source.signals, missing[0])
        cards = [
            {
                "title": f"{_noun(proposal).capitalize()}s",
                "detail": "Looking…",
                "reason": proposal.reason,
                "is_chosen": place == chosen,
                **self._pictures.get(place, {}),
            }
            for place, proposal in enumerate(proposals)
        ]
        for card, proposal in zip(cards, proposals, strict=True):
            card["title"] = (
                counted(card["count"], _noun(proposal)) if "count" in card else card["title"]
            )
        self.layout.state = {"cards": cards}

    def _draw(self, signals: Signals, place: int) -> None:
        keywords = {**self._proposals[place].keywords, **filters_in(self.store.marking.form)}

        def run(progress: Any) -> dict[str, Any]:
            return _picture(
                find_marks(signals, **changed_options(with_defaults(signals, keywords)))
            )

        def done(picture: dict[str, Any] | TroutError) -> None:
            self._pictures[place] = (
                picture if isinstance(picture, dict) else {"detail": "None found"}
            )
            self._changed()

        self.store.worker.submit("cuts", Job(run, done, done))

    def _receive(self, message: dict[str, Any]) -> None:
        self.store.marking.choose(message["choose"])


def _noun(proposal: Suggestion) -> str:
    return _NOUNS.get(proposal.keywords["cut"], "event")


def _picture(marks: Marks) -> dict[str, Any]:
    """A few pieces from the middle of the recording that has most."""
    row = int(np.argmax([len(own) for own in marks.samples]))
    track, starts = Track(marks.recordings, row), marks.samples[row] - marks.before
    lengths, middle = marks.lengths(row), len(starts) // 2
    usual = int(np.median(lengths))
    width = min(int((_PIECES_SHOWN + 0.5) * usual), track.length)
    left = int(np.clip(starts[middle] + usual // 2 - width // 2, 0, track.length - width))
    seen = (starts + lengths > left) & (starts < left + width)
    curve = track.curve(liveliest(track, left, left + width))[left : left + width]
    step, unit = track.clock
    return {
        "count": marks.count,
        "detail": f"{usual:,} samples each"
        if unit == "samples"
        else f"{usual * step:.3g} {unit} each",
        "path": thumbnails([curve], 200)[0],
        "pieces": (np.column_stack([starts - left, lengths])[seen] * 100 / width).round(1).tolist(),
    }
