"""Compiling the engine in the background, once for the whole process.

At a first start another process compiles, since a thread would hold the interpreter's lock and
stall the page. Meanwhile the opening example is small enough to be clustered uncompiled.
"""

import gc
import sys
import threading
import warnings
from contextlib import ExitStack, suppress
from subprocess import DEVNULL, PIPE, Popen

from trout_app.warmup import is_compiled, warm_up
from trout_engine import TroutWarning
from trout_engine._utils import Progress, Report, cache_folder, serial_blas, waiting_for_compiler

FIRST_START = (
    "First start: TROUT is compiling itself for this computer. This happens only once, and takes "
    "up to a minute"
)
# For so many seconds the cores are left to the first page, unless that needs the compiler.
_HEAD_START = 7.0


class _Compiler(threading.Thread):
    def __init__(self) -> None:
        super().__init__(name="trout-compile", daemon=True)
        self.share, self.is_needed, self.is_done = 0.0, threading.Event(), threading.Event()
        self.is_apart, self._waiting = False, ExitStack()
        if is_compiled():
            self.is_done.set()
        elif cache_folder():
            self.is_apart = True
            self._waiting.enter_context(waiting_for_compiler())

    def run(self) -> None:
        try:
            # Should the other process fail, this one compiles what it lacks.
            with self._waiting, suppress(OSError):
                self.is_needed.wait(_HEAD_START)
                if self.is_apart:
                    _compile_apart(self._reach)
            warm_up(self._reach)
        finally:
            self.is_done.set()
        # All that exists now stays, and sweeping it again and again would stall the slider.
        gc.collect()
        gc.freeze()

    def _reach(self, share: float) -> None:
        self.share = max(self.share, share)


def _compile_apart(report: Report) -> None:
    command = [sys.executable, "-P", "-m", "trout_app.warmup"]
    with Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL) as other:
        for line in other.stdout or ():
            with suppress(ValueError):
                report(float(line))


_compiler: _Compiler | None = None


def start_compiling() -> bool:
    """Start, unless that is done, and say whether a first start's compiling is under way."""
    global _compiler
    # Pages show every warning among their notes, so the terminal need not.
    warnings.filterwarnings("ignore", category=TroutWarning)
    if _compiler is None:
        # Finding the loaded libraries takes forty times as long beside a busy server.
        with serial_blas:
            _compiler = _Compiler()
        _compiler.start()
    return not _compiler.is_done.is_set()


def wait_for_compiler(
    progress: Progress, *, is_small: bool = False, is_urgent: bool = True
) -> None:
    """Show how the first compiling goes, until it is done.

    Work that ``is_small`` need not wait, and only work that ``is_urgent`` ends the head start.
    """
    if _compiler is None or (is_small and _compiler.is_apart):
        return
    while not _compiler.is_done.is_set():
        if is_urgent:
            _compiler.is_needed.set()
        progress(FIRST_START, _compiler.share)
        _compiler.is_done.wait(0.2)
