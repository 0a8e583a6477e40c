"""Values, layouts and sidecars as each format's own rules have them."""

import datetime
import gzip
import json
import shutil
import struct

import h5py
import mne
import numpy as np
import openpyxl
import pandas as pd
import pytest
import recorder_files as files
from numpy.testing import assert_allclose, assert_array_equal
from planted_files import write
from recorder_files import COUNTS, LENGTH, marks, said
from scipy.io import netcdf_file

from trout_engine import TroutError, load_signals
from trout_engine.reading.formats import by_obspy

SECONDS = "seconds since 2024-01-01"


def test_wfdb_differences_are_summed_from_the_first_sample(tmp_path):
    steps = (COUNTS[0] % 21 - 10).astype("i1")
    steps.tofile(tmp_path / "r.dat")
    path = write(tmp_path, "r 1 100 600\nr.dat 8 1/mV 12 0 1000 0 0 I\n", "r.hea")
    assert_array_equal(load_signals(path, start=510).values[0], 1000 + np.cumsum(steps)[510:])


def netcdf(path, sizes, **variables):
    with netcdf_file(path, "w") as file:
        for name, size in sizes.items():
            file.createDimension(name, size)
        for name, (axes, values, about) in variables.items():
            variable = file.createVariable(name, values.dtype, axes.split())
            variable[:] = values
            for key, value in about.items():
                setattr(variable, key, value)
    return path


@pytest.mark.parametrize(
    ("stored", "about", "expected"),
    [
        (
            [-25536, -3, 7],
            {"_Unsigned": "true", "valid_range": np.int16([0, -5536])},
            [4e4, None, 7],
        ),
        ([-32767, -1, 7], {"_Unsigned": "true", "_FillValue": np.int16(-1)}, [32769, None, 7]),
        ([1, 900, 7], {"scale_factor": 0.5, "valid_max": np.int16(800)}, [0.5, None, 3.5]),
        ([1, 900, 7], {"add_offset": 200.0, "valid_range": [150.0, 350.0]}, [201, None, 207]),
        ([1, 900, 7], {"add_offset": 1e4, "valid_range": [0.0, 800.0]}, [10001, None, 10007]),
        ([1, -32767, 7], {}, [1, None, 7]),
    ],
)
def test_netcdf_invalid_and_unwritten_values_are_gaps(tmp_path, stored, about, expected):
    time = ("time", np.array([0, 0.5, 1, 9.969209968386869e36]), {"units": SECONDS})
    level = ("time", np.int16([*stored, -32767]), about)
    signals = load_signals(netcdf(tmp_path / "a.nc", {"time": 4}, time=time, level=level))
    assert_array_equal(signals.values[0], np.array(expected, float))
    assert (signals.sample_rate, signals.start_times[0].year) == (2, 2024)


def test_a_coordinate_named_y_is_no_class(tmp_path):
    variables = {"time": ("time", np.arange(LENGTH) / 2, {"units": SECONDS})}
    variables |= {"y": ("y", np.arange(3.0), {}), "strain": ("time y", COUNTS.T * 1.0, {})}
    path = netcdf(tmp_path / "a.nc", {"time": LENGTH, "y": 3}, **variables)
    assert load_signals(path).groups is None


