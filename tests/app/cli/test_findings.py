import runpy

import numpy as np
import pandas as pd
import pytest
from cohorts import write_cohort
from commands import trout

from trout_engine.diagnostics import compare_conditions
from trout_engine.export import load_analysis


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """A folder with twelve recordings, their table, and the results of clustering them all."""
    folder = tmp_path_factory.mktemp("study")
    truth = write_cohort(folder / "data")
    truth.drop(columns="truth").to_csv(folder / "subjects.csv", index=False, sep=";")
    line = "cluster --cut peaks -k 2 --only comparison,units,transitions,script,analysis --metadata"
    outcome = trout(line, folder / "subjects.csv", folder / "data", "--out", folder / "all")
    assert outcome.status == 0, outcome.err
    return folder, truth, outcome.out


def test_a_planted_effect_is_found_and_written(study):
    folder, truth, said = study
    table, units = (pd.read_csv(folder / "all" / name) for name in ("comparison.csv", "units.csv"))
    assert '"Cluster 1" is more common under "digoxin" than under "saline"' in said
    assert table["p_value"].tolist() == [2 / 64] * 2
    np.testing.assert_allclose(units.query("cluster == 1")["share"], truth["truth"], atol=0.03)
    assert set(units["seconds"]) == {30}
    assert list(pd.read_csv(folder / "all" / "labels.csv"))[-2:] == ["subject", "drug"]
    repeated = runpy.run_path(str(folder / "all" / "repeat_analysis.py"))["comparison"]
    np.testing.assert_allclose(repeated["ci_low"], table["ci_low"])


def test_a_cohort_is_taught_once_and_compared_whole(study, monkeypatch):
    folder, *_ = study
    monkeypatch.chdir(folder)
    assert trout("cluster data/rec02.csv -k 2 --only analysis --out one").status == 0
    line = "apply one/analysis.trout data/rec0[1-4].csv -o cohort --metadata subjects.csv"
    wrong = trout(line, "--by", "dose")
    assert (wrong.status, '"dose", which is no column' in wrong.err) == (2, True)
    said = trout(line, "--measure", "rate").out
    assert all(part in said for part in ("4 done before", "No test is", 'nothing: "rec05.csv"'))
    units, whole = (pd.read_csv(f"{name}/units.csv")[:8] for name in ("cohort", "all"))
    np.testing.assert_allclose(np.sort(units["rate"]), np.sort(whole["rate"]), atol=0.04)
    labels = pd.read_csv("cohort/labels.csv")
    assert labels.groupby("source")["drug"].agg(set).tolist() == [{"saline"}, {"digoxin"}] * 2
    labelled = load_analysis("one/analysis.trout").apply("data").with_metadata("subjects.csv")
    assert compare_conditions(labelled, measure="rate")["p_value"].min() == 2 / 64


def test_a_mistake_in_the_comparison_costs_no_results(study, tmp_path):
    saved = study[0] / "all" / "analysis.trout"
    outcome = trout("cluster --only labels --by dose --out", tmp_path, saved)
    assert (outcome.status, 'Choose from "file", "subject" and "drug"' in outcome.err) == (2, True)
    assert (tmp_path / "labels.csv").exists()
