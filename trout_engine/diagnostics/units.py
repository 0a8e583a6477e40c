"""From events to the units that are compared: each subject's counts under each condition."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._utils.text import counted, listed, loosely, natural_key
from ..errors import TroutError
from ..metadata import Design
from ..metadata.design import column_named
from .observations import NO_FAMILY, Observations

_SUBJECTS = re.compile(
    r"(subj(ect)?|animal|participant|patient|individual|person|mouse|rat|bird)([ _-]?(id|no|name))?"
)
_CONDITIONS = re.compile(r"condition|treatment|drug|group|genotype|dose|state|phase")
# The condition that others are set against comes first.
_REFERENCES = re.compile(
    r"control|ctrl|baseline|before|pre|saline|vehicle|placebo|sham|wt|wild[ -]?type|untreated"
    r"|healthy|normal|rest|none|no|off|false|-"
)
# A column with more values than this is more likely a date or an age than a condition.
MOST_CONDITIONS = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class Units:
    """The counts of u units under c conditions, for k families.

    Attributes
    ----------
    by : str
        The column of the conditions.
    unit : str or None
        That of the units; None for the recordings.
    noun : str
        What one unit is called in a sentence.
    names, conditions : tuple of str
    counts : int ndarray of shape (u, c, k)
    is_observed : bool ndarray of shape (u, c)
    durations : ndarray of shape (u, c)
        The time that was recorded; NaN where there is no rate.
    places : int ndarray of shape (n, 2)
        Each series' unit and condition, or −1 for both.
    """

    by: str
    unit: str | None
    noun: str
    names: tuple[str, ...]
    conditions: tuple[str, ...]
    counts: np.ndarray
    is_observed: np.ndarray
    durations: np.ndarray
    places: np.ndarray
    why_no_rates: str
    notes: tuple[str, ...]

    def measured(self, measure: str) -> np.ndarray:
        """The shares or the rates (u, c, k); NaN where a unit has none."""
        totals = self.counts.sum(axis=-1) if measure == "share" else self.durations
        return self.counts / np.where(totals > 0, totals, np.nan)[..., None]


def guess_condition(seen: Observations, unit: str | None) -> str | None:
    """The likeliest column of conditions: one with a few values, that recordings share."""
    titles = [str(title) for title in seen.matched.frame] if seen.matched else []
    if "group" in seen.columns and seen.roster.sources is not None:
        # Folders of recordings are conditions; the labels of single events are not.
        pairs = set(zip(seen.recordings, seen.columns["group"], strict=True))
        titles += ["group"] * (len(pairs) == len(set(seen.recordings)))

    def may_be(title: str) -> bool:
        values = set(seen.columns[title]) - {""}
        is_unit = title == unit or _SUBJECTS.fullmatch(loosely(title))
        is_named = _CONDITIONS.fullmatch(loosely(title)) and seen.matched
        repeats = len(values) < (len(seen.matched.metadata.rows) if seen.matched else len(pairs))
        return not is_unit and 2 <= len(values) <= MOST_CONDITIONS and bool(repeats or is_named)

    def rank(title: str) -> tuple[bool, int]:
        is_own = not (seen.matched and title in seen.matched.frame)
        return is_own or not _CONDITIONS.fullmatch(loosely(title)), len(set(seen.columns[title]))

    return min(filter(may_be, titles), key=rank, default=None)


def units_of(seen: Observations, design: Design) -> Units:
    by, unit = _columns(seen, design)
    stated = seen.columns[by]
    owners = seen.recordings if unit is None else seen.columns[unit]
    if unit and seen.times is not None and _is_each_event(seen, owners):
        raise TroutError(
            f"{listed([unit])} makes a unit of each event, but the events of one recording are not "
            'independent. Choose the column of subjects, or "source" for the recordings.'
        )
    conditions = _conditions(stated, by, design)
    is_kept = np.isin(stated, conditions) & (owners != "")
    names = tuple(sorted(set(owners[is_kept]), key=natural_key))
    if not names:
        raise TroutError(f"No row has both {listed([by, unit])}. Fill them in.")
    places = np.column_stack(
        [pd.Index(names).get_indexer(owners), pd.Index(conditions).get_indexer(stated)]
    )
    places[~is_kept] = -1

    n, shape = len(seen.labels), (len(names), len(conditions))
    is_counted = is_kept[:n] & (seen.labels >= 0)
    counts = np.zeros((*shape, len(seen.names)), dtype=int)
    np.add.at(counts, (*places[:n][is_counted].T, seen.labels[is_counted]), 1)
    is_observed = np.zeros(shape, dtype=bool)
    is_observed[*places[is_kept].T] = True
    durations, why_no_rates = _durations(seen, places, shape)

    notes = []
    if (lacking := ((stated == "") | (owners == ""))[:n]).any():
        whose = " or ".join(listed([title]) for title in (by, unit) if title)
        homes = listed(list(dict.fromkeys(seen.recordings[:n][lacking])))
        notes.append(
            f"Left out {counted(int(lacking.sum()), 'series')} whose {whose} is not known: "
            f"see {homes}."
        )
    if (strays := is_kept[:n] & (seen.labels == NO_FAMILY)).any():
        shares = (
            f"{strays[places[:n, 1] == c].mean():.1%} under {listed([name])}"
            for c, name in enumerate(conditions)
            if (places[:n, 1] == c).any()
        )
        notes.append(f"Events that fit no family are not counted: {', '.join(shares)}.")
    noun = _noun(seen, unit)
    if unit is None:
        notes.append(
            f"Each {noun} was taken as an independent unit. If several are of one subject, give "
            "the column of subjects as the unit."
        )
    return Units(
        by=by,
        unit=unit,
        noun=noun,
        names=names,
        conditions=conditions,
        counts=counts,
        is_observed=is_observed,
        durations=durations,
        places=places[:n],
        why_no_rates=why_no_rates,
        notes=tuple(notes),
    )


def _is_each_event(seen: Observations, owners: np.ndarray) -> bool:
    n = len(seen.labels)
    return len(set(seen.recordings[:n])) < len(set(owners[:n])) == n


def _noun(seen: Observations, unit: str | None) -> str:
    if unit is not None and (known := _SUBJECTS.fullmatch(loosely(unit))):
        return "subject" if known[1] in ("subj", "mouse", "person") else known[1]
    owners = seen.recordings if unit is None else seen.columns[unit]
    if np.array_equal(owners, seen.roster.names):
        return "series"
    return "recording" if unit in (None, "source") else "unit"


def guess_unit(seen: Observations, by: str | None) -> str | None:
    titles = seen.matched.metadata.columns if seen.matched else ()
    return next((one for one in titles if one != by and _SUBJECTS.fullmatch(loosely(one))), None)


def _columns(seen: Observations, design: Design) -> tuple[str, str | None]:
    metadata = seen.matched.metadata if seen.matched else None
    design.check_columns(metadata)
    by, unit = (title and column_named(title, metadata) for title in (design.by, design.unit))
    if "group" in (by, unit) and "group" not in seen.columns:
        raise TroutError('There is no column "group": the data has no classes or folders.')
    unit = unit or guess_unit(seen, by)
    if not (by := by or guess_condition(seen, unit)):
        raise TroutError(
            "No column looks like one of conditions. Give by."
            if metadata
            else "There are no conditions to compare. Add a table of metadata first."
        )
    return by, unit


def _conditions(stated: np.ndarray, by: str, design: Design) -> tuple[str, ...]:
    found = sorted(
        set(stated) - {""},
        key=lambda one: (not _REFERENCES.fullmatch(loosely(one)), natural_key(one)),
    )
    if design.conditions:
        if unknown := [one for one in design.conditions if one not in found]:
            raise TroutError(
                f"conditions names {listed(unknown)}, but {listed([by])} has {listed(found, 12)}."
            )
        return tuple(design.conditions)
    if len(found) < 2:
        has = f"only the value {listed(found)}" if found else "no value"
        raise TroutError(f"{listed([by])} has {has} here, so there is nothing to compare.")
    if len(found) > MOST_CONDITIONS:
        raise TroutError(
            f"{listed([by])} has {len(found):,} values, and at most {MOST_CONDITIONS} conditions "
            "are compared. Choose another column, or group the values in a new one."
        )
    return tuple(found)


def _durations(
    seen: Observations, places: np.ndarray, shape: tuple[int, int]
) -> tuple[np.ndarray, str]:
    """The time of each unit under each condition, or why it is not known."""
    cells = set(zip(seen.roster.homes, *places.T.tolist(), strict=True))
    why = seen.why_no_rates
    if not why and len(cells) > len(set(seen.roster.homes)):
        why = "Rates are unknown, since the unit or the condition changes within a recording."
    if why:
        return np.full(shape, np.nan), why
    lengths: dict[str, float] = defaultdict(float)
    for source, start, stop in seen.coverage:
        lengths[source] += stop - start
    durations = np.zeros(shape)
    for home, unit, condition in sorted(cells):
        if unit >= 0:
            durations[unit, condition] += lengths[home]
    return durations, ""
