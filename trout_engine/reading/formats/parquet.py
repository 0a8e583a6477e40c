"""Parquet: a table with typed columns, or one with a list of samples in each row."""

from pathlib import Path

import pyarrow.parquet as pq

from ..._utils.limits import check_size, check_values
from ..archives import check_unpacked
from ..options import ReadOptions
from ..series import Findings, NoNumbersError, Series
from .frames import read_frame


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
    return read_frame(frame, [], options, findings)