@pytest.mark.parametrize("how", ["counts", "indices", "rows"])
def test_ragged_netcdf_gives_each_station_its_own_series(tmp_path, how):
    is_taken = np.arange(40) < np.array([[40], [25], [1]])
    times = np.where(is_taken, np.arange(40) / 2 + np.array([[0], [100], [7]]), np.nan)
    heat = np.where(is_taken, COUNTS[:, :40], np.nan)
    names = np.array([list("Oslo"), list("Rome"), list("Bern")], "S1")
    variables = {"site": ("station letter", names, {"cf_role": "timeseries_id"})}
    variables["lat"] = ("station", np.arange(3.0), {})
    axes, stored = "station obs", [times, heat, -heat]
    if how != "rows":
        order = np.argsort(times[is_taken]) if how == "indices" else slice(None)
        axes, stored = "obs", [one[is_taken][order] for one in stored]
        owners, counts = np.nonzero(is_taken)[0][order].astype("i4"), is_taken.sum(1, "i4")
        variables["link"] = {
            "counts": ("station", counts, {"sample_dimension": "obs"}),
            "indices": ("obs", owners, {"instance_dimension": "station"}),
        }[how]
    for name, values in zip(("time", "heat", "cold"), stored, strict=True):
        variables[name] = (axes, values, {"units": SECONDS if name == "time" else "K"})
    sizes = {"station": 3, "letter": 4, "obs": stored[0].shape[-1]}
    path = netcdf(tmp_path / "a.nc", sizes, **variables)
    signals = load_signals(path, variable="station.heat")
    assert_array_equal(signals.values, heat)
    assert (signals.names, signals.sample_rate) == (("Oslo", "Rome", "Bern"), 2)
    assert (signals.start_times[1] - signals.start_times[0]).total_seconds() == 100
    assert load_signals(path).names[::3] == ("Oslo heat", "Oslo cold")
    assert_array_equal(load_signals(path, channels="all").values, np.stack([heat, -heat], axis=1))


@pytest.mark.parametrize(
    ("year", "gap"), [(",2013", ""), (",1999", "  99999"), ("", " "), ("", "999999")]
)
def test_comtrade_gaps_in_the_last_column(tmp_path, year, gap):
    settings = f"a,b{year}\n1,1A,0D\n1,I,,,A,1,0,0,-9,9,1,1,S\n50\n1\n1000,3\n"
    write(tmp_path, f"1,0,5\r\n2,1000,{gap}\r\n3,2000,7\r\n", "a.dat")
    path = write(tmp_path, settings + "01/01/24,00:00:00.0\n" * 2 + "ASCII\n1\n0,0\n0,0\n", "a.cfg")
    signals = load_signals(path)
    assert_array_equal(signals.values, [[5, np.nan, 7]])
    assert '1 value of "I" as missing' in said(signals)


def test_arrays_whose_rows_differ_in_length(tmp_path):
    with h5py.File(tmp_path / "a.nc", "w") as file:
        rows = file.create_dataset("heat", (2,), h5py.vlen_dtype("f8"))
        rows[0], rows[1] = COUNTS[0, :30], COUNTS[1, :20]
    signals = load_signals(tmp_path / "a.nc")
    assert_array_equal(signals.values, [COUNTS[0, :30], [*COUNTS[1, :20], *[np.nan] * 10]])


def test_c3d_frames_that_count_from_zero(tmp_path):
    data = files.c3d(tmp_path / "a.c3d", first=0).read_bytes()
    expected = load_signals(files.c3d(tmp_path / "b.c3d", first=1))
    frames = b"\6\1FRAMES" + struct.pack("<hbBh", 7, 2, 0, 200) + b"\0"
    at = data.index(b"\4\1USED")
    (tmp_path / "a.c3d").write_bytes(
        data[:at] + frames + data[at : 1024 - len(frames)] + data[1024:]
    )
    assert_array_equal(load_signals(tmp_path / "a.c3d").values, expected.values)


@pytest.mark.parametrize("shape", [(20, 3, 30), (60, 30)])
def test_nwb_spike_snippets_are_series(tmp_path, shape):
    with h5py.File(tmp_path / "a.nwb", "w") as file:
        file.attrs["nwb_version"] = "2.7.0"
        spikes = file.create_group("acquisition/spikes")
        spikes.attrs["neurodata_type"] = "SpikeEventSeries"
        spikes["data"], spikes["timestamps"] = COUNTS.reshape(shape), np.arange(shape[0]) ** 2
        spikes["data"].attrs.update(conversion=1e-6, unit="volts")
    signals = load_signals(tmp_path / "a.nwb")
    assert_allclose(signals.values, COUNTS.reshape(shape) * 1e-6)
    assert (signals.unit, signals.sample_rate, signals.times) == ("volts", None, None)


