"""Tables in text: CSV, TSV, LabVIEW .lvm, the UCR archive, and instruments' exports."""

import re
from dataclasses import replace
from pathlib import Path

from ..._utils.text import listed
from ...errors import TroutError
from ..options import SEPARATORS, ReadOptions
from ..series import Findings, Series
from ..tables.cells import choose_decimal
from ..tables.grid import Grid, make_grid
from ..tables.heading import find_table
from ..tables.layout import read_table
from ..tables.table import Table
from .bulk import LARGE_BYTES, both_ends, read_between
from .decoding import decode
from .printouts import as_table
from .splitting import guess_separator, sample_lines, split_line, split_text

_MARKUP = re.compile(rb'\s*(<\?xml|<!doctype|<html|<table|%PDF|\{\s*"|\[\s*[\[{])', re.IGNORECASE)


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    table = _read_large(path, options, findings)
    if table is None:
        table, _ = _parse(path.read_bytes(), options, findings)
    if re.search(r"_(TRAIN|TEST)$", path.stem) and not table.headed and options.layout is None:
        findings.note("Read it as a UCR archive file: each row is a class and then a series.")
        options = replace(options, layout="rows", group_column=options.group_column or 1)
    return read_table(table, options, findings)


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
    if _MARKUP.match(data):
        raise TroutError("It is a web page, XML, JSON or PDF, not a table. Save the data as CSV.")
    data, labels = as_table(data)
    lines = sample_lines(data)
    separator = guess_separator(data, lines, options)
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
        findings.note("The last row is short and has no line end. The file may be cut off.")
    return table, grid
