"""A stated rate or unit beats a guess, and a disagreement gets a note."""

import datetime

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from planted_files import COUNT, WAVES, assert_waves, lines, load
from recorder_files import COUNTS, records, said

from trout_engine.reading import load_signals

STEPS = np.arange(COUNT)


def with_times(times, top="time,a\n"):
    return top + "".join(f"{at},{value}\n" for at, value in zip(times, WAVES[0], strict=True))


@pytest.mark.parametrize(
    ("line", "rate"),
    [
        ("# Sample rate: 2,048 Hz", 2048),
        ('Sample rate,"16,384"', 16384),
        ("Sample rate,1,024 Hz", 1024),
        ("Sample rate,1,024", 1024),
        ("# Sampling frequency = 1,250,000 Hz", 1_250_000),
        ("# Sample rate: 44 100 Hz", 44100),
        ("# Sample rate: 0,5 Hz", 0.5),
        ("# Sample rate: 2.048 kHz", 2048),
        ("# Sample rate: 3 kilohertz", 3000),
        ("# Sample rate: 4 samples/min", 4 / 60),
        ("# Sample rate: 6 per hour", 6 / 3600),
        ("# Sample rate: 6/h", 6 / 3600),
        ("# Sample rate: 1 sample every 5 s", 0.2),
        ("Sample rate (1/min),30", 0.5),
        ("Samples per minute,30", 0.5),
        ("Samples per second,30", 30),
        ("Samples per channel,30", None),
        ("Sample rate,250,250", 250),
        ("# Interval: 5 s/sample", 0.2),
        ("# Interval: 2,000 ms", 0.5),
    ],
)
def test_a_rate_is_read_with_its_marks_and_its_unit(tmp_path, line, rate):
    signals = load(tmp_path, f"{line}\na,b,c\n" + lines("{a},{b},{c}"))
    assert_waves(signals)
    assert signals.sample_rate == pytest.approx(rate)


@pytest.mark.parametrize(
    ("stated", "rate"), [("2.048 Hz", 2048), ("2,048 kHz", 2048), ("12,5", 12.5)]
)
def test_a_rate_follows_the_decimal_mark_of_its_file(tmp_path, stated, rate):
    text = f"Abtastrate;{stated}\na;b;c\n" + lines("{a};{b};{c}", ",")
    assert load(tmp_path, text).sample_rate == rate


@pytest.mark.parametrize(
    ("top", "times", "rate", "note"),
    [
        ("# fs = 256 Hz\ntime,a\n", np.round(STEPS / 0.256, 3), 256, "in ms"),
        ("# fs = 256 Hz\ntime,a\n", np.round(STEPS / 256, 3), 256, "256 Hz"),
        ("# fs = 256 Hz\ntime,a\n", STEPS / 100, 256, "would give 100 Hz"),
        ("# fs = 256 Hz\ntime (s),a\n", STEPS / 100, 100, "says 256 Hz"),
        ("Delta_X,0.000156\nX_Value,a\n", np.round(STEPS / 6400, 8), 6400, "X_Value"),
    ],
)
def test_a_stated_rate_meets_a_time_column(tmp_path, top, times, rate, note):
    signals = load(tmp_path, with_times(times, top))
    assert signals.sample_rate == pytest.approx(rate, rel=1e-5)
    assert note in said(signals)


@pytest.mark.parametrize("name", ["time (days since 2000-01-01)", "days since start"])
def test_days_since_in_a_table(tmp_path, name):
    signals = load(tmp_path, with_times(STEPS / 4, f"{name},a\n"))
    assert signals.sample_rate == pytest.approx(1 / 21600)


def test_the_advice_on_a_disagreement_works(tmp_path):
    text = with_times(STEPS / 100, "# fs = 256 Hz\ntime,a\n")
    assert load(tmp_path, text, time_unit="s").sample_rate == 100
    assert "says 50 Hz" in said(load(tmp_path, "# fs = 256\n# Sample rate: 50\n" + lines("{a}")))


@pytest.mark.parametrize(
    "text",
    [
        "Delta_X,0.01,0.001\nX_Value,a,b\n" + lines(",{a},{b}"),
        "# b sample rate: 1000\n# a sample rate: 100\na,b\n" + lines("{a},{b}"),
        "# Sample rate: 100\ntime,a,time,b\n" + lines("{t},{a},{i}e-3,{b}"),
    ],
)
def test_each_column_keeps_its_own_rate(tmp_path, text):
    signals = load(tmp_path, text)
    assert_waves(signals, 2)
    assert signals.rates == (100, 1000)


