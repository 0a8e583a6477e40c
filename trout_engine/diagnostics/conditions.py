"""Whether a family is more common under one condition than under another."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from .._utils.text import counted, listed
from ..errors import TroutError, TroutWarning
from ..metadata import Design
from ..metadata.design import Measure
from .observations import Observations, has_uncut_events, observations_of
from .permutation import LEVEL, RESAMPLES, Contrast, Layout
from .units import Units, units_of

NO_TEST = "no test is possible"
_UNCUT = (
    "Each recording was clustered whole, so these are families of recordings, not of the events "
    "in them. Cut the recordings first to compare their events."
)
_KNOWN: WeakKeyDictionary[Any, "Comparison | str"] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """The ``table`` of `compare_conditions`, with all that figures and reports say beside it.

    ``values`` (units, conditions, families) are the shares or rates that were tested. ``verdict``
    says that the units are too few, and ``caution`` that the recordings were left uncut. Each is
    otherwise empty.
    """

    table: pd.DataFrame
    units: Units
    measure: str
    has_seconds: bool
    values: np.ndarray
    method: str
    verdict: str
    caution: str
    notes: tuple[str, ...]

    @property
    def differing(self) -> pd.DataFrame:
        """The rows that are significant, from the clearest."""
        rows = self.table[self.table["p_value"] <= LEVEL]
        return rows.iloc[np.lexsort((-rows["effect_size"].abs(), rows["p_value"]))]

    @property
    def clearest(self) -> int:
        """The family with the least p-value; of several, one that became more common."""
        return int(np.lexsort((-self.table["difference"], self.table["p_value"]))[0])

    def unit_table(self) -> pd.DataFrame:
        """A row for each unit, condition and family: the dots of the figure."""
        units, k = self.units, len(self.table)
        unit, condition = np.nonzero(units.is_observed)
        columns = {
            "unit": np.array(units.names, dtype=object)[unit].repeat(k),
            "condition": np.array(units.conditions, dtype=object)[condition].repeat(k),
            "cluster": np.tile(self.table["cluster"], len(unit)),
            "cluster_name": np.tile(self.table["cluster_name"], len(unit)),
            "count": units.counts[unit, condition].ravel(),
            "share": units.measured("share")[unit, condition].ravel(),
        }
        if not units.why_no_rates:
            time = "seconds" if self.has_seconds else "samples"
            columns[time] = units.durations[unit, condition].repeat(k)
            columns["rate"] = units.measured("rate")[unit, condition].ravel()
        return pd.DataFrame(columns)


def compare_conditions(
    analysis: Any,
    by: str | None = None,
    unit: str | None = None,
    *,
    measure: Measure | None = None,
    conditions: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Test whether each family is more common under one condition than under another.

    The events of one subject are not independent, so each unit gives one share and one rate for
    each of its conditions, and those are compared by a permutation test. It is paired for units
    that have every condition, and unpaired for those that have one.

    Parameters
    ----------
    analysis : Analysis or Labelled
        With metadata. The other arguments default to what `Analysis.comparing` chose.
    by : str, optional
        The metadata's column of conditions, or "group" for the data's own classes or folders. By
        default, the likeliest column.
    unit : str, optional
        The column of what was measured independently, or "source" for the recordings. By default,
        a column with a title such as "subject", or else the recordings.
    measure : {"share", "rate"}, optional
        What to test: a family's share of a unit's events, which is the default, or its events in
        a second.
    conditions : list of str, optional
        Those to compare, with the reference first. By default all, with any control first.

    Returns
    -------
    DataFrame
        A row for each family but noise. ``attrs["method"]`` states the method for a paper, and
        ``attrs["notes"]`` what was assumed or left out. The columns are:

        - cluster and cluster_name.
        - share_NAME, rate_NAME and units_NAME for each condition: the means over units, and their
          number. Rates are per second, or per sample where no sample rate is known.
        - reference and condition: the two conditions; of more, the two farthest apart.
        - difference, ci_low and ci_high: the measure under the condition less that under the
          reference, and its 95 % confidence interval.
        - effect_size: Cohen's d, the difference over the standard deviation between units.
        - p_uncorrected, and p_value, which is corrected for the number of families.
        - test: "paired", "unpaired" or "partly paired"; or, with too few units, "no test is
          possible", and the p-values are NaN.

    Raises
    ------
    TroutError
        If a column is unknown, or holds fewer than two conditions.

    Warns
    -----
    TroutWarning
        If recordings that hold events were clustered whole.

    References
    ----------
    Hurlbert (1984), *Pseudoreplication and the design of ecological field experiments*.

    Westfall and Young (1993), *Resampling-Based Multiple Testing*.

    Examples
    --------
    >>> import pandas as pd
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_heartbeats
    >>> from trout_engine.diagnostics import compare_conditions
    >>> beats = make_heartbeats().signals
    >>> table = pd.DataFrame({"name": beats.names, "subject": list("abcdefghij") * 6})
    >>> table["drug"] = ["saline" if kind == "normal" else "digoxin" for kind in beats.groups]
    >>> found = compare_conditions(analyse(beats).with_metadata(table), by="drug", unit="subject")
    >>> len(found), found["reference"][0], bool(found["p_value"].min() < 0.05)
    (3, 'saline', True)
    """
    given = {"by": by, "unit": unit, "measure": measure, "conditions": conditions}
    comparison = _comparison(analysis, given)
    notes = comparison.notes
    if comparison.caution:
        notes = (f'{comparison.caution} Give cut="auto" for that.', *notes)
        warnings.warn(notes[0], TroutWarning, stacklevel=2)
    comparison.table.attrs = {"method": comparison.method, "notes": notes}
    return comparison.table


