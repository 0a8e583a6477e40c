"""The two ways in: `load_signals` and `inspect_files`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from .._utils.checks import check_finite
from .._utils.fields import check_keywords
from .._utils.limits import check_size, check_values
from .._utils.progress import each, portion
from ..errors import TroutError
from ..signals import Signals
from .bids import read_described, start_of
from .combining import combine, merge_notes, name_after_files
from .marks.placing import since, with_marks
from .options import ReadOptions
from .series import PREVIEW_COLUMNS, PREVIEW_ROWS, Findings, NoNumbersError, Series
from .source import Source
from .sources import Paths, blaming, find_sources
from .stations import read_station
from .stretch import cropped, is_partial


@dataclass(frozen=True, eq=False)
class Inspection:
    """Signals, with what an import preview shows about how they were read.

    Attributes
    ----------
    signals : Signals
        What `load_signals` gives.
    files : tuple of str
        The names of the files that were read. ``rows`` and ``guesses`` are those of the first.
    rows : tuple of tuple of str
        The top left corner of the file, as text. Rows may differ in length.
    guesses : mapping
        For each field of `ReadOptions` that applies to the file, the value that was used.
    choices : mapping
        For fields of `ReadOptions`, the sheets, variables or column names on offer.

    Examples
    --------
    >>> import pandas as pd
    >>> from trout_engine.reading import inspect_files
    >>> pd.DataFrame({"time": [0, 0.1, 0.2], "a": [3, 1, 4]}).to_csv("run.csv", index=False)
    >>> inspect_files("run.csv").rows[0]
    ('time', 'a')
    """

    signals: Signals
    files: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    guesses: Mapping[str, Any]
    choices: Mapping[str, tuple[str, ...]]


def load_signals(path_or_paths: Paths, **options: Any) -> Signals:
    """Read files as signals.

    Parameters
    ----------
    path_or_paths : path, or list of paths
        Files, folders or archives. Marks from Raven, Audacity, Praat or BIDS, or a table of times,
        become the ``annotations`` of the recording that they are named after.
    **options
        The fields of `ReadOptions`, such as ``layout``, ``sample_rate``, ``columns``, ``channels``,
        ``sheet`` and ``variable``. Each overrides a guess.

    Returns
    -------
    Signals
        With values of shape (series, samples) or (series, channels, samples), as the files have
        them: nothing is interpolated or resampled. Its ``notes`` list every guess.

    Raises
    ------
    TroutError
        If a file cannot be read; an `AmbiguousFileError` if an option must settle how.

    Examples
    --------
    >>> import pandas as pd
    >>> from trout_engine import load_signals
    >>> table = pd.DataFrame({"time (ms)": [0, 4, 8], "a": [3, 1, 4], "b": [2, 7, 1]})
    >>> table.to_csv("run.csv", index=False)
    >>> signals = load_signals("run.csv")
    >>> signals.names, round(signals.sample_rate)
    (('a', 'b'), 250)
    """
    return inspect_files(path_or_paths, **options).signals


def inspect_files(path_or_paths: Paths, **options: Any) -> Inspection:
    """Read files as `load_signals` does, and keep how they were read.

    Parameters
    ----------
    path_or_paths : path, or list of paths
        Files, folders or archives.
    **options
        The fields of `ReadOptions`. Each overrides a guess.

    Returns
    -------
    Inspection
        The signals, with the file's first rows, the value used for each option, and the sheets,
        variables and columns on offer.

    Raises
    ------
    TroutError
        If a file cannot be read. One that needs a choice raises `AmbiguousFileError`, with the
        ``option`` and its ``choices``.

    Examples
    --------
    >>> import pandas as pd
    >>> from trout_engine.reading import inspect_files
    >>> pd.DataFrame({"time": [0, 0.1, 0.2], "a": [3, 1, 4]}).to_csv("run.csv", index=False)
    >>> inspect_files("run.csv").guesses["layout"]
    'columns'
    """
    check_keywords(ReadOptions, options)
    chosen = ReadOptions(**options)
    overall = Findings()
    # Wild numbers overflow in the guesswork, which then rightly finds no pattern in them.
    with TemporaryDirectory(prefix="trout-") as scratch, np.errstate(all="ignore"):
        sources = find_sources(path_or_paths, Path(scratch), overall, partial=is_partial(chosen))
        with portion(0.0, 0.9):
            read = _read_all(sources, chosen, overall)
        if is_partial(chosen):
            overall.note(f"Read from {chosen.start or 'the start'} to {chosen.stop or 'the end'}.")
        if len(read) > 1:
            overall.notes.insert(0, f"Read {len(read):,} files.")
        overall.notes += merge_notes({source.label: own.notes for source, _, own in read})
        series = name_after_files([(source, found) for source, found, _ in read], overall)
        source, _, first = read[0]
        with blaming(source.label if len(read) == 1 else f"The {len(read):,} files", "signals"):
            signals = combine(series, chosen.sample_rate, overall)
            check_finite(signals.values, signals.names)
    if not first.rows:
        samples = signals.values.reshape(-1, signals.values.shape[-1])[:PREVIEW_COLUMNS]
        names = signals.channel_names or signals.names
        first.show([names, *samples[:, : PREVIEW_ROWS - 1].T])
    guesses = first.guesses | ({"sample_rate": signals.sample_rate} if signals.sample_rate else {})
    files = tuple(source.label for source, _, _ in read)
    return Inspection(signals, files, first.rows, guesses, first.choices)


def read_source(source: Source, options: ReadOptions, findings: Findings) -> list[Series]:
    """The series of one file, as its reader gives them, with the marks that go with it."""
    series = (read_station if source.others else read_described)(source, options, findings)
    if source.marks:
        tables = [since(table, start_of(source)) for table in source.marks]
        series = with_marks(series, source.stem, tables, options, findings)
    # The long layout names individuals, and not the channels of one.
    is_long = findings.guesses.get("layout") == "long"
    return [replace(one, sweep=None) for one in series] if is_long else series


def _read_all(
    sources: list[Source], options: ReadOptions, overall: Findings
) -> list[tuple[Source, list[Series], Findings]]:
    read = []
    passed: dict[str, NoNumbersError] = {}
    count = held = 0
    for source in each(sources):
        findings = Findings()
        try:
            with blaming(source.label, source.format.title):
                series = [cropped(one, options) for one in read_source(source, options, findings)]
                if is_partial(options) and not any(one.values.size for one in series):
                    raise TroutError("No sample lies between start and stop. Check both.")
        except NoNumbersError as error:
            if source.asked:
                raise
            passed[source.label] = error
            continue
        count += len(series)
        held += sum(one.values.size for one in series)
        with blaming(source.label, source.format.title):
            check_size(count, 0)
            check_values(held)
        read.append((source, series, findings))
    if not read:
        raise next(iter(passed.values()))
    overall.left_out(list(passed), "no numbers to read")
    return read
