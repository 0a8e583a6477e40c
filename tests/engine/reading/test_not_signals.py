"""What is not a signal stays out, with a note."""

import h5py
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from planted_files import COUNT, WAVES, assert_waves, joined, lines, load, write
from recorder_files import marks, said

from trout_engine import TroutError
from trout_engine.reading import load_signals


def block(top, wave, start=0.0, step=0.01):
    return top + "".join(f"{start + i * step:.4f}\t{value}\n" for i, value in enumerate(wave))


@pytest.mark.parametrize(
    "top", ["", "Delta_X\t0.01\nX_Value\tFlow\n", "Interval=\t0.01 s\nChannelTitle=\tFlow\n"]
)
def test_a_time_that_starts_over_makes_sweeps(tmp_path, top):
    signals = load(tmp_path, "".join(block(top, wave) for wave in WAVES))
    assert_waves(signals)
    assert signals.sample_rate == 100


def test_blocks_under_their_own_headings_have_their_own_start_and_rate(tmp_path):
    top = "Interval\t{} s\nt\tFlow\n"
    first = block(top.format(0.01), WAVES[0], 0.3)
    signals = load(tmp_path, first + block(top.format(0.02), WAVES[1], 0, 0.02))
    assert_waves(signals, 2)
    assert signals.rates == (100, 50)


@pytest.mark.parametrize("decimal", ".,")
@pytest.mark.parametrize("clock", ["", "{t}\t", "3/15/23\t{t}\t"])
def test_labchart_blocks_with_their_own_channels_and_comments(tmp_path, clock, decimal):
    top = "Interval=\t0.01 s\nTimeFormat=\tStartOfBlock\nChannelTitle=\t{}\nUnitName=\t{}\n"
    first = top.format("Flow\tP", "*\tkPa") + lines(clock + "{a}\t{b}")
    first = first.replace(f"{WAVES[1, 7]}\n", f"{WAVES[1, 7]}\t#* breath in\n")
    text = (first + top.format("Volume", "L") + lines(clock + "{c}")).replace(".", decimal)
    signals = load(tmp_path, text)
    assert_waves(signals)
    assert (signals.names, signals.sample_rate) == (("Flow", "P", "Volume"), 100)
    assert (marks(signals), marks(signals, 2)) == ([(7, "breath in")], [])
    assert load(tmp_path, text, columns="P").unit == "kPa"
    with pytest.raises(TroutError, match='Row 14, column "Flow", holds "oops"'):
        load(tmp_path, text.replace(str(WAVES[0, 9]).replace(".", decimal), "oops"))


def test_rows_of_settings_and_declared_fill_values(tmp_path):
    top = "# missing_value = -9999\nChannel,a,b\nSample rate,100,100\nGain,1000,500\n"
    signals = load(tmp_path, top + lines("{i},{a},{b}").replace(str(WAVES[0, 9]), "-9999.0"))
    assert (signals.names, signals.sample_rate) == (("a", "b"), 100)
    assert np.argwhere(np.isnan(signals.values)).tolist() == [[0, 9]]
    with pytest.raises(TroutError, match="only settings"):
        load(tmp_path, '{"name": "rig", "gains": [1, 2, 3]}')


def test_microvolts_in_a_row_of_units(tmp_path):
    assert (
        load(tmp_path, "t,a,b\ns,\N{MICRO SIGN}V,\N{MICRO SIGN}V\n" + lines("{t},{a},{b}")).unit
        == "µV"
    )


