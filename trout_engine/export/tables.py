"""Results as CSV: UTF-8, commas, decimal points, and every digit of each number."""

import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._utils.progress import checkpoint
from .._utils.rows import with_channels
from ..analysis import Analysis
from ..diagnostics import cluster_table, required_comparison, sequences_of, series_table
from ..signals import Signals
from .frequency_tables import band_table, frequency_table, frequency_unit

# With their full-width forms, which East Asian spreadsheets take for the same signs.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
# Some spreadsheets split cells at semicolons and tabs too.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_ROWS_AT_ONCE = 10_000


def labels_csv(analysis: Analysis) -> bytes:
    """One row per series: its name, its cluster, and how it was aligned."""
    return table_csv(series_table(analysis))


def answers_csv(analysis: Analysis) -> bytes:
    """The answered series, as a table that `Analysis.answer` takes."""
    rows = [(analysis.signals.names[row], name) for row, name in analysis.answers.items()]
    return table_csv(pd.DataFrame(rows, columns=["name", "answer"]))


def clusters_csv(analysis: Analysis) -> bytes:
    """One row per cluster: its size, spread, strongest frequencies and distinctness."""
    table = cluster_table(analysis)
    peaks = pd.DataFrame(table.pop("frequencies").tolist())
    unit = frequency_unit(analysis.signals)
    peaks = peaks.rename(columns=lambda place: f"peak_{place + 1}_{unit}")
    # Scripts may count on the peaks following "energy_kept".
    first = list(table).index("energy_kept") + 1
    return table_csv(pd.concat([table.iloc[:, :first], peaks, table.iloc[:, first:]], axis=1))


def comparison_csv(result: Any) -> bytes:
    """One row per family: `compare_conditions`, with what was tested and how."""
    comparison = required_comparison(result)
    said = {"method": comparison.method, "notes": " ".join(comparison.notes)}
    return table_csv(comparison.table.assign(measure=comparison.measure, **said))


def units_csv(result: Any) -> bytes:
    """One row per unit, condition and family: the counts that were compared."""
    return table_csv(required_comparison(result).unit_table())


def transitions_csv(result: Any) -> bytes:
    """One row per ordered pair of families: `transition_table`."""
    return table_csv(sequences_of(result).table())


def centres_csv(analysis: Analysis) -> bytes:
    """A time column, and a column for each cluster's centre."""
    return _in_columns(analysis.clustering.centers, analysis.cluster_names, analysis.signals)


def aligned_csv(analysis: Analysis) -> bytes:
    """A time column, and a column for each series as aligned to its centre."""
    return _in_columns(analysis.clustering.aligned, analysis.signals.names, analysis.signals)


def linkage_csv(analysis: Analysis) -> bytes:
    """The tree as SciPy's linkage matrix, under a header."""
    table = pd.DataFrame(analysis.path.linkage, columns=["first", "second", "height", "size"])
    return table_csv(table.astype({"first": int, "second": int, "size": int}))


def frequencies_csv(analysis: Analysis) -> bytes:
    """One row per frequency: whether it was selected, or its band."""
    return table_csv(frequency_table(analysis))


def bands_csv(analysis: Analysis) -> bytes:
    """One row per band: its limits, and each cluster's mean amplitude in it."""
    return table_csv(band_table(analysis))


def table_csv(table: pd.DataFrame) -> bytes:
    """Any table, with its text kept as text."""
    parts = [_lines([name] for name in table.columns)]
    for top in range(0, len(table), _ROWS_AT_ONCE):
        checkpoint(top / len(table))
        some = table.iloc[top : top + _ROWS_AT_ONCE]
        parts.append(_lines(cells.tolist() for _, cells in some.items()))
    return b"".join(parts)


def _lines(columns: Iterable[list[Any]]) -> bytes:
    rows = zip(*(map(_cell, column) for column in columns), strict=True)
    return _encoded("".join(",".join(row) + "\n" for row in rows))


def _in_columns(values: np.ndarray, names: Sequence[str], signals: Signals) -> bytes:
    """``values`` (series, [channels,] samples) with time running down the rows."""
    # Python takes several times as long to spell out millions of numbers.
    import pyarrow.csv

    samples = values.shape[-1]
    if values.ndim == 3:
        channels = signals.channel_names or [f"channel {c + 1}" for c in range(values.shape[1])]
        names = [f"{name}: {channel}" for name in names for channel in channels]
    columns = with_channels(values).reshape(-1, samples)
    if np.iscomplexobj(columns):
        names = [f"{name} ({part})" for name in names for part in ("real", "imaginary")]
        columns = np.stack([columns.real, columns.imag], axis=1).reshape(-1, samples)
    rate = signals.sample_rate
    header = ["time (s)" if rate else "sample", *names]
    times = np.arange(samples) / rate if rate else np.arange(samples)

    file = io.BytesIO()
    file.write(_encoded(",".join(map(_cell, header)) + "\n"))
    table = pyarrow.table([times, *columns], names=[""] * len(header))
    pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))
    return file.getvalue()


def _cell(value: Any) -> str:
    """A number as it is, or text that no spreadsheet takes for a formula."""
    if not isinstance(value, str):
        return "" if pd.isna(value) else str(value)
    if _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        value = "'" + value
    return '"' + value.replace('"', '""') + '"' if _NEEDS_QUOTES.search(value) else value


def _encoded(text: str) -> bytes:
    # File names can hold bytes that are no characters.
    return text.encode("utf-8", "replace")
