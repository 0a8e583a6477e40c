"""BIDS sidecars, which describe a recording and are never signals themselves."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import combinations
from pathlib import Path
from typing import Any

from .._utils.text import listed
from ..errors import TroutError
from .archives import check_file_size
from .cells import read_cells
from .channels import join, wanted_signals
from .formats import TEXT
from .options import ReadOptions
from .series import Findings, Series
from .source import Source
from .triggers import CODES, find_triggers

_NAME = re.compile(r"((?:[a-z]+-[A-Za-z0-9+]+_){0,10})([a-z]+)(\..+)")
_SIDECAR = re.compile(
    r"participants\.(tsv|json)|dataset_description\.json|([a-z]+-[a-z0-9+]+_)+"
    r"((channels|electrodes|optodes|scans|sessions|physioevents)\.tsv|"
    r"(coordsystem|channels|electrodes|events|scans|physio|stim|motion|[im]?eeg|meg|emg|nirs)\.json)",
    re.IGNORECASE,
)
_SAMPLES = re.compile(rb"\A\s*\[|\[(?:\s*+[-+.\deE]++\s*+,){50}")
"""JSON that holds these is data, whatever its name."""
_TABLES = ("physio", "stim", "motion")
"""The recordings that are tables, and have no header."""


def is_sidecar(path: Path) -> bool:
    if not _SIDECAR.fullmatch(path.name):
        return False
    with path.open("rb") as file:
        return path.suffix != ".json" or not _SAMPLES.search(file.read(1 << 16))


def read_described(source: Source, options: ReadOptions, findings: Findings) -> list[Series]:
    """The series of a file, with the names, rate and triggers that its sidecars give, if any."""
    if is_sidecar(source.path) and not (
        options.layout or options.variable or options.columns or options.channels
    ):
        raise TroutError(
            "It is a BIDS sidecar, which describes a recording and holds no signals. Open it "
            "together with that recording."
        )
    name = _NAME.fullmatch(source.path.name)
    if name is None or not name[1]:
        return source.format.read(source.path, options, findings)
    channels = next((_rows(file) for file in _inherited(source, "channels.tsv")), [])
    # The channels of an EEG are not those of the pulse that was recorded beside it.
    channels = [] if name[2] in ("physio", "stim") else channels
    senders = [one.get("name") for one in channels if one.get("type", "").upper() == "TRIG"]
    sifts = bool(senders) and wanted_signals(options) is None
    own = replace(options, channels=None) if sifts else options
    if source.format is TEXT and name[2] in _TABLES:
        series = _read_table(source, _settings(source), channels, own, findings)
    else:
        series = source.format.read(source.path, own, findings)
    if bad := [one.get("name", "") for one in channels if one.get("status") == "bad"]:
        findings.note(
            f"Its table of channels marks {listed(bad)} as bad. Set columns to omit them."
        )
    if sifts:
        series = _without_triggers(series, senders, findings)
        if options.channels and all(one.values.ndim == 1 for one in series):
            sweeps = dict.fromkeys(one.sweep for one in series)
            joined = (join([one for one in series if one.sweep == sweep]) for sweep in sweeps)
            series = [replace(one, name=one.sweep or "") for one in joined]
    began = _acquired(source)
    return [replace(one, began=one.began or began) for one in series] if began else series


def start_of(source: Source) -> float:
    """The second, on the clock of its events, at which a table's first sample was taken."""
    name = _NAME.fullmatch(source.path.name)
    start = _settings(source).get("StartTime") if name and name[2] in _TABLES else 0
    return float(start) if isinstance(start, int | float) else 0.0


def _inherited(source: Source, ending: str) -> Iterator[Path]:
    """The sidecars that hold for a file, the nearest first: those with only parts of its name."""
    name = _NAME.fullmatch(source.path.name)
    own = name[1].split("_")[:-1] if name else []
    folders = [source.folder.absolute(), *source.folder.absolute().parents][:4]
    # The data set's own folder is the one that holds the subject's.
    subjects = {part for part in own if part.startswith("sub-")}
    subject = next((at for at, one in enumerate(folders[:3]) if one.name in subjects), -1)
    for folder in folders[: subject + 2]:
        for size in reversed(range(len(own) + 1)):
            files = (folder / "_".join([*parts, ending]) for parts in combinations(own, size))
            yield from filter(Path.is_file, files)


