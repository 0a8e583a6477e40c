"""NEM12, from Australian electricity meters: a day of one register in each 300 record."""

import csv
from datetime import datetime, timedelta, timezone
from pathlib import Path

import numpy as np

from ..._utils.limits import check_size, check_values
from ...errors import TroutError
from ..channels import together, wanted_signals
from ..options import ReadOptions, pick
from ..series import Findings, NoNumbersError, Sampling, Series
from .decoding import decode

_MARKET_TIME = timezone(timedelta(hours=10))


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    data = decode(path.read_bytes(), options, findings)
    # A spreadsheet may have saved it with its own separator and decimal mark.
    separator = next(mark for mark in data[:99].decode(errors="ignore") if mark in ",;\t")
    check_size(data.count(b"\n300"), 1)
    check_values(data.count(separator.encode()))
    lines = csv.reader(data.decode().splitlines(), delimiter=separator, skipinitialspace=True)
    rows = [[cell.strip().replace(",", ".") for cell in row] for row in lines if row]
    findings.show(rows)
    if "900" not in (row[0] for row in rows):
        raise TroutError(
            "It lacks the 900 record that ends NEM12, so it was cut off. Fetch it again."
        )
    series = []
    register, unit, minutes = "", "", 0
    for row in rows:
        if row[0] == "200":
            register, unit, minutes = f"{row[1]} {row[4]}", row[7], int(row[8])
        elif row[0] == "300":
            count = 24 * 60 // minutes
            values = np.array([cell or "nan" for cell in row[2 : 2 + count]], dtype=float)
            quality = "".join(row[2 + count : 3 + count])
            if len(values) < count or not quality[:1].isalpha():
                raise ValueError(f"the day {row[1]} does not have {count} readings")
            if quality.startswith("N"):  # nothing was measured, and zeros stand in
                values[:] = np.nan
            name = f"{register} {row[1][:4]}-{row[1][4:6]}-{row[1][6:]}"
            began = datetime.strptime(row[1], "%Y%m%d").replace(tzinfo=_MARKET_TIME)
            series.append(
                Series(
                    values,
                    name,
                    Sampling(1 / (60 * minutes)),
                    unit,
                    register,
                    sweep=None,
                    began=began,
                )
            )
        elif row[0] == "400" and row[3].startswith("N"):
            series[-1].values[int(row[1]) - 1 : int(row[2])] = np.nan
    if not series:
        raise NoNumbersError("It holds no readings. Fetch a period that has some.")
    findings.note("Read each day of each register as a series, with the register as its group.")
    registers = list(dict.fromkeys(one.group or "" for one in series))
    findings.choices["columns"] = tuple(registers)
    wanted = pick(wanted_signals(options) or "all", registers, "register")
    return together([one for i in wanted for one in series if one.group == registers[i]], options)
