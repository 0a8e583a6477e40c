"""Compiling the engine in the background, once for the whole process."""

import gc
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


class _Compiler(threading.Thread):
    def __init__(self) -> None:
        super().__init__(name="trout-compile", daemon=True)
        self.is_first, self.share = not is_compiled(), 0.0

    def run(self) -> None:
        warm_up(lambda share: setattr(self, "share", share))
        # All that exists now stays, and sweeping it again and again would stall the slider.
        gc.collect()
        gc.freeze()


@cache
def start_compiling() -> _Compiler | None:
    """Start, unless that is done. The thread is returned if it has to compile from nothing."""
    # Pages show every warning among their notes, so the terminal need not.
    warnings.filterwarnings("ignore", category=TroutWarning)
    compiler = _Compiler()
    compiler.start()
    return compiler if compiler.is_first else None


def wait_for_compiler(progress: Progress) -> None:
    """Show how the first compiling goes, until it is done: beside it, a page would stall."""
    compiler = start_compiling()
    while compiler and compiler.is_alive():
        progress(FIRST_START, compiler.share)
        compiler.join(0.2)
