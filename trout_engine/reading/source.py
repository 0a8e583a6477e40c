"""A file to read, and the marks that go with it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from .._utils.text import mend_bytes
from .formats import Format, format_of
from .marks.mark_file import MarkFile
from .marks.pairing import Recordings, is_marks_of, says_only_marks
from .marks.recognising import marks_in

_MARK_SUFFIXES = (".txt", ".tsv", ".csv", ".textgrid")


@dataclass(frozen=True)
class Source:
    """A file to read. `folders` lead to it from what the user gave; `asked` if that was itself.

    `marks` come from other files. `table` is what it holds itself, if that may be marks.
    `others` hold further channels of the same seismic `station`. `packed` is the compressed file
    that it came out of, beside which its sidecars and marks lie.
    """

    path: Path
    format: Format
    folders: tuple[str, ...] = ()
    asked: bool = True
    marks: tuple[MarkFile, ...] = ()
    table: MarkFile | None = None
    others: tuple["Source", ...] = ()
    station: str = ""
    packed: Path | None = None

    @property
    def folder(self) -> Path:
        return (self.packed or self.path).parent

    @property
    def label(self) -> str:
        return "/".join([*self.folders, mend_bytes(self.path.name)])

    @property
    def stem(self) -> str:
        return self.station or mend_bytes(self.path.stem)

    @property
    def is_marks(self) -> bool:
        return self.table is not None and self.table.is_certain


def paired(sources: Sequence[Source], *, is_last: bool) -> list[Source]:
    """The sources, with each file of marks moved into those of the recordings that it names.

    Once no more recordings can come (`is_last`), a lone recording also takes marks of any name.
    """
    if not any(source.table for source in sources):
        return list(sources)
    recordings = [source for source in sources if source.table is None]
    known = Recordings([source.path for source in recordings])
    marks = [list(source.marks) for source in recordings]

    def give(shares: dict[int, MarkFile], *, is_named: bool) -> bool:
        taken = False
        for place, table in shares.items():
            one = recordings[place]
            is_recorder = one.format.module not in ("text", "workbook")
            if is_marks_of(table, one.path, is_recorder=is_recorder, is_named=is_named):
                marks[place].append(table)
                taken = True
        return taken

    rest = [s for s in sources if s.table and not give(known.shares(s.table), is_named=True)]
    has_marks = [bool(own) for own in marks]
    unpaired = []
    for source in rest:
        assert source.table is not None
        is_nameless = says_only_marks(source.table)
        places = known.only_one(source.table) if is_last or is_nameless else []
        several = len({mark.recording for mark in source.table.marks}) > 1
        table = replace(source.table, names_series=several)
        # Beside marks that bear its name, those of another name are another recording's.
        shares = {place: table for place in places if is_nameless or not has_marks[place]}
        if not give(shares, is_named=False):
            unpaired.append(source)
    done = {one: replace(one, marks=tuple(own)) for one, own in zip(recordings, marks, strict=True)}
    done |= {source: source for source in unpaired}
    return [done[source] for source in sources if source in done]


def with_marks_beside(sources: Sequence[Source]) -> list[Source]:
    """Each recording that was given alone, with the marks that bear its name in its folder."""
    found, given = list(sources), {source.path for source in sources}
    folders: dict[Path, list[int]] = {}
    for place, source in enumerate(sources):
        if source.asked and not source.marks:
            folders.setdefault(source.folder, []).append(place)
    for folder, places in folders.items():
        known = Recordings([sources[place].path for place in places])
        try:
            files = [file for file in folder.iterdir() if file.suffix.lower() in _MARK_SUFFIXES]
        except OSError:
            continue
        for file in sorted(set(files) - given):
            table = _marks_at(file) if known.named_by(file.name, is_strict=True) else None
            if table is None or not table.is_certain or table.is_result:
                continue
            for at, share in known.shares(replace(table, is_given=False)).items():
                one = found[places[at]]
                found[places[at]] = replace(one, marks=(*one.marks, share))
    return found


def _marks_at(file: Path) -> MarkFile | None:
    try:
        return marks_in(file, format_of(file)) if file.is_file() else None
    except OSError:
        return None
