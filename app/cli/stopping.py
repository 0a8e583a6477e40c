"""Ending a command at Ctrl+C, promptly and without a half-written file.

Python raises `KeyboardInterrupt` only between two of its own steps, so a long sort or a kernel
would hold it up, and Numba and importing modules turn it into other errors. So the command runs in
a thread, as a page's jobs do, and is cancelled as they are: at its next report or checkpoint. If
it reaches none in time, the process ends without it.
"""

import atexit
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import NoReturn

from .console import say

INTERRUPTED = 130
_PATIENCE = 1.0  # seconds

_asked = threading.Event()


def stop_if_asked() -> None:
    if _asked.is_set():
        raise KeyboardInterrupt


def run_stoppably(command: Callable[[], int]) -> int:
    """The exit status of ``command``. At Ctrl+C, the process ends instead."""
    status: Future[int] = Future()

    def run() -> None:
        try:
            status.set_result(command())
        except BaseException as error:
            status.set_exception(error)

    try:
        threading.Thread(target=run, name="trout-command", daemon=True).start()
        while not status.done():
            wait([status], timeout=0.2)  # without one, Windows would not let Ctrl+C through
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        _asked.set()
        wait([status], timeout=_PATIENCE)
        if not status.done() and sys.stderr.isatty():
            say(file=sys.stderr)  # the bar is still there
        _leave()
    return status.result()


def say_stopped() -> None:
    say("Stopped.", file=sys.stderr)


def _leave() -> NoReturn:
    """An ordinary exit would wait for the threads that still compute, or crash under them."""
    try:
        # Unless the engine has been imported, nothing has been written.
        if abandon := getattr(sys.modules.get("trout_engine._utils"), "abandon_drafts", None):
            abandon()
        say_stopped()
        sys.stdout.flush()
        # Dask complains of being closed twice.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
        atexit._run_exitfuncs()  # which removes temporary folders
    finally:
        os._exit(INTERRUPTED)
