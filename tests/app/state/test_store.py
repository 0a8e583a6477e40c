import gc
import threading
import weakref

import numpy as np
import pytest

from trout_app.state import Files, Store
from trout_app.state.worker import Job, Worker
from trout_engine import TROUT, TroutError
from trout_engine._utils import checkpoint
from trout_engine.datasets import EXAMPLES
from trout_engine.export import save_analysis


@pytest.fixture
def store():
    store = Store()
    store.open_example("heartbeats")
    store.finish()
    yield store
    store.close()


def do(store, method, /, *arguments, **keywords):
    getattr(store, method)(*arguments, **keywords)
    store.finish()
    return store.analysis


def test_it_gives_the_librarys_labels(store):
    analysis = do(store, "set_settings", norm=1)
    expected = TROUT(norm=1).fit(EXAMPLES["heartbeats"].make()).labels_
    np.testing.assert_array_equal(analysis.clustering.labels, expected)


def test_lambda_and_k_only_read_the_path_and_the_last_touched_is_master(store):
    path = store.analysis.path
    assert do(store, "cut_into", 2).clustering.n_clusters == 2
    assert do(store, "cut_at", path.lambdas[0]).clustering.n_clusters == 60
    assert store.analysis.path is path
    assert do(store, "set_settings", weights="rbf").clustering.lam == path.lambdas[0]
    do(store, "cut_into", 4)
    assert do(store, "set_settings", weights="auto").clustering.n_clusters == 4
    assert store.analysis.path is path


def test_a_cut_made_while_solving_applies_to_the_new_path(store):
    store.set_settings(norm=1)
    analysis = do(store, "cut_into", 5)
    assert (analysis.path.problem.settings.norm, analysis.clustering.n_clusters) == (1, 5)


def test_k_means_takes_over_the_number_of_clusters_from_lambda(store):
    do(store, "cut_into", 2)
    do(store, "cut_at", store.analysis.clustering.lam)
    do(store, "set_settings", norm=1)
    k = store.analysis.clustering.n_clusters
    analysis = do(store, "set_settings", method="k-means")
    assert (store.problem, analysis.clustering.lam, analysis.clustering.n_clusters) == (
        None,
        None,
        k,
    )


def test_bad_input_keeps_the_last_result_and_can_be_taken_back(store, tmp_path):
    good = store.analysis
    assert do(store, "set_settings", n_neighbors=0) is good
    assert "n_neighbors" in str(store.problem)
    (tmp_path / "empty.csv").touch()
    assert do(store, "open_files", Files.at(tmp_path / "empty.csv")) is good
    assert "empty.csv" in str(store.problem)
    store.go_back()
    assert (store.problem, store.settings, store.data.source) == (None, {}, good.source)


def test_cancelling_restores_the_settings(store):
    good = store.analysis
    store.set_settings(solver="exact")
    assert store.status is not None
    assert do(store, "go_back") is good
    assert (store.status, store.settings) == (None, {})


def test_names_follow_their_clusters(store):
    members = store.analysis.clustering.labels == 2
    store.curation.rename(2, "Wide")
    analysis = do(store, "set_settings", method="ward")
    assert {analysis.cluster_names[c] for c in analysis.clustering.labels[members]} == {"Wide"}
    other = analysis.clustering.labels[~members][0]
    store.curation.rename(other, "Narrow")
    assert do(store, "cut_into", 1).cluster_names == ("Wide + Narrow",)
    assert "Wide" not in do(store, "open_example", "frequencies").cluster_names


def test_series_are_left_out_and_brought_back(store):
    names = store.analysis.signals.names
    store.select([0, 5])
    analysis = do(store, "leave_out_selection")
    assert set(names) - set(analysis.signals.names) == {names[0], names[5]}
    assert len(analysis.signals.groups) == 58
    assert len(store.selection) == 0
    store.select(range(57))
    assert do(store, "leave_out_selection") is analysis
    assert "fewer than 2" in str(store.problem)
    assert do(store, "restore_left_out").signals.names == names


