"""What was found, in words and in rounded numbers: for the page, the report and the console."""

from collections.abc import Sequence

import numpy as np

from trout_engine._utils import listed
from trout_engine.analysis import Analysis
from trout_engine.diagnostics import Comparison, Sequences

from ..figures.measures import Measure, p_text
from ..figures.wording import family_names

_MOST_SAID = 5
# Fewer transitions than this, by count and by chance, are no pattern to speak of.
_FEWEST = 10
# An order is worth a sentence from this many times its count by chance.
_REMARKABLE = 2


def on_conditions(comparison: Comparison) -> list[str]:
    """A sentence for each family that differs; or that none does, or that none can be tested."""
    return [*filter(None, [comparison.caution]), *_differences(comparison)]


def _differences(comparison: Comparison) -> list[str]:
    if comparison.verdict:
        return [comparison.verdict]
    measure, rows = Measure.of(comparison), comparison.differing
    if rows.empty:
        return [
            f"No family's {comparison.measure} differs significantly between "
            f"{listed(comparison.units.conditions)} (the smallest adjusted "
            f"{p_text(comparison.table['p_value'].min())}). That is no proof that they are the "
            "same: the intervals show how large a difference may be."
        ]
    sentences = []
    for row in rows.head(_MOST_SAID).to_dict("records"):
        sign = 1 if row["difference"] > 0 else -1
        low, high = sorted(sign * row[end] for end in ("ci_low", "ci_high"))
        sentences.append(
            f"{listed([row['cluster_name']])} is {'more' if sign > 0 else 'less'} common under "
            f"{listed([row['condition']])} than under {listed([row['reference']])}, by "
            f"{measure.text(sign * row['difference'])} {measure.difference_unit} (95 % interval "
            f"{measure.text(low)} to {measure.text(high)}; adjusted {p_text(row['p_value'])})."
        )
    if len(rows) > _MOST_SAID:
        sentences.append(f"The table has {len(rows) - _MOST_SAID:,} more that differ.")
    return sentences


def comparison_rows(comparison: Comparison) -> list[list[str]]:
    """The headings, and a row for each family."""
    measure, conditions = Measure.of(comparison), comparison.units.conditions
    is_pair = len(conditions) == 2
    rows = [
        [
            "Family",
            *(f"{name} ({measure.unit})" for name in conditions),
            *([] if is_pair else ["Farthest apart"]),
            *("Difference", "95 % interval", "Cohen's d", "Adjusted p"),
        ]
    ]
    for row in comparison.table.to_dict("records"):
        is_tested = bool(np.isfinite(row["p_value"]))
        rows.append(
            [
                row["cluster_name"],
                *(measure.text(row[f"{comparison.measure}_{name}"]) for name in conditions),
                *([] if is_pair else [f"{row['condition']} − {row['reference']}"]),
                measure.text(row["difference"], "+"),
                f"{measure.text(row['ci_low'])} to {measure.text(row['ci_high'])}" * is_tested,
                f"{row['effect_size']:z.2f}".replace("-", "−")
                if np.isfinite(row["effect_size"])
                else "",
                p_text(row["p_value"]).removeprefix("p ").removeprefix("= "),
            ]
        )
    return [[str(cell) for cell in row] for row in rows]


def on_sequences(sequences: Sequences, names: Sequence[str] = ()) -> list[str]:
    """The orders that depart most from chance. They describe these recordings, and test nothing."""
    if len(sequences.names) < 2:
        return []
    table, names = sequences.table(), names or sequences.names
    counts, expected = table["count"], table["expected"]
    is_common = (counts >= _FEWEST) & (counts >= _REMARKABLE * expected)
    is_rare = (expected >= _FEWEST) & (expected >= _REMARKABLE * counts)
    departures = ((counts - expected).abs() / np.sqrt(expected))[is_common | is_rare]
    sentences = []
    for row in table.loc[departures.nlargest(_MOST_SAID).index].to_dict("records"):
        second = "itself" if row["from"] == row["to"] else listed([names[row["to"]]])
        sentences.append(
            f"{listed([names[row['from']]])} is followed by {second} in {row['probability']:.0%} "
            f"of its transitions: {row['count']:,} times, where chance would give "
            f"{row['expected']:,.{int(row['expected'] < 10)}f}."
        )
    return sentences or [
        "No family follows another twice as often as chance would give, or half as often, among "
        f"those with at least {_FEWEST} transitions."
    ]


def on_noise(analysis: Analysis) -> list[str]:
    """The families whose centres must not be read as waveforms."""
    flagged = np.flatnonzero(analysis.clustering.like_noise).tolist()
    if not (names := [family_names(analysis)[one] for one in flagged if one != analysis.noise]):
        return []
    whose = f"centre of {listed(names)}" if len(names) == 1 else f"centres of {listed(names, 12)}"
    return [
        f"The {whose} cannot be told from aligned noise: aligning series that share no waveform "
        f"gives as much. Do not report {'its' if len(names) == 1 else 'their'} shape as a finding."
    ]
