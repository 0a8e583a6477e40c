"""``trout serve``: the dashboard."""

import argparse
from typing import Any

from ..importing import importing

_HIGHEST_PORT = 65_535


def add_parser(subparsers: Any) -> None:
    """Add the sub-command."""
    parser = subparsers.add_parser(
        "serve",
        description="Open the dashboard. Only this computer can reach it. Stop it with Ctrl+C.",
    )
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="Data, or a saved analysis, to open at the start."
    )
    parser.add_argument(
        "--port", type=_port, metavar="N", help="The port to listen on. Default: a free one."
    )
    parser.add_argument(
        "--no-browser", action="store_true", help="Print the address without opening a browser."
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Serve until interrupted."""
    with importing():
        from .inputs import find_files

        files = find_files(arguments.files)
        from ..server import serve

    serve(files, port=arguments.port, open_browser=not arguments.no_browser)


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > _HIGHEST_PORT:
        raise argparse.ArgumentTypeError(f"{text!r} is no whole number up to {_HIGHEST_PORT}")
    return int(text)
