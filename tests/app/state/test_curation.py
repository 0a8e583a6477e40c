"""Editing in the store, and undoing."""

import numpy as np
import pytest

from trout_app.state import Files, Store
from trout_app.views.tools import tools_for
from trout_engine.datasets import make_ecg, make_heartbeats


@pytest.fixture
def store():
    store = Store()
    store.open_signals(make_heartbeats().signals)
    store.finish()
    yield store
    store.close()


def labels(store):
    store.finish()
    return store.analysis.clustering.labels.tolist()


def choose(store, *clusters):
    store.select(np.flatnonzero(np.isin(store.analysis.clustering.labels, clusters)))


def test_quick_edits_all_count_and_each_can_be_undone_and_redone(store):
    first = store.analysis
    choose(store, 0, 1)
    store.curation.merge()
    store.select([0, 1])
    store.curation.move(2)  # by the time that it runs, that cluster is number 1
    store.curation.rename(2, "Wide")
    expected = first.merge([0, 1]).move([0, 1], to=1)
    assert labels(store) == expected.clustering.labels.tolist()
    assert store.analysis.cluster_names == ("Cluster 0", "Wide")
    last = store.analysis
    for _ in range(4):
        store.undo()
    assert store.analysis is first
    for _ in range(4):
        store.redo()
    assert store.analysis is last


def test_a_change_that_discards_edits_says_so_and_is_one_step_back(store):
    store.select([3, 4])
    store.curation.discard()
    store.finish()
    edited = store.analysis
    for count in (4, 5, 6):
        store.cut_into(count)
        store.finish()
    assert (store.analysis.edits, store.set_aside) == ((), "This change set aside your 1 edit.")
    store.undo()
    assert (store.analysis, store.cut) == (edited, edited.cut)
    for change in (lambda: store.set_settings(norm=1), lambda: store.open_example("gains")):
        change()
        store.finish()
        assert store.set_aside
        store.undo()
        assert (store.analysis, store.settings, store.data.source) == (edited, {}, edited.source)


def test_a_sample_rate_keeps_names_and_edits(store, tmp_path):
    np.save(tmp_path / "ecg.npy", make_ecg(seconds=60).signals.values)
    store.open_files(Files.at(tmp_path / "ecg.npy"))
    store.finish()
    choose(store, 1, 2)
    store.curation.merge()
    store.curation.rename(1, "Odd")
    before = labels(store)
    store.set_reading(sample_rate=250)
    assert labels(store) == before
    assert (store.analysis.signals.sample_rate, store.analysis.cluster_names[1]) == (250, "Odd")
    store.set_preparation(window="150")
    store.finish()
    assert store.analysis.source.preparation.cut == "peaks"
    assert "Odd" in store.analysis.cluster_names


def test_ctrl_adds_to_a_selection_and_takes_from_it(store):
    store.toggle(np.array([1, 2]))
    store.toggle(np.array([5]), adding=True)
    store.toggle(np.array([1]), adding=True)
    store.toggle(None, adding=True)
    assert store.selection.tolist() == [2, 5]


def test_a_weight_matrix_from_a_file(store, tmp_path):
    np.savetxt(tmp_path / "w.txt", np.kron(np.eye(2), np.ones((30, 30))))
    store.open_weights(Files.at(tmp_path / "w.txt"))
    store.finish()
    store.set_min_cluster_size(1)
    store.cut_into(2)
    found = labels(store)
    assert found in ([0] * 30 + [1] * 30, [1] * 30 + [0] * 30)
    np.savetxt(tmp_path / "w.txt", np.ones((3, 3)))
    store.open_weights(Files.at(tmp_path / "w.txt"))
    assert labels(store) == found
    assert "60" in str(store.problem)


def test_names_follow_marks_that_move_and_are_never_dropped_silently(store):
    store.open_signals(make_ecg(seconds=60).signals)
    store.finish()
    store.curation.rename(1, "Odd")
    store.set_preparation(resample_rate=170)
    store.finish()
    assert "Odd" in store.analysis.cluster_names
    store.set_preparation(cut="windows", window="3000")
    store.finish()
    assert ("Odd" in store.analysis.cluster_names) != ("1 cluster name" in store.set_aside)


def test_families_of_one_name_can_be_merged(store):
    for label in (0, 2):
        store.curation.rename(label, "Normal")
    store.select(np.flatnonzero(store.analysis.clustering.labels == 1))
    assert "Merge them" not in tools_for(store, print).actions
    store.select(np.flatnonzero(store.analysis.clustering.labels == 2))
    tools_for(store, print).actions["Merge them"]()
    store.finish()
    assert store.analysis.cluster_names == ("Normal", "Cluster 1")
    assert store.analysis.clustering.sizes.tolist() == [40, 20]
