import numpy as np
import pandas as pd
import pytest
from commands import trout
from sklearn.metrics import adjusted_rand_score


@pytest.fixture
def cluster(public_data, tmp_path):
    def run(name, flags):
        status, _, err = trout(f"cluster {flags} --out", tmp_path, public_data / "files" / name)
        assert status == 0, err
        with np.load(tmp_path / "results.npz") as arrays:
            return pd.read_csv(tmp_path / "labels.csv"), dict(arrays)

    return run


def energy_kept(results, label):
    members = results["aligned"][results["labels"] == label]
    return results["centers"][label].var() / members.var(axis=1).mean()


def test_two_saxophone_notes_come_apart(cluster):
    table, results = cluster("sax_24bit", "--window 2048 -k 2 --only arrays")
    assert table["source"].nunique() == 2
    assert adjusted_rand_score(table["source"], table["cluster"]) >= 0.95
    assert min(energy_kept(results, label) for label in (0, 1)) >= 0.8


def test_a_ucr_file_gives_labels_and_figures(cluster, tmp_path, caplog):
    table, results = cluster("ECGFiveDays_TRAIN.tsv", "-k 2")
    assert "could not be drawn" not in caplog.text
    assert results["aligned"].shape == (23, 136)
    assert set(table["group"]) == {1, 2}
    assert set(table["cluster"]) == {0, 1}
    drawn = {path.stem for path in (tmp_path / "figures").glob("*.png")}
    assert {"dendrogram", "centres", "magnitudes", "phases"} <= drawn


def test_narrow_and_wide_heartbeats_come_apart(cluster):
    table, results = cluster("mitdb208_excerpt.npz", "--sample-rate 360 --cut peaks --only arrays")
    # The excerpt has no annotations, so each beat is judged by its own width at half its height.
    beats = results["aligned"] - np.median(results["aligned"], axis=1, keepdims=True)
    widths = (beats > beats.max(axis=1, keepdims=True) / 2).sum(axis=1) / 360
    clusters = pd.Series(widths).groupby(table["cluster"])
    narrow, wide = clusters.median().idxmin(), clusters.median().idxmax()
    assert min(clusters.size()[[narrow, wide]]) >= 50
    assert clusters.quantile(0.9)[narrow] < clusters.quantile(0.1)[wide]
    assert clusters.median()[wide] > 2 * clusters.median()[narrow]
    assert min(energy_kept(results, label) for label in (narrow, wide)) >= 0.8
