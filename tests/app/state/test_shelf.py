"""Saving as the user works: nothing of their own is deleted unasked."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from trout_app.state import Files, Store, shelf
from trout_app.state.keeper import Keeper
from trout_app.state.room import MOST_UNTOUCHED, NoRoomError
from trout_app.state.shelf import Shelf, write_all
from trout_app.state.upload import Upload
from trout_engine import TroutError
from trout_engine.datasets import make_heartbeats
from trout_engine.export import save_analysis

RELEASED = Path(__file__).parents[2] / "fixtures" / "9405eb3" / "curated.trout"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TROUT_WORK_DIR", str(tmp_path / "work"))
    yield tmp_path / "work"
    shelf.write_all()


@pytest.fixture
def store():
    store = Store()
    store.open_signals(make_heartbeats(per_class=6).signals)
    store.finish()
    yield store
    store.close()


def labels(store):
    store.finish()
    return store.analysis.clustering.labels.tolist()


def settle(keeper):
    """Wait until the page has heard how saving went."""
    keeper.store.finish()
    shelf.write_all()
    while keeper.status == "Saving…":
        keeper.store.worker._results.get(timeout=60)()


def edit_and_slide(keeper, row, count):
    keeper.store.select([row])
    keeper.store.curation.discard()
    settle(keeper)
    keeper.store.cut_into(count)
    settle(keeper)


def fill(own, analysis, keys):
    problems = []
    for key in keys:
        own.save(f"{key:016x}", analysis, 60, problems.append)
        shelf.write_all()
    return problems


def test_work_comes_back_to_its_visitor_alone(store, folder):
    keeper = Keeper(store, Shelf("one"))
    store.select(np.flatnonzero(store.analysis.clustering.labels < 2))
    store.curation.merge()
    expected, key = labels(store), keeper.key
    store.cut_into(5)
    store.finish()
    shelf.write_all()
    assert not Shelf("other").works()
    assert "one" not in {path.name for path in folder.iterdir()}

    again = Keeper(Store(), Shelf("one"))
    assert [work.edits for work in again.works] == [0, 1]  # the edited one was not overwritten
    again.open(key)
    assert labels(again.store) == expected
    with pytest.raises(TroutError, match="no saved analysis"):
        again.shelf.load("../other")
    again.delete()
    assert not list(folder.rglob("*.trout"))


def test_saved_work_stays_within_its_size(store, folder, monkeypatch):
    monkeypatch.setenv("TROUT_WORK_MB", "1")
    problems, own = [], Shelf("one")
    for number in range(8):
        own.save(f"{number:016x}", store.analysis, 0, problems.append)
        shelf.write_all()
    assert 0 < sum(path.stat().st_size for path in folder.rglob("*.trout")) <= 1e6
    assert own.works()[0].key == f"{7:016x}"
    assert len(own.works()) < 8
    monkeypatch.setenv("TROUT_WORK_MB", "0")
    own.save("f" * 16, store.analysis, 9, problems.append)
    shelf.write_all()
    assert "are allowed" in str(problems[-1])


def test_two_tabs_on_one_work_both_keep_theirs(store):
    first = Keeper(store, Shelf("one"))
    store.curation.rename(0, "Start")
    second = Keeper(Store(), Shelf("one"))
    second.open(first.key)
    second.store.finish()
    second.store.curation.rename(0, "Second")
    store.curation.rename(0, "First")
    names = [first.shelf.load(keeper.key).cluster_names[0] for keeper in (first, second)]
    assert names == ["First", "Second"]


def test_undoing_a_reopening_spares_what_another_tab_did(store):
    first = Keeper(store, Shelf("one"))
    store.curation.rename(0, "Start")
    second = Keeper(Store(), Shelf("one"))
    second.open(key := first.key)
    second.store.finish()
    second.store.curation.rename(0, "Second")
    first.open(key)
    store.finish()
    store.undo()
    assert first.shelf.load(key).cluster_names[0] == "Second"
    assert first.shelf.load(first.key).cluster_names[0] == "Start"


def test_no_number_of_rounds_evicts_an_edit(store):
    keeper, rounds = Keeper(store, Shelf("one")), MOST_UNTOUCHED + 3
    store.curation.rename(0, "Mine")
    for row in range(rounds):
        edit_and_slide(keeper, row, 4 + row % 2)
    saved = [keeper.shelf.load(work.key) for work in keeper.shelf.works()]
    assert [one.edits[0].items[0] for one in saved if one.edits] == list(range(rounds))[::-1]
    assert len(saved) == rounds + 1


def test_only_untouched_analyses_are_counted_and_evicted(store):
    own, plain = Shelf("one"), store.analysis
    store.select([0])
    store.leave_out_selection()
    store.finish()
    for key, touched in enumerate((plain.rename(0, "Mine"), plain.move([0]), store.analysis)):
        fill(own, touched, [key])
    fill(own, plain, range(3, 5 + MOST_UNTOUCHED))
    kept = sorted(int(work.key, 16) for work in own.works())
    assert kept == [0, 1, 2, *range(5, 5 + MOST_UNTOUCHED)]


def test_without_room_the_user_is_told_and_chooses(store, folder, monkeypatch):
    keeper, named = Keeper(store, Shelf("one")), store.analysis.rename(0, "Old")
    fill(Shelf("other"), named, [0])
    size = Shelf("other").works()[0].size
    monkeypatch.setenv("TROUT_WORK_MB", str(limit := int(np.ceil(3 * size / 1e6))))
    fit = int(limit * 1e6 // size)
    problems = fill(keeper.shelf, named, range(1, fit + 1)) + fill(Shelf("x"), store.analysis, [0])
    assert [type(one) for one in problems] == [type(None)] * (fit - 1) + [NoRoomError] * 2
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    assert len(before) == 2 * fit

    store.curation.rename(0, "New")
    settle(keeper)
    assert keeper.status == "Not saved"
    assert "other browsers" in str(keeper.problem)
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before
    keeper.delete(f"{1:016x}")
    settle(keeper)
    assert (keeper.status, keeper.problem) == ("Saved", None)
    store.curation.rename(0, "Newer")  # which takes the room of its last state
    settle(keeper)
    assert keeper.shelf.load(keeper.key).cluster_names[0] == "Newer"
    assert len(list(folder.rglob("*.trout"))) == fit


def test_a_look_at_other_cuts_leaves_no_copies(store):
    keeper = Keeper(store, Shelf("one"))
    store.curation.rename(0, "Mine")
    edit_and_slide(keeper, 0, 4)
    for count in (5, 6):
        store.undo()
        store.cut_into(count)
        settle(keeper)
    store.undo()
    settle(keeper)
    assert [work.edits for work in keeper.works] == [1]
    store.redo()
    settle(keeper)
    assert [work.edits for work in keeper.works] == [0, 1]


def test_opening_the_same_file_again_leaves_no_copies(store, tmp_path):
    save_analysis(store.analysis.move([0]), tmp_path / "a.trout")
    np.save(tmp_path / "a.npy", store.analysis.signals.values[::3])
    keeper = Keeper(store, Shelf("one"))

    def count_after(*names):
        for name in names:
            store.open_files(Files.at(tmp_path / name))
            settle(keeper)
        return len(keeper.shelf.works())

    assert count_after("a.trout", "a.npy", "a.trout", "a.npy", "a.trout") == 2
    store.curation.rename(0, "Mine")
    assert count_after("a.trout") == 3
    assert ("Mine",) in [work.names for work in keeper.works]


def test_work_whose_note_is_lost_or_behind_is_listed_and_kept(store, monkeypatch):
    """As when the server is killed between writing the two."""
    own = Shelf("one")
    fill(own, store.analysis, range(3))
    (own.folder / f"{0:016x}.json").unlink()
    os.utime(own.folder / f"{1:016x}.json", (1, 1))
    monkeypatch.setattr("trout_app.state.room.MOST_UNTOUCHED", 1)
    fill(own, store.analysis, [3])
    assert sorted(int(work.key, 16) for work in own.works()) == [0, 1, 3]


def test_a_shelf_of_release_9405eb3_lists_and_opens(folder):
    """The folder's name and the note are as that release wrote them for the visitor "one"."""
    (own := folder / "7692c3ad3540bb803c020b3aee66cd88").mkdir(parents=True)
    key = "0123456789abcdef"
    shutil.copyfile(RELEASED, own / f"{key}.trout")
    note = {"key": key, "title": "day", "files": [], "edits": 7, "time": 1.7e9, "curated": True}
    (own / f"{key}.json").write_text(json.dumps(note))
    keeper = Keeper(Store(), Shelf("one"))
    assert [(work.title, work.edits, work.curated) for work in keeper.works] == [("day", 7, True)]
    assert keeper.resume()
    settle(keeper)
    assert (keeper.key, keeper.status, len(keeper.store.analysis.edits)) == (key, "Saved", 7)


def test_an_upload_is_kept_with_its_work_to_be_read_anew_and_goes_with_it(tmp_path, monkeypatch):
    monkeypatch.setenv("TROUT_WORK_DIR", str(tmp_path / "own"))
    rows = np.random.default_rng(0).normal(size=(40, 4))
    text = "\n".join(["a,b,c,d", *(",".join(map(str, row)) for row in rows)]).encode()
    upload = Upload([("table.csv", len(text))])
    upload.add([(0, len(text))], text)
    first = Keeper(Store(), Shelf("someone"))
    first.store.open_files(upload.finish())
    first.store.finish()
    write_all()
    first.store.close()

    later = Keeper(Store(), Shelf("someone"))
    later.resume()
    later.store.finish()
    later.store.set_reading(columns=("a", "c", "d"))
    later.store.finish()
    assert later.store.analysis.signals.names == ("a", "c", "d")
    write_all()
    for work in later.shelf.works():
        later.delete(work.key)
    assert not list(later.shelf.folder.iterdir())
