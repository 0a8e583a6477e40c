"""Re-savings, options, gaps and faults of text tables."""

import json
import pickle
from dataclasses import asdict, fields

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from planted_files import COUNT, WAVES, assert_waves, joined, lines, load, write

from trout_engine import TroutError
from trout_engine.reading import AmbiguousFileError, ReadOptions, inspect_files, load_signals

NAMES = ("Größe µ", "b", "c")
WIDE = "time," + joined(NAMES) + "\n" + lines("{t},{a},{b},{c}")
ROWS = f"name,{joined(np.arange(COUNT) / 100)}\n" + "".join(
    f"{name},{joined(wave)}\n" for name, wave in zip(NAMES, WAVES, strict=True)
)
LONG = "id,time,value\n" + "".join(
    f"{name},{i / 100},{value}\n"
    for name, wave in zip(NAMES, WAVES, strict=True)
    for i, value in enumerate(wave)
)


def each_line(text, change):
    return "".join(f"{change(line)}\n" for line in text.splitlines())


def after_line(text, number, addition):
    parts = text.splitlines(keepends=True)
    return "".join([*parts[:number], addition, *parts[number:]])


RESAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "windows": lambda text: text.replace("\n", "\r\n"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "german": lambda text: text.replace(",", ";").replace(".", ","),
    "declared separator": lambda text: "sep=;\n" + text.replace(",", ";"),
    "all quoted": lambda text: each_line(text, lambda line: '"' + line.replace(",", '","') + '"'),
    "spaces": lambda text: text.replace(",", " , "),
    "trailing separators": lambda text: each_line(text, lambda line: line + ",,") + ",,,\n\n",
    "margin": lambda text: "\n" + each_line(text, lambda line: "," + line),
    "title": lambda text: "Run 7 of 2024\n\n" + text,
    "details": lambda text: "Exported,2024-03-01\nRows,60\nBy,me\n\n" + text,
    "empty row": lambda text: after_line(text, 2, ",,\n"),
    "comment": lambda text: after_line(text, 2, "# paused, 5 s\n"),
    "dashes": lambda text: after_line(text, 1, "-,-,-\n"),
    "capitals": lambda text: text.replace("time", "TIME").replace("id,", "ID,"),
    "typographic minus": lambda text: text.replace("-", "−"),
    "zeros at the end": lambda text: text + "\0" * 500,
}


@pytest.mark.parametrize("text", [WIDE, ROWS, LONG], ids=["wide", "rows", "long"])
@pytest.mark.parametrize("change", RESAVINGS)
def test_a_resaving_gives_the_clean_result(tmp_path, text, change):
    signals = load(tmp_path, RESAVINGS[change](text))
    assert_waves(signals)
    assert (signals.names, signals.sample_rate) == (NAMES, 100)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ("Температура", "Давление", "Скорость")),
        ("cp932", ("温度センサー", "圧力の変化", "速さ")),
        ("gbk", ("温度传感器", "压力数据", "速度")),
        ("utf-8", ("θ", "心電図", "🐟")),
    ],
)
def test_names_in_other_scripts(tmp_path, encoding, names):
    path = write(tmp_path, joined(names) + "\n" + lines("{a},{b},{c}"), encoding=encoding)
    assert load_signals(path).names == names


def test_repeated_names_become_unique(tmp_path):
    signals = load(tmp_path, "a,a,a (2)\n" + lines("{a},{b},{c}"))
    assert signals.names == ("a", "a (3)", "a (2)")


def test_numeric_names_keep_their_spelling(tmp_path):
    text = LONG.replace("Größe µ", "007").replace("\nb,", "\n12.0,").replace("\nc,", "\n5,")
    assert load(tmp_path, text).names == ("007", "12", "5")


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p"),
        *("%d.%m.%y %H:%M", "%Y/%m/%d %H:%M", "%d-%b-%Y %H:%M:%S", '"%B %d, %Y %H:%M"'),
    ],
)
def test_date_spellings(tmp_path, spelling):
    stamps = pd.date_range("2023-12-28", periods=COUNT, freq="5h").strftime(spelling)
    text = "when,a\n" + "".join(f"{s},{v}\n" for s, v in zip(stamps, WAVES[0], strict=True))
    signals = load(tmp_path, text)
    assert_waves(signals, 1)
    assert signals.sample_rate == pytest.approx(1 / 18000)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.5", "(2.5)", "3.5-", "１２"], [1234.5, -2.5, -3.5, 12]),
        (["1.234,5", "2 000,25", "-0,5", "1,5E3"], [1234.5, 2000.25, -0.5, 1500]),
        (["1.5", "NA", "#DIV/0!", "", "n/a", "2"], [1.5, np.nan, np.nan, np.nan, np.nan, 2]),
    ],
)
def test_number_spellings(tmp_path, cells, expected):
    text = "time\ta\n" + "".join(f"{i}\t{cell}\n" for i, cell in enumerate(cells))
    assert_array_equal(load(tmp_path, text).values, [expected])


