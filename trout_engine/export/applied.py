"""Labelling many files into a folder, so that a run that was stopped can carry on."""

import csv
import hashlib
import io
import json
import os
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from .._utils.fields import check_keywords
from .._utils.files import cannot_write, replacing, safe_name
from .._utils.progress import Progress
from .._utils.text import unique_names
from ..analysis import Analysis
from ..cache import digest
from ..errors import TroutError
from ..labelling import Labelled
from ..labelling.batch import Task, label_files, summary_of, tasks_in
from ..labelling.outcome import Outcome, pauses_of
from ..labelling.pauses import Pause
from ..metadata import Design, Match
from ..reading.sources import Paths
from ..signals import Stretch
from .cohort import FINDINGS, findings_files, is_finding, read_cohort
from .events import ANNOTATOR, event_files
from .fit_picture import fit_picture
from .tables import table_csv
from .versions import software_versions

LABELS, SUMMARY, PAUSES = "labels.csv", "summary.csv", "pauses.csv"
EVENTS, EACH, FITS = "events", "files", "fits"
# A file is known by its size and by this many bytes at either end and in its middle, so that one
# that is done is skipped without being read whole.
_DIGEST_BYTES = 2**20


@dataclass(frozen=True, eq=False)
class Applied:
    """The ``summary``, a row for each file, and how many files were ``skipped`` as done before.

    ``pictures`` has each file's picture of how its events fit, from the file that fits worst.
    ``ill_fitting`` names the files that fit worse than the taught data did. With metadata,
    ``cohort`` has the events of all files, for `compare_conditions`.
    """

    summary: pd.DataFrame
    skipped: int
    pictures: Mapping[str, Path] = field(default_factory=dict)
    ill_fitting: tuple[str, ...] = ()
    cohort: Labelled | None = None


