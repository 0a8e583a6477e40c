"""Saved work is reopened for served files only if they are as they were."""

import os
import shutil

import numpy as np
import pytest
import wfdb
from recorded import write_wfdb

from trout_app.state import Files, Store, shelf
from trout_app.state.keeper import Keeper
from trout_app.state.shelf import Shelf
from trout_engine.datasets import make_ecg, make_heartbeats

BEATS = make_heartbeats(per_class=3).signals.values


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    """A folder with a folder for each class, and a file for each series."""
    monkeypatch.setenv("TROUT_WORK_DIR", str(tmp_path / "work"))
    for row, values in enumerate(BEATS):
        (tmp_path / "data" / "ab"[row % 2]).mkdir(parents=True, exist_ok=True)
        np.save(tmp_path / "data" / "ab"[row % 2] / f"{row}.npy", values)
    return tmp_path / "data"


def visit(*paths, key=""):
    keeper = Keeper(Store(), Shelf("one"), Files.at(*paths))
    keeper.resume(key)
    keeper.store.finish()
    return keeper


def name_a_cluster(*paths):
    keeper = visit(*paths)
    keeper.store.curation.rename(0, "Mine")
    shelf.write_all()
    return keeper.key


def is_named(keeper):
    return "Mine" in keeper.store.analysis.cluster_names


def replace_under_its_date(path):
    dates = path.stat().st_atime_ns, path.stat().st_mtime_ns
    np.save(path, -np.load(path))
    os.utime(path, ns=dates)


CHANGES = {
    "1 series new": lambda data: shutil.copy2(data / "a/0.npy", data / "a/10.npy"),
    "1 series gone": lambda data: (data / "b/1.npy").unlink(),
    "1 series new, 1 series gone": lambda data: (data / "a/8.npy").rename(data / "a/80.npy"),
    "other samples": lambda data: replace_under_its_date(data / "b/3.npy"),
    "other classes": lambda data: (data / "b").rename(data / "c"),
}


@pytest.mark.parametrize(
    ("served", "change"),
    [
        *(("folder", change) for change in CHANGES),
        ("archive", "other samples"),
        ("pattern", "1 series new, 1 series gone"),
    ],
)
def test_changed_files_are_read_anew_and_the_old_work_stays(data, change, served):
    def paths():
        if served == "archive":
            os.utime(archive := shutil.make_archive(data, "zip", data), (1e9, 1e9))
            return [archive]
        return [data] if served == "folder" else sorted(data.glob("*/*.npy"))

    key = name_a_cluster(*paths())
    CHANGES[change](data)
    keeper = visit(*paths())
    assert not is_named(keeper)
    assert len(keeper.store.analysis.signals.names) == len(list(data.glob("*/*.npy")))
    assert (keeper.passed_over.work.key, keeper.outdated) == (key, None)
    assert keeper.passed_over.change.startswith(change)

    keeper.open(key)
    keeper.store.finish()
    assert is_named(keeper)
    assert keeper.outdated.change.startswith(change)
    keeper.store.undo()
    assert keeper.outdated is None


def test_new_dates_and_files_that_are_no_data_change_nothing(data):
    key = name_a_cluster(data)
    os.utime(data / "a/0.npy", (4e9, 4e9))
    (data / "README.md").write_text("Nine beats.")
    for keeper in (visit(data), visit(data, key=key)):
        assert (keeper.key, keeper.outdated, keeper.passed_over) == (key, None, None)
        assert is_named(keeper)


def test_an_address_opens_its_work_but_not_as_current(data):
    key = name_a_cluster(data)
    replace_under_its_date(data / "a/0.npy")
    keeper = visit(data, key=key)
    keeper.store.curation.rename(1, "Also mine")
    assert (keeper.key, keeper.outdated.change) == (key, "other samples")
    assert not is_named(visit(data))  # though it was saved after the files changed
    assert visit(data, key="0" * 16).is_missing


def test_files_that_are_put_back_bring_their_work_back(data):
    key = name_a_cluster(data)
    replace_under_its_date(data / "a/0.npy")
    assert name_a_cluster(data) != key
    replace_under_its_date(data / "a/0.npy")
    assert visit(data).key == key


def test_files_that_cannot_be_read_leave_the_work_within_reach(data):
    key = name_a_cluster(data)
    shutil.rmtree(data)
    keeper = visit(data)
    assert (keeper.store.analysis, keeper.passed_over.work.key) == (None, key)
    assert "no such file" in str(keeper.store.problem)


@pytest.mark.parametrize("part", ["samples", "annotations"])
def test_a_headers_companions_count_whatever_they_are_called(tmp_path, part):
    header = write_wfdb(tmp_path / "day", make_ecg(seconds=15).signals)
    header.write_text(header.read_text().replace("day.dat", "leads.dat"))
    samples = header.with_suffix(".dat").rename(tmp_path / "leads.dat")
    key = name_a_cluster(header)
    assert visit(header).key == key
    if part == "samples":
        np.roll(np.fromfile(samples, "<i2"), 200).tofile(samples)
    else:
        wfdb.wrann("day", "atr", np.array([100, 300]), ["N", "V"], write_dir=str(tmp_path))
    for path in tmp_path.glob("*.*"):
        os.utime(path, (1e9, 1e9))
    keeper = visit(header)
    assert not is_named(keeper)
    assert part in keeper.passed_over.change
