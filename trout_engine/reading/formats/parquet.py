"""Parquet: a table with typed columns, or one with a list of samples in each row."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ..._utils.limits import check_size, check_values
from ..._utils.padding import pad
from ..._utils.text import listed
from ...errors import TroutError
from ..archives import check_unpacked
from ..options import ReadOptions
from ..series import Findings, NoNumbersError, Series
from ..tables.layout import read_table
from ..tables.table import table_of_columns


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    with path.open("rb") as file, pq.ParquetFile(file) as stored:
        about = stored.metadata
        groups = [about.row_group(index) for index in range(about.num_row_groups)]
        check_size(1, about.num_rows)
        check_unpacked(sum(group.total_byte_size for group in groups))
        check_values(sum(g.column(c).num_values for g in groups for c in range(g.num_columns)))
        frame = stored.read()
    if not frame.num_rows or not frame.num_columns:
        raise NoNumbersError("It has no rows. Export it again.")
    headers: list[str] = []
    columns: list[pa.Array] = []
    for name, chunks in zip(frame.column_names, frame.columns, strict=True):
        column = chunks.combine_chunks()
        if pa.types.is_duration(column.type):
            headers.append(f"time ({column.type.unit})")
            columns.append(column.cast(pa.int64()))
        elif hasattr(column, "value_lengths") or pa.types.is_fixed_size_list(column.type):
            samples = _samples(name, column)
            headers += [f"t{index}" for index in range(samples.shape[1])]
            columns += map(pa.array, samples.T)
            options = options if options.layout else replace(options, layout="rows")
        elif pa.types.is_nested(column.type) or pa.types.is_binary(column.type):
            findings.left_out([name], "neither numbers nor text")
        else:
            headers.append(name)
            columns.append(column.dictionary_decode() if hasattr(column, "indices") else column)
    if not columns:
        raise NoNumbersError("No column holds numbers. Export the signals as plain columns.")
    findings.show(
        [headers, *zip(*(column[:29].to_pylist() for column in columns[:20]), strict=True)]
    )
    return read_table(table_of_columns(headers, columns), options, findings)


def _samples(name: str, column: pa.Array) -> np.ndarray:
    kind = column.type.value_type
    if not (pa.types.is_floating(kind) or pa.types.is_integer(kind)):
        raise TroutError(f"The lists in {listed([name])} are not numbers. Export it without them.")
    check_size(len(column), 1)
    lengths = pc.list_value_length(column).fill_null(0).to_numpy()
    flat = column.flatten().to_numpy(zero_copy_only=False)
    return pad(np.split(flat, np.cumsum(lengths)[:-1]))
