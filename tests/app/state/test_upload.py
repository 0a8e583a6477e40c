import gc
import tempfile

import pytest
from recorder_files import COUNTS, brainvision

from trout_app.state.upload import Upload
from trout_engine import TroutError, load_signals
from trout_engine._utils.limits import MAX_FILE_BYTES


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    inner = tmp_path / "a" / "b"
    inner.mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(inner))
    return inner


def test_chunks_are_joined_and_folders_kept(folder):
    upload = Upload([("runs/a.csv", 5), ("runs/b.csv", 2), ("c.csv", 0)])
    upload.add([(0, 3)], b"123")
    upload.add([(0, 2), (1, 2)], b"4567")
    files = upload.finish()
    assert files.names == ("runs", "c.csv")
    assert [(files.paths[0] / name).read_bytes() for name in ("a.csv", "b.csv")] == [
        b"12345",
        b"67",
    ]
    del upload
    assert files.paths[1].exists()
    del files
    gc.collect()
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    "name", ["../../up.csv", "/top.csv", "..\\..\\up.csv", "C:\\x.csv", "..", "é" * 300]
)
def test_a_name_stays_inside_the_folder(folder, tmp_path, name):
    files = Upload([(name, 0)]).finish()
    (written,) = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert written.is_relative_to(files.paths[0])
    assert files.paths[0].resolve().parent.parent == folder.resolve()


def test_limits_are_checked_before_anything_is_stored(folder):
    with pytest.raises(TroutError, match=r"big\.csv takes 1,001 MB"):
        Upload([("big.csv", MAX_FILE_BYTES + 1_000_000)])
    with pytest.raises(TroutError, match="together"):
        Upload([(f"{i}.csv", MAX_FILE_BYTES) for i in range(3)])
    assert not list(folder.iterdir())


def test_more_or_less_than_was_announced_is_refused():
    upload = Upload([("a.csv", 2)])
    with pytest.raises(TroutError, match="changed"):
        upload.add([(0, 3)], b"123")
    with pytest.raises(TroutError, match="Only part"):
        upload.finish()


def test_two_files_of_one_name_are_refused():
    with pytest.raises(TroutError, match=r"called a\.csv"):
        Upload([("a.csv", 1), ("a.csv", 1)])


def test_the_files_of_one_recording_open_together(tmp_path):
    header = brainvision(tmp_path / "visit 1: rest.vhdr")
    parts = sorted(tmp_path.glob(f"{header.stem}.*"))
    upload = Upload([(part.name, part.stat().st_size) for part in parts])
    for index, part in enumerate(parts):
        upload.add([(index, part.stat().st_size)], part.read_bytes())
    files = upload.finish()
    signals = load_signals(files.paths)
    assert (signals.values.shape, len(signals.annotations)) == (COUNTS.shape, 3)
