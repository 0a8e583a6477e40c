"""The .ts files of the UEA and UCR archives: a series on each line, channels between colons."""

import re
from pathlib import Path

import numpy as np

from ..._utils.limits import check_size, check_values
from ..._utils.padding import pad
from ..._utils.text import counted, listed
from ...errors import TroutError
from ..channels import keep_channels
from ..options import ReadOptions
from ..series import Findings, Sampling, Series
from ..tables.preamble import stated_rate
from .decoding import decode


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    data = decode(path.read_bytes(), options, findings)
    check_values(data.count(b",") + data.count(b":"))
    mark = re.search(rb"^[ \t]*@data[ \t]*$", data, re.IGNORECASE | re.MULTILINE)
    if mark is None:
        raise TroutError('There is no "@data" line, which a .ts file has above its series.')
    check_size(data.count(b"\n", mark.end()) - 1, 1)
    head = data[: mark.start()].decode().split("\n")
    tags = dict(re.findall(r"^\s*@(\w+)[ \t]+(\S+)", "\n".join(head).lower(), re.MULTILINE))
    if tags.get("timestamps") == "true":
        raise TroutError("Its values carry time stamps. Save it as CSV with id, time and value.")
    labelled = "true" in (tags.get("classlabel"), tags.get("targetlabel"))
    stated = stated_rate([line] for line in head[:300] if line.startswith("#"))
    if stated:
        findings.note(f"Took the sample rate, {stated.rate:.6g} Hz, from {listed([stated.words])}.")
    sampling = Sampling(stated.rate if stated else None)

    series: list[Series] = []
    for number, line in enumerate(data[mark.end() :].decode().split("\n"), len(head)):
        if line.strip() and not line.startswith("#"):
            parts = (line if labelled else line.rstrip().removesuffix(":")).split(":")
            label = parts.pop().strip() if labelled else None
            values = _channels(parts, number, tags, series[0].values if series else None)
            series.append(Series(values, f"row {len(series) + 1}", sampling, group=label))
    if not series:
        raise TroutError('No series follow the "@data" line. Fetch or export the file again.')
    findings.show([one.values[0] for one in series[:30]])
    findings.note("Read each line as a series" + (" and its class." if labelled else "."))
    return keep_channels(series, options, findings)


def _channels(
    parts: list[str], number: int, tags: dict[str, str], first: np.ndarray | None
) -> np.ndarray:
    try:
        channels = [np.array(part.replace("?", "nan").split(","), dtype=float) for part in parts]
    except ValueError as error:
        raise TroutError(
            f"Line {number:,} has text among its numbers ({error}). Correct it."
        ) from None
    length = tags.get("serieslength", "") if tags.get("equallength") == "true" else ""
    uneven = length.isdecimal() and any(str(len(channel)) != length for channel in channels)
    if not channels or uneven or (first is not None and len(channels) != len(first)):
        raise TroutError(
            f"Line {number:,}, with {counted(len(channels), 'channel')}, does not have the shape "
            "of the others. The file may be cut off: fetch or export it again."
        )
    return pad(channels)
