"""Where a page's data comes from, and the steps from there to series that can be clustered."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from trout_engine import Signals, TroutError, prepare
from trout_engine._utils import changed_options
from trout_engine.analysis import Source
from trout_engine.datasets import EXAMPLES
from trout_engine.export import SUFFIX
from trout_engine.preparing import Marks, Preparation, Suggestion, find_marks, suggest_cut
from trout_engine.reading import Inspection, ReadOptions, inspect_files


@dataclass(frozen=True, eq=False)
class Files:
    """Files to read, and what the user calls them: an upload's place on the server is not told."""

    paths: tuple[Path, ...]
    names: tuple[str, ...]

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


def read(files: Files, reading: ReadOptions, preparation: Preparation) -> Data:
    """Read the files. One long recording cannot be clustered as it is, so it gets a cut."""
    inspection = inspect_files(files.paths, **changed_options(reading))
    signals, suggestion = inspection.signals, suggest_cut(inspection.signals)
    if suggestion and len(signals.names) == 1 and preparation.cut is None:
        preparation = replace(preparation, **suggestion.keywords)
    source = Source(signals=signals, files=files.names, reading=reading, preparation=preparation)
    return Data(source, inspection, suggestion)


def prepared(data: Data) -> Data:
    """The data with its prepared series, and the marks at which they were cut."""
    source = data.source
    keywords = changed_options(source.preparation)
    marks = find_marks(source.signals, **keywords) if source.preparation.cut else None
    return replace(data, marks=marks, prepared=prepare(source.signals, **keywords))


def leave_out(signals: Signals, names: tuple[str, ...]) -> Signals:
    """Prepared ``signals`` without the series that have these names."""
    if not names:
        return signals
    unwanted = set(names)
    kept = [row for row, name in enumerate(signals.names) if name not in unwanted]
    if len(kept) < 2:
        raise TroutError("That would leave fewer than 2 series to cluster. Leave fewer out.")
    per_series = {name: getattr(signals, name) for name in ("names", "groups", "sources", "starts")}
    rest: dict[str, Any] = {
        name: values and tuple(values[row] for row in kept) for name, values in per_series.items()
    }
    notes = (*signals.notes, f"Left out {len(signals.names) - len(kept):,} series, as asked.")
    return replace(signals, values=signals.values[kept], notes=notes, annotations=(), **rest)


def title_of(source: Source) -> str:
    """What to call the data."""
    if source.example in EXAMPLES:
        return EXAMPLES[source.example].title
    if len(source.files) > 1:
        return f"{Path(source.files[0]).name} and {len(source.files) - 1:,} more"
    return Path(source.files[0]).name if source.files else "Your series"
