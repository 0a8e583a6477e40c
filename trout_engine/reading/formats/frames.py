"""Tables with typed columns, in which a cell may hold a whole series as a list."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._utils.limits import check_size
from ..._utils.padding import pad
from ..._utils.text import listed
from ...errors import TroutError
from ..channels import join, wanted_signals
from ..options import ReadOptions, pick
from ..series import Findings, NoNumbersError, Sampling, Series
from ..tables.axes import numeric_axis
from ..tables.column_names import says_only_time, says_time, unit_in
from ..tables.layout import read_table
from ..tables.preamble import rate_words, stated_rates
from ..tables.rates import reconciled, sampling_of
from ..tables.table import table_of_columns

Columns = list[tuple[str, pa.Array]]


def read_frame(
    frame: pa.Table, preamble: list[list[str]], options: ReadOptions, findings: Findings
) -> list[Series]:
    """The series in a table. `preamble` has what the file says beside it, as keys and values."""
    while any(pa.types.is_struct(column.type) for column in frame.columns):
        frame = frame.flatten()
    plain: Columns = []
    lists: Columns = []
    others = []
    for name, chunks in zip(frame.column_names, frame.columns, strict=True):
        column = chunks.combine_chunks()
        if pa.types.is_duration(column.type):
            plain.append((f"time ({column.type.unit})", column.cast(pa.int64())))
        elif _holds_series(column.type):
            lists.append((name, column))
        elif pa.types.is_nested(column.type) or pa.types.is_binary(column.type):
            others.append(name)
        else:
            plain.append(
                (name, column.dictionary_decode() if hasattr(column, "indices") else column)
            )
    findings.left_out(others, "neither numbers nor text")
    if not plain and not lists:
        raise NoNumbersError("No column holds numbers. Export the signals as plain columns.")
    if lists:
        return _read_lists(plain, lists, preamble, options, findings)
    return _read_columns(plain, preamble, options, findings)


def _holds_series(kind: pa.DataType) -> bool:
    is_list = (pa.types.is_list, pa.types.is_large_list, pa.types.is_fixed_size_list)
    if not any(test(kind) for test in is_list):
        return False
    return pa.types.is_floating(kind.value_type) or pa.types.is_integer(kind.value_type)


def _read_columns(
    columns: Columns, preamble: list[list[str]], options: ReadOptions, findings: Findings
) -> list[Series]:
    headers, arrays = map(list, zip(*columns, strict=True))
    findings.show([headers, *zip(*(one[:29].to_pylist() for one in arrays[:20]), strict=True)])
    return read_table(
        replace(table_of_columns(headers, arrays), preamble=preamble), options, findings
    )


def _read_lists(
    plain: Columns,
    lists: Columns,
    preamble: list[list[str]],
    options: ReadOptions,
    findings: Findings,
) -> list[Series]:
    """Each list is a series. The lists in one row were recorded together."""
    timed = (one for one in lists if says_only_time(one[0]) or one[0] in ("t", options.time_column))
    clock = next(timed, None) if lists[1:] and options.time_column != "none" else None
    lists = [one for one in lists if one is not clock]
    names = [name for name, _ in lists]
    by_rows = replace(options, layout=options.layout or "rows")
    if clock or lists[1:]:
        lists = [lists[i] for i in pick(wanted_signals(options) or "all", names, "column")]
        by_rows = replace(by_rows, columns=None, channels=None, value_column=None, time_column=None)
    rated = [one for one in plain if rate_words(one[0])]
    plain = [one for one in plain if one not in rated]
    found = []
    for _, column in lists:
        samples = _samples(column)
        spread = [(f"t{index}", pa.array(cells)) for index, cells in enumerate(samples.T)]
        found.append(_read_columns([*plain, *spread], preamble, by_rows, findings))
    if (clock or rated) and all(len(own) == len(lists[0][1]) for own in found):
        samplings = _samplings(clock, rated, preamble, options, findings)
        found = [[_timed(*pair) for pair in zip(own, samplings, strict=True)] for own in found]
    if len(names) == 1 and not clock:
        return found[0]
    findings.choices["columns"] = findings.choices["channels"] = tuple(names)
    rows = [
        [replace(one, name=name) for one, (name, _) in zip(row, lists, strict=True)]
        for row in zip(*found, strict=True)
    ]
    if options.channels is not None or len(lists) == 1:
        return [
            replace(join(row) if row[1:] else row[0], name=one.name)
            for row, one in zip(rows, found[0], strict=True)
        ]
    return [
        replace(
            one, name=f"{first.name} {one.name}", sweep=first.name, channel=one.name, together=True
        )
        for row, first in zip(rows, found[0], strict=True)
        for one in row
    ]


def _rows(column: pa.Array) -> list[np.ndarray]:
    check_size(len(column), 1)
    lengths = pc.list_value_length(column).fill_null(0).to_numpy()
    return np.split(column.flatten().to_numpy(zero_copy_only=False), np.cumsum(lengths)[:-1])


def _samples(column: pa.Array) -> np.ndarray:
    return pad(_rows(column))


def _samplings(
    clock: tuple[str, pa.Array] | None,
    rated: Columns,
    preamble: list[list[str]],
    options: ReadOptions,
    findings: Findings,
) -> list[Sampling]:
    """Each row's sampling, from its list of times and its cell with a rate."""
    rates = [
        [[rate_words(name) or "", str(cell)] for cell in own.to_pylist()] for name, own in rated
    ]
    times = _rows(clock[1]) if clock else [np.empty(0)] * len(rates[0])
    source, samplings, said = listed([clock[0]]) if clock else "", [], set()
    for row, own in enumerate(times):
        stated = stated_rates([*(cells[row] for cells in rates), *([] if rates else preamble)])
        sampling, assumption = Sampling(), None
        if clock and len(own):
            header = clock[0] if says_time(clock[0]) else "time"
            axis = numeric_axis(own.astype(float), header, unit_in(clock[0]), options, clock[0])
            if not (np.diff(axis.times) >= 0).all():
                raise TroutError(
                    f"The times in {source} do not rise in row {row + 1:,}. Sort them, or set the "
                    "time column to none."
                )
            sampling, assumption = sampling_of(axis.times, axis.unit), axis.assumption
        gist = (sampling.even, *((one.rate, sampling.rate) for one in stated))
        told = Findings() if gist in said else findings
        samplings.append(reconciled(sampling, stated, source, told, assumption))
        said.add(gist)
    return samplings


def _timed(one: Series, sampling: Sampling) -> Series:
    if sampling.times is None:
        return replace(one, sampling=sampling)
    count = len(sampling.times)
    if len(one.values) < count or not np.isnan(one.values[count:]).all():
        raise TroutError(
            f"The lists of {listed([one.name])} differ in length from its times. Choose other "
            "columns, or set the time column to none."
        )
    return replace(one, values=one.values[:count], sampling=sampling)
