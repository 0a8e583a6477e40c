import pandas as pd
import pytest

from trout_app.cli import main, study

SMALL = "--scenarios 3 --kappas inf 1 --snrs 1 --per-class 4 --samples 32 --misalignments delay"


def run(out, *more):
    return main(["study", "--out", str(out), *SMALL.split(), "--replicates", "2", *more])


def test_files_are_the_same_for_any_number_of_workers(tmp_path, capsys):
    assert run(tmp_path / "one", "--workers", "1") == 0
    assert run(tmp_path / "two", "--workers", "2") == 0
    for name in ("results.csv", "summary.csv"):
        assert (tmp_path / "one" / name).read_bytes() == (tmp_path / "two" / name).read_bytes()
    assert set(pd.read_csv(tmp_path / "one" / "summary.csv").replicates) == {2}
    assert (tmp_path / "one" / "study.png").read_bytes().startswith(b"\x89PNG")
    printed = capsys.readouterr()
    assert "| True delay | 3 | ∞ |" in printed.out
    assert "4/4" in printed.err


def test_ctrl_c_keeps_what_is_done_and_the_same_command_goes_on(tmp_path, capsys, monkeypatch):
    def interrupt(bar, steps):
        if steps:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(study.tqdm, "update", interrupt)
        assert run(tmp_path, "--workers", "1") == 130
    assert "Run the same command" in capsys.readouterr().err
    assert len(pd.read_csv(tmp_path / "results.csv")) == 8

    figure = tmp_path / "figures" / "study.svg"
    assert run(tmp_path, "--workers", "1", "--figure", str(figure)) == 0
    assert "1/4" in capsys.readouterr().err
    assert len(pd.read_csv(tmp_path / "results.csv")) == 32
    assert b"<svg" in figure.read_bytes()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--workers", "0"], "--workers must be"),
        (["--snrs", "-1"], "must be above 0"),
        (["--figure", "study.doc"], "must end in"),
        (["--scenarios", "4"], "invalid choice"),
    ],
)
def test_a_mistake_exits_2_and_writes_nothing(tmp_path, capsys, words, message):
    assert run(tmp_path / "out", *words) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
