from dataclasses import replace

import pytest
from exported import analyse

from trout_app.takeaway import DOWNLOADS
from trout_app.takeaway.folder import check_folder, write_folder
from trout_engine import TroutError

KEYS = ["labels", "centres", "newick"]


def write(analysis, folder):
    return write_folder(analysis, folder, KEYS, lambda stage, share: None)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_an_interruption_leaves_the_earlier_results_as_they_were(tmp_path, monkeypatch):
    write(analyse(), tmp_path)
    earlier, other = contents(tmp_path), analyse(alignment="none")
    assert DOWNLOADS["labels"].make(other) != earlier["labels.csv"]

    def interrupt(analysis):
        raise KeyboardInterrupt

    monkeypatch.setitem(DOWNLOADS, "newick", replace(DOWNLOADS["newick"], make=interrupt))
    with pytest.raises(KeyboardInterrupt):
        write(other, tmp_path)
    assert contents(tmp_path) == earlier


def test_results_of_an_earlier_run_are_named_and_kept(tmp_path):
    assert write(analyse(), tmp_path) == (["labels.csv", "centres.csv", "tree.nwk"], [])
    assert write(analyse(method="k-means"), tmp_path) == (
        ["labels.csv", "centres.csv"],
        ["tree.nwk"],
    )
    assert (tmp_path / "tree.nwk").exists()


def test_results_never_replace_or_join_the_data(tmp_path):
    check_folder(tmp_path, KEYS, [tmp_path])
    data = tmp_path / "centres.csv"
    data.touch()
    with pytest.raises(TroutError, match="would replace"):
        check_folder(tmp_path, KEYS, [data])
    with pytest.raises(TroutError, match="read as data"):
        check_folder(tmp_path, KEYS, [tmp_path])
    with pytest.raises(TroutError, match="not a folder"):
        check_folder(data / "results", KEYS, [])


def test_the_saved_analysis_is_streamed_and_one_that_is_refused_costs_nothing_else(
    tmp_path, monkeypatch, caplog
):
    analysis, keys = analyse(), ["labels", "analysis"]
    expected = DOWNLOADS["analysis"].make(analysis)
    monkeypatch.setitem(DOWNLOADS, "analysis", replace(DOWNLOADS["analysis"], make=None))
    write_folder(analysis, tmp_path / "a", keys, lambda stage, share: None)
    assert contents(tmp_path / "a")["analysis.trout"] == expected

    monkeypatch.setattr("trout_engine.export.saved.container.MAX_DOCUMENT_BYTES", 10)
    write_folder(analysis, tmp_path / "b", keys, lambda stage, share: None)
    assert list(contents(tmp_path / "b")) == ["labels.csv"]
    assert "analysis.trout is left out" in caplog.text
