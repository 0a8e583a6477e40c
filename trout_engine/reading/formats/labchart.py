"""LabChart's text export: blocks that each have their own settings, channels and comments."""

import re
from dataclasses import fields
from pathlib import Path

import numpy as np

from ..._utils.limits import check_size, check_values
from ..._utils.text import counted, listed
from ...errors import TroutError
from ..options import ReadOptions
from ..series import Findings, Sampling, Series
from ..tables.cells import EMPTY, TEXT, choose_decimal, to_number
from ..tables.dates import day_at
from ..tables.grid import Grid, make_grid
from ..tables.preamble import stated_rates
from ..tables.rates import reconciled, sampling_of
from . import text
from .decoding import decode
from .recordings import Channel, note_marks, read_channels
from .splitting import split_text

_BLOCK = re.compile(rb"(?m)^Interval=\t.*\n(?:\w+=.*\n)*")
_COMMENT = re.compile(rb"[\t ]+#(?:\*|\d+)? *([^\n]*)")
_OF_TABLES = re.compile("layout|header|separator|time_unit|.*_column")
"""Options that describe the file as a table, and so have it read as one."""


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    if any(
        _OF_TABLES.fullmatch(one.name) and getattr(options, one.name) for one in fields(options)
    ):
        return text.read(path, options, findings)
    data = decode(path.read_bytes(), options, findings)
    check_values(data.count(b"\t"))
    tops = list(_BLOCK.finditer(data))
    check_size(len(tops), 1)
    ends = [*(top.start() for top in tops[1:]), len(data)]
    blocks = [
        (top, data[top.end() : end].rstrip(b"\n")) for top, end in zip(tops, ends, strict=False)
    ]
    blocks = [(top, body) for top, body in blocks if body.strip()]
    if not blocks:
        return text.read(path, options, findings)
    findings.show([line.split("\t") for line in data[:8192].decode(errors="ignore").split("\n")])
    cells = _COMMENT.sub(b"", blocks[0][1][:8192]).decode(errors="ignore").split()
    decimal = choose_decimal(cells, "\t", options, findings)
    channels, values, comments = [], [], 0
    for number, (top, body) in enumerate(blocks, 1):
        settings = {
            row[0]: row[1:] for row in (line.split("\t") for line in top[0].decode().split("\n"))
        }
        titles = [title.strip() for title in settings["ChannelTitle="] if title.strip()]
        grid = make_grid(split_text(_COMMENT.sub(b"", body), "\t"), decimal, options)
        numbers = _numbers(grid, titles, data.count(b"\n", 0, top.end()) + 1)
        # The date and the time may stand before the channels.
        clock = numbers[:, -len(titles) - 1] if numbers.shape[1] > len(titles) else np.empty(0)
        sampling = _sampling(clock, settings["Interval="], decimal, findings)
        marks = [(row / (sampling.rate or 1), label) for row, label in _comments(body)]
        comments += len(marks)
        names = [*["date", "time"][2 - (numbers.shape[1] - len(titles)) :], *titles]
        units = [
            *[""] * (len(names) - len(titles)),
            *settings.get("UnitName=", []),
            *[""] * len(titles),
        ]
        # A spreadsheet's day number, whose 0 is this many days before 1970.
        day = to_number("".join(settings.get("ExcelDateTime=", [])[:1]), decimal)
        # Of a selection, it is not known whether that dates the block or the first row.
        began = day_at(day - 25_569) if day and not clock[:1].any() else None
        sweep = f"part {number}" if blocks[1:] else ""
        for column, name in enumerate(names):
            aside = "times, not signals" if column < len(names) - len(titles) else ""
            unit = units[column].strip("* ")
            channels.append(Channel(name, len(numbers), sampling, unit, marks, sweep, aside, began))
            values.append(numbers[:, column])
    if not data.endswith(b"\n") and len(grid) > 2 and grid.lengths[-1] < grid.lengths[-2]:
        findings.note(text.ENDS_EARLY)
    if blocks[1:]:
        findings.note(f"Read each channel of its {counted(len(blocks), 'block')} as a series.")
    note_marks(comments, findings)
    return read_channels(
        channels, lambda indices, stretch: [values[i][stretch] for i in indices], options, findings
    )


def _numbers(grid: Grid, titles: list[str], line: int) -> np.ndarray:
    """A block's columns, of which the last are its channels. It begins at `line` of the file."""
    rows = np.flatnonzero(grid.count(grid.kinds != EMPTY))
    kinds = grid.kinds_of(rows, len(titles) + 2)
    width = max(np.flatnonzero((kinds != EMPTY).any(axis=0))[-1] + 1, len(titles))
    for row, column in np.argwhere(kinds[:, width - len(titles) : width] == TEXT)[:1]:
        cell = grid.row(rows[row])[width - len(titles) + column]
        raise TroutError(
            f"Row {line + rows[row]:,}, column {listed([titles[column]])}, holds {listed([cell])}, "
            "which is not a number. Correct it, or list it under missing if it marks a gap."
        )
    return grid.numbers_of(rows, width)


def _sampling(clock: np.ndarray, interval: list[str], decimal: str, findings: Findings) -> Sampling:
    stated = stated_rates([["Interval=", *interval]], decimal)
    if len(clock) < 2 or not (np.diff(clock) > 0).all():
        return reconciled(Sampling(), stated, "", findings)
    assumption = "Took the times to be in seconds."
    return reconciled(sampling_of(clock - clock[0], "s"), stated, '"time"', findings, assumption)


def _comments(body: bytes) -> list[tuple[int, str]]:
    """Each comment, with the row that it stands in."""
    found, row, at = [], 0, 0
    for comment in _COMMENT.finditer(body):
        row, at = row + body.count(b"\n", at, comment.start()), comment.start()
        found.append((row, comment[1].decode().strip()))
    return found
