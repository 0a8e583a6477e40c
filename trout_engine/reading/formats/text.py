"""Tables in text: CSV, TSV, LabVIEW .lvm, the UCR archive, and instruments' exports."""

import re
from dataclasses import replace
from pathlib import Path

from ...errors import TroutError
from ..options import SEPARATORS, ReadOptions
from ..series import Findings, Series
from ..tables.cells import choose_decimal
from ..tables.grid import make_grid
from ..tables.heading import find_table
from ..tables.layout import read_table
from .decoding import read_text
from .splitting import guess_separator, sample_lines, split_line, split_text

_MARKUP = re.compile(rb'\s*(<\?xml|<!doctype|<html|<table|%PDF|\{\s*"|\[\s*[\[{])', re.IGNORECASE)


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    data = read_text(path, options, findings)
    if _MARKUP.match(data):
        raise TroutError("It is a web page, XML, JSON or PDF, not a table. Save the data as CSV.")
    lines = sample_lines(data)
    separator = guess_separator(data, lines, options)
    name = next((word for word, mark in SEPARATORS.items() if mark == separator), separator)
    cells = [cell for line in lines for cell in split_line(line, separator)[:200]]
    findings.guesses["separator"] = name
    if options.separator is None and len(cells) > len(lines):
        findings.note(f"Took the {name} as the separator.")
    decimal = choose_decimal(cells, separator, options, findings)

    grid = make_grid(split_text(data, separator), decimal, options)
    ends_early = not data.endswith(b"\n") and len(grid) > 2 and grid.lengths[-1] < grid.lengths[-2]
    del data
    table = find_table(grid, options, findings, spaced=separator == " ")
    if ends_early and table.lines[-1] == len(grid):
        findings.note("The last row is short and has no line end. The file may be cut off.")
    if re.search(r"_(TRAIN|TEST)$", path.stem) and not table.headed and options.layout is None:
        findings.note("Read it as a UCR archive file: each row is a class and then a series.")
        options = replace(options, layout="rows", group_column=options.group_column or 1)
    return read_table(table, options, findings)
