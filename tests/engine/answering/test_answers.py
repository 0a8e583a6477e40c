"""Teaching by answering, on planted classes."""

import io
import pickle
import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from commands import trout
from planted import band_limited, delayed, same_partition, shifted_classes
from recorded import kinds_at

from trout_engine import TroutError, analyse
from trout_engine.clustering import Cut
from trout_engine.datasets import EXAMPLES, make_ecg
from trout_engine.diagnostics import agreement, series_table
from trout_engine.export import load_analysis, python_script, save_analysis

X, KINDS, _ = shifted_classes(0, (30, 20, 14, 4), noise=0.2)
FIRSTS = [0, 30, 50, 64]


@pytest.fixture(scope="module")
def plain():
    found = analyse(X)
    assert same_partition(found.clustering.labels, KINDS)
    return found


def names_of(analysis):
    return np.array(analysis.cluster_names)[analysis.clustering.labels]


def teach(analysis, truth, count):
    for _ in range(count):
        (row,) = analysis.ask()
        analysis = analysis.answer({row: truth[row]})
    return analysis


def reopened(analysis):
    save_analysis(analysis, file := io.BytesIO())
    return load_analysis(file.getvalue())


def by_aspect(aspect, seed):
    """Three shapes in two channels, of which every other series differs in one aspect."""
    random = np.random.default_rng(seed)
    shapes = np.random.default_rng(0)
    shapes = np.array([[band_limited(shapes, 96, 5) for _ in "xy"] for _ in range(3)])
    is_other = np.arange(120) % 2
    values = shapes[np.arange(120) % 3] + random.normal(0, 0.25, (120, 2, 96))
    values += random.normal(0, 0.1, (120, 2, 1))
    if aspect == "loudness":
        values[:, 1] *= 1 + 0.25 * is_other[:, None]
    elif aspect == "level":
        values[:, 0] += is_other[:, None]
    else:
        for row in np.flatnonzero(is_other):
            values[row] += 0.2 * np.sin(2.5 * np.arange(96) + random.uniform(0, 7))
    return values, np.array(["this", "that"])[is_other]


@pytest.mark.parametrize("aspect", ["loudness", "level", "spectrum"])
def test_answers_decide_what_counts_say_so_and_carry_over(aspect):
    values, truth = by_aspect(aspect, 1)
    first = analyse(values)
    taught = teach(first, truth, 20)
    assert (names_of(taught) == truth).mean() > 0.95
    assert f"told apart best by {aspect}" in " ".join(taught.notes)
    assert teach(taught, truth, 15).is_settled
    assert not teach(first, truth, 3).is_settled
    later, truth = by_aspect(aspect, 2)
    for analysis in (taught, reopened(taught)):
        assert (analysis.apply(later).table["cluster_name"] == truth).mean() > 0.9
    pickle.dumps(taught.template())


def test_rhythm_counts_when_the_answers_mean_it():
    ecg = make_ecg(seconds=200, shares=(1, 0, 0))
    values, marks = ecg.signals.values, ecg.marks
    is_early = np.arange(len(marks)) % 7 == 3
    dropped = np.concatenate([np.arange(mark - 110, mark - 70) for mark in marks[is_early]])
    first = analyse(replace(ecg.signals, values=np.delete(values, dropped, axis=1)), cut="peaks")
    events = first.signals.events
    truth = np.where(events.intervals[:, 0] < 0.88 * events.usual, "early", "timely")
    taught = teach(first, truth, 15)
    assert (names_of(taught) == truth).mean() > 0.97
    assert "rhythm" in taught.on_answers()["mattered"]


def test_centres_and_alignment_match_the_new_families(plain):
    taught = plain.answer(dict(zip(FIRSTS, "abab", strict=True)))
    labels, clustering = taught.clustering.labels, taught.clustering
    assert names_of(taught).tolist() == np.array(list("abab"))[KINDS].tolist()
    for label in (0, 1):
        mean = clustering.aligned[labels == label].mean(axis=0)
        np.testing.assert_allclose(clustering.centers[label], mean, atol=1e-9)
    np.testing.assert_allclose(
        delayed(X[7], [-clustering.shifts[7]])[0], clustering.aligned[7], atol=0.05
    )
    assert (plain.answers, plain.confidence) == ({}, None)