def apply_to_folder(
    analysis: Analysis,
    paths: Paths,
    folder: str | os.PathLike[str],
    *,
    metadata: Any = None,
    comparing: Mapping[str, Any] | None = None,
    tolerance: float = 1.0,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **reading: Any,
) -> Applied:
    """Label files as `Analysis.apply` does, and write each one's results as soon as it is done.

    This is ``trout apply``. A file is skipped if its table is there, and neither it, the analysis
    nor the options have changed since.

    Parameters
    ----------
    analysis : Analysis
        The families to look for.
    paths : path, or list of paths
        Files, folders or archives.
    folder : path
        It gets ``labels.csv``, ``summary.csv`` and ``pauses.csv`` for all files; ``events/``, with
        Audacity labels, Raven tables and WFDB annotations; ``fits/``, with a picture of each
        file's events over the taught centres; and ``files/``, with each file's table. With
        metadata, it also gets ``comparison.csv``, ``units.csv`` and ``transitions.csv``.
    metadata : DataFrame or path, optional
        As for `Analysis.with_metadata`; by default the analysis' own, if that names these files.
    comparing : mapping, optional
        Keywords of `Analysis.comparing`, in place of what the analysis chose.
    tolerance : float, default=1.0
        Multiplies the distance up to which an event fits a family. Beyond it, it gets −1.
    executor : concurrent.futures.Executor, optional
        For the files; by default up to four threads. Labels do not depend on it.
    progress : callable, optional
        Called as ``progress(stage, share)`` with a stage's name and the share that is done. Raise
        from it to cancel.
    **reading
        Keywords of `load_signals`, in place of those that the analysis was read with.

    Returns
    -------
    Applied
        Its ``summary`` has a row for each file, with the ``problem`` of any that could not be
        labelled. ``skipped`` counts the files that were done before, and ``ill_fitting`` names
        those that fit worse than the taught data did. With metadata, ``cohort`` is what
        `compare_conditions` takes.

    Examples
    --------
    >>> import numpy as np
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_heartbeats
    >>> analysis = analyse(make_heartbeats().signals, n_clusters=3)
    >>> from trout_engine.export import apply_to_folder
    >>> np.save("more.npy", make_heartbeats(per_class=5, seed=1).signals.values)
    >>> apply_to_folder(analysis, "more.npy", "labelled").summary["events"].tolist()
    [15]
    """
    folder, template = Path(folder), analysis.template(tolerance, **reading)
    if (folder / "analysis.trout").exists() and (folder / LABELS).exists():
        raise TroutError(
            f"{folder} holds an analysis, whose labels.csv would be replaced. Write to another "
            "folder."
        )
    table = Path(metadata).resolve() if isinstance(metadata, str | os.PathLike) else None
    if table and _is_result(table, folder):
        raise TroutError(f"A result would replace {table.name}. Write to another folder.")
    check_keywords(Design, comparing or {})
    taught = digest(software_versions()["TROUT"], template)
    try:
        for part in (EVENTS, EACH, FITS):
            (folder / part).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(folder, error) from error

    with tasks_in(paths) as (tasks, failed):
        # The table of metadata may lie among the recordings.
        tasks = [task for task in tasks if task.source.path.resolve() != table]
        tasks = [_apart(task, folder) for task in tasks if not _is_result(task.source.path, folder)]
        stems = unique_names([_stem(task) for task in tasks])
        tables = {
            task: folder / EACH / f"{stem}.csv" for task, stem in zip(tasks, stems, strict=True)
        }
        companions = cache(_by_stem)
        stamps = {task: _stamp(taught, task, companions(task.source.path.parent)) for task in tasks}
        outcomes = {task: found for task in tasks if (found := _done(tables[task], stamps[task]))}
        skipped = len(outcomes)
        missing = [task for task in tasks if task not in outcomes]
        is_outdated = any(tables[task].exists() for task in missing)
        for task, outcome in label_files(template, missing, executor, progress):
            picture = fit_picture(template, outcome, task.title) if outcome.specimens else None
            outcomes[task] = _keep(outcome, picture, tables[task], stamps[task], _origin(task))

    titled = {task.title: outcomes[task] for task in tasks}
    summary = summary_of(titled | failed, template)
    written = [tables[task] for task in tasks if not outcomes[task].problem]
    cohort, mistake = None, None
    is_asked = metadata is not None or bool(comparing)
    if written and (is_asked or analysis.metadata):
        try:
            cohort = read_cohort(written, titled, template, analysis, metadata, comparing or {})
        except TroutError as error:
            # The analysis' own table may be about the taught recordings alone.
            mistake = error if is_asked else None
    if written or is_outdated:
        _join_tables(written, folder / LABELS, cohort.matched if cohort else None)
        findings = findings_files(cohort) if cohort else {}
        for name in FINDINGS:
            if name in findings:
                _write(folder / name, findings[name])
            elif is_outdated and is_finding(folder / name):
                (folder / name).unlink()
        _write(folder / SUMMARY, table_csv(summary))
        _write(folder / PAUSES, table_csv(pauses_of(titled)))
    if mistake:
        raise TroutError(f"{mistake} The labels are written, and need not be made again.")
    drawn = sorted((t for t in tasks if outcomes[t].counts), key=lambda t: outcomes[t].close_share)
    pictures = {task.title: _picture_of(tables[task]) for task in drawn}
    ill_fitting = tuple(title for title, outcome in titled.items() if outcome.fits_worse)
    return Applied(summary, skipped, pictures, ill_fitting, cohort)


def _picture_of(table: Path) -> Path:
    return table.parent.with_name(FITS) / f"{table.stem}.png"


def _is_result(path: Path, folder: Path) -> bool:
    """Results that lie among the data are not more data."""
    path, folder = path.resolve(), folder.resolve()
    endings: dict[Path, tuple[str, ...]]
    endings = {folder / EVENTS: (".txt", f".{ANNOTATOR}"), folder / EACH: (".csv", ".json")}
    endings |= {folder / FITS: (".png",), folder / "figures": (".svg", ".png")}
    is_table = path.parent == folder and path.name in (LABELS, SUMMARY, PAUSES, *FINDINGS)
    return is_table or path.suffix in endings.get(path.parent, ())


def _stem(task: Task) -> str:
    return safe_name(task.title).casefold()


def _origin(task: Task) -> str:
    return "" if task.is_unpacked else str(task.source.path.resolve())


def _apart(task: Task, folder: Path) -> Task:
    """With its folder in its title, if an earlier run labelled another file of its name."""
    try:
        other = json.loads((folder / EACH / f"{_stem(task)}.json").read_bytes())["origin"]
    except (OSError, ValueError, KeyError, TypeError):
        return task
    if not other or other == _origin(task) or not Path(other).exists():
        return task
    return replace(task, title=f"{task.source.path.resolve().parent.name}/{task.title}")


def _by_stem(folder: Path) -> dict[str, list[Path]]:
    files = defaultdict(list)
    for path in sorted(folder.iterdir()):
        files[path.stem].append(path)
    return files


