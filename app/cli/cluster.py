"""``trout cluster``: from files to a folder of results."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from trout_app.warmup import is_compiled
from trout_engine import TroutError, TroutWarning, load_signals
from trout_engine._utils import Progress, during, scaled
from trout_engine.analysis import READ, Analysis, Source, analyse_source, taught, with_preparation
from trout_engine.clustering import Cut
from trout_engine.datasets import ALL_EXAMPLES
from trout_engine.diagnostics import required_comparison
from trout_engine.preparing import Preparation
from trout_engine.reading import ReadOptions
from trout_engine.settings import Settings

from ..takeaway import DOWNLOADS
from ..takeaway.figure_options import FigureOptions
from ..takeaway.folder import check_folder, write_folder
from ..weights import read_weights
from .comparing import add_comparing_flags, comparing
from .console import say, say_list
from .flags import add_data_flags, add_flags, flag_of, given
from .inputs import advise_cut, find_files, open_saved
from .progress import show_progress
from .summary import say_summary

_SOLVING = 0.5  # of the progress bar; drawing and writing take the rest


def add_parser(subparsers: Any) -> None:
    """Add the sub-command."""
    parser = subparsers.add_parser(
        "cluster",
        usage="%(prog)s FILE... [-k K] --out DIR [options]",
        description="Cluster and align series, and write labels, centres, figures and a report. "
        "Only the files and --out are needed.",
        epilog="For example: trout cluster ecg.edf --cut peaks --out results",
    )
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="Files, folders, archives or a saved analysis.")
    add("-o", "--out", type=Path, required=True, metavar="DIR", help="The folder for the results.")
    add(
        "--example",
        choices=ALL_EXAMPLES,
        metavar="NAME",
        help=f"Generated data in place of files: {', '.join(ALL_EXAMPLES)}.",
    )
    add(
        "--only",
        type=_results,
        default=list(DOWNLOADS),
        metavar="LIST",
        help=f"Write only these results, and labels.csv: {', '.join(DOWNLOADS)}.",
    )
    add(
        "--answers",
        type=Path,
        metavar="FILE",
        help='A table that names some series, with the columns "name" and "answer". The families '
        "follow it, and the summary says which series to name next.",
    )
    add("-q", "--quiet", action="store_true", help="Print nothing but errors.")
    _add_cut_flags(parser.add_argument_group("how many clusters"))
    method = parser.add_argument_group("aligning and clustering")
    add_flags(method, fields(Settings))
    method.add_argument(
        "--weights-file",
        type=Path,
        metavar="FILE",
        help="Your own weights: a symmetric matrix with a row for each series, as plain numbers "
        "in text, .npy or SciPy's sparse .npz.",
    )
    add_data_flags(parser)
    add_comparing_flags(parser)
    add_flags(parser.add_argument_group("figures"), fields(FigureOptions), "figure_")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Cluster, write the results, and print a summary."""
    chosen, table = comparing(arguments), arguments.metadata
    # A pattern such as *.csv takes in the table of metadata too.
    files = [file for file in find_files(arguments.files) if not (table and table.samefile(file))]
    if bool(files) == bool(arguments.example):
        raise TroutError("Give either the files to cluster or --example, such as heartbeats.")
    cut = Cut(**given(arguments, Cut))
    figures = FigureOptions(**given(arguments, FigureOptions, prefix="figure_"))
    if arguments.weights_file:
        if hasattr(arguments, "weights"):
            raise TroutError("--weights and --weights-file both give the weights. Give only one.")
        arguments.weights = read_weights(arguments.weights_file)
    saved = open_saved(files, arguments, ReadOptions, Preparation, Settings)
    settings = _settings(arguments)
    inputs = [Path(file) for file in [*files, arguments.weights_file, table] if file]
    if arguments.answers:
        if not arguments.answers.is_file():
            raise TroutError(f"{arguments.answers}: There is no such file. Check the spelling.")
        # The user's own table may lie among the results, and stays as it is.
        own = (
            arguments.out / DOWNLOADS["answers"].file_name
        ).resolve() == arguments.answers.resolve()
        arguments.only = [key for key in arguments.only if not (own and key == "answers")]
        inputs.append(arguments.answers)
    check_folder(arguments.out, arguments.only, inputs)

    if not (arguments.quiet or saved or is_compiled()):
        say("Compiling for this computer. Only the first run waits for it.", file=sys.stderr)
    advice = mistake = None
    # What the engine warns of is in the notes too.
    quieted = warnings.catch_warnings(action="ignore", category=TroutWarning)
    with show_progress(quiet=arguments.quiet) as progress, quieted:
        solving = scaled(progress, 0.0, _SOLVING)
        if saved is None:
            source = _read(files, arguments, solving)
            advice = _advice(source, arguments)
            analysis = analyse_source(source, settings, cut, solving, table)
        elif cut == Cut():
            analysis = saved
        else:
            progress("Aligning the families", 0.0)
            analysis = saved.recut(cut)
        if arguments.answers or saved is None:
            analysis = taught(analysis, arguments.answers)
        if saved and table:
            analysis = analysis.with_metadata(table)
        try:
            analysis = _compared(analysis, chosen)
        except TroutError as error:  # it must not cost the results of a long run
            mistake = error
        written, stale = write_folder(
            analysis,
            arguments.out,
            arguments.only,
            lambda stage, share: progress(stage, _SOLVING + (1 - _SOLVING) * share),
            figures,
        )
    if mistake:
        raise TroutError(f"{mistake} The other results are written to {arguments.out}.")
    if not arguments.quiet:
        say_summary(analysis)
        say_list(f"Wrote to {arguments.out}", [", ".join(written)])
        say_list("Left from an earlier run, and not part of this one", stale)
        if advice:
            say(f"\n{advice}")