def required_comparison(result: Any) -> Comparison:
    """The comparison that ``result`` chose or suggests. It is worked out only once."""
    if result not in _KNOWN:
        try:
            _KNOWN[result] = _comparison(result, {})
        except TroutError as error:
            _KNOWN[result] = str(error)
    if isinstance(known := _KNOWN[result], str):
        raise TroutError(known)
    return known


def comparison_of(result: Any) -> Comparison | None:
    """The same, or None if there is nothing to compare."""
    try:
        return required_comparison(result)
    except TroutError:
        return None


def _comparison(result: Any, given: dict[str, Any]) -> Comparison:
    seen = observations_of(result)
    return compare(seen, seen.design.changed(given), _UNCUT * has_uncut_events(result))


def compare(seen: Observations, design: Design, caution: str = "") -> Comparison:
    if not seen.names:
        raise TroutError("Every series is noise, so there is no family to compare.")
    units = units_of(seen, design)
    if design.measure == "rate" and units.why_no_rates:
        raise TroutError(f"{units.why_no_rates} Compare shares instead.")
    values, k = units.measured(design.measure), len(seen.names)
    layout = Layout.of(values)
    columns: dict[str, Any] = {"cluster": np.arange(k), "cluster_name": seen.names}
    for measure in ("share", "rate"):
        for name, own in zip(units.conditions, _means(units.measured(measure)), strict=True):
            columns[f"{measure}_{name}"] = own
    for name, count in zip(units.conditions, (~np.isnan(values[..., 0])).sum(axis=0), strict=True):
        columns[f"units_{name}"] = count

    means = layout.means() if layout.parts else _means(values)
    first, second = _farthest_apart(means)
    unknown = np.full(k, np.nan)
    contrast = Contrast(means[second, range(k)] - means[first, range(k)], *[unknown] * 3)
    own, adjusted = unknown, unknown
    if layout.can_test:
        contrast, (own, adjusted) = layout.contrast(first, second), layout.p_values()
    names = np.array(units.conditions, dtype=object)
    columns |= {
        "reference": names[first],
        "condition": names[second],
        "difference": contrast.difference,
        "ci_low": contrast.low,
        "ci_high": contrast.high,
        "effect_size": contrast.effect_size,
        "p_uncorrected": own,
        "p_value": adjusted,
        "test": _kind(layout),
    }
    verdict = _verdict(layout, units, values)
    notes = [verdict, *_guesses(design, units), *units.notes, *_caveats(layout, units, values)]
    return Comparison(
        table=pd.DataFrame(columns),
        units=units,
        measure=design.measure,
        has_seconds=seen.has_seconds,
        values=values,
        method=_method(layout, units, design.measure, k) if layout.can_test else verdict,
        verdict=verdict,
        caution=caution,
        notes=tuple(filter(None, notes)),
    )


def _means(values: np.ndarray) -> np.ndarray:
    return np.ma.masked_invalid(values).mean(axis=0).filled(np.nan)


