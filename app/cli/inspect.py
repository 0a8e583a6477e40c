"""``trout inspect``: how files would be read, before anything is clustered."""

import argparse
from collections import Counter
from typing import Any

import numpy as np

from trout_engine import Signals, TroutError
from trout_engine._utils import listed, shorten
from trout_engine.preparing import Preparation, run_steps, series_lengths, with_defaults
from trout_engine.reading import Inspection, ReadOptions, inspect_files

from ..takeaway.prose import describe_series
from .console import say, say_list, say_table
from .flags import add_data_flags, flag_of, given
from .inputs import advise_cut, find_files, for_shell, open_saved
from .messages import in_flags
from .progress import show_stage
from .summary import say_summary

_MOST_ROWS = 10


def add_parser(subparsers: Any) -> None:
    """Add the sub-command."""
    parser = subparsers.add_parser(
        "inspect",
        usage="%(prog)s FILE... [options]",
        description="Show the series in files, every guess made in reading them, and what "
        "preparing them would give. The options are those of trout cluster.",
    )
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="Files, folders, archives or a saved analysis."
    )
    add_data_flags(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Print what the files hold, and the command that would cluster it."""
    files = find_files(arguments.files)
    if (saved := open_saved(files, arguments, ReadOptions, Preparation)) is not None:
        say_summary(saved)
        return
    preparing = given(arguments, Preparation)
    is_cut = Preparation(**preparing).cut is not None or "cut" in preparing
    with show_stage("Reading"):
        inspection = inspect_files(files, **given(arguments, ReadOptions))
    signals = inspection.signals
    say(f"{listed(inspection.files, 3)}: {describe_series(signals)}.\n")
    _say_series(signals)
    _say_guesses(inspection)
    say_list("Notes", map(in_flags, signals.notes))

    try:
        # Without a cut, the suggested one is described below and not made.
        with show_stage("Finding events" if is_cut else "Preparing"):
            options = with_defaults(signals, preparing) if is_cut else Preparation(**preparing)
            prepared, _ = run_steps(signals, options)
    except TroutError as error:
        if preparing:
            raise
        # The files were read, which is all that was asked.
        say_list("Before these can be clustered", [in_flags(str(error))])
        return
    steps = [note for note in prepared.notes if note not in signals.notes]
    say_list(f"Once prepared: {describe_series(prepared)}", map(in_flags, steps))
    words, out = arguments.words[1:], ("--out", "results")
    advice = None
    if not is_cut:
        with show_stage("Looking for events"):
            advice = advise_cut(signals, words, *out, preparing=preparing, with_others=True)
    if advice:
        say(f"\n{advice}")
    elif len(prepared.names) > 1:
        say(f"\nTo cluster these:\n  {for_shell(['trout', 'cluster', *words, *out])}")


def _say_series(signals: Signals) -> None:
    shown = signals.values[:_MOST_ROWS]
    # A complex number has no lowest; its size does.
    numbers = (np.abs(shown) if np.iscomplexobj(shown) else shown).reshape(len(shown), -1)
    columns = {
        "Samples": [f"{length:,}" for length in series_lengths(shown)],
        "Lowest": [f"{value:.6g}" for value in np.fmin.reduce(numbers, axis=1)],
        "Highest": [f"{value:.6g}" for value in np.fmax.reduce(numbers, axis=1)],
    }
    if signals.rates:
        columns["Hz"] = [f"{rate:g}" if rate else "" for rate in signals.rates[:_MOST_ROWS]]
    if signals.groups:
        columns["Group"] = [shorten(group, 24) for group in signals.groups[:_MOST_ROWS]]
    names = [shorten(name, 40) for name in signals.names[:_MOST_ROWS]]
    rows = [("Name", *columns), *zip(names, *columns.values(), strict=True)]
    say_table(rows, right=range(1, len(columns) + 1))
    if len(signals.names) > _MOST_ROWS:
        say(f"  and {len(signals.names) - _MOST_ROWS:,} more")
    facts = {
        "Unit": signals.unit,
        "Begins": next((str(one) for one in signals.start_times or () if one), ""),
        "Channels": listed(signals.channel_names or (), 12),
        "Groups": _tally(signals.groups or ()),
        "Annotations": _tally(tuple(mark.label for mark in signals.annotations)),
    }
    if lines := [f"{title}: {fact}" for title, fact in facts.items() if fact]:
        say("\n" + "\n".join(lines))


def _say_guesses(inspection: Inspection) -> None:
    lines = []
    for name, value in inspection.guesses.items():
        if isinstance(value, bool):
            lines.append(flag_of(name if value else f"no_{name}"))
            continue
        items = value if isinstance(value, tuple | list) else [value]
        text = ",".join(f"{item:.10g}" if isinstance(item, float) else str(item) for item in items)
        choices = inspection.choices.get(name, ()) if name in ("sheet", "variable") else ()
        others = f" (of {listed(choices, 8)})" if len(choices) > 1 else ""
        lines.append(for_shell([flag_of(name), shorten(text, 70)]) + others)
    say_list("Read with these choices; give a flag to change one", lines)


def _tally(labels: tuple[str, ...]) -> str:
    counts = Counter(labels)
    parts = [f"{shorten(label, 24)} ({n:,})" for label, n in counts.most_common(_MOST_ROWS)]
    return ", ".join(parts + ["…"] * (len(counts) > _MOST_ROWS))
