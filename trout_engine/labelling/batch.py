"""Many files through an executor, where a bad one costs only itself."""

import os
import threading
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from .._utils.executors import completed
from .._utils.progress import Progress, during, stage
from .._utils.text import unique_names
from .._utils.threads import core_count
from ..errors import TroutError
from ..reading.blocks import Block, read_blocks
from ..reading.series import Findings
from ..reading.source import Source
from ..reading.sources import Paths, blaming, gather_sources, unmatched, with_their_marks
from .labelled import Labelled
from .outcome import Outcome, pauses_of, warnings_of
from .table import NO_FAMILY
from .template import Template

# Each file in hand takes a few hundred megabytes.
_MOST_THREADS = 4


@dataclass(frozen=True)
class Task:
    """A file to label, under a title that no other has."""

    title: str
    source: Source
    is_unpacked: bool


@contextmanager
def tasks_in(paths: Paths) -> Iterator[tuple[list[Task], dict[str, Outcome]]]:
    """The files in ``paths``, and the paths that gave none. Archives stay unpacked meanwhile."""
    sources: dict[Path, Source] = {}
    failed = {}
    with TemporaryDirectory(prefix="trout-") as scratch:
        for place, path in enumerate([paths] if isinstance(paths, str | os.PathLike) else paths):
            (own := Path(scratch, str(place))).mkdir()
            try:
                found = gather_sources(path, own, Findings(), partial=True)
            except TroutError as error:
                failed[str(path)] = Outcome(problem=str(error))
            else:
                sources |= {source.path.resolve(): source for source in found}
        ordered, strays = with_their_marks(list(sources.values()))
        for stray in strays:
            if stray.asked or not ordered:
                failed[stray.label] = Outcome(problem=unmatched(stray, ordered))
        unpacked = [source.path.is_relative_to(scratch) for source in ordered]
        yield list(map(Task, _titles(ordered), ordered, unpacked)), failed


def _titles(sources: Sequence[Source]) -> tuple[str, ...]:
    """Each file's stem; with its folder where that is needed."""
    stems = Counter(source.stem for source in sources)
    return unique_names(
        [
            one.stem if stems[one.stem] == 1 else f"{one.path.resolve().parent.name}/{one.stem}"
            for one in sources
        ]
    )


def label_file(template: Template, task: Task) -> Outcome:
    source = task.source
    try:
        with blaming(source.label, source.format.title):
            outcome = template.label(read_blocks(source, template.reading, template.margin))
    except TroutError as error:
        # The reader has named the file once already.
        return Outcome(problem=str(error).replace(f"{source.label}: " * 2, f"{source.label}: "))

    def titled(name: str) -> str:
        rest = name.removeprefix(source.stem)
        return task.title + (rest if rest != name else f": {name}")

    return outcome.renamed(titled)


def label_files(
    template: Template, tasks: Sequence[Task], executor: Executor | None, progress: Progress | None
) -> Iterator[tuple[Task, Outcome]]:
    """Each file's outcome, as they finish; on threads unless an ``executor`` is given."""
    report = stage(progress, "Labelling", 0.0, 1.0)
    shares = dict.fromkeys(tasks, 0.0)
    is_over = threading.Event()

    def watched(task: Task) -> Outcome:
        def note(name: str, share: float) -> None:
            if is_over.is_set():
                raise CancelledError
            shares[task] = share

        with during(note, task.title, 0.0, 1.0):
            return label_file(template, task)

    def tell() -> None:
        report(sum(shares.values()) / len(tasks))

    with ExitStack() as stack:
        if executor is None:
            executor = ThreadPoolExecutor(min(core_count(), _MOST_THREADS))
            stack.callback(executor.shutdown, wait=False, cancel_futures=True)
        stack.callback(is_over.set)
        # Other processes are heard of only when a file is done.
        run = watched if isinstance(executor, ThreadPoolExecutor) else partial(label_file, template)
        for task, outcome in stack.enter_context(closing(completed(run, tasks, executor, tell))):
            yield task, outcome
            shares[task] = 1.0
            tell()


def summary_of(outcomes: Mapping[str, Outcome], template: Template) -> pd.DataFrame:
    """A row for each file, which counts its events by family."""
    fixed = ("file", "events", NO_FAMILY, "problem", "notes")
    titles = unique_names([*fixed, *template.names])[len(fixed) :]
    families = {label: title for label, title in enumerate(titles) if label != template.noise}
    rows: list[dict[str, Any]] = []
    for file, outcome in outcomes.items():
        row: dict[str, Any] = {"file": file}
        if not outcome.problem:
            row["events"] = sum(outcome.counts.values())
            for label, title in {**families, -1: NO_FAMILY}.items():
                row[title] = outcome.counts.get(label, 0)
        rows.append(row | {"problem": outcome.problem, "notes": " ".join(outcome.sentences)})
    counts = ["events", *families.values(), NO_FAMILY]
    table = pd.DataFrame(rows, columns=["file", *counts, "problem", "notes"])
    return table.astype(dict.fromkeys(counts, "Int64"))


def label_paths(
    template: Template, paths: Paths, executor: Executor | None, progress: Progress | None
) -> Labelled:
    """All files' events in one table. It is an error only if no file could be labelled."""
    with tasks_in(paths) as (tasks, failed):
        found = dict(label_files(template, tasks, executor, progress))
    outcomes = {task.title: found[task] for task in tasks} | failed
    if not (tables := [one.table for one in outcomes.values() if one.table is not None]):
        raise TroutError(next(iter(outcomes.values())).problem)
    table = pd.concat(tables, ignore_index=True)
    return as_labelled(table, outcomes, template)


def label_signals(template: Template, blocks: Iterator[Block]) -> Labelled:
    """The same for series in memory."""
    outcome = template.label(blocks)
    return as_labelled(outcome.table, {"": outcome}, template)


def as_labelled(
    table: pd.DataFrame, outcomes: Mapping[str, Outcome], template: Template
) -> Labelled:
    return Labelled(
        table,
        summary_of(outcomes, template),
        template.names,
        pauses_of(outcomes),
        warnings_of(outcomes),
        tuple(stretch for outcome in outcomes.values() for stretch in outcome.coverage),
        template.noise,
    )