def test_channels_in_different_units_get_a_note(tmp_path):
    epochs = mne.make_fixed_length_epochs(files.fif_recording(), 0.4, verbose="error")
    epochs.save(tmp_path / "a-epo.fif", verbose="error")
    assert 'different units: "T" and "V"' in said(load_signals(tmp_path / "a-epo.fif"))
    assert "different units" not in said(load_signals(tmp_path / "a-epo.fif", columns="Fz,Cz"))
    joined = load_signals(files.brainvision(tmp_path / "a.vhdr"), channels="all")
    assert "channels are in different units" in said(joined)


def test_digital_pins_beside_analogue_channels_are_no_signals(tmp_path):
    pin = (COUNTS[1] > 0).astype("u2")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["box/raw/channel_1"] = COUNTS[0, :, None]
        file["box/raw/nSeq"] = np.arange(LENGTH)[:, None] % 16
        for number in range(1, 5):
            file[f"box/digital/digital_{number}"] = pin[:, None]
        file["box"].attrs["sampling rate"] = 1000
    signals = load_signals(tmp_path / "a.h5")
    assert (signals.names, signals.sample_rate) == (("box/raw/channel_1",), 1000)
    channels = {"Dev1/ai0": (COUNTS[0], {}), "Dev1/port0/line3": (pin, {})}
    assert load_signals(files.tdms(tmp_path / "a.tdms", {"run": channels})).names == ("Dev1/ai0",)


def test_a_bids_table_takes_its_names_rate_and_events_from_its_sidecars(tmp_path):
    (folder := tmp_path / "sub-01" / "func").mkdir(parents=True)
    path = folder / "sub-01_task-rest_physio.tsv.gz"
    path.write_bytes(gzip.compress("".join(f"{a}\t{b}\n" for a, b, _ in COUNTS.T).encode()))
    about = {"SamplingFrequency": 50, "Columns": ["cardiac", "breath"], "StartTime": 0}
    write(tmp_path, json.dumps(about), "task-rest_physio.json")
    write(tmp_path, json.dumps(about | {"SamplingFrequency": 9}), "task-other_physio.json")
    write(folder, '{"StartTime": -2}', "sub-01_task-rest_physio.json")
    write(folder, "onset\tduration\ttrial_type\n1\t0.5\tgo\n", "sub-01_task-rest_events.tsv")
    for given in (path, tmp_path, sorted(folder.iterdir())):
        signals = load_signals(given)
        assert_array_equal(signals.values, COUNTS[:2])
        assert (signals.names, signals.sample_rate) == (("cardiac", "breath"), 50)
        assert marks(signals) == [(150, "go")]


def test_bids_tables_describe_a_recording_and_are_no_signals(tmp_path):
    path = files.brainvision(tmp_path / "sub-01_task-a_eeg.vhdr")
    np.vstack([COUNTS[:2], 4 * (np.arange(LENGTH) == 300)]).T.astype("<i2").tofile(
        path.with_suffix(".eeg")
    )
    rows = "name\ttype\tstatus\nFz\tEEG\tbad\nEMG, left\tEMG\tgood\nSkin\tTRIG\tgood\n"
    write(tmp_path, rows, "sub-01_task-a_channels.tsv")
    write(
        tmp_path, f"filename\tacq_time\neeg/{path.name}\t2024-01-01T09:00:00\n", "sub-01_scans.tsv"
    )
    places = write(tmp_path, "name\tx\ty\nFz\t1\t2\nCz\t3\t5\nPz\t4\t1\n", "sub-01_electrodes.tsv")
    signals = load_signals(sorted(tmp_path.iterdir()))
    assert (signals.names, marks(signals)[1]) == (("Fz", "EMG, left"), (300, "4"))
    assert ('"Fz" as bad' in said(signals), signals.start_times[0].hour) == (True, 9)
    assert load_signals(path, channels="all").values.shape == (1, 2, LENGTH)
    with pytest.raises(TroutError, match="BIDS sidecar"):
        load_signals(places)


