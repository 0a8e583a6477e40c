"""``trout study``: the paper's simulation study."""

import argparse
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, get_args

import pandas as pd
from tqdm import tqdm

from trout_engine import TroutError
from trout_engine._utils import check_count
from trout_engine.export import cannot_write, replacing
from trout_engine.study import (
    MISALIGNMENTS,
    SCENARIOS,
    Design,
    Linkage,
    draw_study,
    markdown_table,
    run_study,
    summarise,
    write_table,
)

from .console import say

_FIGURE_FORMATS = (".png", ".svg", ".pdf")
_TABLES = {"ari": "Adjusted Rand index", "shape_error": "Shape error of the centroids"}


def add_parser(subparsers: Any) -> None:
    """Add the sub-command."""
    parser = subparsers.add_parser(
        "study",
        help="run the paper's simulation study",
        description="Compare TROUT with DTW and hierarchical clustering on the paper's scenarios. "
        "Stop it with Ctrl+C at any time: the same command carries on where it stopped.",
    )
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="folder for the tables and figure")
    add("--figure", type=Path, metavar="FILE", help="PNG, SVG or PDF (default: DIR/study.png)")
    add("--workers", type=int, metavar="N", help="processes (default: one for each core)")

    def option(name: str, sentence: str, **details: Any) -> None:
        default = getattr(Design, name)
        shown = " ".join(map(str, default)) if isinstance(default, tuple) else default
        flag = "--" + name.replace("_", "-")
        add(flag, default=default, help=f"{sentence} (default: {shown})", **details)

    option("replicates", "samples at each setting", type=int, metavar="N")
    option("misalignments", "the paper's phase noise, or a delay", nargs="+", choices=MISALIGNMENTS)
    option("scenarios", "which of the paper's", nargs="+", type=int, choices=SCENARIOS)
    option("kappas", "von Mises concentrations; inf is in step", nargs="+", type=float, metavar="K")
    option("snrs", "signal variance over noise variance", nargs="+", type=float, metavar="SNR")
    option("per_class", "series in each class", type=int, metavar="N")
    option("samples", "length of a series", type=int, metavar="N")
    option("seed", "seed of the first replicate", type=int, metavar="N")
    option("linkage", "of the hierarchical baselines", choices=get_args(Linkage))
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Run or resume the study, write its files, and print its means."""
    design = Design(**{field.name: getattr(arguments, field.name) for field in fields(Design)})
    if arguments.workers is not None:
        check_count("--workers", arguments.workers)
    figure = arguments.figure or arguments.out / "study.png"
    if figure.suffix.lower() not in _FIGURE_FORMATS:
        raise TroutError(f"--figure {figure} must end in one of {', '.join(_FIGURE_FORMATS)}.")
    for folder in (arguments.out, figure.parent):
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise cannot_write(folder, error) from error

    summary = summarise(_run_with_bar(design, arguments.out / "results.csv", arguments.workers))
    write_table(summary.round(4), arguments.out / "summary.csv")
    with replacing(figure) as file:
        draw_study(summary).savefig(file, format=figure.suffix[1:].lower())
    for score, title in _TABLES.items():
        say(f"{title}, mean over the SNRs:\n\n{markdown_table(summary, score)}\n")
    say(f"Wrote results.csv and summary.csv in {arguments.out}, and {figure}.")


def _run_with_bar(design: Design, output: Path, workers: int | None) -> pd.DataFrame:
    bars: list[tqdm] = []
    pause = 0.1 if sys.stderr.isatty() else 10.0  # a log keeps every line

    def advance(done: int, total: int) -> None:
        # Made at the first report, so that resumed samples do not count towards the speed.
        if not bars:
            bars.append(
                tqdm(total=total, initial=done, unit="sample", smoothing=0.02, mininterval=pause)
            )
        bars[0].update(done - bars[0].n)

    try:
        with _processes(workers) as executor:
            return run_study(design, executor=executor, output=output, progress=advance)
    except KeyboardInterrupt:
        say(f"\nWhat is done is in {output}. Run the same command to go on.", file=sys.stderr)
        raise
    finally:
        for bar in bars:
            bar.close()


@contextmanager
def _processes(workers: int | None) -> Iterator[Executor | None]:
    if (workers or os.cpu_count()) == 1:
        yield None
        return
    # Ctrl+C reaches the workers too, but it is for this process to act on.
    with ProcessPoolExecutor(
        workers,
        mp_context=multiprocessing.get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    ) as executor:
        others = multiprocessing.active_children()
        try:
            yield executor
        except KeyboardInterrupt:
            for worker in set(multiprocessing.active_children()).difference(others):
                worker.terminate()
            raise
