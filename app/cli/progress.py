"""A progress bar on a terminal, and a line for each stage in a log."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from trout_engine._utils import Progress, during, watching

from .console import say
from .stopping import stop_if_asked


@contextmanager
def show_progress(*, quiet: bool, delay: float = 0.0) -> Iterator[Progress]:
    """A reporter that writes to standard error. Its bar appears after ``delay`` seconds."""
    is_terminal = sys.stderr.isatty()
    bar = tqdm(
        total=100,
        bar_format="{desc:<24} {percentage:3.0f}%|{bar}| {elapsed}",
        leave=False,
        dynamic_ncols=True,
        miniters=0,
        delay=delay,
        disable=quiet or not is_terminal,
    )
    current = ""

    def report(stage: str, share: float) -> None:
        nonlocal current
        stop_if_asked()
        if not stage:
            return
        is_new, current = stage != current, stage
        if is_terminal and not quiet:
            bar.set_description_str(stage, refresh=is_new and not delay)
            bar.update(min(100 * share, 100) - bar.n)
        elif is_new and not quiet:
            say(f"[{share:4.0%}] {stage}", file=sys.stderr)

    with bar, watching(report) as watched:
        yield watched or report


@contextmanager
def show_stage(name: str, *, quiet: bool = False) -> Iterator[None]:
    """A bar for work that is mostly quick. It appears only on a terminal, and only if needed."""
    is_hidden = quiet or not sys.stderr.isatty()
    with show_progress(quiet=is_hidden, delay=0.5) as progress, during(progress, name, 0.0, 1.0):
        yield