def test_one_long_recording_is_cut_and_shown_for_checking(store, tmp_path):
    np.savetxt(tmp_path / "long.csv", EXAMPLES["heartbeats"].make().values.ravel())
    analysis = do(store, "open_files", Files.at(tmp_path / "long.csv"))
    assert (store.problem, store.tab) == (None, "Data")
    assert analysis.source.preparation.cut == "peaks"
    assert store.data.marks.count == len(analysis.signals.names) > 10
    analysis = do(store, "set_preparation", cut="windows", window="256", polarity="positive")
    assert analysis.signals.values.shape == (60, 256)
    assert do(store, "set_reading", sample_rate=250).signals.sample_rate == 250
    assert store.analysis.signals.values.shape == (60, 256)


def test_a_cut_made_for_one_recording_goes_when_there_are_more(store, tmp_path):
    np.savetxt(
        tmp_path / "t.csv",
        store.analysis.signals.values[:9].T,
        header="a b c d e f g h i",
        comments="",
    )
    do(store, "open_files", Files.at(tmp_path / "t.csv"))
    assert do(store, "set_reading", columns=("a",)).source.preparation.cut is not None
    assert do(store, "set_reading", columns=("a", "b")).signals.names == ("a", "b")


def test_an_examples_settings_do_not_follow_into_files_but_the_users_do(store, tmp_path):
    do(store, "open_example", "gains")
    do(store, "set_settings", norm=1)
    values = store.analysis.signals.values
    # At one size, so that the data does not choose the example's setting by itself.
    np.save(tmp_path / "own.npy", values / values.std(axis=-1, keepdims=True))
    analysis = do(store, "open_files", Files.at(tmp_path / "own.npy"))
    assert analysis.path.problem.settings.changes() == {"norm": 1}


def test_a_reopened_analysis_can_be_worked_on(store, tmp_path):
    store.select([3])
    do(store, "leave_out_selection")
    do(store, "set_settings", norm=1)
    store.curation.rename(1, "Ectopic")
    saved = store.analysis
    save_analysis(saved, tmp_path / "work.trout")
    do(store, "open_example", "gains")
    reopened = do(store, "open_files", Files.at(tmp_path / "work.trout"))
    assert (reopened.cluster_names, store.settings) == (saved.cluster_names, {"norm": 1})
    again = do(store, "set_settings", norm=2)
    assert len(again.signals.names) == 59
    assert "Ectopic" in again.cluster_names
    assert len(do(store, "restore_left_out").signals.names) == 60


def test_closing_lets_go_of_the_data(store):
    path = weakref.ref(store.analysis.path)
    store.close()
    for thread in threading.enumerate():
        if thread.name in ("trout-solve", "trout-hint"):
            thread.join(10)
    gc.collect()
    assert path() is None


def test_a_new_job_stops_the_one_before_it_and_its_result_is_dropped():
    worker, results, started = Worker(), [], threading.Event()

    def endless(progress):
        started.set()
        while True:
            progress("Working", 0.5)

    worker.submit("lane", Job(endless, results.append, results.append))
    assert started.wait(10)
    worker.submit("lane", Job(lambda progress: "second", results.append, results.append))
    worker.finish(timeout=10)
    assert results == ["second"]


def test_an_unexpected_error_becomes_a_message():
    worker, errors = Worker(), []
    worker.submit("lane", Job(lambda progress: 1 / 0, print, errors.append))
    worker.finish(timeout=10)
    assert isinstance(errors[0], TroutError)
    assert "ZeroDivisionError" in str(errors[0])


def test_reading_shows_its_share_and_cancelling_stops_it_and_loses_nothing(monkeypatch):
    store, stopped = Store(), threading.Event()
    store.open_example("heartbeats")
    store.finish()
    before = store.analysis

    def endless(files, reading):
        try:
            while True:
                checkpoint(0.5)
                stopped.wait(0.01)
        finally:
            stopped.set()

    monkeypatch.setattr("trout_app.state.steps.read", endless)
    store.param.watch(lambda event: event.new == ("Reading", 0.5) and store.go_back(), "status")
    store.open_files(Files.at("night.edf"))
    store.finish()
    assert stopped.wait(60)
    assert (store.analysis, store.files, store.status, store.problem) == (before, None, None, None)
    assert store.data.source is before.source
