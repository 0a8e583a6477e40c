"""Which recording a file of marks belongs to, by their names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ..._utils.text import mend_bytes
from ..series import shared_start
from .mark_file import Mark, MarkFile

_WORDS = (
    r"(labels?|labell?ed|track|marks?|markers?|events?|annotations?|annot|selections?|table|times|"
    r"onsets?|spikes|beats|peaks|triggers|segments|raven|audacity|textgrid)"
)
_HAS_WORD = re.compile(rf"(?<![a-z]){_WORDS}(?![a-z])")
_ONLY_WORDS = re.compile(rf"({_WORDS}[\W_\d]*)+")
_LEADING_WORD = re.compile(rf"^{_WORDS}[\W_]+")
_ENTITY = re.compile(r"(?<![^_])[a-z]+-[a-z0-9+]+(?=_)")
# A table that may be a signal itself is taken for marks of a file this many times its size.
_SMALLER = 10


class Recordings:
    """The files that marks may belong to. Its methods give their places in `paths`."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self.paths = paths
        self._by_stem: dict[str, list[int]] = defaultdict(list)
        self._by_entity: dict[str, list[int]] = defaultdict(list)
        for place, path in enumerate(paths):
            self._by_stem[_plain(path.stem)].append(place)
            for entity in _entities(path.name):
                self._by_entity[entity].append(place)

    def named_by(self, name: str, *, is_strict: bool = False) -> list[int]:
        """Those whose name begins `name`, as "song" does "song.Table.1.selections.txt".

        Strictly, the rest may only be a suffix or say that these are marks: "song_b.txt" is more
        likely to belong to a "song_b.wav" that was not given.
        """
        name = _plain(name)
        if name.endswith("_events.tsv") and (entities := _entities(name)):
            # In BIDS, a table holds for every recording that has all the parts of its name.
            fewest = min((self._by_entity.get(entity, []) for entity in entities), key=len)
            if found := [at for at in fewest if entities <= _entities(self.paths[at].name)]:
                return found
        for spelling in (name, _LEADING_WORD.sub("", name)):
            for stem, rest in _splits(spelling):
                is_marks = rest[:1] in ("", ".") or _HAS_WORD.match(rest, 1)
                if stem in self._by_stem and (is_marks or not is_strict):
                    return self._by_stem[stem]
        return []

    def nearest(self, places: list[int], path: Path) -> list[int]:
        """Of recordings with one name, those in the folder that is most like that of `path`."""
        if len({self.paths[place].stem for place in places}) > 1:
            return places
        own = path.resolve().parent.parts

        def likeness(place: int) -> tuple[int, int]:
            other = self.paths[place].resolve().parent.parts
            return shared_start([own[::-1], other[::-1]]), shared_start([own, other])

        best = max(map(likeness, places), default=None)
        found = [place for place in places if likeness(place) == best]
        return found if len({self.paths[place].parent for place in found}) == 1 else []

    def shares(self, table: MarkFile) -> dict[int, MarkFile]:
        """The part of `table` that each recording gets, by the names in it or else by its own."""
        rows: dict[str, list[Mark]] = defaultdict(list)
        for mark in table.marks:
            rows[mark.recording].append(mark)
        found: dict[int, list[Mark]] = defaultdict(list)
        strays = []
        for name, marks in rows.items():
            folder = Path(table.path.parent, *re.split(r"[/\\]", name.replace("\0", "")))
            places = self.nearest(self.named_by(folder.name), folder) if name else []
            strays += [] if places else [name]
            for place in places:
                found[place] += marks
        if found:
            note = (
                f"Its marks of {len(strays):,} more recordings are not used: those were not given."
            )
            table = replace(table, notes=table.notes + (note,) * bool(strays))
            return {place: replace(table, marks=marks) for place, marks in found.items()}
        table = replace(table, names_series=len(rows) > 1)
        places = self.named_by(table.name, is_strict=not (table.is_given and table.is_certain))
        return dict.fromkeys(self.nearest(places, table.path), table)

    def only_one(self, table: MarkFile) -> list[int]:
        """The one recording, or the one in its folder, unless their names differ by a number."""
        places = list(range(len(self.paths)))
        if places[1:] and says_only_marks(table):
            places = [place for place in places if self.paths[place].parent == table.path.parent]
        if len(places) != 1:
            return []
        names = [_plain(table.name), *{_plain(mark.recording) for mark in table.marks[:1]}]
        stem = re.sub(r"\d+", "0", _plain(self.paths[places[0]].stem))
        return [] if any(re.sub(r"\d+", "0", name).startswith(stem) for name in names) else places


def says_only_marks(table: MarkFile) -> bool:
    """Whether its name is like "labels.txt", which names no recording."""
    return bool(_ONLY_WORDS.fullmatch(_plain(table.path.stem)))


def is_marks_of(table: MarkFile, recording: Path, *, is_recorder: bool, is_named: bool) -> bool:
    """Whether a table that could be a signal too is, beside this recording, marks."""
    if table.is_certain:
        return True
    if _HAS_WORD.search(_plain(table.path.stem)) and not _HAS_WORD.search(_plain(recording.stem)):
        return True
    is_small = table.path.stat().st_size * _SMALLER < recording.stat().st_size
    is_headed = table.unit is not None or any(mark.duration for mark in table.marks)
    return (is_recorder and is_named) or (is_small and (is_named or is_recorder or is_headed))


def _plain(name: str) -> str:
    return unicodedata.normalize("NFC", mend_bytes(name)).casefold()


def _entities(name: str) -> set[str]:
    return set(_ENTITY.findall(_plain(name)))


def _splits(name: str) -> Iterator[tuple[str, str]]:
    """Each start of a name, from the longest, with the rest. A number stays with what it counts."""
    yield name, ""
    for joint in reversed(list(re.finditer(r"[\W_](?![\W_]*\d)", name))):
        yield name[: joint.start()], name[joint.start() :]
