"""The table of metadata on a page: finding it among dropped files, and keeping it."""

from dataclasses import replace
from pathlib import Path

from trout_engine import TroutError
from trout_engine.analysis import Analysis
from trout_engine.metadata import is_metadata

from .origin import Files


def is_table_for(files: Files, analysis: Analysis) -> bool:
    """Whether the files are one table about the series on show, and not new data."""
    signals = analysis.signals
    names = [*dict.fromkeys(signals.sources or signals.names), *analysis.source.signals.names]
    names += [name.partition(": ")[0] for name in names] + [*signals.names]
    return len(files.paths) == 1 and is_metadata(files.paths[0], list(dict.fromkeys(names)))


def with_table_apart(files: Files) -> Files:
    """With any table about the other files, beside them or in their folder, as their ``table``."""
    if files.table is not None:
        return files
    inner = [one for path in files.paths if path.is_dir() for one in sorted(path.iterdir())]
    deeper = [one for path in inner if path.is_dir() for one in path.iterdir()]
    stems = list(dict.fromkeys(path.stem for path in (*files.paths, *inner, *deeper)))
    if len(stems) < 2:
        return files
    table: Path | None = next((p for p in (*files.paths, *inner) if is_metadata(p, stems)), None)
    if table is None:
        return files
    if table in inner and files.is_upload and not (table.parent.parent / table.name).exists():
        table = table.rename(table.parent.parent / table.name)  # so that it is not read as data
    kept = [pair for pair in zip(files.paths, files.names, strict=True) if pair[0] != table]
    paths, names = zip(*kept, strict=True)
    return replace(files, paths=paths, names=names, table=table, whole=files)


def with_metadata_of(before: Analysis | None, after: Analysis) -> Analysis:
    """A new cut or a new solution keeps the table, even while no row fits its series."""
    if before is None:
        return after
    carried = replace(after, metadata=before.metadata, design=before.design)
    try:
        _ = carried.matched
    except TroutError:  # rows that matched nothing so far now contradict each other
        return after
    return carried
