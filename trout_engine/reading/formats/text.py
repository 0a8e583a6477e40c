"""Tables in text: CSV, TSV, LabVIEW .lvm, the UCR archive, and instruments' exports."""

import json
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..._utils.text import listed
from ...errors import TroutError
from ..options import SEPARATORS, ReadOptions
from ..series import Findings, NotTextError, Series
from ..tables.cells import choose_decimal
from ..tables.grid import Grid, make_grid
from ..tables.heading import find_table
from ..tables.layout import read_table
from ..tables.table import Table, whole
from . import by_obspy
from .bulk import LARGE_BYTES, both_ends, read_between
from .decoding import decode, label_text
from .printouts import as_table
from .splitting import guess_separator, sample_lines, split_line, split_text
from .unread import SeismicError, about_binary, refuse_known

ENDS_EARLY = "The last row is short and has no line end. The file may be cut off."
_SETTING = re.compile(rb"(?m)^([^\n\d,+-][^\n,]*),")


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    with path.open("rb") as file:
        start = file.read(8192)
    try:
        refuse_known(path, start)
        table = table_in(path, options, findings)
    except (SeismicError, NotTextError) as error:
        if by_obspy.format_in(path):
            findings.notes.clear()
            with suppress(by_obspy.UnreadError):
                return by_obspy.read(path, options, findings)
        if isinstance(error, SeismicError):
            raise
        hint = "" if by_obspy.is_installed() else " If it is a seismic recording, install ObsPy."
        raise TroutError(about_binary(path) or f"{error}{hint}") from None
    if start.startswith(b"# OpenSignals"):
        table = _with_devices(table, start)
    if path.suffix.lower() == ".dat" and _counts_and_stamps(table):
        findings.note(
            "If this is a COMTRADE record, these are raw counts: bring "
            f"{listed([path.stem + '.cfg'])} along with it."
        )
    if re.search(r"_(TRAIN|TEST)$", path.stem) and not table.headed and options.layout is None:
        findings.note("Read it as a UCR archive file: each row is a class and then a series.")
        options = replace(options, layout="rows", group_column=options.group_column or 1)
    return read_table(table, options, findings)


def table_in(path: Path, options: ReadOptions, findings: Findings) -> Table:
    return _read_large(path, options, findings) or _parse(path.read_bytes(), options, findings)[0]


def _with_devices(table: Table, start: bytes) -> Table:
    """OpenSignals names its columns, and the analog ones among them, in a line of JSON."""
    try:
        devices = json.loads(label_text(start.splitlines()[1]).lstrip("# ")).values()
        columns = [(name, name in one["label"]) for one in devices for name in one["column"]]
    except (ValueError, LookupError, TypeError, AttributeError):
        return table
    if len(columns) != len(table.headers):
        return table
    digital = [column for column, (_, is_analog) in enumerate(columns) if not is_analog]
    starts = [["start", str(one.get("date")), str(one.get("time"))] for one in devices]
    headers = [str(name) for name, _ in columns]
    return replace(table, headers=headers, digital=digital, preamble=[*table.preamble, *starts])


def _counts_and_stamps(table: Table) -> bool:
    """Whether bare whole numbers begin with a count from 1 and a rising time."""
    top = table.numbers[:100]
    if table.headed or table.preamble or top.shape[1] < 3 or not whole(top):
        return False
    return bool((top[:, 0] == np.arange(len(top)) + 1).all() and (np.diff(top[:, 1]) > 0).all())


def _read_large(path: Path, options: ReadOptions, findings: Findings) -> Table | None:
    """The table of a large file that has no surprises; None for any other file."""
    if path.stat().st_size < LARGE_BYTES or options.missing is not None:
        return None
    own = Findings()
    try:
        ends = both_ends(path)
        if ends is None:
            return None
        outline, grid = _parse(ends, options, own)
    except TroutError:
        return None
    cells = int(grid.lengths[outline.lines - 1].max())
    separator = SEPARATORS.get(own.guesses["separator"], own.guesses["separator"])
    below = len(grid) - int(outline.lines[-1])
    table = read_between(path, outline, below, cells, separator, own.guesses["decimal"])
    if table is not None:
        findings.absorb(own)
    return table


def _parse(data: bytes, options: ReadOptions, findings: Findings) -> tuple[Table, Grid]:
    data = decode(data, options, findings)
    refuse_known(Path(), data[:1024])  # it may have been UTF-16
    data, labels = as_table(data)
    lines = sample_lines(data)
    separator = guess_separator(data, lines, options)
    if separator == ";" and b";" not in data and len(_SETTING.findall(data, 0, 4096)) > 2:
        # One column of decimal commas, under settings that have a comma after their keys.
        data = _SETTING.sub(rb"\1;", data[:4096]) + data[4096:]
    name = next((word for word, mark in SEPARATORS.items() if mark == separator), separator)
    cells = [cell for line in lines for cell in split_line(line, separator)[:100]]
    findings.guesses["separator"] = name
    if options.separator is None and len(cells) > len(lines):
        findings.note(f"Took the {name} as the separator.")
    decimal = choose_decimal(cells, separator, options, findings)

    grid = make_grid(split_text(data, separator), decimal, options)
    ends_early = not data.endswith(b"\n") and len(grid) > 2 and grid.lengths[-1] < grid.lengths[-2]
    table = find_table(grid, options, findings, spaced=separator == " ")
    if len(labels) == len(table.headers):
        table = replace(table, headers=labels)
        findings.note(f"Took the column names from the labels in each row: {listed(labels)}.")
    if ends_early and table.lines[-1] == len(grid):
        findings.note(ENDS_EARLY)
    return table, grid