@pytest.mark.parametrize(
    ("kind", "scale"), [("ci16_le", 2**15), ("cf32_be", 1), ("ri32_be", 2**31)]
)
def test_sigmf_samples_alone_or_in_an_archive(tmp_path, kind, scale):
    (tmp_path / "a").mkdir()
    path = files.sigmf(tmp_path / "a" / "a.sigmf-meta", kind)
    archive = shutil.move(
        shutil.make_archive(tmp_path / "b", "tar", tmp_path / "a"), tmp_path / "b.sigmf"
    )
    for given in (path, path.with_suffix(".sigmf-data"), archive):
        signals = load_signals(given)
        assert_array_equal(signals.values[0] * scale, COUNTS[0] + 1j * COUNTS[1] * (kind[0] == "c"))
        assert (signals.sample_rate, signals.annotations[0].duration) == (1000, 50)


def old_records(data):
    """Records of 512 bytes without the blockette that gives their length and their encoding."""
    data = bytearray(data)
    for at in range(0, len(data), 512):
        data[at + 39], data[at + 46 : at + 48] = 0, b"\0\0"
    return bytes(data)


@pytest.mark.parametrize(
    "spoil",
    [
        old_records,
        lambda data: data[:512] + b"000002".ljust(512) + data[512:] + bytes(700),
        lambda data: b"000001V 0100018 2.409".ljust(512) + b"000002A 030".ljust(512) + data,
    ],
)
def test_old_padded_and_full_seed(tmp_path, monkeypatch, spoil):
    import pymseed

    monkeypatch.setattr(by_obspy, "is_installed", lambda: False)
    with pymseed.MS3TraceList() as found:
        found.add_data("FDSN:IU_A__B_H_Z", COUNTS[0].astype("i4"), "i", 40, starttime_seconds=1e9)
        steim = pymseed.DataEncoding.STEIM1
        data = b"".join(found.generate(max_record_length=512, encoding=steim, format_version=2))
    assert_array_equal(load_signals(write(tmp_path, spoil(data), "a")).values, COUNTS[:1])


def test_fif_that_was_edited_in_place(tmp_path):
    data = bytearray(files.fif(tmp_path / "a.fif").read_bytes())
    # The second tag leads to a new one at the end, which leads back to the third.
    struct.pack_into(">i", data, 36 + 12, len(data))
    (tmp_path / "a.fif").write_bytes(data + struct.pack(">iiii", 108, 0, 0, 56))
    assert_allclose(load_signals(tmp_path / "a.fif").values, COUNTS / 2**20)
    (tmp_path / "a.fif").write_bytes(data + struct.pack(">iiii", 108, 0, 0, 36))
    with pytest.raises(TroutError, match="circle"):
        load_signals(tmp_path / "a.fif")