def _stamp(taught: str, task: Task, companions: dict[str, list[Path]]) -> str:
    """A fingerprint of the analysis, the file, and those of its name, such as a header's data."""
    hasher = hashlib.sha256(ascii((taught, task.title)).encode())
    for table in task.source.marks:
        hasher.update(ascii((table.marks, table.unit, table.problem, table.is_given)).encode())
    others = [other.path for other in task.source.others]
    for path in [*companions[task.source.path.stem], *others]:
        try:
            status = path.stat()
            # What is unpacked from an archive has a new date each time.
            hasher.update(ascii((status.st_size, task.is_unpacked or status.st_mtime_ns)).encode())
            with path.open("rb") as file:
                for place in (0, status.st_size // 2, max(status.st_size - _DIGEST_BYTES, 0)):
                    file.seek(place)
                    hasher.update(file.read(_DIGEST_BYTES))
        except OSError:
            continue  # the reader will say what is wrong, if it matters
    return hasher.hexdigest()


def _done(table: Path, stamp: str) -> Outcome | None:
    try:
        record = json.loads(table.with_suffix(".json").read_bytes())
        if record["stamp"] != stamp or table.stat().st_size != record["bytes"]:
            return None
        if not all((table.parent.with_name(EVENTS) / name).exists() for name in record["events"]):
            return None
        counts = {int(label): int(count) for label, count in record["counts"].items()}
        if counts and not _picture_of(table).exists():
            return None
        return Outcome(
            notes=tuple(map(str, record["notes"])),
            counts=counts,
            close=int(record["close"]),
            pauses=tuple(Pause(*pause) for pause in record["pauses"]),
            coverage=tuple(Stretch(*stretch) for stretch in record["coverage"]),
        )
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def _keep(outcome: Outcome, picture: bytes | None, table: Path, stamp: str, origin: str) -> Outcome:
    """Write a file's results, and let go of its table. The record that it is done comes last."""
    if outcome.table is None:
        _remove_outdated(table, (), has_picture=False)
        for path in (table.with_suffix(".json"), table):
            path.unlink(missing_ok=True)
        return outcome
    content = table_csv(outcome.table)
    _write(table, content)
    files = dict(event_files(outcome.table, outcome.rates))
    for name, events in files.items():
        _write(table.parent.with_name(EVENTS) / name, events)
    if picture:
        _write(_picture_of(table), picture)
    _remove_outdated(table, files, has_picture=bool(picture))
    record = {
        "stamp": stamp,
        "origin": origin,
        "events": list(files),
        "bytes": len(content),
        "counts": outcome.counts,
        "notes": outcome.notes,
        "close": outcome.close,
        "pauses": outcome.pauses,
        "coverage": outcome.coverage,
    }
    _write(table.with_suffix(".json"), json.dumps(record).encode())
    return replace(outcome, table=None, specimens={})


def _remove_outdated(table: Path, events: Container[str], *, has_picture: bool) -> None:
    """What an earlier run wrote on events that the file no longer has would pass for current."""
    try:
        before = json.loads(table.with_suffix(".json").read_bytes())["events"]
        outdated = [table.parent.with_name(EVENTS) / Path(name).name for name in before]
    except (OSError, ValueError, KeyError, TypeError):
        return
    for path in outdated + [_picture_of(table)] * (not has_picture):
        if path.name not in events:
            path.unlink(missing_ok=True)


def _write(target: Path, content: bytes) -> None:
    with replacing(target) as file:
        file.write(content)


def _join_tables(tables: Sequence[Path], target: Path, matched: Match | None) -> None:
    """One table of all, with one in memory at a time. Where one lacks a column, it is empty."""
    headers = []
    for table in tables:
        with table.open(encoding="utf-8", newline="") as file:
            headers.append(next(csv.reader(file)))
    columns = list(
        dict.fromkeys(name for header in sorted(headers, key=len)[::-1] for name in header)
    )
    with replacing(target) as joined:
        empty, done = pd.DataFrame(columns=columns), 0
        joined.write(table_csv(matched.joined_to(empty) if matched else empty))
        for table, header in zip(tables, headers, strict=True):
            content = table.read_bytes()
            if header != columns or matched:
                cells = pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False)
                cells = cells.reindex(columns=columns)
                content = table_csv(matched.joined_to(cells, done) if matched else cells)
                done += len(cells)
            joined.write(content.partition(b"\n")[2])
