import io
import runpy
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import trout
from exported import small_signals
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

from trout_app.cli import cluster, main
from trout_app.cli.flags import flag_of
from trout_engine import TROUT
from trout_engine.clustering import Cut
from trout_engine.export import load_analysis
from trout_engine.preparing import Preparation
from trout_engine.reading import ReadOptions
from trout_engine.settings import Settings

SIGNALS = small_signals()
QUICK = "--out out --only analysis,script"


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cluster, "is_compiled", lambda: True)
    table = pd.DataFrame(SIGNALS.values.T, columns=SIGNALS.names, index=np.arange(32) / 32)
    table.to_csv("data.csv", index_label="time (s)")
    np.save("long tone.npy", np.sin(np.arange(4000) ** 1.1 / 9))


def labels(folder="out"):
    return pd.read_csv(f"{folder}/labels.csv")


def test_one_command_writes_everything_and_says_what_it_found():
    status, out, err = trout("cluster data.csv -k 3 --out new/out")
    assert status == 0
    assert tuple(labels("new/out")["name"]) == SIGNALS.names
    assert adjusted_rand_score(labels("new/out")["cluster"], SIGNALS.groups) == 1
    assert {path.name for path in Path("new/out").iterdir()} == {
        *("labels.csv", "clusters.csv", "centres.csv", "aligned.csv", "results.npz"),
        *("linkage.csv", "tree.nwk", "figures", "report.html"),
        *("repeat_analysis.py", "analysis.trout"),
    }
    assert Path("new/out/figures/dendrogram.png").read_bytes().startswith(b"\x89PNG")
    assert out.startswith("12 series of 32 samples at 32 Hz: 3 clusters at λ = ")
    assert "8 Hz" in out
    assert "Notes" in out
    assert "Fusing" in err


def test_every_option_has_a_flag():
    words = trout("cluster --help").out.replace(",", " ").split()
    for kind in (ReadOptions, Preparation, Settings, Cut):
        assert {flag_of(option.name) for option in fields(kind)} <= set(words)


def test_flags_reach_the_engine_and_the_script_repeats_them(monkeypatch):
    flags = "--columns 2-9 --missing -999 --no-day-first --normalize --norm 1 --no-denoise"
    assert trout(f"cluster data.csv {flags} --max-shift 4 --lam 0.05 -q {QUICK}") == (0, "", "")
    analysis = load_analysis("out/analysis.trout")
    assert analysis.source.reading == ReadOptions(columns="2-9", missing="-999", day_first=False)
    assert analysis.source.preparation == Preparation(normalize=True)
    assert analysis.path.problem.settings.changes() == {"norm": 1, "denoise": False, "max_shift": 4}
    assert analysis.cut == Cut(lam=0.05)
    monkeypatch.chdir("out")
    assert list(runpy.run_path("repeat_analysis.py")["labels"]) == list(labels(".")["cluster"])


@pytest.mark.parametrize("name", ["w.csv", "w.npy", "w.npz"])
def test_a_weight_matrix(name):
    halves = np.triu(np.random.default_rng(0).random((12, 12)), 1)
    weights = halves + halves.T
    np.savetxt("w.csv", weights, delimiter=",")
    np.save("w.npy", weights)
    sparse.save_npz("w.npz", sparse.csr_array(weights))
    assert trout(f"cluster data.csv -k 3 --weights-file {name} {QUICK}").status == 0
    expected = TROUT(3, weights=weights).fit(SIGNALS).path_.linkage
    np.testing.assert_allclose(load_analysis("out/analysis.trout").path.linkage, expected, 1e-6)


def test_an_example_brings_its_settings_and_flags_win():
    out = trout("cluster --example faint-tones -k 3 --out out --only frequencies").out
    assert "frequencies: 11, 23, 38 Hz." in out
    assert pd.read_csv("out/frequencies.csv")["selected"].sum() == 3
    assert trout(f"cluster --example faint-tones --method ward {QUICK}").status == 0
    assert load_analysis("out/analysis.trout").path.problem.settings.changes() == {"method": "ward"}