def test_status_bits_counters_and_settings_beside_signals(tmp_path):
    steps = np.arange(COUNT)
    others = {"nSeq": steps % 16, "Status": steps // 50 * 192, "DI 1": steps // 7 % 2, "fs": 100}
    frame = pd.DataFrame({"a": WAVES[0], "b": WAVES[1], **others})
    signals = load(tmp_path, frame.to_csv(index=False))
    assert_waves(signals, 2)
    assert all(name in said(signals) for name in others)
    assert load(tmp_path, frame.to_csv(index=False), columns="Status").names == ("Status",)
    assert len(load(tmp_path, "trigger,state\n" + lines("{a},{b}")).names) == 2


def test_opensignals_names_its_analog_columns(tmp_path):
    about = '{"x": {"column": ["nSeq", "O1", "A2"], "label": ["A2"], "sampling rate": 1000}}'
    top = f"# OpenSignals Text File Format\n# {about}\n# EndOfHeader\n"
    signals = load(tmp_path, top + lines("{i}\t1\t{a}\t"))
    assert_waves(signals, 1)
    assert (signals.names, signals.sample_rate) == (("A2",), 1000)


@pytest.mark.parametrize("row", ["{a}", "{a}, {b}, {c}"])
def test_a_start_time_and_a_rate_above_the_samples(tmp_path, row):
    count = row.count("{")
    top = f"{joined([1.7e9] * count)}\n{joined([32.0] * count)}\n"
    signals = load(tmp_path, top + lines(row))
    assert_waves(signals, count)
    assert signals.sample_rate == 32


@pytest.mark.parametrize("decimal", ".,")
def test_one_column_under_keys_and_values(tmp_path, decimal):
    top = 'Name,A B\nBorn,"Jan 1, 1990"\nSymptoms,\nSample Rate,512 hertz\n\nLead,I\nUnit,µV\n\n'
    signals = load(tmp_path, top + lines("{a}", decimal))
    assert_waves(signals, 1)
    assert (signals.names, signals.sample_rate, signals.unit) == (("column 1",), 512, "µV")


def test_whole_numbers_padded_with_zeros_stay_two_columns(tmp_path):
    rows = "".join(f"{i * 7 % 13},{i * 5 % 17:02}\n" for i in range(COUNT))
    assert load(tmp_path, "By me, today\na,b\n" + rows).names == ("a", "b")


def test_a_plate_readers_reads_temperature_and_overflows(tmp_path):
    def table(read, row):
        return f"{read}\n\nTime,T° {read},A1,A2,B1\n" + lines("0:{i:02}:00,30," + row) + "\n"

    stopped = table("OD", "{a},{b},{c}").rstrip() + "\n0:00:00,,,,\n0:00:00,,,,\n\n"
    text = stopped + table("GFP", "{c},{b},{a}").replace(str(WAVES[0, 30]), "OVRFLW")
    signals = load(tmp_path, text)
    assert_waves(signals)
    assert f"set the header row to {COUNT + 9}" in said(signals)
    second = load(tmp_path, text, header=COUNT + 9)
    assert np.argwhere(np.isnan(second.values)).tolist() == [[2, 30]]
    assert "OVRFLW" in said(second)

    rows = {"Time [s]": np.arange(COUNT) * 9.5, "Temp. [°C]": WAVES[0] + 30}
    rows |= dict(zip(("A1", "A2", "A3"), WAVES, strict=True))
    assert_waves(load(tmp_path, "".join(f"{key},{joined(row)}\n" for key, row in rows.items())))


def test_a_hidden_sheet_is_read_only_when_asked(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for name, values in (("Old", WAVES + 9), ("Data", WAVES)):
            pd.DataFrame(values.T, columns=list("abc")).to_excel(book, sheet_name=name)
        book.book["Old"].sheet_state = "hidden"
    signals = load_signals(tmp_path / "a.xlsx")
    assert_waves(signals)
    assert '"Old": hidden' in said(signals)
    assert_allclose(load_signals(tmp_path / "a.xlsx", sheet="Old").values, WAVES + 9)


@pytest.mark.parametrize(
    ("other", "noted"),
    [
        ("SITE 1", True),
        ("site 1.", True),
        ("site_1", True),
        ("site 1\u200b", True),
        ("site -1", False),
    ],
)
def test_names_that_nearly_agree_get_a_note(tmp_path, other, noted):
    text = "id,time,value\n" + lines("site 1,{t},{a}") + lines(other + ",{t},{b}")
    assert ("differ only in case" in said(load(tmp_path, text))) == noted


def test_lists_in_parquet_are_series_of_their_own(tmp_path):
    path = tmp_path / "a.parquet"
    frame = pd.DataFrame(
        {"id": list("pqr"), "x": list(WAVES), "y": list(-WAVES), "tags": [["a"]] * 3}
    )
    frame.assign(fs=[10, 20, 20]).to_parquet(path)
    signals = load_signals(path)
    assert_array_equal(signals.values[1::2], -WAVES)
    assert (signals.names[:3], signals.rates[:3]) == (("p x", "p y", "q x"), (10, 10, 20))
    assert '"tags"' in said(signals)
    assert load_signals(path, channels="all").values.shape == (3, 2, COUNT)
    frame.assign(time=[np.arange(COUNT) / 50] * 3).to_parquet(path)
    signals = load_signals(path, columns="x")
    assert_waves(signals)
    assert (signals.names, signals.sample_rate) == (("p", "q", "r"), 50)


def test_what_lies_beside_a_link_is_not_taken_for_the_data(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["x"], file["gain"] = h5py.ExternalLink("other.h5", "x"), [1.0, 2.0, 3.0]
    with pytest.raises(TroutError, match='links to "x"'):
        load_signals(tmp_path / "a.h5")


def test_an_unlabelled_ts_file_whose_lines_end_in_a_colon(tmp_path):
    text = "@classLabel false\n@data\n1,2,3:4,5,6:\n7,8,9:1,2,3:\n"
    assert load_signals(write(tmp_path, text, "a.ts")).values.shape == (2, 2, 3)
