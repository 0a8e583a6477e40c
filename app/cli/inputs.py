"""From the files on a command line to what the engine takes."""

import argparse
import os
import shlex
import subprocess
from collections.abc import Mapping, Sequence
from glob import glob
from pathlib import Path
from typing import Any

from trout_engine import Signals, TroutError
from trout_engine.analysis import Analysis
from trout_engine.export import SUFFIX, load_analysis
from trout_engine.preparing import suggest_with

from .flags import as_words, flag_of, given
from .progress import show_stage


def expand(word: str) -> list[str]:
    """The files, with ~ and patterns such as *.wav filled in, which Windows does not do."""
    path = os.path.expanduser(word)  # noqa: PTH111  (Path's raises on an unknown user)
    return [path] if Path(path).exists() else sorted(glob(path))  # noqa: PTH207


def find_files(words: Sequence[str]) -> list[str]:
    """The files that the words name, each of which must name some."""
    files: list[str] = []
    for word in words:
        if not (matches := expand(word)):
            raise TroutError(f"{word}: There is no such file or folder. Check the spelling.")
        files += matches
    return files


def open_saved(
    files: Sequence[str], arguments: argparse.Namespace, *fixed: type
) -> Analysis | None:
    """The saved analysis that ``files`` names, if any. Flags of the ``fixed`` kinds are refused."""
    saved = [file for file in files if Path(file).suffix.lower() == SUFFIX]
    if not saved:
        return None
    if len(files) > 1:
        raise TroutError(f"{saved[0]} is a saved analysis. Give it alone, without other files.")
    if flags := [flag_of(name) for name in given(arguments, *fixed)]:
        raise TroutError(
            f"{saved[0]} is a saved analysis, which holds its own data and settings. "
            f"Leave out {' and '.join(flags)}, or start from the original files."
        )
    with show_stage("Reopening", quiet=getattr(arguments, "quiet", False)):
        return load_analysis(saved[0])


def advise_cut(
    signals: Signals,
    words: Sequence[str],
    *more: str,
    preparing: Mapping[str, Any] | None = None,
    with_others: bool = False,
) -> str | None:
    """Why these recordings should be cut, and the ``trout cluster`` command that does it."""
    if (suggestion := suggest_with(signals, preparing or {})) is None:
        return None
    lines: list[str] = []
    for offer in (suggestion, *suggestion.others) if with_others else (suggestion,):
        command = ["trout", "cluster", *words, *as_words(offer.keywords), *more]
        lines.append(f"{'Or: ' * bool(lines)}{offer.reason}\n  {for_shell(command)}")
    return "\n".join(lines)


def for_shell(words: Sequence[str]) -> str:
    """Words that can be pasted into this system's shell."""
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
