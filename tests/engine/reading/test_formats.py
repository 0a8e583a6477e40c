"""Each binary format, written by its own library and read back."""

import datetime

import edfio
import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import soundfile
import wfdb
from numpy.testing import assert_allclose, assert_array_equal
from planted_files import COUNT, WAVES, assert_waves, joined, write

from trout_engine import TroutError
from trout_engine.reading import inspect_files, load_signals

TIMES = np.arange(COUNT) / 100
FRAME = pd.DataFrame({"time": TIMES, **dict(zip("abc", WAVES, strict=True))})


def test_a_workbook_gives_its_data_sheet(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"Notes": ["by me", 2024]}).to_excel(book, sheet_name="About")
        FRAME.to_excel(book, sheet_name="Run 1", index=False, startrow=2, startcol=1)
        as_text = FRAME[["time", "a"]].map(lambda number: str(number).replace(".", ","))
        as_text.to_excel(book, sheet_name="Run 2", index=False)
    inspection = inspect_files(path)
    assert_waves(inspection.signals)
    assert inspection.signals.sample_rate == 100
    assert (inspection.guesses["sheet"], inspection.guesses["header"]) == ("Run 1", 3)
    assert inspection.choices["sheet"] == ("About", "Run 1", "Run 2")
    assert_waves(load_signals(path, sheet=3), 1)
    assert load_signals(path, sheet="2-3").names == ("Run 1: a", "Run 1: b", "Run 1: c", "Run 2")


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "parquet"])
def test_typed_dates_give_the_rate(tmp_path, suffix):
    if suffix == "ods":
        pytest.importorskip("odf")
    path = tmp_path / f"log.{suffix}"
    frame = FRAME.assign(time=pd.date_range("2024-01-01", periods=COUNT, freq="6h"))
    frame.set_index("time").to_parquet(path) if suffix == "parquet" else frame.to_excel(path)
    signals = load_signals(path)
    assert_waves(signals)
    assert signals.sample_rate == pytest.approx(1 / 21600)


def test_old_excel_and_text_that_poses_as_it(tmp_path):
    assert_waves(load_signals(write(tmp_path, FRAME.to_csv(sep="\t"), "export.xls")))
    book = pytest.importorskip("xlwt").Workbook()
    sheet = book.add_sheet("data")
    for (row, column), value in np.ndenumerate(WAVES.T):
        sheet.write(row, column, value)
    book.save(tmp_path / "old.xls")
    assert_waves(load_signals(tmp_path / "old.xls"))


def test_parquet_in_long_form_and_with_lists(tmp_path):
    path = tmp_path / "a.parquet"
    FRAME.melt("time").astype({"variable": "category"}).to_parquet(path)
    assert_waves(load_signals(path))
    pd.DataFrame({"name": list("abc"), "trace": list(WAVES)}).to_parquet(path)
    signals = load_signals(path)
    assert_waves(signals)
    assert signals.names == ("a", "b", "c")


