"""Events for other programs: Audacity's label tracks, Raven's tables and WFDB annotations."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from .._utils.files import safe_name
from .._utils.text import unique_names
from ..analysis import Analysis
from ..diagnostics import series_table
from ..labelling.table import source_rates
from ..preparing.annotations import BEAT_CODES
from ..reading.marks.recognising import OWN_ANNOTATIONS, RAVEN_ENDING

ANNOTATOR = OWN_ANNOTATIONS.removeprefix(".")
_RAVEN_HEADER = (
    "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tHigh Freq (Hz)\t"
    "Annotation\n"
)
# A WFDB note holds this many bytes, and the field that takes the cluster counts up to the second.
_LONGEST_NOTE, _HIGHEST_NUMBER = 255, 127


def has_events(analysis: Analysis) -> bool:
    """Whether the series were cut from recordings, at marks that are known."""
    return analysis.signals.events is not None


def audacity_labels(table: pd.DataFrame) -> bytes:
    """A label track for one recording's rows: bursts are regions, and other events points."""
    lines = (f"{times}\t{name}\n" for times, name in _spans(table))
    return "".join(lines).encode("utf-8", "replace")


def raven_table(table: pd.DataFrame, rate: float) -> bytes:
    """A selection table for one recording's rows. Each selection spans all its frequencies."""
    lines = (
        f"{number}\tSpectrogram 1\t1\t{times}\t0.0\t{rate / 2:.1f}\t{name}\n"
        for number, (times, name) in enumerate(_spans(table), 1)
    )
    return (_RAVEN_HEADER + "".join(lines)).encode("utf-8", "replace")


def _spans(table: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Each event's onset and offset in seconds, with a tab between them, and its family."""
    starts = table["mark_seconds"]
    ends = starts + table.get("duration_seconds", 0)
    for start, end, name in zip(starts, ends, table["cluster_name"], strict=True):
        yield f"{start:.6f}\t{end:.6f}", _one_line(name)


def wfdb_annotations(table: pd.DataFrame, rate: float | None) -> bytes:
    """An annotation file for one recording's rows, whose marks count at this ``rate``.

    A family that is named after a beat's code, such as V, has that symbol, and any other has Q. The
    note holds its name, and ``num`` its number plus 1, so 0 stands for no family.
    """
    import wfdb

    names, marks = table["cluster_name"].tolist(), table["mark"].to_numpy(np.int64)
    notes = {
        name: _one_line(name).encode("ascii", "replace")[:_LONGEST_NOTE].decode() for name in names
    }
    with TemporaryDirectory(prefix="trout-") as folder:
        wfdb.wrann(
            "events",
            ANNOTATOR,
            marks,
            symbol=[name if name in BEAT_CODES else "Q" for name in names],
            num=np.minimum(table["cluster"].to_numpy(np.int64) + 1, _HIGHEST_NUMBER),
            aux_note=[notes[name] for name in names],
            fs=rate and float(f"{rate:.12g}"),
            write_dir=folder,
        )
        return Path(folder, f"events.{ANNOTATOR}").read_bytes()


def event_files(table: pd.DataFrame, rates: Mapping[str, float]) -> Iterator[tuple[str, bytes]]:
    """The files for each recording in a table of labels, by names that any system takes."""
    if "mark" not in table:
        return
    recordings = dict(iter(table.groupby("source", sort=False)))
    stems = unique_names([safe_name(str(source)) for source in recordings])
    for stem, (source, rows) in zip(stems, recordings.items(), strict=True):
        if "mark_seconds" in rows:
            yield f"{stem}.txt", audacity_labels(rows)
            yield f"{stem}{RAVEN_ENDING}", raven_table(rows, rates[source])
        yield f"{stem}.{ANNOTATOR}", wfdb_annotations(rows, rates.get(source))


def events_zip(analysis: Analysis) -> bytes:
    """`event_files` in an archive."""
    file, table = io.BytesIO(), series_table(analysis.with_metadata(None))
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in event_files(table, source_rates(analysis.signals)):
            archive.writestr(name, content)
    return file.getvalue()


def _one_line(name: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", name)
