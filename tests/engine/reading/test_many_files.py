"""Lists of files, folders and archives."""

import gzip
import shutil

import pytest
from numpy.testing import assert_array_equal
from planted_files import WAVES, assert_waves, lines, write

from trout_engine import TroutError
from trout_engine.reading import load_signals


@pytest.fixture
def study(tmp_path):
    for name, wave in (("ill/take2.csv", "a"), ("ill/take10.csv", "b"), ("well/take1.txt", "c")):
        write(tmp_path / "study", "t,v\n" + lines(f"{{t}},{{{wave}}}"), name)
    for name in ("README.txt", "notes.txt", ".DS_Store", "__MACOSX/x.csv", "plot.png"):
        write(tmp_path / "study", "words", name)
    return tmp_path / "study"


@pytest.mark.parametrize("packing", [None, "zip", "gztar"])
def test_sub_folders_are_groups(study, packing):
    given = packing and shutil.make_archive(study.with_name("all"), packing, study.parent, "study")
    signals = load_signals(given or study)
    assert_waves(signals)
    assert signals.names == ("take2", "take10", "take1")
    assert signals.groups == ("ill", "ill", "well")
    assert all(name in " ".join(signals.notes) for name in ("notes.txt", "plot.png"))


def test_a_list_of_folders_or_of_their_files_gives_the_same_groups(study):
    for given in ([study / "ill", study / "well"], sorted(study.glob("*/take*"))):
        assert load_signals(given).groups == ("ill", "ill", "well")


def test_files_of_one_name_are_told_apart(tmp_path):
    paths = [write(tmp_path, "x,y\n" + lines("{a},{b}"), f"{folder}/run.csv") for folder in "pq"]
    assert load_signals(tmp_path).names == ("p/run: x", "p/run: y", "q/run: x", "q/run: y")
    assert len(set(load_signals(paths).names)) == 4


def test_each_file_can_be_one_multichannel_series(tmp_path):
    for name in "pq":
        write(tmp_path, "t,x,y,z\n" + lines("{t},{a},{b},{c}"), f"{name}.csv")
    signals = load_signals(tmp_path, channels="all")
    assert_array_equal(signals.values, [WAVES, WAVES])
    assert (signals.names, signals.channel_names) == (("p", "q"), ("x", "y", "z"))
    write(tmp_path, "t,x\n" + lines("{t},{a}"), "r.csv")
    with pytest.raises(TroutError, match='"p" has 3 channels and "r" has 1'):
        load_signals(tmp_path, channels="all")


def test_many_files_give_few_notes_and_keep_their_rates(tmp_path):
    for index in range(1, 41):
        write(tmp_path, f"Sample rate,{index}\n" + lines("{a}", count=10 + index), f"{index}.csv")
    signals = load_signals(tmp_path)
    assert (signals.sample_rate, signals.rates) == (None, tuple(range(1, 41)))
    assert len(signals.notes) < 8


def test_a_faulty_file_among_many_is_named_without_its_path(study):
    write(study, "t,v\n0,1\n1,oops\n2,3\n", "well/bad.csv")
    with pytest.raises(TroutError, match=r"^well/bad\.csv: Row 3"):
        load_signals(study)


def test_a_compressed_file(tmp_path):
    assert_waves(load_signals(write(tmp_path, gzip.compress(lines("{a}").encode()), "a.csv.gz")), 1)


def test_nothing_to_read(tmp_path):
    for given, message in (
        (tmp_path / "a.csv", "no such file"),
        (tmp_path, "no data files"),
        ([], "No files"),
        (WAVES, "by their paths"),
    ):
        with pytest.raises(TroutError, match=message):
            load_signals(given)