@pytest.mark.parametrize("key", ["heartbeats", "rotated-sensors", "iq-bursts"])
def test_realigning_only_the_newcomers_does_as_well_as_aligning_all(key, monkeypatch):
    signals = EXAMPLES[key].make()
    first = analyse(signals, **EXAMPLES[key].settings).move([1, 25, 45])
    answers = dict(enumerate(signals.groups))
    afresh = first.answer(answers).clustering
    monkeypatch.setattr("trout_engine.clustering.edits._ALIGNED_AFRESH", 0)
    updated = first.answer(answers).clustering
    np.testing.assert_allclose(updated.distances, afresh.distances, rtol=0.03)
    mean = updated.aligned[updated.labels == 0].mean(axis=0)
    np.testing.assert_allclose(updated.centers[0], mean, atol=1e-9)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("n_clusters", [None, 1])
def test_a_kind_that_no_answer_reaches_stays_unnamed_and_is_asked_next(seed, n_clusters):
    values, kinds, _ = shifted_classes(seed, (80, 20, 4), noise=0.2)
    taught = analyse(values, n_clusters=n_clusters).answer(dict.fromkeys(range(10), "common"))
    assert (names_of(taught) == "common").tolist() == (kinds == 0).tolist()
    taught = taught.answer({80: "second"})
    assert set(names_of(taught)[kinds == 2]) == {"Cluster 2"}
    assert kinds[taught.ask()] == [2]
    assert not taught.confidence[kinds == 2].any()
    assert "1 family has no name" in taught.notes[-1]
    assert set(names_of(taught.answer({100: "rare"}))[kinds == 2]) == {"rare"}


def test_a_wrong_answer_does_little_harm_and_is_offered_again(plain):
    rows = [*range(0, 64, 7), 64]
    right = {row: "abcd"[KINDS[row]] for row in rows}
    taught = plain.answer(right | {14: "b"})
    expected = np.array(list("abcd"))[KINDS]
    expected[14] = "b"
    assert names_of(taught).tolist() == expected.tolist()
    assert taught.contradicted == {14: "a"}
    assert "second look" in " ".join(taught.notes)
    assert taught.answer({14: "a"}).contradicted == {}


def test_confidence_is_low_where_series_are_named_wrongly():
    random = np.random.default_rng(0)
    one, other = band_limited(random, 64), band_limited(random, 64)
    mixture = random.random((300, 1))
    values = mixture * one + (1 - mixture) * other + random.normal(0, 0.4, (300, 64))
    truth = np.where(mixture[:, 0] > 0.5, "one", "other")
    taught = teach(analyse(values), truth, 15)
    is_right, sure = names_of(taught) == truth, taught.confidence
    assert sure.mean() == pytest.approx(is_right.mean(), abs=0.08)
    assert is_right[sure > 0.9].mean() > 0.97 > 0.85 > is_right[sure < 0.8].mean()


def test_questions_are_new_different_and_run_out(plain):
    assert sorted(KINDS[plain.ask(4)]) == [0, 1, 2, 3]
    taught = plain.answer({0: "a", 30: "b"})
    assert sorted(taught.ask(1000, skip=5)) == sorted(set(range(len(X))) - {0, 5, 30})
    whole = plain.answer(dict(enumerate(KINDS)))
    assert (whole.ask(), whole.is_settled, whole.cluster_names) == ([], True, tuple("0123"))


def test_the_order_of_answers_and_of_series_does_not_show(plain):
    answers = {3: "a", 40: "b", 55: "a", 31: "c"}
    one = plain.answer(answers)
    other = plain.answer({9: "x"})
    for row in reversed(answers):
        other = other.answer({row: answers[row], 9: None})
    np.testing.assert_array_equal(one.clustering.labels, other.clustering.labels)
    flipped = analyse(X[::-1], answers={len(X) - 1 - row: name for row, name in answers.items()})
    assert names_of(flipped)[::-1][KINDS < 3].tolist() == names_of(one)[KINDS < 3].tolist()


def test_withdrawing_every_answer_gives_the_clusters_back(plain):
    edited = plain.merge([2, 3]).rename(0, "mine")
    back = edited.answer({1: "a", 30: "b", 31: "c"}).answer(dict.fromkeys([1, 30, 31]))
    np.testing.assert_array_equal(back.clustering.labels, edited.clustering.labels)
    assert (back.cluster_names, back.answers) == (edited.cluster_names, {})


def test_answers_survive_another_cut_other_settings_and_saving(plain):
    taught = plain.answer(dict(zip(FIRSTS, ["a", "b", "a", "noise"], strict=True)))
    again = reopened(taught)
    others = [taught.recut(Cut(lam=1e9)), analyse(X, answers=taught.answers, norm=1), again]
    for other in (*others, again.answer({1: "a"}).answer({1: None})):
        assert names_of(other).tolist() == names_of(taught).tolist()
        assert (other.answers, other.noise) == (taught.answers, 2)
    assert (again.notes, again.ask(3)) == (taught.notes, taught.ask(3))
    pd.testing.assert_frame_equal(series_table(again), series_table(taught))
    assert (taught.apply(X).labels[KINDS == 3] == -1).all()


