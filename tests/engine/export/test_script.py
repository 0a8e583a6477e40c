import runpy

import numpy as np
import pandas as pd
import pytest
from exported import AWKWARD_NAMES, analyse, small_signals
from scipy import sparse

from trout_engine import load_signals
from trout_engine.analysis import Source
from trout_engine.clustering import Cut
from trout_engine.datasets import EXAMPLES
from trout_engine.export import python_script, save_analysis
from trout_engine.preparing import Preparation
from trout_engine.reading import ReadOptions

# Without structure, any setting that the script loses changes the labels.
NOISE = np.random.default_rng(1).normal(size=(24, 32))


@pytest.fixture
def repeat(tmp_path, monkeypatch):
    """Run an analysis' script, check that it gives the same clusters, and return its text."""
    monkeypatch.chdir(tmp_path)

    def run(analysis, *, saved=False):
        script = python_script(analysis)
        if saved:
            save_analysis(analysis, "analysis.trout")
        (tmp_path / "script.py").write_text(script, encoding="utf-8")
        result = runpy.run_path("script.py")
        assert analysis.clustering.n_clusters > 1
        assert np.array_equal(result["labels"], analysis.clustering.labels)
        assert np.array_equal(result["model"].path_.linkage, analysis.path.linkage)
        assert result["signals"].names == analysis.signals.names
        return script

    return run


def test_files_with_their_reading_and_preparation(repeat, tmp_path):
    files = (str(tmp_path / "it's a.csv"), str(tmp_path / "b.csv"))
    for file, values in zip(files, NOISE.reshape(2, -1, 2), strict=True):
        pd.DataFrame(values, columns=["x", "y"]).to_csv(file, index=False)
    reading = {"sample_rate": 100, "columns": ["y"]}
    source = Source(
        signals=load_signals(files, **reading),
        files=files,
        reading=ReadOptions(**reading),
        preparation=Preparation(window="0.32 s", overlap=0.5, taper="hann"),
    )
    assert len(repeat(analyse(source, norm="inf", max_shift=3)).splitlines()) < 25


def test_an_example_is_drawn_again(repeat):
    source = Source(signals=EXAMPLES["gains"].make(), example="gains")
    assert "EXAMPLES['gains']" in repeat(analyse(source, Cut(), amplitude="adjust"))


def test_another_draw_of_an_example_comes_from_the_saved_file(repeat):
    repeat(analyse(Source(signals=EXAMPLES["gains"].make(seed=5), example="gains")), saved=True)


def test_data_from_memory_with_gaps_and_numpy_numbers(repeat):
    values = np.where(NOISE > 2.5, np.nan, NOISE)
    repeat(analyse(values, Cut(n_clusters=np.int64(4)), n_neighbors=np.int64(4)), saved=True)


def test_left_out_names_never_become_code(repeat):
    source = Source(signals=small_signals(names=AWKWARD_NAMES), left_out=AWKWARD_NAMES[6:])
    repeat(analyse(source, Cut(n_clusters=2)), saved=True)


def test_a_cut_at_lambda(repeat):
    lam = analyse(NOISE).path.tree.heights[-5]
    repeat(analyse(NOISE, Cut(lam=lam, min_cluster_size=1)), saved=True)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, np.ndarray.tolist])
def test_a_weight_matrix(repeat, form):
    halves = np.triu(np.random.default_rng(0).random((24, 24)) ** 8, 1)
    repeat(analyse(NOISE, weights=form(halves + halves.T)), saved=True)


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "k-means", "random_state": 3, "n_init": 1},
        {"method": "ward", "alignment": "phase"},
        {"method": "biclustering", "n_bands": 3},
        {"selection": 0.4, "selection_norm": "l1"},
    ],
    ids=str,
)
def test_other_methods(repeat, settings):
    repeat(analyse(NOISE, **settings), saved=True)