@pytest.mark.parametrize(
    ("text", "option", "value", "check"),
    [
        ("t\ta\n0\t1,234\n1\t987\n2\t2,500\n", "decimal", ".", lambda s: s.values[0, 0] == 1234),
        (
            "date,a\n01/02/2024,5\n02/02/2024,3\n03/02/2024,4\n",
            "day_first",
            True,
            lambda s: s.sample_rate == pytest.approx(1 / 86400),
        ),
        (
            "".join(joined(row) + "\n" for row in np.random.default_rng(0).normal(size=(20, 22))),
            "layout",
            "rows",
            lambda s: s.values.shape == (20, 22),
        ),
        (
            "id,time,pulse,temp\n" + lines("s,{t},{a},{b}") + lines("u,{t},{c},{b}"),
            "value_column",
            "pulse",
            lambda s: np.array_equal(s.values, WAVES[::2]),
        ),
        (
            "t,a\n" + lines("{t},{a}") + "\nf,gain\n" + lines("{i},{b}"),
            "header",
            1,
            lambda s: np.array_equal(s.values, WAVES[:1]),
        ),
    ],
    ids=["decimal", "day_first", "layout", "value_column", "header"],
)
def test_what_is_ambiguous_names_the_choice(tmp_path, text, option, value, check):
    with pytest.raises(AmbiguousFileError, match=option.replace("_", " ")) as caught:
        load(tmp_path, text)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.option == option
    assert value in error.choices
    assert str(error).startswith("data.csv: ")
    assert check(load(tmp_path, text, **{option: value}))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("time,a,b\n", "No rows of numbers"),
        (after_line(WIDE, 1, "-0.01,oops,2,3\n"), r'Row 2, column "Größe µ", holds "oops"'),
        (after_line(WIDE, 9, "0.075,1,<0.1,3\n"), r'Row 10, column "b", holds "<0.1"'),
        (WIDE + "0.6,1,2,err\n", r'Row 62, column "c"'),
        ("a\n1.5\n2.5\noops\n" + lines("{a}"), "Row 4"),
        (after_line(WIDE, 3, "0.015,1,-Inf,3\n"), r'Row 4, column "b".*infinite'),
        (after_line(WIDE, 3, "0.015,1,5,2.5,3.5\n"), "Row 4 has 5 cells"),
        (after_line(lines("{t} {a} {b}"), 3, "0.025 1\n"), "Row 4 has 2 cells"),
        (LONG + "".join(LONG.splitlines(True)[1:40]), "as row .* of the same series"),
        (ROWS.replace(f",{WAVES[1, 7]},", ",oops,"), "Row 3"),
        ("time,a\n" + lines("2024-02-28 10:{i:02d},{a}") + "2024-02-30 10:00,1\n", "not a date"),
        ('{"a": [1,\n2,\n3', "not valid JSON at line 3"),
        (bytes(range(256)) * 4, "not text"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_a_fault_is_placed(tmp_path, text, message):
    with pytest.raises(TroutError, match=rf"^data\.csv: .*{message}"):
        load(tmp_path, text)


def test_gaps_and_tails_are_nan(tmp_path):
    rows = load(tmp_path, "1,5,2,6,3,7,4,8\n2,,3,7,4,8,5,9\n5,1,4,1,5,9\n")
    assert np.argwhere(np.isnan(rows.values)).tolist() == [[1, 1], [2, 6], [2, 7]]
    single = load(tmp_path, "a\n1.5\n\n2.5\n0.5\n")
    assert_array_equal(single.values, [[1.5, np.nan, 2.5, 0.5]])
    dated = load(tmp_path, "date,a\n2024-01-01,NA\n2024-01-02,2\n2024-01-03,1\n2024-01-04,\n")
    assert_array_equal(dated.values, [[np.nan, 2, 1, np.nan]])


def test_sentinels_are_pointed_out_and_can_be_gaps(tmp_path):
    text = WIDE + "0.6,-9999,OVER,1\n"
    assert "-9999 is read as a number" in " ".join(load(tmp_path, text, missing="over").notes)
    assert np.isnan(load(tmp_path, text, missing="-9999,OVER").values[:, -1]).tolist() == [1, 1, 0]


def test_uneven_times_are_kept_in_seconds(tmp_path):
    signals = load(tmp_path, "t (ms),a\n0,5\n10,3\n40,4\n45,1\n")
    assert (signals.sample_rate, signals.time_unit) == (None, "s")
    assert_allclose(signals.times, [[0, 0.01, 0.04, 0.045]])


def test_rows_out_of_order_are_sorted_and_sweeps_are_split(tmp_path):
    for text in (WIDE, LONG):
        head, *rows = text.splitlines(keepends=True)
        for order in (rows[::-1], np.random.default_rng(1).permutation(rows)):
            signals = load(tmp_path, head + "".join(order))
            assert_array_equal(signals.values[[signals.names.index(n) for n in NAMES]], WAVES)
    assert_waves(load(tmp_path, "".join("time,v\n" + lines(f"{{t}},{{{k}}}") for k in "abc")))


def test_a_ramp_among_its_like_is_a_signal(tmp_path):
    assert load(tmp_path, "s1,s2,s3\n" + lines("{i},{a},{b}")).names == ("s1", "s2", "s3")


def test_a_long_table_is_few_long_series(tmp_path):
    values = np.random.default_rng(0).normal(size=(31050, 8)).round(3)
    np.savetxt(tmp_path / "a.txt", np.column_stack([np.arange(31050) / 250, values]), "%.3f")
    signals = load_signals(tmp_path / "a.txt")
    assert_array_equal(signals.values, values.T)
    assert signals.sample_rate == 250


@pytest.mark.parametrize("wanted", [["b", "c"], "b,c", "3-4", "3-", [3, "C"]])
def test_columns_by_name_or_position(tmp_path, wanted):
    assert_array_equal(load(tmp_path, WIDE, columns=wanted).values, WAVES[1:])
    together = load(tmp_path, WIDE, channels=wanted)
    assert_array_equal(together.values, [WAVES[1:]])
    assert (together.names, together.channel_names) == (("data",), ("b", "c"))


def test_three_axes_in_long_form_are_channels(tmp_path):
    text = "id,t,ax,ay,az\n" + lines("p,{t},{a},{b},{c}") + lines("q,{t},{c},{b},{a}")
    assert_array_equal(load(tmp_path, text).values, [WAVES, WAVES[::-1]])
    assert load(tmp_path, text, columns="ax,az").names == ("p ax", "p az", "q ax", "q az")


def test_two_columns_can_name_a_series(tmp_path):
    pairs = [("p", "1", "a"), ("p", "2", "b"), ("q", "1", "c")]
    text = "subject,trial,t,v\n" + "".join(lines(f"{s},{n},{{t}},{{{v}}}") for s, n, v in pairs)
    signals = load(tmp_path, text)
    assert_waves(signals)
    assert signals.names == ("p 1", "p 2", "q 1")


def test_options_override_the_guesses(tmp_path):
    assert load(tmp_path, WIDE, sample_rate=7).sample_rate == 7
    assert load(tmp_path, WIDE, time_unit="ms").sample_rate == 100_000
    assert load(tmp_path, WIDE, time_column="none").sample_rate is None
    assert load(tmp_path, WIDE, layout="rows").values.shape[0] == COUNT
    assert load(tmp_path, lines("{a}:{b}"), separator=":").values.shape == (2, COUNT)
    assert load(tmp_path, "7,3\n" + lines("{a},{b}"), header=1).names == ("7", "3")
    assert load(tmp_path, "0,1,2\n" + lines("{a},{b},{c}"), header=0).values.shape == (3, 61)
    assert load(tmp_path, "š\n1\n3\n2".encode("cp852"), encoding="cp852").names == ("š",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layout": "wide"}, '"columns", "rows" and "long"'),
        ({"sample_rate": 0}, "above zero"),
        ({"samplerate": 5}, "Did you mean sample_rate"),
        ({"columns": "d"}, 'no column "d"'),
        ({"columns": 0}, "position from 1"),
        ({"encoding": "klingon"}, "character set"),
        ({"header": 500}, "only 61 rows"),
        ({"columns": "b", "channels": "c"}, "only one"),
    ],
)
def test_bad_options(tmp_path, options, message):
    with pytest.raises(TroutError, match=message):
        load(tmp_path, WIDE, **options)


def test_options_are_plain_and_explained():
    options = ReadOptions(columns=["a", np.int64(2)], sample_rate=np.float32(2))
    assert ReadOptions(**json.loads(json.dumps(asdict(options)))) == options
    assert all(option.metadata["help"].endswith(".") for option in fields(options))


@pytest.mark.parametrize("text", [WIDE, ROWS, LONG], ids=["columns", "rows", "long"])
def test_inspection_shows_the_rows_and_guesses_that_repeat_the_reading(tmp_path, text):
    path = write(tmp_path, text.replace(",", ";"))
    inspection = inspect_files(path)
    assert inspection.rows[1] == tuple(text.splitlines()[1].split(",")[:20])
    assert (inspection.guesses["separator"], inspection.guesses["header"]) == ("semicolon", 1)
    assert inspection.choices["columns"] == tuple(text.splitlines()[0].split(","))
    assert_waves(load_signals(path, **inspection.guesses))


def test_a_year_in_each_row(tmp_path):
    values = WAVES[0].reshape(5, 12)
    text = "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n"
    signals = load(tmp_path, text + "".join(f"200{i},{joined(v)}\n" for i, v in enumerate(values)))
    assert_array_equal(signals.values, values)
    assert signals.names[0] == "2000"