def test_a_saved_analysis_is_cut_anew_without_solving(monkeypatch):
    trout(f"cluster data.csv -k 3 {QUICK}")
    monkeypatch.delattr(cluster, "analyse_source")
    assert trout("cluster out/analysis.trout --out same --only labels").status == 0
    assert labels("same").equals(labels())
    assert trout("cluster out/analysis.trout -k 2 --out two --only labels").status == 0
    assert set(labels("two")["cluster_name"]) == {"Cluster 0", "Cluster 1"}
    assert "3 clusters" in trout("inspect out/analysis.trout").out
    assert "Leave out --norm" in trout("cluster out/analysis.trout --norm 1 --out other").err


def test_one_recording_gets_the_suggested_cut_unless_that_is_refused():
    assert trout(f"cluster 'long tone.npy' -k 2 {QUICK}").status == 0
    assert labels()["start"].is_monotonic_increasing
    assert "only 1 series" in trout(f"cluster 'long tone.npy' --cut none {QUICK}").err


def test_patterns_and_files_after_flags():
    for name, rows in (("a1", slice(0, 4)), ("a2", slice(4, 8)), ("b", slice(8, 12))):
        np.save(name, SIGNALS.values[rows])
    assert trout(f"cluster a*.npy --layout rows b.npy {QUICK}").status == 0
    assert len(labels()) == 12


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "files to cluster or --example"),
        ("data.csv --example gains", "files to cluster or --example"),
        ("--example gains --sheet 1", "--sheet is for files"),
        ("none.csv", "none.csv: There is no such file"),
        ("junk.csv", "junk.csv: "),
        ("junk.trout", "junk.trout: It is not an analysis"),
        ("junk.trout data.csv", "Give it alone"),
        ("data.csv -k 13", "only 12 series"),
        ("data.csv -k 0", "--n-clusters must be"),
        ("data.csv -k two", "invalid int value"),
        ("data.csv -k 2 --lam 1", "--n-clusters and --lam both"),
        ("data.csv --alignmnet phase", "Did you mean --alignment?"),
        ("data.csv --alignment phase --max-shift 2", "use --alignment shift"),
        ("data.csv --bandwidth 2", "--bandwidth would have no effect"),
        ("data.csv --method ward --selection 0.5", "Leave --selection out"),
        ("data.csv --overlap 0.5", "--overlap applies only where --cut is"),
        ("data.csv --sample-rate nan", "--sample-rate is nan"),
        ("data.csv --only pictures", "'pictures' is none of"),
        ("data.csv --weights-file none.npy", "none.npy: There is no such file"),
        ("data.csv --weights-file data.csv", "not a plain matrix"),
        ("data.csv --weights-file 'long tone.npy'", "12 × 12 matrix"),
        ("data.csv --weights-file data.csv --weights rbf", "Give only one"),
        ("data.csv --out data.csv", "not a folder"),
    ],
)
def test_a_mistake_exits_2_with_one_message_and_writes_nothing(line, message):
    Path("junk.csv").write_bytes(b"")
    Path("junk.trout").write_bytes(b"junk")
    status, out, err = trout(f"cluster -q --out out {line}")
    assert (status, out) == (2, "")
    assert err.startswith("trout cluster: error: ")
    assert err.count("\n") == 1
    assert message in err
    assert not Path("out").exists()


def test_only_a_first_run_says_that_it_compiles(monkeypatch):
    assert "Compiling" not in trout(f"cluster data.csv {QUICK}").err
    monkeypatch.setattr(cluster, "is_compiled", lambda: False)
    assert trout(f"cluster data.csv {QUICK}").err.startswith("Compiling")


def test_a_terminal_gets_a_bar(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    assert main(f"cluster data.csv {QUICK}".split()) == 0
    assert "\rFusing" in terminal.getvalue()
    assert "%|" in terminal.getvalue()


def test_the_iteration_cap_is_a_note_and_not_a_python_warning(recwarn):
    out = trout(f"cluster data.csv --solver exact --max-iter 1 {QUICK}").out
    assert "--max-iter" in out
    assert not recwarn.list


def test_ctrl_c_is_clean(monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(cluster, "analyse_source", interrupt)
    assert trout(f"cluster data.csv {QUICK} -q") == (130, "", "Stopped.\n")
    assert not Path("out").exists()