def _farthest_apart(means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each family, two conditions in their own order."""
    firsts, seconds = np.triu_indices(len(means), 1)
    best = np.nan_to_num(np.abs(means[firsts] - means[seconds]), nan=-1).argmax(axis=0)
    return firsts[best], seconds[best]


def _kind(layout: Layout) -> str:
    if not layout.can_test:
        return NO_TEST
    if len(layout.parts) > 1:
        return "partly paired"
    return "paired" if layout.parts[0].is_paired else "unpaired"


def _how_many(units: Units, sizes: Sequence[int]) -> str:
    each = [
        f"{counted(size, units.noun)} under {listed([name])}"
        for size, name in zip(sizes, units.conditions, strict=True)
    ]
    return f"{', '.join(each[:-1])} and {each[-1]}"


def _verdict(layout: Layout, units: Units, values: np.ndarray) -> str:
    if layout.can_test and layout.smallest_p <= LEVEL:
        return ""
    sizes = _how_many(units, (~np.isnan(values[..., 0])).sum(axis=0))
    needed = "Two conditions need at least 6 pairs, or 4 units under each."
    if layout.can_test:
        return (
            f"No test is possible at the 5 % level: with {sizes}, no p-value can be below "
            f"{layout.smallest_p:.2g}. {needed}"
        )
    return (
        f"No test is possible with {sizes}, since the events of one {units.noun} are not "
        f"independent. {needed}"
    )


def _guesses(design: Design, units: Units) -> list[str]:
    guessed = [f"{listed([units.by])} for the conditions"] * (design.by is None)
    guessed += [f"{listed([units.unit])} for the units"] * (
        design.unit is None and bool(units.unit)
    )
    return [f"Took the column {' and '.join(guessed)}."] if guessed else []


def _caveats(layout: Layout, units: Units, values: np.ndarray) -> list[str]:
    names, notes = np.array(units.names, dtype=object), []
    has_value = ~np.isnan(values[..., 0])
    if (empty := (units.is_observed & ~has_value).any(axis=1)).any():
        notes.append(
            f"There is no share where a {units.noun} has no events, as with {listed(names[empty])}."
            + " Compare rates to count that too." * (not units.why_no_rates)
        )
    if layout.can_test and (unused := has_value.any(axis=1) & ~layout.is_used).any():
        notes.append(
            f"The test leaves out {listed(names[unused])}: too few others were measured under "
            "the same conditions."
        )
    is_lone = np.count_nonzero(units.counts.sum(axis=1), axis=0) == 1
    if layout.can_test and is_lone.any():
        notes.append(
            f"Of the {len(is_lone):,} families, {is_lone.sum():,} occurred in just one "
            f"{units.noun} each, where no effect can show. If they are versions of one kind of "
            "event, merge them or name them alike."
        )
    return notes


def _method(layout: Layout, units: Units, measure: str, k: int) -> str:
    designs = [
        f"paired, on {counted(part.n_units, units.noun)} with "
        + ("both conditions" if len(units.conditions) == 2 else "every condition")
        if part.is_paired
        else f"unpaired, on {_how_many(units, part.sizes)}"
        for part in layout.parts
    ]
    tried = f"{RESAMPLES:,} random arrangements"
    if layout.arrangements <= RESAMPLES:
        tried = f"all {layout.arrangements:,} arrangements"
    elif any(part.is_large for part in layout.parts):
        tried = "by the normal limit of the permutation distribution"
    what = "share of the events" if measure == "share" else "rate of events"
    is_pair = len(units.conditions) == 2
    test = "a two-sided permutation test of the difference in means"
    test = test if is_pair else "a permutation test of the variance between the conditions' means"
    sentence = (
        f"Each family's {what} was computed for each {units.noun}, and compared between "
        f"{listed(units.conditions, len(units.conditions))} by {test} ({'; '.join(designs)}; "
        f"{tried})"
    )
    if k > 1:
        sentence += (
            f", with p-values adjusted for the {k:,} families by Westfall and Young's step-down "
            "maximum-statistic method"
        )
    allowed = "" if is_pair else ", adjusted for the pairs of conditions by Bonferroni's rule,"
    return f"{sentence}. Intervals are 95 % t intervals{allowed} for each family by itself."
