"""Containers that say what their arrays mean: netCDF, NWB, JSON and MATLAB 7.3."""

import json

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal
from planted_files import COUNT, WAVES, assert_waves, write
from recorder_files import COUNTS, LENGTH, marks, said

from trout_engine import TroutError
from trout_engine.reading import inspect_files, load_signals

STEPS = np.arange(COUNT, dtype=float)
HOURS = {"time": (("time",), 6 * STEPS, {"units": "hours since 2000-01-01 00:00"})}


def sides(variables):
    return {
        axis: size
        for axes, values, _ in variables.values()
        for axis, size in zip(axes, values.shape, strict=True)
    }


def classic(path, variables):
    with scipy.io.netcdf_file(path, "w") as file:
        for axis, size in sides(variables).items():
            file.createDimension(axis, size)
        for name, (axes, values, about) in variables.items():
            stored = file.createVariable(name, values.dtype, axes)
            stored[:] = values
            for key, value in about.items():
                setattr(stored, key, value)
    return path


def fourth(path, variables):
    with h5py.File(path, "w") as file:
        for name, (_, values, about) in variables.items():
            file.create_dataset(name, data=values).attrs.update(about)
        for axis, size in sides(variables).items():
            bare = "This is a netCDF dimension but not a netCDF variable."
            file.require_dataset(axis, (size,), "f4").make_scale(
                axis if axis in variables else bare
            )
        for name, (axes, _, _) in variables.items():
            for index, axis in enumerate(axes if axes != (name,) else ()):
                file[name].dims[index].attach_scale(file[axis])
    return path


@pytest.fixture(params=[classic, fourth])
def netcdf(request, tmp_path):
    return lambda variables: request.param(tmp_path / "a.nc", variables)


def test_netcdf_stations_with_packed_values(netcdf):
    packed = COUNTS[:, :COUNT].astype("i2")
    packed[0, :3] = -32767, 9999, 20000
    about = {"scale_factor": 0.5, "add_offset": 1.0, "missing_value": np.int16(9999), "units": "K"}
    names = np.array([b"Oslo", b"Bern", b"Ulm"]).view("S1").reshape(3, 4)
    variables = {
        "temp": (("station", "time"), packed, about | {"valid_max": np.int16(10000)}),
        "temp_qc": (("station", "time"), packed * 0, {"flag_values": [0, 1]}),
        "station_name": (("station", "letters"), names, {}),
        "mask": (("a", "b"), np.ones((30, 30)), {}),
    }
    signals = load_signals(netcdf(HOURS | variables))
    assert_array_equal(signals.values.ravel(), [np.nan] * 3 + [*packed.ravel()[3:] / 2 + 1])
    assert (signals.names, signals.unit) == (("Oslo", "Bern", "Ulm"), "K")
    assert signals.sample_rate == pytest.approx(1 / 21600)
    assert "fill values" in said(signals)


def test_netcdf_grids_and_square_arrays_follow_their_dimensions(netcdf):
    field = np.stack([WAVES.T, -WAVES.T], axis=1).astype("f4")
    field[5, 0, 0] = 1e20
    grid = {"lat": (("lat",), np.array([10.0, 12.5]), {})}
    grid |= {"sst": (("time", "lat", "lon"), field, {"missing_value": np.float64(1e20)})}
    signals = load_signals(netcdf(HOURS | grid))
    assert_allclose(signals.values[3:], -WAVES, rtol=1e-6)
    assert (signals.names[4], np.isnan(signals.values).sum()) == ("sst lat=12.5 lon=1", 1)

    square = np.tile(WAVES[0], (COUNT, 1))
    for axes, values in ((("time", "x"), square), (("x", "time"), square.T)):
        assert_array_equal(load_signals(netcdf(HOURS | {"v": (axes, values, {})})).values, square.T)


def test_a_bare_dimension_is_no_series_and_months_give_no_rate(netcdf):
    vectors = {name: (("n",), wave, {}) for name, wave in zip("pqr", WAVES, strict=True)}
    assert_waves(load_signals(netcdf(vectors)))
    months = load_signals(
        netcdf(vectors | {"n": (("n",), STEPS + 0.5, {"units": "months since 1960-1"})})
    )
    assert_waves(months)
    assert (months.sample_rate, "months" in said(months)) == (None, True)


def test_netcdf_that_is_cut_off_is_refused(netcdf):
    path = netcdf(HOURS | {"v": (("time",), WAVES[0], {})})
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(TroutError, match="cut off"):
        load_signals(path)


def time_series(file, name, data, unit="volts", start=2.0, **about):
    group = file.create_group(name)
    group.create_dataset("data", data=data).attrs.update(unit=unit, **about)
    group.create_dataset("starting_time", data=start).attrs["rate"] = np.float32(1000)
    return group


@pytest.mark.parametrize("name", ["a.nwb", "a.h5"])
def test_nwb_in_its_unit_with_electrodes_and_trials(tmp_path, name):
    with h5py.File(tmp_path / name, "w") as file:
        group = time_series(
            file, "acquisition/LFP", COUNTS.T, conversion=np.float32(1e-6), offset=1
        )
        group["channel_conversion"], group["electrodes"] = [1, 2, 3], [2, 1, 0]
        file["general/electrodes/id"] = [10, 11, 12]
        group["electrodes"].attrs["table"] = file["general/electrodes"].ref
        file["intervals/trials/start_time"], file["units/spike_times"] = [1, 2.25], np.ones(9999)
        time_series(file, "stimulus/presentation/noise", np.ones(9999))
    signals = load_signals(tmp_path / name)
    assert_allclose(signals.values, COUNTS * [[1e-6], [2e-6], [3e-6]] + 1, rtol=1e-14)
    assert (signals.names[0], signals.sample_rate, signals.unit) == ("LFP 12", 1000, "volts")
    assert marks(signals) == [(250, "trial")]
    part = load_signals(tmp_path / name, columns="3,1", start="0.1 s")
    assert_array_equal(part.values, signals.values[[2, 0], 100:])