def test_the_sound_that_phones_record(tmp_path):
    signals = load_signals(path := files.m4a(tmp_path / "a.m4a"))
    assert_array_equal(signals.values * 2**15, np.tile(COUNTS[:2], 50))
    assert (signals.names, signals.sample_rate) == (("left", "right"), 16000)
    path.write_bytes(path.read_bytes()[:-3000])
    with pytest.raises(TroutError, match="cut off"):
        load_signals(path)

    # AAC begins with a delay and ends with padding, neither of which is sound.
    sweep = np.sin(np.arange(9000)[None] ** 2 / 9e4) / 4
    lossy = load_signals(files.m4a(tmp_path / "b.m4a", sweep * 2**15, "aac", "mono"))
    assert lossy.values.shape[1] == pytest.approx(9000, abs=16)  # its length is in milliseconds
    assert np.std(lossy.values[:, :8900] - sweep[:, :8900]) < 0.01


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["GSE2", "SH_ASC", "AH"])
def test_obspy_reads_further_formats_or_is_named(tmp_path, monkeypatch, kind):
    obspy = pytest.importorskip("obspy")
    about = {"station": "ANMO", "sampling_rate": 40}
    traces = [
        obspy.Trace(row.astype("i4"), about | {"channel": name, "starttime": 1.7e9 + second})
        for name, second, row in (("BHZ", 0, COUNTS[0]), ("BHN", 1, COUNTS[1]))
    ]
    obspy.Stream(traces).write(str(tmp_path / "a"), kind)
    path = next(tmp_path.iterdir()).rename(tmp_path / "[a].bin")
    signals = load_signals(path)
    assert_array_equal(signals.values[1], np.r_[[np.nan] * 40, COUNTS[1]])
    assert signals.sample_rate == 40
    monkeypatch.setattr(by_obspy, "is_installed", lambda: False)
    monkeypatch.setattr("trout_engine.reading.formats.unread.find_spec", lambda _: None)
    with pytest.raises(TroutError, match=r"(?i)install ObsPy"):
        load_signals(path)


def test_obspy_is_never_given_a_pickle(tmp_path):
    obspy = pytest.importorskip("obspy")
    obspy.Stream([obspy.Trace(COUNTS[0])]).write(str(tmp_path / "a.bin"), "PICKLE")
    assert by_obspy.format_in(tmp_path / "a.bin") is None


def test_durations_that_start_below_zero(tmp_path):
    rows = [(datetime.timedelta(seconds=i / 2 - 70), int(a)) for i, a in enumerate(COUNTS[0])]
    book = openpyxl.Workbook()
    for row in [("Time", "a"), *rows]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    pd.DataFrame(rows, columns=["Time", "a"]).to_csv(tmp_path / "a.csv", index=False)
    for name in ("a.xlsx", "a.csv"):
        signals = load_signals(tmp_path / name)
        assert_array_equal(signals.values, COUNTS[:1])
        assert signals.sample_rate == 2


def test_a_time_that_comes_twice_in_a_long_table_is_averaged(tmp_path):
    times = np.sort(np.random.default_rng(0).random((3, 30)).round(5))
    rows = [f"s{s},{at},{COUNTS[s, i]}\n" for s in range(3) for i, at in enumerate(times[s])]
    rows.insert(35, f"s1,{times[1, 4]},{COUNTS[1, 4] + 10}\n")
    signals = load_signals(write(tmp_path, "star,phase,mag\n" + "".join(rows)))
    assert_array_equal(signals.times, times)
    assert_array_equal(signals.values - COUNTS[:, :30], 5 * (np.arange(90) == 34).reshape(3, 30))
    assert "mean of rows that share a time" in said(signals)


@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize(
    ("labels", "rest", "is_headed"),
    [
        (["ill", "well", "ill"], "-1", True),
        (["ill", "well", "ill"], "-1", False),
        (["ill", "well", "ill", "ill"], "", False),
        (["1", "2", "1"], "", False),
        (["0", "1", "1"], "NaN", False),
    ],
)
def test_labels_for_only_some_rows(tmp_path, labels, rest, is_headed, is_first):
    values = np.sin(np.arange(40) / 4 + 6 * np.random.default_rng(0).random((20, 1))).round(4)
    column = [*labels, *[rest] * (20 - len(labels))]
    rows = [("label", [f"t{i}" for i in range(40)])] * is_headed
    rows += [(label, list(map(str, row))) for label, row in zip(column, values, strict=True)]
    text = "".join(",".join([one, *row] if is_first else [*row, one]) + "\n" for one, row in rows)
    signals = load_signals(write(tmp_path, text))
    assert_array_equal(signals.values, values)
    assert signals.groups == (*labels, *["none"] * (20 - len(labels)))