def test_noise_stays_noise_under_any_name_and_a_family_called_so_becomes_it(plain):
    taught = plain.answer({0: "a", 30: "noise", 50: "b"})
    recut = taught.rename(taught.noise, "artefact").recut(Cut(n_clusters=3))
    assert recut.cluster_names[recut.noise] == "artefact"
    called = taught.rename(taught.cluster_names.index("b"), "Noise")
    assert (called.clustering.labels == called.noise).tolist() == np.isin(KINDS, [1, 2]).tolist()
    assert called.answers == {0: "a", 30: "Noise", 50: "Noise"}


def test_an_outlier_that_is_called_noise_does_not_take_its_family_along():
    values = X.copy()
    values[5] += np.random.default_rng(0).normal(0, 0.5, 64)
    first = analyse(values, n_clusters=4)
    assert first.clustering.outliers[5]
    assert np.flatnonzero(names_of(first.answer({5: "noise"})) == "noise").tolist() == [5]


def test_what_was_built_by_hand_stays_through_later_answers(plain):
    taught = plain.merge([2, 3]).answer({0: "a", 30: "b", 50: "c"})
    assert set(names_of(taught)[KINDS >= 2]) == {"c"}
    moved = taught.move([1, 2], taught.cluster_names.index("b")).answer({3: "a", 4: "a"})
    assert names_of(moved)[:5].tolist() == list("abbaa")
    split = taught.split(taught.cluster_names.index("c")).answer({51: "c"})
    assert set(names_of(split)[KINDS == 3]) == {"Cluster 3"}
    assert set(names_of(taught.answer({64: "d"}))[KINDS == 3]) == {"d"}
    merged = taught.merge([0, 1])
    assert merged.answers == {0: "a + b", 30: "a + b", 50: "c"}
    assert set(names_of(merged.answer({51: "c"}))[KINDS < 2]) == {"a + b"}
    assert taught.move([0], 1).answers[0] == "b"
    assert taught.rename(0, "b").cluster_names == ("b", "c")
    assert names_of(taught.move([0, 1]))[:2].tolist() == ["a", "Cluster 3"]
    with pytest.raises(TroutError, match="withdraw their answers"):
        taught.move([0])
    with pytest.raises(TroutError, match="has its name from answers"):
        taught.rename(0, "")


@pytest.mark.parametrize("seed", range(6))
def test_any_run_of_edits_and_answers_keeps_the_answers_and_is_repeated_by_its_script(
    plain, seed, tmp_path, monkeypatch
):
    random, analysis = np.random.default_rng(seed), plain
    pool = ["a", "b", "c'\"", "noise", "Cluster 1"]
    for _ in range(14):
        rows = random.choice(len(X), 4, replace=False).tolist()
        labels = random.integers(analysis.clustering.n_clusters, size=2).tolist()
        name = str(random.choice(pool))
        verb, *arguments = [
            *[("answer", {rows[0]: name})] * 4,
            ("answer", dict.fromkeys(list(analysis.answers)[:1])),
            ("merge", labels),
            ("split", labels[0]),
            ("move", [*rows, *list(analysis.answers)[:1]], labels[0]),
            ("move", rows),
            ("discard", rows),
            ("rename", labels[0], name),
        ][random.integers(11)]
        answered = set(analysis.answers)
        try:
            analysis = getattr(analysis, verb)(*arguments)
        except TroutError:
            continue
        assert verb == "answer" or set(analysis.answers) == answered
        assert {row: names_of(analysis)[row] for row in analysis.answers} == analysis.answers
        if analysis.answers:
            assert len(set(analysis.cluster_names)) == analysis.clustering.n_clusters
    monkeypatch.chdir(tmp_path)
    save_analysis(analysis, "analysis.trout")
    (tmp_path / "again.py").write_text(python_script(load_analysis("analysis.trout")))
    repeated = runpy.run_path("again.py")["analysis"]
    assert names_of(repeated).tolist() == names_of(analysis).tolist()


@pytest.mark.parametrize("key", ["calls", "vibration", "steps", "iq-bursts", "rhythms", "gains"])
def test_series_of_every_kind_can_be_taught(key):
    signals = EXAMPLES[key].make()
    taught = teach(analyse(signals, **EXAMPLES[key].settings), signals.groups, 12)
    assert agreement(taught) > 0.9
    assert (taught.apply(signals).table["cluster_name"] == names_of(taught)).mean() > 0.9


