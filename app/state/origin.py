"""Where a page's data comes from, and the steps from there to series that can be clustered."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from trout_engine import Signals
from trout_engine._utils import changed_options, portion
from trout_engine.analysis import Source
from trout_engine.datasets import ALL_EXAMPLES
from trout_engine.export import SUFFIX
from trout_engine.preparing import Marks, Suggestion, run_steps, suggest_cut, with_defaults
from trout_engine.reading import Inspection, ReadOptions, inspect_files

OPENING = next(iter(ALL_EXAMPLES))
"""The example that a new page opens."""


@dataclass(frozen=True, eq=False)
class Files:
    """Files to read, and what the user calls them: an upload's place on the server is not told."""

    paths: tuple[Path, ...]
    names: tuple[str, ...]
    is_upload: bool = False
    table: Path | None = None
    """Metadata that came with them."""
    whole: "Files | None" = None
    """The upload that these are a part of, whose folder lasts as long as it does."""

    @classmethod
    def at(cls, *paths: str | Path) -> "Files":
        return cls(tuple(map(Path, paths)), tuple(map(str, paths)))

    @property
    def is_saved_analysis(self) -> bool:
        return any(path.suffix.lower() == SUFFIX for path in self.paths)


@dataclass(frozen=True, eq=False)
class Data:
    """A `Source`, with what the import preview shows about it."""

    source: Source
    inspection: Inspection | None = None
    suggestion: Suggestion | None = None
    marks: Marks | None = None
    prepared: Signals | None = field(default=None, repr=False)

    def with_source(self, **changes: Any) -> "Data":
        return replace(self, source=replace(self.source, **changes))


def read(files: Files, reading: ReadOptions) -> Data:
    """Read the files."""
    with portion(0.0, 0.6):
        inspection = inspect_files(files.paths, **changed_options(reading))
    source = Source(signals=inspection.signals, files=files.names, reading=reading)
    with portion(0.6, 1.0):
        return Data(source, inspection, suggest_cut(inspection.signals))


def prepared(data: Data, keywords: Mapping[str, Any]) -> Data:
    """The data with its prepared series, and the marks at which they were cut."""
    with portion(0.0, 0.2):
        preparation = with_defaults(data.source.signals, keywords, data.suggestion)
    with portion(0.2, 1.0):
        signals, marks = run_steps(data.source.signals, preparation)
    return replace(data.with_source(preparation=preparation), marks=marks, prepared=signals)


def marks_by_hand(source: Source) -> int:
    """How many examples and single marks the user gave."""
    made = source.preparation
    given = own_examples(vars(made)), made.at, made.add_marks, made.remove_marks
    return sum(len(own or ()) for own in given)


def drops_marks(before: Source, after: Source) -> bool:
    """Whether another cut has taken the place of one that the user had worked on."""
    old, new = before.preparation, after.preparation
    is_proposed = new.like != old.like and not own_examples(vars(new))
    is_first_example = bool(own_examples(vars(new))) and not own_examples(vars(old))
    return bool(marks_by_hand(before)) and (old.cut != new.cut or is_proposed or is_first_example)


def own_examples(keywords: Mapping[str, Any]) -> Sequence[Any]:
    """The examples, unless a proposed cut chose them.

    A proposal comes with ``window`` and ``before``, gives times, and names a recording only among
    several. The page always names it, and gives samples unless they were resampled.
    """
    examples = (keywords.get("like") or ()) if keywords.get("cut") == "like" else ()
    starts = [start for start, _, *name in examples if name]
    is_pointed_at = starts and (isinstance(starts[0], int) or keywords.get("before") is None)
    return examples if is_pointed_at or keywords.get("window") is None else ()


def title_of(source: Source) -> str:
    """What to call the data."""
    if source.example in ALL_EXAMPLES:
        return ALL_EXAMPLES[source.example].title
    if len(source.files) > 1:
        return f"{Path(source.files[0]).name} and {len(source.files) - 1:,} more"
    return Path(source.files[0]).name if source.files else "Your series"
