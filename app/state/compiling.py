"""Compiling the engine in the background, once for the whole process."""

import threading
import warnings
from functools import cache

from trout_app.warmup import is_compiled, warm_up
from trout_engine import TroutWarning
from trout_engine._utils import Progress

FIRST_START = (
    "First start: TROUT is compiling itself for this computer. This happens only once, and takes "
    "up to a minute"
)


@cache
def start_compiling() -> threading.Thread | None:
    """Start, unless that is done. The thread is returned if it has to compile from nothing."""
    # Pages show every warning among their notes, so the terminal need not.
    warnings.filterwarnings("ignore", category=TroutWarning)
    is_first = not is_compiled()
    thread = threading.Thread(target=warm_up, name="trout-compile", daemon=True)
    thread.start()
    return thread if is_first else None


def explaining_delay(progress: Progress) -> Progress:
    """``progress``, which says that the wait is for the compiler for as long as it is."""
    thread = start_compiling()
    return lambda stage, share: progress(
        FIRST_START if thread and thread.is_alive() else stage, share
    )
