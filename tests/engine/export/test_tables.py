import csv
import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from exported import AWKWARD_NAMES, analyse, awkward_analysis, small_signals
from scipy.cluster import hierarchy

from trout_engine import load_signals
from trout_engine.datasets import EXAMPLES
from trout_engine.export import result_arrays, tables
from trout_engine.export.arrays import results_npz


def frame(content):
    # The default engine of pandas 2 rounds the last digit.
    return pd.read_csv(io.BytesIO(content), engine="pyarrow")


def cells(content):
    return list(csv.reader(io.StringIO(content.decode(), newline="")))


def test_labels_begin_with_name_and_cluster_and_keep_every_digit():
    analysis = analyse(small_signals(sample_rate=250.0))
    table = frame(tables.labels_csv(analysis))
    assert list(table.columns[:2]) == ["name", "cluster"]
    assert tuple(table["name"]) == analysis.signals.names
    assert np.array_equal(table["cluster"], analysis.clustering.labels)
    assert table["shift"].min() < 0
    assert np.array_equal(table["shift"], analysis.clustering.shifts)
    assert np.array_equal(table["shift_seconds"], analysis.clustering.shifts / 250)


def test_formulas_become_text_and_numeric_names_stay_as_they_are():
    analysis = awkward_analysis()
    expected = [f"'{name}" for name in AWKWARD_NAMES[:4]] + list(AWKWARD_NAMES[4:])
    rows = cells(tables.labels_csv(analysis))
    assert [row[0] for row in rows[1:]] == expected
    assert "'=A1" in {row[2] for row in rows}
    assert cells(tables.aligned_csv(analysis))[0][1:] == expected
    assert cells(tables.centres_csv(analysis))[0][1] == "'=A1"
    assert cells(tables.clusters_csv(analysis))[1][1] == "'=A1"


@pytest.mark.parametrize(
    ("name", "written"),
    [
        (" =1", "' =1"),
        ("\t=1", '"\'\t=1"'),
        ("＝1", "'＝1"),
        ("a;=1", '"a;=1"'),
        ("-1.5e-3", "-1.5e-3"),
        ("-1e3+A1", "'-1e3+A1"),
    ],
)
def test_disguised_formulas(name, written):
    analysis = analyse(small_signals(names=(name, *"abcdefghijk")))
    assert tables.labels_csv(analysis).decode().split("\n")[1].startswith(written + ",")


@pytest.mark.parametrize(("scale", "rate"), [(1e-12, 250.0), (1e12, None)])
def test_trout_reads_its_own_aligned_series_back(tmp_path, scale, rate):
    signals = small_signals(sample_rate=rate)
    analysis = analyse(replace(signals, values=scale * signals.values))
    content = tables.aligned_csv(analysis)
    assert np.array_equal(frame(content).iloc[:, 1:].T, analysis.clustering.aligned)
    (tmp_path / "aligned.csv").write_bytes(content)
    again = load_signals(tmp_path / "aligned.csv")
    assert again.names == signals.names
    assert again.sample_rate == pytest.approx(rate)


def test_each_channel_and_each_part_of_a_complex_number_has_a_column():
    values = np.random.default_rng(0).normal(size=(6, 2, 16, 2)).view(complex)[..., 0]
    analysis = analyse(values, alignment="phase")
    table, centres = frame(tables.centres_csv(analysis)), analysis.clustering.centers
    assert table.shape == (16, 1 + 3 * 2 * 2)
    assert np.array_equal(table["Cluster 2: channel 1 (imaginary)"], centres[2, 0].imag)
    assert np.array_equal(table["Cluster 1: channel 2 (real)"], centres[1, 1].real)


def test_clusters_list_the_planted_frequencies():
    table = frame(tables.clusters_csv(analyse(small_signals(sample_rate=32.0))))
    assert sorted(table["peak_1_hz"]) == [3, 5, 8]
    assert list(table["size"]) == [4, 4, 4]


def test_scipy_takes_the_linkage():
    analysis = analyse()
    linkage = np.loadtxt(io.BytesIO(tables.linkage_csv(analysis)), delimiter=",", skiprows=1)
    assert hierarchy.is_valid_linkage(linkage)
    assert np.array_equal(linkage, analysis.path.linkage)


def test_arrays_load_without_pickle_and_keep_names_unchanged():
    analysis = awkward_analysis()
    with np.load(io.BytesIO(results_npz(analysis)), allow_pickle=False) as arrays:
        assert tuple(arrays["names"]) == AWKWARD_NAMES
        assert "phases" not in arrays
        for name in ("labels", "centers", "aligned", "shifts"):
            assert np.array_equal(arrays[name], getattr(analysis.clustering, name))


def test_selected_frequencies_are_the_planted_ones():
    example = EXAMPLES["faint-tones"]
    analysis = analyse(example.make(), **example.settings)
    table, arrays = frame(tables.frequencies_csv(analysis)), result_arrays(analysis)
    assert list(table["frequency_hz"][table["selected"]]) == [11, 23, 38]
    assert list(arrays["frequencies"][arrays["selected"]]) == [11, 23, 38]


def test_bands_agree_with_the_bands_of_the_frequencies():
    analysis = analyse(method="biclustering", n_bands=4)
    bands = frame(tables.bands_csv(analysis)).set_index("band")
    by_band = frame(tables.frequencies_csv(analysis)).groupby("band")
    assert len(bands) == 4
    assert np.array_equal(bands.iloc[:, 0], by_band.min().iloc[:, 0])
    assert np.array_equal(bands.iloc[:, 1], by_band.max().iloc[:, 0])
    assert np.array_equal(bands["Cluster 1"], result_arrays(analysis)["band_levels"][1])
