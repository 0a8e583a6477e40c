"""The files that were labelled into a folder, taken together with their metadata."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..analysis import Analysis
from ..diagnostics import comparison_of, has_sequences, required_comparison
from ..labelling import Labelled
from ..labelling.batch import as_labelled
from ..labelling.outcome import Outcome
from ..labelling.template import Template
from ..reading.cells import unguarded
from .tables import comparison_csv, transitions_csv, units_csv

FINDINGS = {
    "comparison.csv": b"cluster,cluster_name,share_",
    "units.csv": b"unit,condition,cluster,",
    "transitions.csv": b"from,to,from_name,",
}
"""The files, and how each begins."""
# The other columns take memory, and no finding needs them.
_TEXTS = ("name", "source", "group")
_NUMBERS = (
    *("cluster", "nearest_cluster", "mark", "mark_seconds"),
    *("interval_before", "interval_before_seconds"),
)


def read_cohort(
    tables: Sequence[Path],
    outcomes: Mapping[str, Outcome],
    template: Template,
    analysis: Analysis,
    metadata: Any,
    comparing: Mapping[str, Any],
) -> Labelled:
    """The events in the files' ``tables``, with this ``metadata`` or else the analysis' own."""
    table = pd.concat(map(_read, tables), ignore_index=True)
    cohort = replace(as_labelled(table, outcomes, template), design=analysis.design)
    cohort = cohort.with_metadata(analysis.metadata if metadata is None else metadata)
    if comparing:
        cohort = replace(cohort, design=cohort.design.changed(comparing))
        required_comparison(cohort)
    return cohort


def findings_files(cohort: Labelled) -> dict[str, bytes]:
    """Those of `FINDINGS` that it has."""
    is_compared = comparison_of(cohort) is not None
    makers = (comparison_csv, units_csv, transitions_csv)
    applying = (is_compared, is_compared, has_sequences(cohort))
    return {
        name: make(cohort)
        for name, make, applies in zip(FINDINGS, makers, applying, strict=True)
        if applies
    }


def is_finding(path: Path) -> bool:
    """Whether an earlier run wrote it. The user may have a file of the same name."""
    return path.is_file() and path.read_bytes().startswith(FINDINGS[path.name])


def _read(path: Path) -> pd.DataFrame:
    table = pd.read_csv(
        path,
        usecols=lambda title: title in (*_TEXTS, *_NUMBERS),
        dtype=dict.fromkeys(_TEXTS, object) | dict.fromkeys(_NUMBERS[:2], int),
        keep_default_na=False,
        na_values={title: [""] for title in _NUMBERS},
    )
    return table.assign(**{one: table[one].map(unguarded) for one in _TEXTS if one in table})
