"""A weight rule or a solver takes one function and one line of a table."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from commands import trout
from planted import same_partition, shifted_classes

from trout_engine import TROUT, TroutError
from trout_engine.analysis import Analysis
from trout_engine.export import load_analysis, save_analysis
from trout_engine.fusion import SOLVERS
from trout_engine.graph import WEIGHTS


def inverse_distance(*given):
    graph = WEIGHTS["rbf"](*given)
    return replace(graph, weights=1 / graph.distances**4)


def noting(rows, group, graph, settings, report, penalty):
    trace = SOLVERS["one-step"](rows, group, graph, settings, report, penalty)
    return replace(trace, notes=(f"Solved to {settings.tol}.",))


@pytest.fixture
def plugged_in(monkeypatch):
    monkeypatch.setitem(WEIGHTS, "inverse", inverse_distance)
    monkeypatch.setitem(SOLVERS, "noting", noting)


def test_they_are_used_with_their_settings_and_saved(plugged_in, tmp_path):
    X, labels, _ = shifted_classes(0)
    model = TROUT(3, weights="inverse", n_neighbors=29, solver="noting", tol=0.5).fit(X)
    graph = model.path_.graph
    assert same_partition(model.labels_, labels)
    assert len(graph.edges) == 30 * 29 / 2
    np.testing.assert_allclose(graph.weights * graph.distances**4, 1)
    assert "Solved to 0.5." in model.notes_
    save_analysis(Analysis.from_model(model), tmp_path / "own.trout")
    assert load_analysis(tmp_path / "own.trout").path.problem.settings.solver == "noting"


def test_the_command_line_offers_them(plugged_in, tmp_path):
    line = "cluster --example heartbeats -k 3 --weights inverse --solver noting --only labels --out"
    assert "Solved to" in trout(line, tmp_path).out
    assert pd.read_csv(tmp_path / "labels.csv")["cluster"].nunique() == 3


@pytest.mark.parametrize("keywords", [{"weights": "inverse"}, {"solver": "noting"}])
def test_without_the_line_they_are_refused(keywords):
    with pytest.raises(TroutError, match="is not known"):
        TROUT(**keywords).fit(shifted_classes(0)[0])
