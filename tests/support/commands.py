"""Running the ``trout`` command inside a test."""

import shlex
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from typing import NamedTuple

from trout_app.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def trout(line, *paths):
    """Run a command line, with ``paths`` added to it as they are."""
    with redirect_stdout(StringIO()) as out, redirect_stderr(StringIO()) as err:
        status = main([*shlex.split(line), *map(str, paths)])
    return Outcome(status, out.getvalue(), err.getvalue())
