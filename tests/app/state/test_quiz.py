"""Answers in the store, and the queue of questions."""

import numpy as np
import pandas as pd
import pytest
from planted import shifted_classes

from trout_app.state import Files, Store
from trout_app.state.quiz import Quiz
from trout_app.state.works import holds_own_work
from trout_engine import Signals

X, KINDS, _ = shifted_classes(0, (20, 20, 20), noise=0.2)
X[5:7] += np.random.default_rng(0).normal(0, 0.5, (2, 64))
ANSWERS = {0: "a", 20: "b", 40: "a"}


@pytest.fixture
def store():
    store = Store()
    store.open_signals(Signals(X, tuple(f"s{row}" for row in range(len(X)))))
    store.finish()
    yield store
    store.close()


def answers(store):
    store.finish()
    analysis = store.analysis
    return {int(analysis.signals.names[row][1:]): name for row, name in analysis.answers.items()}


def asked(quiz, store):
    store.finish()
    quiz.update()
    store.finish()
    return quiz.question.row


def test_answers_survive_lambda_settings_and_leaving_out_and_can_be_undone(store):
    for row, name in ANSWERS.items():
        store.curation.answer(store.analysis, {row: name})
    assert answers(store) == ANSWERS
    assert holds_own_work(store.analysis)
    work = store.work
    for change in (lambda: store.cut_at(1e9), lambda: store.set_settings(norm=1)):
        change()
        assert (answers(store), store.analysis.cluster_names) == (ANSWERS, ("a", "b"))
        assert (store.set_aside, store.work) == ("", work)
    store.select([1, 20])
    store.leave_out_selection()
    assert answers(store) == {0: "a", 40: "a"}
    assert "1 answer" in store.set_aside
    store.restore_left_out()
    assert answers(store) == ANSWERS
    store.curation.answer(store.analysis, {20: None})
    store.finish()
    store.cut_into(3)
    assert answers(store) == {0: "a", 40: "a"}
    store.undo()
    store.undo()
    assert answers(store) == ANSWERS


@pytest.mark.parametrize("is_answer_first", [True, False])
@pytest.mark.parametrize("change", ["cut", "settings"])
def test_an_answer_that_crosses_another_change_is_not_lost(store, change, is_answer_first):
    steps = [
        lambda: store.cut_into(2) if change == "cut" else store.set_settings(norm=1),
        lambda: store.curation.answer(store.analysis, ANSWERS),
    ]
    for step in steps[::-1] if is_answer_first else steps:
        step()
    assert answers(store) == ANSWERS
    analysis = store.analysis
    assert analysis.cut.n_clusters == 2 or analysis.path.problem.settings.norm == 1


def test_an_answer_does_not_pass_to_the_neighbour_of_a_piece_that_is_left_out(store):
    store.open_signals(Signals(X.ravel(), "long"))
    store.set_preparation(cut="windows", window="200", overlap=0.9)
    store.finish()
    store.curation.answer(store.analysis, {7: "mine"})
    store.finish()
    store.select([7])
    store.leave_out_selection()
    store.finish()
    assert (dict(store.analysis.answers), list(store.answers.values())) == ({}, ["mine"])


def families(store):
    store.finish()
    return [store.analysis.cluster_names[one] for one in store.analysis.clustering.labels[1::20]]


def test_names_by_hand_outlast_an_answer_at_a_coarse_cut_and_one_that_uses_them(store):
    for row, name in ((0, "N"), (20, "V")):
        store.curation.rename(int(store.analysis.clustering.labels[row]), name)
    for step in (
        lambda: store.cut_into(1),
        lambda: store.curation.answer(store.analysis, {41: "N"}),
        lambda: store.cut_into(3),
    ):
        step()
        store.finish()
    assert families(store) == ["N", "V", "N"]
    store.open_analysis(store.analysis)
    store.set_settings(norm=1)
    assert families(store) == ["N", "V", "N"]


def test_an_answer_that_is_left_out_follows_its_class_to_a_new_name(store):
    for step in (
        lambda: store.curation.answer(store.analysis, ANSWERS),
        lambda: (store.select([40]), store.leave_out_selection()),
        lambda: store.curation.rename(store.analysis.cluster_names.index("a"), "c"),
        store.restore_left_out,
    ):
        step()
        store.finish()
    assert answers(store) == {0: "c", 20: "b", 40: "c"}


def test_a_files_label_that_was_withdrawn_stays_so(store, tmp_path):
    table = pd.DataFrame(X).add_prefix("t")
    table.insert(0, "name", store.analysis.signals.names)
    table.insert(1, "class", pd.Series(ANSWERS))
    table.to_csv(tmp_path / "some.csv", index=False)
    store.open_files(Files.at(tmp_path / "some.csv"))
    assert answers(store) == ANSWERS
    store.curation.answer(store.analysis, {0: None})
    store.finish()
    store.set_reading(sample_rate=100)
    assert answers(store) == {20: "b", 40: "a"}


def test_other_data_starts_without_answers_and_a_table_brings_them(store, tmp_path):
    signals = store.analysis.signals
    store.curation.answer(store.analysis, ANSWERS)
    store.finish()
    store.open_signals(Signals(-X, signals.names))
    assert answers(store) == {}
    (table := tmp_path / "answers.csv").write_text("name,answer\ns3,mine\n")
    store.curation.take_answers(Files.at(table))
    assert answers(store) == {3: "mine"}
    table.write_text("name,answer\ns4,mine\nabsent,other\n")
    store.curation.take_answers(Files.at(table))
    assert (answers(store), store.status) == ({3: "mine"}, None)
    assert 'No series is named "absent"' in str(store.problem)


def test_the_queue_keeps_its_place_goes_back_and_takes_in_the_doubtful(store):
    quiz = Quiz(store)
    rows = []
    for _ in range(4):
        rows.append(asked(quiz, store))
        quiz.answer("zyx"[KINDS[rows[-1]]])
    assert store.analysis.clustering.outliers[odd := asked(quiz, store)]
    assert "unlike" in quiz.question.reason
    assert quiz.classes(store.analysis) == ["zyx"[KINDS[row]] for row in rows[:3]]
    quiz.skip()
    place = asked(quiz, store)
    store.cut_into(5)
    assert asked(quiz, store) == place not in (*rows, odd)
    quiz.go_back()
    quiz.go_back()
    assert asked(quiz, store) == rows[-1]
    quiz.answer(None)
    assert list(answers(store)) == rows[:3]
    store.select([33])
    assert asked(quiz, store) == 33


def test_the_queue_is_never_empty(store):
    store.curation.answer(store.analysis, dict(enumerate(map(str, KINDS))))
    quiz = Quiz(store)
    asked(quiz, store)
    assert quiz.question.reason == "Every series has its answer."
