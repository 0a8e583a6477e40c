"""Serving the dashboard to this computer alone."""

import logging
import os
import socket
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from panel.io.server import get_server
from tornado.websocket import WebSocketClosedError

from trout_engine import TroutError

from .shell import make_page
from .state import Files
from .state.compiling import FIRST_START, start_compiling

_ADDRESS = "127.0.0.1"
_USUAL_PORT = 5006


def serve(
    files: Sequence[str | Path] = (), *, port: int | None = None, open_browser: bool = True
) -> None:
    """Serve until interrupted, with ``files`` open on every new page.

    Without ``port``, the usual one is taken if it is free, and any other if not.
    """
    opened = Files.at(*(Path(file).absolute() for file in files)) if files else None
    port = _free_port(port)
    server = get_server(
        {"/": lambda: make_page(opened)},
        address=_ADDRESS,
        port=port,
        websocket_origin=[f"localhost:{port}", f"{_ADDRESS}:{port}"],
        title="TROUT",
        # A closed page's work stops, and its memory is freed, within their sum.
        unused_session_lifetime_milliseconds=5000,
        check_unused_sessions_milliseconds=1000,
        # A page that loads slowly, or again from the browser's history, must still connect.
        session_token_expiration=86_400,
    )
    logging.getLogger("asyncio").addFilter(_is_worth_telling)
    url = f"http://localhost:{port}/"
    server.start()
    print(f"TROUT is at {url}  (Ctrl+C stops it)", flush=True)
    if start_compiling():
        print(f"{FIRST_START}.", flush=True)
    if open_browser:
        server.io_loop.add_callback(webbrowser.open, url)
    with suppress(KeyboardInterrupt):
        server.io_loop.start()


def _is_worth_telling(record: logging.LogRecord) -> bool:
    """A page that is closed while something is on its way to it is no fault."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def _free_port(wanted: int | None) -> int:
    """The origins that may connect name the port, so it must be known before the server starts."""
    try:
        with socket.create_server((_ADDRESS, _USUAL_PORT if wanted is None else wanted)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        if wanted is None:
            return _free_port(0)
        raise TroutError(
            f"Port {wanted} cannot be used: {os.strerror(error.errno or 0)}. "
            "Give another with --port, or leave it out."
        ) from None
