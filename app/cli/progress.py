"""A progress bar on a terminal, and a line for each stage in a log."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from trout_engine._utils import Progress

from .console import say


@contextmanager
def show_progress(*, quiet: bool) -> Iterator[Progress]:
    """A reporter that writes to standard error."""
    is_terminal = sys.stderr.isatty()
    bar = tqdm(
        total=100,
        bar_format="{desc:<24} {percentage:3.0f}%|{bar}| {elapsed}",
        leave=False,
        dynamic_ncols=True,
        miniters=0,
        disable=quiet or not is_terminal,
    )
    current = ""

    def report(stage: str, share: float) -> None:
        nonlocal current
        is_new, current = stage != current, stage
        if is_terminal and not quiet:
            bar.update(min(100 * share, 100) - bar.n)
            if is_new:
                bar.set_description_str(stage)
        elif is_new and not quiet:
            say(f"[{share:4.0%}] {stage}", file=sys.stderr)

    with bar:
        yield report
