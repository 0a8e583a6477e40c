"""``trout apply``: the families of a saved analysis, in new recordings."""

import argparse
import logging
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from trout_engine import TroutError
from trout_engine._utils import check_count, counted, listed, shorten
from trout_engine.diagnostics import comparison_of, has_sequences
from trout_engine.export import apply_to_folder, load_analysis
from trout_engine.reading import ReadOptions

from ..takeaway.labelled import draw_comparison
from .comparing import add_comparing_flags, comparing, say_comparison
from .console import say, say_list, say_table
from .flags import add_reading_flags, given
from .inputs import expand
from .messages import in_flags
from .progress import show_progress, show_stage

_SOME_FAILED = 1
_MOST_LISTED = 10
_END_AT_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_DFL)"


def add_parser(subparsers: Any) -> None:
    """Add the sub-command."""
    parser = subparsers.add_parser(
        "apply",
        usage="%(prog)s ANALYSIS.trout FILE... --out DIR [options]",
        description="Cut and prepare new recordings as a saved analysis did, and give each event "
        "its family, or -1 where none fits. The same command again skips the files that are done.",
        epilog="For example: trout apply results/analysis.trout night-*.edf --out nights",
    )
    add = parser.add_argument
    add("analysis", type=Path, metavar="ANALYSIS.trout", help="The saved analysis.")
    add("files", nargs="+", metavar="FILE", help="Files, folders or archives.")
    add("-o", "--out", type=Path, required=True, metavar="DIR", help="The folder for the results.")
    add(
        "--tolerance",
        type=float,
        default=1.0,
        metavar="X",
        help="Multiply the distance up to which an event fits a family. Default: 1.",
    )
    add("--workers", type=int, metavar="N", help="Files at a time. Default: one a core, up to 4.")
    add("--dask", action="store_true", help="Work in a Dask cluster on this computer.")
    add("-q", "--quiet", action="store_true", help="Print nothing but errors.")
    add_reading_flags(parser)
    add_comparing_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    """Label the files and print the counts. The status is 1 if some could not be labelled."""
    if arguments.workers is not None:
        check_count("--workers", arguments.workers)
    chosen = comparing(arguments)
    with show_stage("Reopening", quiet=arguments.quiet):
        analysis = load_analysis(arguments.analysis)
    with _executor(arguments) as executor, show_progress(quiet=arguments.quiet) as progress:
        progress("Studying the families", 0.0)
        applied = apply_to_folder(
            analysis,
            [file for word in arguments.files for file in expand(word) or [word]],
            arguments.out,
            metadata=arguments.metadata,
            comparing=chosen,
            tolerance=arguments.tolerance,
            executor=executor,
            progress=progress,
            **given(arguments, ReadOptions),
        )
    summary = applied.summary
    problems = [problem for problem in summary["problem"] if problem]
    if len(problems) == len(summary):
        raise TroutError("\n".join(problems[:_MOST_LISTED]) or "There are no files to label.")
    comparison = comparison_of(applied.cohort) if applied.cohort else None
    if comparison:
        draw_comparison(analysis, comparison, arguments.out)
    if not arguments.quiet:
        _say_counts(summary[summary["problem"] == ""], applied.skipped)
        if applied.cohort and applied.cohort.matched:
            say_list("Metadata", applied.cohort.matched.notes)
        if comparison:
            say_comparison(comparison)
        names = ["labels.csv", "summary.csv", "pauses.csv", "events/", "fits/", "files/"]
        names += ["comparison.csv", "units.csv", "figures/"] * bool(comparison)
        names += ["transitions.csv"] * bool(applied.cohort and has_sequences(applied.cohort))
        say_list(f"Wrote to {arguments.out}", [", ".join(names)])
    if applied.ill_fitting:
        say(
            f"trout apply: doubtful labels: the events of {listed(applied.ill_fitting)} fit worse "
            f"than the taught ones did. Look at the pictures in {arguments.out / 'fits'}.",
            file=sys.stderr,
        )
    for problem in problems:
        say(f"trout apply: not labelled: {in_flags(problem)}", file=sys.stderr)
    return _SOME_FAILED if problems else 0


def _say_counts(summary: pd.DataFrame, skipped: int) -> None:
    totals = summary.drop(columns=["file", "problem", "notes"]).sum()
    events = totals.pop("events")
    before = f" ({skipped:,} done before, and skipped)" if skipped else ""
    say(f"{counted(events, 'event')} in {counted(len(summary), 'file')}{before}.\n")
    rows = [
        (shorten(str(name), 40), f"{n:,}", f"{n / max(events, 1):.1%}")
        for name, n in totals.items()
    ]
    say_table([("", "Events", "Share"), *rows], right=(1, 2))
    notes = [f"{row.file}: {row.notes}" for row in summary.itertuples() if row.notes]
    more = [f"{len(notes) - _MOST_LISTED:,} more are in summary.csv."] * (len(notes) > _MOST_LISTED)
    say_list("Notes", [*map(in_flags, notes[:_MOST_LISTED]), *more])


@contextmanager
def _executor(arguments: argparse.Namespace) -> Iterator[Executor | None]:
    if arguments.dask:
        try:
            from distributed import Client
        except ImportError:
            raise TroutError(
                '--dask needs Dask. Install it: pip install "dask[distributed]"'
            ) from None
        options: dict[str, Any]
        options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
        # Ctrl+C reaches the workers too. They end at once, and Dask need not complain of it.
        options |= {"preload": [_END_AT_CTRL_C], "silence_logs": logging.CRITICAL}
        with Client(n_workers=arguments.workers, **options) as client:
            yield client.get_executor()
    elif arguments.workers:
        with ThreadPoolExecutor(arguments.workers) as threads:
            yield threads
    else:
        yield None