def test_nwb_sweeps_time_stamps_and_limits(tmp_path):
    path = tmp_path / "a.nwb"
    with h5py.File(path, "w") as file:
        file.attrs["nwb_version"] = "2.7"
        for index, row in enumerate(COUNTS):
            time_series(file, f"acquisition/data_{index}", row, start=index)
        file["processing/speed/data"], file["stamps"] = WAVES[0], STEPS**1.5 + 7
        file["processing/speed/timestamps"] = h5py.SoftLink("/stamps")
    assert_array_equal(load_signals(path).values, COUNTS)
    assert_allclose(load_signals(path, variable="processing/speed/data").times[0], STEPS**1.5)
    with h5py.File(path, "w") as file:
        del time_series(file, "acquisition/raw", [0])["data"]
        file.create_dataset("acquisition/raw/data", (10**9, 64), "i2", chunks=True)
    with pytest.raises(TroutError, match="limit"):
        load_signals(path)
    assert load_signals(path, stop=LENGTH).values.shape == (64, LENGTH)


def test_matlab_7_3_has_words_too(tmp_path):
    def text(file, name, words):
        file[name] = np.frombuffer(words.encode("utf-16-le"), "<u2")[:, None]
        file[name].attrs["MATLAB_class"] = np.bytes_("char")
        return file[name].ref

    def save(name, fill):
        with h5py.File(tmp_path / name, "w", userblock_size=512) as file:
            fill(
                file, [[text(file, f"#refs#/{i}", word)] for i, word in enumerate(["ä", "b", "b"])]
            )
        with (tmp_path / name).open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
        return load_signals(tmp_path / name)

    def labelled(file, words):
        file["x"] = WAVES
        file.create_dataset("labels", data=words, dtype=h5py.ref_dtype).attrs["MATLAB_class"] = (
            "cell"
        )

    def dataset(file, words):
        COUNTS.T.astype("<f4").tofile(tmp_path / "b.fdt")
        text(file, "EEG/data", "b.fdt")
        file["EEG/nbchan"], file["EEG/pnts"], file["EEG/srate"] = [[3]], [[LENGTH]], [[99]]
        file.create_dataset("EEG/chanlocs/labels", data=words, dtype=h5py.ref_dtype)

    assert save("a.mat", labelled).groups == ("ä", "b", "b")
    signals = save("a.set", dataset)
    assert_array_equal(signals.values, COUNTS)
    assert (signals.names[:2], signals.sample_rate) == (("ä", "b"), 99)


FRAME = pd.DataFrame({"time": STEPS / 100, **dict(zip("abc", WAVES, strict=True))})
DATED = FRAME.assign(time=pd.date_range("2024-01-01", periods=COUNT, freq="10ms"))
COLUMNS = FRAME.drop(columns="time").to_dict("list")
JSON_TEXTS = {
    "records": FRAME.to_json(orient="records"),
    "lines": DATED.to_json(orient="records", lines=True, date_format="iso"),
    "columns": DATED.set_index("time").to_json(date_format="iso"),
    "index": FRAME.to_json(orient="index"),
    "split": FRAME.to_json(orient="split"),
    "table": FRAME.to_json(orient="table", indent=1),
    "values": FRAME.to_json(orient="values"),
    "long": FRAME.melt("time").to_json(orient="records"),
    "quoted": FRAME.astype(str).to_json(orient="records"),
    "headed": json.dumps([list(FRAME), *FRAME.to_numpy().tolist()]),
    "arrays": json.dumps({"fs": 100, "gains": [1, 2], **COLUMNS}),
    "dated arrays": json.dumps({"hourly": DATED.astype({"time": str}).to_dict("list")}),
    "matrix": json.dumps({"about": {"sampleRate": 100}, "data": WAVES.tolist()}),
    "wrapped": json.dumps(
        {"fs": 100, "rows": [{"acc": row} for row in pd.DataFrame(COLUMNS).to_dict("records")]}
    ),
    "lists": json.dumps([{"id": key, "fs": 100, "v": own} for key, own in COLUMNS.items()]),
    "named records": json.dumps(
        {
            key: [{"t": t, "value": v} for t, v in zip(STEPS / 100, own, strict=True)]
            for key, own in COLUMNS.items()
        }
    ),
    "nested records": json.dumps(
        [
            {
                "id": key,
                "points": [{"t": t, "value": v} for t, v in zip(STEPS / 100, own, strict=True)],
            }
            for key, own in COLUMNS.items()
        ]
    ),
}


@pytest.mark.parametrize("shape", JSON_TEXTS)
def test_json(tmp_path, shape):
    inspection = inspect_files(write(tmp_path, JSON_TEXTS[shape], "a.txt"))
    assert_waves(inspection.signals)
    assert inspection.signals.sample_rate == 100
    assert_waves(load_signals(tmp_path / "a.txt", **inspection.guesses))


def test_json_in_a_folder_with_gaps_or_faults(tmp_path):
    write(tmp_path, "[1, null, 3]", "a.json", "utf-16")
    write(tmp_path, "[4, 5, NaN]", "b.json")
    assert_array_equal(load_signals(tmp_path).values, [[1, np.nan, 3], [4, 5, np.nan]])
    with pytest.raises(TroutError, match='"v" holds "oops"'):
        load_signals(write(tmp_path, '[{"v": 1}, {"v": "oops"}, {"v": 3}]', "c.json"))
