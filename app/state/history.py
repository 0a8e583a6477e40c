"""Undo and redo: each result that was on show, with what it came from."""

from typing import Any

_REQUEST = ("files", "data", "reading", "preparation", "settings", "cut")
_RESULT = ("analysis", "choice", "names", "answers", "work")
_MOST_STEPS = 100
# Beyond this, the oldest steps are forgotten. The last one never is.
_MOST_BYTES = 600_000_000

Snapshot = dict[str, Any]


class History:
    """The ``present`` result, those before it, and those that were undone."""

    def __init__(self) -> None:
        self.past: list[Snapshot] = []
        self.present: Snapshot = {}
        self.future: list[Snapshot] = []
        self._kind = ""

    @property
    def last_good(self) -> Snapshot:
        """The request that gave the result on show."""
        return {name: self.present[name] for name in _REQUEST if self.present}

    def record(self, state: Snapshot, kind: str = "") -> None:
        """Note a new result. A run of one ``kind``, such as a slider's moves, is one step."""
        if self.present and not (kind and kind == self._kind):
            self.past.append(self.present)
        self.present = {name: state[name] for name in (*_REQUEST, *_RESULT)}
        self.future, self._kind = [], kind
        while len(self.past) > 1 and (len(self.past) > _MOST_STEPS or self._bytes() > _MOST_BYTES):
            del self.past[0]

    def step(self, *, back: bool) -> Snapshot | None:
        """The result before or after the present one, which it now is; None if there is none."""
        source, target = (self.past, self.future) if back else (self.future, self.past)
        if not source:
            return None
        target.append(self.present)
        self.present, self._kind = source.pop(), ""
        return self.present

    def clear(self) -> None:
        self.past, self.present, self.future = [], {}, []

    def _bytes(self) -> int:
        arrays = {}
        for analysis in (snapshot["analysis"] for snapshot in self.past):
            path = analysis.path
            held = (analysis.clustering.aligned, analysis.signals.values, path.problem.rows)
            for array in (*held, analysis.source.signals.values, path.frames[0].centroids):
                arrays[id(array)] = array.nbytes
        return sum(arrays.values())