def test_each_array_keeps_its_own_rate(tmp_path):
    path = tmp_path / "a.mat"
    for variables, rates in (
        ({"rec": records(v=WAVES, fs=[10, [], 30])}, (10, None, 30)),
        ({"rec": records(v=WAVES, hdr=[{"fs": rate} for rate in (10, 20, 30)])}, (10, 20, 30)),
        ({"ecg": WAVES[0], "resp": WAVES[1], "fs_resp": 20, "ecg_fs": 10}, (10, 20)),
        ({"x1": WAVES[0], "x2": WAVES[1], "t1": STEPS / 10, "t2": STEPS / 20}, (10, 20)),
        ({"x": WAVES, "fs": [10, 20, 30]}, (10, 20, 30)),
    ):
        scipy.io.savemat(path, variables)
        assert load_signals(path).rates == rates
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["ecg"], file["resp"] = WAVES[:2]
        file["ecg"].attrs["sampling_rate"] = "2 kHz"
    assert load_signals(tmp_path / "a.h5").rates == (2000, None)


def test_time_vectors_in_other_units(tmp_path):
    path = tmp_path / "a.mat"
    scipy.io.savemat(path, {"x": WAVES, "times": STEPS / 0.256, "srate": 256})
    assert load_signals(path).sample_rate == 256
    scipy.io.savemat(path, {"x": WAVES, "time": 739_000 + STEPS / 24})
    assert load_signals(path).sample_rate == pytest.approx(1 / 3600, rel=1e-9)
    scipy.io.savemat(path, {"x": WAVES, "time": STEPS / 24})
    assert "to be in seconds" in said(load_signals(path))


@pytest.mark.parametrize("spelling", ["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M:%S %Z", "%Y%m%d%H%M"])
@pytest.mark.parametrize(
    ("zone", "start", "minutes"),
    [
        ("Europe/Berlin", "2024-03-30 12:00", 60),
        ("Europe/London", "2024-10-26 12:00", 60),
        ("America/Chicago", "2023-03-12 00:00", 10),
        ("Australia/Sydney", "2024-04-06 20:00", 30),
    ],
)
def test_daylight_saving_makes_no_gap(tmp_path, zone, start, minutes, spelling):
    times = pd.date_range(start, periods=COUNT, freq=f"{minutes}min", tz=zone).strftime(spelling)
    signals = load(tmp_path, with_times(times))
    assert_waves(signals, 1)
    assert signals.sample_rate == pytest.approx(1 / (60 * minutes))


@pytest.mark.parametrize("order", [["id", "utc"], ["utc", "id"]])
def test_daylight_saving_in_the_long_layout(tmp_path, order):
    times = pd.date_range("2024-10-26 12:00", periods=COUNT, freq="h", tz="Europe/Paris")
    frame = pd.DataFrame(dict(zip("abc", WAVES, strict=True)) | {"utc": times})
    frame = frame.melt("utc", var_name="id").sort_values(order)
    text = frame.assign(time=frame.pop("utc").dt.tz_localize(None)).to_csv(index=False)
    signals = load(tmp_path, text)
    assert_waves(signals)
    assert signals.sample_rate == pytest.approx(1 / 3600)


@pytest.mark.parametrize(("start", "zone"), [("2024-03-23 12:00", ""), ("2024-03-30 12:00", "Z")])
def test_an_hour_that_is_really_missing_stays_a_gap(tmp_path, start, zone):
    times = pd.date_range(start, periods=COUNT + 1, freq="h").delete(14)
    assert load(tmp_path, with_times(times.strftime(f"%Y-%m-%dT%H:%M{zone}"))).times is not None


@pytest.mark.parametrize("spelling", ["%Y%m%d%H%M%S", "%Y%m%dT%H%M%S", "%m/%d/%Y %I:%M:%S\u202f%p"])
def test_compact_and_typographic_stamps(tmp_path, spelling):
    times = pd.date_range("2024-03-13 11:55", periods=COUNT, freq="10s").strftime(spelling)
    assert load(tmp_path, with_times(times)).sample_rate == 0.1


@pytest.mark.parametrize("style", ["h:mm:ss", "[h]:mm:ss"])
@pytest.mark.parametrize("epoch", [datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)])
def test_a_workbooks_elapsed_time_passes_a_day(tmp_path, style, epoch):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["Time", "a"])
    for hour, value in enumerate(WAVES[0]):
        book.active.append([hour / 24, value])
        book.active.cell(hour + 2, 1).number_format = style
    book.save(tmp_path / "a.xlsx")
    assert load_signals(tmp_path / "a.xlsx").sample_rate == pytest.approx(1 / 3600)


def test_channels_under_a_stated_rate_were_recorded_together(tmp_path):
    rows = "".join(f"{a},{b}\n" for a, b in np.random.default_rng(0).permuted(COUNTS[:2], axis=1).T)
    assert load(tmp_path, f"Sample rate,100\nA,B\n{rows}").origins == (("data", "A"), ("data", "B"))
    assert load(tmp_path, f"A,B\n{rows}").origins is None