def _compared(analysis: Analysis, chosen: dict[str, Any]) -> Analysis:
    if chosen:
        analysis = replace(analysis, design=analysis.design.changed(chosen))
        required_comparison(analysis)
    return analysis


def _add_cut_flags(group: Any) -> None:
    def add(*flags: str, **details: Any) -> None:
        group.add_argument(*flags, default=argparse.SUPPRESS, **details)

    add(
        "-k",
        "--n-clusters",
        type=int,
        metavar="K",
        help="How many clusters to find. Default: the best-supported number.",
    )
    add("--lam", type=float, metavar="X", help="Cut the path at this λ instead.")
    add(
        "--detail",
        choices=("auto", "kinds", "variants"),
        help="Without -k or --lam: find kinds, which differ at a glance, or all the variants that "
        "the evidence parts. Default: auto, which gives kinds.",
    )
    add(
        "--min-cluster-size",
        type=int,
        metavar="N",
        help="The fewest series in a cluster; smaller families join their neighbours. 1 gives a "
        "plain cut of the dendrogram.",
    )


def _results(text: str) -> list[str]:
    keys = {"labels", *(key.strip() for key in text.split(","))}
    if unknown := sorted(keys - DOWNLOADS.keys()):
        raise argparse.ArgumentTypeError(f"{unknown[0]!r} is none of {', '.join(DOWNLOADS)}")
    return [key for key in DOWNLOADS if key in keys]


def _settings(arguments: argparse.Namespace) -> Settings:
    """The flags, over whichever of the example's settings go with them."""
    flags = given(arguments, Settings)
    suited = ALL_EXAMPLES[arguments.example].settings if arguments.example else {}
    unused = Settings.from_form({**suited, **flags}).unused()
    settings = Settings(**{k: v for k, v in suited.items() if k not in unused} | flags)
    if idle := [flag_of(name) for name in flags if name in settings.idle()]:
        raise TroutError(
            f"{' and '.join(idle)} would have no effect with the other settings. "
            "See trout cluster --help for what each belongs to."
        )
    return settings


def _read(files: list[str], arguments: argparse.Namespace, progress: Progress | None) -> Source:
    options, preparing = given(arguments, ReadOptions), given(arguments, Preparation)
    Preparation(**preparing)  # a mistake in them need not wait for the files
    if arguments.example:
        if options:
            raise TroutError(f"{flag_of(next(iter(options)))} is for files, not for --example.")
        source = Source(signals=ALL_EXAMPLES[arguments.example].make(), example=arguments.example)
    else:
        with during(progress, "Reading", 0.0, READ):
            signals = load_signals(files, **options)
        _check_apart(arguments.metadata, files, signals.names)
        # So that the script finds them from the folder of results.
        paths = tuple(str(Path(file).absolute()) for file in files)
        source = Source(signals=signals, files=paths, reading=ReadOptions(**options))
    return with_preparation(source, preparing, progress)


def _check_apart(table: Path | None, files: list[str], names: Sequence[str]) -> None:
    """A table of metadata that lies among tables of signals may be read as one more of them."""
    if table is None or not any(table.resolve().is_relative_to(Path(f).resolve()) for f in files):
        return
    if any(name.partition(": ")[0].rpartition("/")[2] == table.stem for name in names):
        raise TroutError(
            f"{table.name} lies among the recordings, and would be read as one. Move it out of "
            "their folder."
        )


def _advice(source: Source, arguments: argparse.Namespace) -> str | None:
    """A command that cuts long recordings, unless the flags say whether to."""
    is_settled = source.preparation.cut or hasattr(arguments, "cut")
    return None if is_settled else advise_cut(source.signals, arguments.words[1:])