@pytest.mark.parametrize("values", [np.zeros((4, 8)), np.tile(X[0], (5, 1)), X[[0, 40]], X[:9, :2]])
@pytest.mark.parametrize("method", ["fusion", "k-means", "average"])
def test_degenerate_series_keep_their_answers(values, method):
    first = analyse(values, method=method)
    assert len(first.ask(2)) == 2
    taught = first.answer({0: "a", 1: "b"})
    assert names_of(taught)[:2].tolist() == ["a", "b"]
    assert np.isfinite(taught.confidence).all()


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ({0: "a", 68: "b"}, "no row 68"),
        ({-1: "a"}, "no row -1"),
        ({"beat": "a"}, 'No series is named "beat"'),
        ({1.5: "a"}, "neither a row's number"),
        ({0: " "}, "Give a name, or None"),
        ({0: float("nan")}, "Give a name, or None"),
        ({0: "a", "0": "b"}, "two answers"),
        (["a", "b"], "Give each series' row"),
        (pd.DataFrame({"x": [1], "y": ["a"]}), 'needs a column "name"'),
        (pd.DataFrame({"name": ["0"], "cluster_name": ["Cluster 0"]}), 'a column "answer"'),
        ("absent.csv", "no such file"),
    ],
)
def test_a_mistake_is_named(plain, answers, message):
    with pytest.raises(TroutError, match=message):
        plain.answer(answers)


def write_series(path, classes):
    table = pd.DataFrame(X).add_prefix("t")
    table.insert(0, "name", [f"Trial {row}" for row in range(len(X))])
    table.insert(1, "class", classes)
    table.to_csv(path, index=False)
    return path


@pytest.mark.parametrize("blank", ["", "NA", "?"])
def test_a_files_labels_for_some_series_are_answers(tmp_path, blank):
    classes = np.full(len(X), blank, dtype=object)
    classes[FIRSTS] = ["none", "fault", "fault", "none"]
    file = write_series(tmp_path / "some.csv", classes)
    assert names_of(analyse(file)).tolist() == classes[FIRSTS][KINDS].tolist()
    assert not analyse(file, answers={}).answers
    assert not analyse(write_series(file, classes[FIRSTS][KINDS])).answers


@pytest.mark.parametrize("kind", ["csv", "semicolons", "rows", "xlsx"])
def test_the_command_takes_a_table_and_gives_it_back(tmp_path, monkeypatch, kind):
    monkeypatch.chdir(tmp_path)
    write_series("series.csv", "all")
    table = pd.DataFrame({"Name": ["trial 0", "Trial 30", "Trial 7"], "Answer": ["é, a", "=b", ""]})
    file = "given.xlsx" if kind == "xlsx" else "given.csv"
    if kind == "xlsx":
        table.replace("=b", "'=b").to_excel(file, index=False)
    elif kind == "rows":
        table.assign(Name=[0, 30, 7]).rename(columns={"Name": "row"}).to_csv(file, index=False)
    else:
        options = {"sep": ";", "encoding": "utf-16"} if kind == "semicolons" else {}
        table.to_csv(file, index=False, **options)
    status, out, _ = trout(f"cluster series.csv --answers {file} --out out --only answers,analysis")
    assert status == 0
    assert "Name these next" in out
    assert load_analysis("out/analysis.trout").answers == {0: "é, a", 30: "=b"}
    assert analyse("series.csv", answers="out/answers.csv").answers == {0: "é, a", 30: "=b"}
    assert pd.read_csv("out/labels.csv")["confidence"].between(0, 1).all()


def test_one_class_that_was_typed_in_several_ways_is_one(tmp_path, plain):
    typed = ["Wide beat", "wide  beat.", "2", "2.0", "N", "n"]
    lines = "".join(f"{row}.0,{name}\n" for row, name in enumerate(typed))
    (file := tmp_path / "given.csv").write_text(f"My answers\n\nrow,label\n{lines}")
    assert list(plain.answer(file).answers.values()) == [*["Wide beat"] * 2, "2", "2", "N", "n"]


def test_a_table_with_an_unknown_name_gives_no_answer_in_silence(tmp_path, plain):
    (file := tmp_path / "given.csv").write_text("name,answer\n0,a\n700,b\n0.5,c\n")
    with pytest.raises(TroutError, match=r'Line 3: No series is named "700".* 1 more line'):
        plain.answer(file)


def test_answers_on_heartbeats_name_those_of_another_recording():
    ecg, later = make_ecg(seconds=100), make_ecg(seconds=60, seed=1)
    first = analyse(ecg.signals, cut="peaks")

    def truth(marks, recording):
        return np.where(kinds_at(marks, recording, 15) == "normal", "normal", "other")

    table = teach(first, truth(first.signals.events.marks, ecg), 6).apply(later.signals).table
    assert table["cluster_name"].tolist() == truth(table["mark"], later).tolist()
