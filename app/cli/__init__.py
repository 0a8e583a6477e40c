"""The ``trout`` command.

A sub-command is an entry of `COMMANDS` and a module of the same name. The module's
``add_parser(subparsers)`` adds its parser, with the function to call as the default of ``run``.
"""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module, metadata

from ..importing import importing
from .console import say, tolerate_any_console
from .parser import Parser
from .stopping import INTERRUPTED, run_stoppably, say_stopped, stop_if_asked

__all__ = ["main"]

COMMANDS = {
    "serve": "open the dashboard in a browser",
    "inspect": "show how files would be read",
    "cluster": "cluster files, and write labels, figures and a report",
    "apply": "label new recordings with the families of a saved analysis",
    "study": "run the paper's simulation study",
}

_MISTAKE = 2


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    tolerate_any_console()
    try:
        words = list(sys.argv[1:] if argv is None else argv)
        # A program that calls this keeps its own process, and the server its own thread.
        is_direct = argv is not None or words[:1] == ["serve"]
        status = _run(words) if is_direct else run_stoppably(lambda: _run(words))
        sys.stdout.flush()
    except KeyboardInterrupt:
        say_stopped()
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain once more on leaving.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status


def _run(words: list[str]) -> int:
    with importing():
        parser = _build_parser(words[0] if words else None)
    try:
        arguments = parser.parse_args(words or ["--help"], argparse.Namespace(words=words))
    except SystemExit as stop:
        return int(stop.code or 0)

    with importing():
        from trout_engine import TroutError
        from trout_engine._utils import watching

        from .messages import in_flags

    try:
        with watching(lambda stage, share: stop_if_asked()):
            return int(arguments.run(arguments) or 0)
    except TroutError as error:
        message = in_flags(str(error))
    except MemoryError:
        message = "There is not enough memory. Use fewer or shorter series."
    say(f"trout {words[0]}: error: {message}", file=sys.stderr)
    return _MISTAKE


def _build_parser(command: str | None) -> Parser:
    parser = Parser(
        prog="trout",
        description="Cluster signals that are out of step with each other, and align them.",
        epilog="Each command has its own help, such as: trout cluster --help",
    )
    parser.add_argument("--version", action="version", version=f"trout {_version()}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # Only the chosen module is imported: the engine takes seconds to load.
        if name == command:
            import_module(f".{name}", __name__).add_parser(subparsers)
        else:
            subparsers.add_parser(name, help=summary)
    return parser


def _version() -> str:
    try:
        return metadata.version("trout-engine")
    except metadata.PackageNotFoundError:
        return "(not installed)"