@pytest.mark.parametrize(
    "array", [WAVES, WAVES.T, FRAME.to_numpy(), FRAME.to_numpy().T, FRAME.to_records(index=False)]
)
def test_an_array_lies_either_way_with_or_without_time(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    signals = load_signals(tmp_path / "a.npy")
    assert_waves(signals)
    assert signals.sample_rate == (None if 3 in array.shape else 100)


def test_the_numbers_show_which_way_time_runs(tmp_path):
    phases = np.random.default_rng(0).uniform(0, 6, (200, 1))
    waves = np.sin(np.arange(30) / 3 + phases)
    for array in (waves, waves.T):
        np.save(tmp_path / "a.npy", array)
        assert_array_equal(load_signals(tmp_path / "a.npy").values, waves)


def save_hdf5(path, variables):
    with h5py.File(path, "w") as file:
        for name, value in variables.items():
            file[f"run/{name}"] = value


SAVERS = {"npz": lambda path, v: np.savez(path, **v), "mat": scipy.io.savemat, "h5": save_hdf5}


@pytest.mark.parametrize("suffix", SAVERS)
def test_variables_describe_each_other(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    SAVERS[suffix](path, {"X": WAVES.T, "y": [1.0, 1.0, 2.0], "fs": 250, "offsets": [4, 1]})
    signals = load_signals(path)
    assert_waves(signals)
    assert (signals.sample_rate, signals.groups) == (250, ("1", "1", "2"))
    assert "offsets" in " ".join(signals.notes)

    SAVERS[suffix](path, {"t": TIMES, "ecg": WAVES[0], "pulse": WAVES[1]})
    inspection = inspect_files(path)
    assert_waves(inspection.signals, 2)
    assert inspection.signals.sample_rate == 100
    pulse = next(name for name in inspection.choices["variable"] if "pulse" in name)
    assert_array_equal(load_signals(path, variable=pulse).values, WAVES[1:2])
    assert load_signals(path, channels="all").values.shape == (1, 2, COUNT)

    SAVERS[suffix](path, {"iq": WAVES * 1j + 1})
    assert_array_equal(load_signals(path).values, WAVES * 1j + 1)


def test_three_dimensions(tmp_path):
    cube = np.stack([WAVES * k for k in range(5)])
    np.save(tmp_path / "a.npy", cube.transpose(0, 2, 1))
    scipy.io.savemat(tmp_path / "a.mat", {"epochs": cube.transpose(1, 2, 0)})
    for name in ("a.npy", "a.mat"):
        assert_array_equal(load_signals(tmp_path / name).values, cube)
    assert_array_equal(load_signals(tmp_path / "a.npy", channels=2).values, cube[:, 1])


def test_pickles_are_never_loaded(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    np.save(tmp_path / "a.npy", np.array([Trap(), Trap()]))
    with pytest.raises(TroutError, match="not safe"):
        load_signals(tmp_path / "a.npy")
    np.savez(tmp_path / "a.npz", x=WAVES, about=np.array([Trap()]))
    assert_waves(load_signals(tmp_path / "a.npz"))
    assert not (tmp_path / "sprung").exists()


def test_matlab_structs_and_cells(tmp_path):
    trials = np.array([(wave, 50.0) for wave in WAVES], dtype=[("v", object), ("Fs", object)])
    scipy.io.savemat(tmp_path / "a.mat", {"trial": trials}, do_compression=True)
    signals = load_signals(tmp_path / "a.mat")
    assert_waves(signals)
    assert (signals.names[1], signals.sample_rate) == ("trial(2).v", 50)

    scipy.io.savemat(tmp_path / "a.mat", {"c": np.array([WAVES[0], WAVES[1, :9]], dtype=object)})
    assert np.isfinite(load_signals(tmp_path / "a.mat").values).sum(axis=1).tolist() == [COUNT, 9]


def test_matlab_7_3_is_transposed_hdf5(tmp_path):
    path = tmp_path / "a.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        file["rec/data"] = WAVES
        file["rec/fs"] = [[20.0]]
        file["rec/note"] = np.full((500, 1), 65, np.uint16)
        file["rec/note"].attrs["MATLAB_class"] = np.bytes_("char")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    signals = load_signals(path)
    assert_waves(signals)
    assert (signals.names[0], signals.sample_rate) == ("rec.data(:,1)", 20)


def test_hdf5_stays_within_its_file(tmp_path):
    save_hdf5(tmp_path / "other.h5", {"x": np.ones((9, 900))})
    raw = write(tmp_path, bytes(8000), "raw.bin")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for index, wave in enumerate(WAVES):
            file[f"trial_{index}/v"] = wave
        file.attrs["sampling_rate"] = 30
        file["link"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "run/x")
        file.create_dataset("outside", (1000,), float, external=str(raw))
    signals = load_signals(tmp_path / "a.h5")
    assert_waves(signals)
    assert signals.sample_rate == 30


@pytest.mark.parametrize("name", ["a.wav", "a.flac"])
def test_sound(tmp_path, name):
    soundfile.write(tmp_path / name, WAVES[:2].T / 4, 8000, "PCM_24")
    signals = load_signals(tmp_path / name)
    assert_allclose(signals.values, WAVES[:2] / 4, atol=2e-7)
    assert (signals.names, signals.sample_rate) == (("left", "right"), 8000)
    assert load_signals(tmp_path / name, channels="all").values.shape == (1, 2, COUNT)
    assert load_signals(tmp_path / name, columns="right").names == ("right",)


@pytest.mark.parametrize("kind", ["Edf", "Bdf"])
def test_edf_with_two_rates_and_annotations(tmp_path, kind):
    make = getattr(edfio, f"{kind}Signal")
    channels = [make(WAVES[0], 20, label="Cz"), make(WAVES[1, :30], 10, label="Resp")]
    getattr(edfio, kind)(
        channels,
        starttime=datetime.time(10),
        annotations=[edfio.EdfAnnotation(1.5, None, "blink")],
    ).write(tmp_path / f"a.{kind}")
    signals = load_signals(tmp_path / f"a.{kind}")
    assert_allclose(signals.values[0], WAVES[0], atol=1e-3)
    assert (signals.sample_rate, signals.rates) == (None, (20, 10))
    assert [(m.series, m.sample, m.label) for m in signals.annotations] == [
        (0, 30, "blink"),
        (1, 15, "blink"),
    ]
    with pytest.raises(TroutError, match="share a rate"):
        load_signals(tmp_path / f"a.{kind}", channels="all")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_wfdb(tmp_path):
    folder = str(tmp_path)
    wfdb.wrsamp("r", 50, ["mV"] * 3, list("abc"), WAVES.T, fmt=["16"] * 3, write_dir=folder)
    wfdb.wrann("r", "atr", np.array([5, 40]), ["N", "V"], write_dir=folder)
    signals = load_signals(tmp_path, columns="b")
    assert_allclose(signals.values, WAVES[1:2], atol=1e-3)
    assert (signals.sample_rate, signals.unit) == (50, "mV")
    assert [(mark.sample, mark.label) for mark in signals.annotations] == [(5, "N"), (40, "V")]

    samples = tmp_path / "r.dat"
    samples.write_bytes(samples.read_bytes()[:100])
    with pytest.raises(TroutError, match="cut off"):
        load_signals(tmp_path / "r.hea")
    samples.unlink()
    with pytest.raises(TroutError, match=r'"r\.dat". Bring that file'):
        load_signals(tmp_path / "r.hea")


def test_archive_files_of_the_ucr_and_uea(tmp_path):
    rows = "".join(
        f"{label}\t{joined(wave, chr(9))}\n" for label, wave in zip("112", WAVES, strict=True)
    )
    for name in ("Set_TRAIN.tsv", "renamed.tsv"):
        signals = load_signals(write(tmp_path, rows, name))
        assert_waves(signals)
        assert signals.groups == ("1", "1", "2")
    text = "# sampled at 5 Hz\n@classLabel true a b\n@data\n1,2,3:4,?,6:a\n7,8:9,0:b\n"
    signals = load_signals(write(tmp_path, text, "a.ts"))
    expected = [[[1, 2, 3], [4, np.nan, 6]], [[7, 8, np.nan], [9, 0, np.nan]]]
    assert_array_equal(signals.values, expected)
    assert (signals.groups, signals.sample_rate) == (("a", "b"), 5)