def _settings(source: Source) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for file in _inherited(source, source.path.name.rpartition("_")[2].partition(".")[0] + ".json"):
        check_file_size(file.stat().st_size)
        try:
            settings = json.loads(file.read_bytes()) | settings
        except (ValueError, TypeError):
            raise TroutError(f"{listed([file.name])} is not valid JSON. Correct it.") from None
    return settings


def _rows(file: Path) -> list[dict[str, str]]:
    """The rows below its header, which begins with "name" or "filename"."""
    try:
        rows = [[cell.strip("\0 ") for cell in row] for row in read_cells(file) if any(row)]
    except TroutError as error:
        raise TroutError(f"Its sidecar {listed([file.name])}: {error}") from None
    for place, row in enumerate(rows):
        if {"name", "filename"} & set(header := [cell.lower() for cell in row]):
            return [dict(zip(header, own, strict=False)) for own in rows[place + 1 :] if own[1:]]
    return []


def _read_table(
    source: Source,
    settings: dict[str, Any],
    channels: list[dict[str, str]],
    options: ReadOptions,
    findings: Findings,
) -> list[Series]:
    from .formats.text import table_in
    from .tables.layout import read_table

    names = list(map(str, settings.get("Columns") or [one.get("name", "") for one in channels]))
    rate = settings.get("SamplingFrequencyEffective") or settings.get("SamplingFrequency")
    if not names or not rate:
        findings.note("Its names and rate belong in BIDS sidecars. Bring those along with it.")
    if not names and not rate:
        return source.format.read(source.path, options, findings)
    with source.path.open("rb") as file:
        first = file.readline(4096).decode(errors="ignore")
    if options.header is None and not any(name and name in first for name in names[:1]):
        options = replace(options, header=0 if names else None)
    table = table_in(source.path, options, findings)
    if names:
        findings.note("Took the names of its columns from its BIDS sidecar.")
    names = names or table.headers
    if len(names) != len(table.headers):
        raise TroutError(
            f"It has {len(table.headers):,} columns, but its sidecar names {len(names):,}. Correct "
            "the sidecar, or open the table without it."
        )
    units = {one.get("name"): one.get("units", "") for one in channels}
    units |= {name: own.get("Units", "") for name, own in settings.items() if isinstance(own, dict)}
    table = replace(
        table,
        headers=names,
        units=[str(units.get(name, "")).replace("n/a", "") for name in names],
        preamble=[[f"SamplingFrequency {rate}"]] if rate else [],
    )
    return read_table(table, replace(options, layout=options.layout or "columns"), findings)


def _without_triggers(
    series: list[Series], senders: list[str | None], findings: Findings
) -> list[Series]:
    coded = [one for one in series if one.channel in senders and one.values.ndim == 1]
    if not 0 < len(coded) < len(series):
        return series
    findings.left_out(list({one.channel: None for one in coded}), CODES)
    found = {
        sweep: find_triggers(
            {one.channel: one.values for one in coded if one.sweep == sweep}, findings
        )
        for sweep in {one.sweep for one in coded}
    }
    rates = {one.sweep: one.sampling.rate or 1 for one in coded}
    kept = []
    for one in (one for one in series if one not in coded):
        scale = (one.sampling.rate or 1) / rates.get(one.sweep, 1)
        events = {(event[0] * scale, event[1]) for event in found.get(one.sweep, ())}
        kept.append(replace(one, triggers=tuple(sorted({*one.triggers, *events}))))
    return kept


def _acquired(source: Source) -> datetime | None:
    """When the table of a session's scans says that this one began."""
    for file in _inherited(source, "scans.tsv"):
        for row in _rows(file):
            if row.get("filename", "").rpartition("/")[2] == (source.packed or source.path).name:
                with suppress(ValueError):
                    return datetime.fromisoformat(row.get("acq_time", ""))
    return None
