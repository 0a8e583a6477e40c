"""The comparison of conditions, against enumeration by hand, SciPy's intervals and simulations."""

from itertools import combinations, permutations, product

import numpy as np
import pandas as pd
import pytest
from cohorts import as_events, with_counts
from scipy import stats

from trout_engine import TroutError
from trout_engine.diagnostics import compare_conditions
from trout_engine.diagnostics.permutation import Layout


def drawn(recordings, seed=0):
    counts = np.random.default_rng(seed).integers(1, 30, (recordings, 3))
    counts[recordings // 2 :, 0] += 15
    return counts, counts / counts.sum(axis=1, keepdims=True)


def step_down(observed, chance):
    """Westfall and Young's p-values, as their book writes them."""
    order, adjusted, floor = np.argsort(-observed), np.empty(len(observed)), 0
    for place, family in enumerate(order):
        largest = chance[:, order[place:]].max(axis=1)
        adjusted[family] = floor = max(floor, np.mean(largest >= observed[family] - 1e-9))
    return adjusted


def check(table, scores):
    """The first of the ``scores`` is that of the arrangement that was seen."""
    scores = np.abs(scores)
    np.testing.assert_allclose(table["p_uncorrected"], (scores >= scores[0] - 1e-9).mean(axis=0))
    np.testing.assert_allclose(table["p_value"], step_down(scores[0], scores))


def test_a_paired_test_is_that_of_every_change_of_sign():
    counts, shares = drawn(12)
    table = compare_conditions(with_counts(counts, list("abcdef") * 2, ["x"] * 6 + ["y"] * 6))
    changes = shares[6:] - shares[:6]
    signs = np.array(list(product((1, -1), repeat=6)))[..., None]
    check(table, stats.ttest_1samp(signs * changes, 0, axis=1).statistic)
    interval = stats.ttest_rel(shares[6:], shares[:6]).confidence_interval()
    np.testing.assert_allclose(table[["ci_low", "ci_high"]].T, interval)
    np.testing.assert_allclose(table["difference"], changes.mean(axis=0))
    np.testing.assert_allclose(table["share_x"], shares[:6].mean(axis=0))
    spread = np.sqrt((shares[:6].var(axis=0, ddof=1) + shares[6:].var(axis=0, ddof=1)) / 2)
    np.testing.assert_allclose(table["effect_size"], changes.mean(axis=0) / spread)
    assert set(table["test"]) == {"paired"}
    assert "paired, on 6 subjects with both conditions; all 64" in table.attrs["method"]


def test_an_unpaired_test_is_that_of_every_division():
    counts, shares = drawn(9)
    table = compare_conditions(with_counts(counts, list("abcdefghi"), ["x"] * 4 + ["y"] * 5))
    masks = [np.isin(range(9), own) for own in combinations(range(9), 4)]
    check(table, [stats.ttest_ind(shares[~mask], shares[mask]).statistic for mask in masks])
    interval = stats.ttest_ind(shares[4:], shares[:4], equal_var=False).confidence_interval()
    np.testing.assert_allclose(table[["ci_low", "ci_high"]].T, interval)
    assert set(table["test"]) == {"unpaired"}


def test_subjects_with_one_condition_join_those_with_both():
    counts, shares = drawn(12)
    table = compare_conditions(with_counts(counts, list("abcdefabcghi"), ["x"] * 6 + ["y"] * 6))
    changes, singles = shares[6:9] - shares[:3], shares[[3, 4, 5, 9, 10, 11]]
    scores = []
    for signs, own in product(product((1, -1), repeat=3), combinations(range(6), 3)):
        mask = np.isin(range(6), own)
        paired = np.array(signs) @ changes / np.sqrt((changes**2).sum(axis=0))
        gap = singles[~mask].mean(axis=0) - singles[mask].mean(axis=0)
        scores.append(paired + gap / singles.std(axis=0, ddof=1) / np.sqrt(2 / 3))
    check(table, scores)
    assert set(table["test"]) == {"partly paired"}


def test_three_conditions_are_tested_at_once_or_two_by_name():
    counts, shares = drawn(12)
    cohort = with_counts(counts, list("abcd") * 3, np.repeat(["low", "high", "control"], 4))
    table = compare_conditions(cohort)
    values = shares.reshape(3, 4, 3).swapaxes(0, 1)
    values = values - values.mean(axis=1, keepdims=True)
    orders = np.array(list(product(permutations(range(3)), repeat=4)))
    between = (values[np.arange(4)[:, None], orders].mean(axis=1) ** 2).sum(axis=1)
    check(table, between / (values**2).sum(axis=(0, 1)))
    assert list(table)[2:5] == ["share_control", "share_high", "share_low"]
    means = table.filter(like="share_")
    np.testing.assert_allclose(table["difference"].abs(), np.ptp(means, axis=1))
    two = compare_conditions(cohort, conditions=["low", "high"])
    np.testing.assert_allclose(two["difference"], table["share_high"] - table["share_low"])


def simulated(random, subjects, effect=0):
    """The shares of 5 families, which differ far more between subjects than by counting."""
    tastes = random.normal(0, 0.8, (subjects, 1, 5)) + random.normal(0, 0.25, (subjects, 2, 5))
    tastes[:, 1, 0] += effect
    chances = np.exp(tastes) / np.exp(tastes).sum(axis=-1, keepdims=True)
    counts = random.multinomial(random.integers(50, 1000, (subjects, 2)), chances)
    return counts / counts.sum(axis=-1, keepdims=True)


def significant(shares, is_treated=None):
    if is_treated is not None:
        has = np.column_stack([~is_treated, is_treated])
        shares = np.where(has[..., None], shares, np.nan)
    return Layout.of(shares).p_values()[1] <= 0.05


def test_of_all_shuffles_of_the_conditions_at_most_one_in_twenty_is_significant():
    shares, rows = simulated(np.random.default_rng(0), 9), np.arange(7)[:, None]
    swaps = product(([0, 1], [1, 0]), repeat=7)
    paired = [significant(shares[rows, list(swap)]).any() for swap in swaps]
    masks = (np.isin(range(9), own) for own in combinations(range(9), 4))
    unpaired = [significant(shares[:, [0, 0]], mask).any() for mask in masks]
    assert 0.03 < np.mean(paired) <= 0.05
    assert 0.03 < np.mean(unpaired) <= 0.05


def test_a_planted_effect_is_found():
    random, halves = np.random.default_rng(0), np.arange(10) < 5
    assert sum(significant(simulated(random, 7, 1.2))[0] for _ in range(20)) >= 16
    assert sum(significant(simulated(random, 10, 3), halves)[0] for _ in range(20)) >= 16


def test_many_units_are_resampled_alike_in_any_order():
    counts, _ = drawn(24)
    counts[12:, 0] += 15
    subjects, drugs = np.arange(24), np.repeat(["x", "y"], 12)
    table = compare_conditions(with_counts(counts, subjects, drugs))
    turned = compare_conditions(with_counts(counts[::-1], subjects[::-1], drugs[::-1]))
    pd.testing.assert_frame_equal(table, turned)
    assert 1e-4 <= table["p_value"][0] < 0.05
    assert "9,999 random arrangements" in table.attrs["method"]


def test_very_many_units_get_the_normal_limit():
    values = np.random.default_rng(0).normal(size=(600, 2, 2))
    values[:, 1] += 0.12
    own, adjusted = Layout.of(values).p_values()
    expected = stats.ttest_rel(values[:, 0], values[:, 1]).pvalue
    np.testing.assert_allclose(own, expected, atol=0.01)
    assert adjusted.min() == pytest.approx(1 - (1 - expected.min()) ** 2, abs=0.01)
    values[::2, 0] = values[1::2, 1] = np.nan
    values = np.vstack([values, -values[::-1]])
    expected = stats.ttest_ind(values[:, 0], values[:, 1], nan_policy="omit").pvalue
    np.testing.assert_allclose(Layout.of(values).p_values()[0], expected, atol=0.015)


def test_many_events_do_not_make_up_for_few_subjects():
    counts = [[900, 100]] * 4 + [[100, 900]] * 4
    table = compare_conditions(with_counts(counts, list("aabbccdd"), ["x"] * 4 + ["y"] * 4))
    assert table[["p_value", "ci_low"]].isna().all(axis=None)
    assert set(table["test"]) == {"no test is possible"}
    assert table.attrs["method"].startswith("No test is possible with 2 subjects under")
    np.testing.assert_allclose(table["difference"], [-0.8, 0.8])
    table = compare_conditions(with_counts(counts, list("abcd") * 2, ["x"] * 4 + ["y"] * 4))
    assert table["p_value"].tolist() == [0.125] * 2
    assert "no p-value can be below 0.12" in table.attrs["notes"][0]


def test_a_recording_without_events_has_a_rate_and_no_share():
    counts = [[20, 10], [22, 9], [18, 12], [25, 8], [0, 0], [2, 1], [1, 1], [0, 2]]
    cohort = with_counts(counts, list("abcdefgh"), ["x"] * 4 + ["y"] * 4, seconds=50)
    rates, shares = (compare_conditions(cohort, measure=one) for one in ("rate", "share"))
    np.testing.assert_allclose(rates["rate_y"], [0.75 / 50, 1 / 50])
    assert (rates["units_y"][0], shares["units_y"][0]) == (4, 3)
    assert rates["p_value"].tolist() == [2 / 70] * 2
    assert 'has no events, as with "e"' in " ".join(shares.attrs["notes"])


def test_without_subjects_the_recording_is_the_unit_and_a_note_says_so():
    events = as_events({f"r{i}": [0, 1, i % 2, -1] for i in range(8)})
    table = pd.DataFrame({"name": [f"r{i}" for i in range(8)], "Light": ["on", "off"] * 4})
    found = compare_conditions(events.with_metadata(table), by="light")
    assert (found["reference"][0], found["units_on"][0], found["p_value"][0]) == ("off", 4, 2 / 70)
    notes = " ".join(found.attrs["notes"])
    assert "Each recording was taken as an independent unit" in notes
    assert 'fit no family are not counted: 25.0% under "off"' in notes


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"by": "dose"}, 'by is "dose", which is no column. Choose from "source", "subject"'),
        ({"by": "drug", "unit": "Drug"}, "by and unit are both"),
        ({"conditions": ["x", "z"]}, 'conditions names "z"'),
        ({"conditions": "xy"}, "Give a list"),
        ({"measure": "count"}, "measure"),
    ],
)
def test_mistakes_are_named(keywords, message):
    with pytest.raises(TroutError, match=message):
        compare_conditions(with_counts(drawn(4)[0], list("abcd"), list("xxyy")), **keywords)
