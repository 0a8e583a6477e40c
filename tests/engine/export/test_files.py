import pytest
from exported import analyse

from trout_engine import TroutError
from trout_engine._utils.files import replacing
from trout_engine.export import save_analysis


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space left"), TroutError)],
)
def test_an_interrupted_save_leaves_the_earlier_file_and_nothing_else(
    tmp_path, monkeypatch, fault, raised
):
    analysis, target = analyse(), tmp_path / "a.trout"
    target.write_bytes(b"earlier")

    def fail(*arguments, **options):
        raise fault

    monkeypatch.setattr("numpy.lib.format.write_array_header_1_0", fail)
    with pytest.raises(raised):
        save_analysis(analysis, target)
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_bytes() == b"earlier"


def test_the_new_file_has_ordinary_permissions(tmp_path):
    (tmp_path / "plain").write_bytes(b"")
    with replacing(tmp_path / "new") as file:
        file.write(b"content")
    assert (tmp_path / "new").read_bytes() == b"content"
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "plain").stat().st_mode


@pytest.mark.parametrize(("name", "cause"), [("missing/a", "folder exists"), (".", "is a folder")])
def test_a_place_that_cannot_be_written(tmp_path, name, cause):
    with pytest.raises(TroutError, match=cause):
        save_analysis(analyse(), tmp_path / name)
