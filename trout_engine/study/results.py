"""A study's scores as a table, and as a CSV file from which it can resume."""

import csv
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from .._utils.files import replacing
from ..errors import TroutError
from ..export.versions import software_versions
from .design import Trial
from .methods import METHODS

Scores: TypeAlias = dict[str, tuple[float, float]]
"""Each method's adjusted Rand index and shape error."""

_COLUMNS = [*Trial._fields, "method", "ari", "shape_error"]
_TRIAL_TYPES: tuple[Any, ...] = (str, int, float, float, int, int, str, int)
_START_AFRESH = "Move it away, or write the study somewhere else."


def as_table(results: dict[Trial, Scores]) -> pd.DataFrame:
    """A row for each trial and method."""
    rows = [(*trial, key, *scores[key]) for trial, scores in results.items() for key in METHODS]
    return pd.DataFrame(rows, columns=_COLUMNS)


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Replace ``path`` by ``table`` as CSV, in one step."""
    with replacing(path) as file:
        file.write(table.to_csv(index=False, lineterminator="\n").encode())


def write_results(results: dict[Trial, Scores], path: Path) -> None:
    """Replace ``path`` by ``results``, marked with the version that computed them."""
    write_table(as_table(results).assign(version=software_versions()["TROUT"]), path)


def read_results(path: Path) -> dict[Trial, Scores]:
    """The trials that ``path`` holds in full. Any other file is refused, lest it be replaced."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            lines = csv.reader(file)
            if next(lines, None) != [*_COLUMNS, "version"]:
                raise TroutError(f"{path} is not the results of a study. {_START_AFRESH}")
            rows = [(lines.line_num, row) for row in lines if row]
    except (OSError, UnicodeError, csv.Error) as error:
        raise TroutError(f"{path} could not be read ({error}). {_START_AFRESH}") from error

    results: dict[Trial, Scores] = {}
    current = software_versions()["TROUT"]
    for line, row in rows:
        try:
            *settings, method, ari, shape_error, written_by = row
            trial = Trial(*(kind(text) for kind, text in zip(_TRIAL_TYPES, settings, strict=True)))
            results.setdefault(trial, {})[method] = (float(ari), float(shape_error))
        except ValueError as error:
            raise TroutError(f"Line {line} of {path} is damaged. Delete that line.") from error
        if written_by != current:
            raise TroutError(
                f"Line {line} of {path} was computed by version {written_by!r} of TROUT, and this "
                f"is {current}, whose scores may differ. {_START_AFRESH}"
            )
    return {trial: scores for trial, scores in results.items() if scores.keys() >= METHODS.keys()}
