"""The flags on metadata and conditions, which ``trout cluster`` and ``trout apply`` share."""

import argparse
from pathlib import Path
from typing import Any

from trout_engine import TroutError
from trout_engine._utils import shorten
from trout_engine.diagnostics import Comparison
from trout_engine.metadata import MEASURES

from ..takeaway.findings import comparison_rows, on_conditions
from .console import say, say_list, say_table
from .messages import in_flags

_MOST_ROWS = 12


def add_comparing_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("comparing conditions").add_argument
    add(
        "--metadata",
        type=Path,
        metavar="FILE",
        help='A table of subjects, conditions or dates, whose column "name" or "source" names the '
        "recordings or series. Its other columns go into labels.csv.",
    )
    add("--by", metavar="COLUMN", help="The column of conditions. Default: the likeliest.")
    add(
        "--unit",
        metavar="COLUMN",
        help="The column of what was measured independently. Default: one with a title such as "
        "subject, or else the recordings.",
    )
    add(
        "--measure",
        choices=MEASURES,
        help="Test each family's share of the events, or its rate. Default: share.",
    )
    add(
        "--conditions",
        type=lambda text: [part.strip() for part in text.split(",")],
        metavar="LIST",
        help="The conditions to compare, with the reference first. Default: all.",
    )


def comparing(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `Analysis.comparing` that were given. A missing table is refused now."""
    if arguments.metadata and not arguments.metadata.is_file():
        raise TroutError(f"{arguments.metadata}: There is no such file. Check the spelling.")
    given = {name: getattr(arguments, name) for name in ("by", "unit", "measure", "conditions")}
    return {name: value for name, value in given.items() if value is not None}


def say_comparison(comparison: Comparison) -> None:
    say("\n" + " ".join(on_conditions(comparison)) + "\n")
    rows = [[shorten(cell, 30) for cell in row] for row in comparison_rows(comparison)]
    say_table(rows[: _MOST_ROWS + 1], right=range(1, len(rows[0])))
    if len(rows) > _MOST_ROWS + 1:
        say(f"  and {len(rows) - _MOST_ROWS - 1:,} more in comparison.csv")
    said = dict.fromkeys([comparison.method, *comparison.notes])
    say_list("How it was compared", (in_flags(one) for one in said if one != comparison.verdict))
