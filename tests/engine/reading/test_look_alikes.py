"""Headings that look like samples, signals that look like axes, and clocks that look uneven."""

import os

import numpy as np
import pytest
import scipy.io
import soundfile
from numpy.testing import assert_allclose
from planted_files import COUNT, WAVES, assert_waves, joined, lines, load, write

from trout_engine import TroutError, load_signals, prepare

STEPS = np.arange(COUNT)
A, B, C = WAVES


def table(header, *columns):
    return "".join(f"{row}\n" for row in [*header, *map(joined, zip(*columns, strict=True))])


def clock(pattern, start, step):
    moments = np.datetime64(f"2024-01-01T{start}") + step * STEPS
    return [moment.strftime(pattern) for moment in moments.tolist()]


TIMED = lines("{t},{a},{b}").splitlines(keepends=True)

# Each case: the text of the first two waves, their names if they matter, and the sample rate.
TWO_WAVES = {
    "sample counts under the names": (f"sec,a,b\n,{COUNT},{COUNT}\n" + "".join(TIMED), "a|b", 100),
    "sample counts, no time": (f"a,b\n{COUNT},{COUNT}\n" + lines("{a},{b}"), "a|b", None),
    "counts of a long file": ("a,b\n900000,900000\n" + lines("{a},{b}"), "a|b", None),
    "replicates under a merged cell": (
        "Time (ms),Drug,\n,1,2\n" + lines("{ms},{a},{b}"),
        "1|2",
        100,
    ),
    "doses as names": (",0.1,10\n" + "".join(TIMED), "0.1|10", 100),
    "numbers as names": ("101,102\n" + lines("{a},{b}"), "101|102", None),
    "names over symbols": ("Time,Force,Pos\nt,F,x\ns,N,m\n" + "".join(TIMED), "Force|Pos", 100),
    "single quotes": ("'sample #','I','V5'\n" + lines("{i},{a},{b}"), "I|V5", None),
    "milliSec": ("milliSec,a,b\n" + lines("{ms},{a},{b}"), "a|b", 100),
    "mS": ("time_mS,a,b\n" + lines("{ms},{a},{b}"), "a|b", 100),
    "per cent of a cycle": ("Time (%),a,b\n" + "".join(TIMED), "a|b", None),
    "second clock": ("time,uptm,a,b\n" + lines("{t},{ms},{a},{b}"), "a|b", 100),
    "one setting in a column": (table(["gain,a,b"], [7, *[""] * (COUNT - 1)], A, B), "a|b", None),
    "logged event": (
        "".join(["time,a,b,event\n", *TIMED[:9], "0.084,,,blink\n", *TIMED[9:]]),
        "a|b",
        100,
    ),
    "12-hour clock": (table(["time,a,b"], clock("%I:%M:%S", "12:30:00", 60), A, B), "a|b", 1 / 60),
    "16-bit clock": (table(["ms,a,b"], (65300 + 10 * STEPS) % 2**16, A, B), "a|b", 100),
    "rounded times": (table(["time,a,b"], np.round(0.0004 + STEPS / 590, 3), A, B), "a|b", 590),
    "time in a row": (
        table(
            ["Cycle," + joined(STEPS + 1)], ["Time [ms]", "a", "b"], *np.array([10 * STEPS, A, B]).T
        ),
        "a|b",
        100,
    ),
    "blocks": (lines("{t} {a}") + "\n\n" + lines("{t} {b}"), None, 100),
    "serial monitor": (lines("10:00:00.{ms:03d} -> {a},{b}"), None, 100),
    "labels": (lines("ax:{a}, ay:{b}"), "ax|ay", None),
    "labels after a stamp": (lines("10:00:00.{ms:03d} -> ax={a} ay={b}"), "ax|ay", 100),
    "labels in turns": (lines("x: {a}\ny: {b}"), None, None),
    "python lists": (f"{A.tolist()}\n{B.tolist()}\n", None, None),
    "printed arrays": (f"[{joined(A, ' ')}]\n[{joined(B, ' ')}]\n", None, None),
    "matlab rows": (f"{joined(A, ' ')};\n{joined(B, ' ')};\n", None, None),
    "currency": ("a,b\n" + lines("{a},${b}"), "a|b", None),
}


@pytest.mark.parametrize("case", TWO_WAVES)
def test_only_the_samples_are_read(tmp_path, case):
    text, names, rate = TWO_WAVES[case]
    signals = load(tmp_path, text)
    assert_waves(signals, 2)
    assert names in (None, "|".join(signals.names))
    assert signals.times is None
    assert signals.sample_rate == (rate and pytest.approx(rate, rel=0.01))


@pytest.mark.parametrize(
    ("header", "axes", "signals"),
    [
        (["Time (s),Voltage (V),Current (A)"], [STEPS / 10], [STEPS * 0.013, A]),
        (["sine,up,down"], [], [A, STEPS / 2, 90 - STEPS / 2]),
        (["a,b,c"], [], [STEPS + 1, A, B]),
        (["saw,sine"], [], [STEPS % 20, A]),
        ([], [], [A, STEPS / 2, B]),
        (["a,b,c,d"], [], [A, B, C, np.cumsum(STEPS + 1)]),
        ([], [], np.cumsum([STEPS % 3 + 1, STEPS % 2, STEPS % 3], axis=1)),
    ],
)
def test_ramps_are_signals_where_no_axis_is_expected(tmp_path, header, axes, signals):
    assert_allclose(load(tmp_path, table(header, *axes, *signals)).values, signals)


def test_two_short_rows_lose_no_values(tmp_path):
    assert load(tmp_path, "p,1.0,1.5,1.2,0.4,0.1\nq,0.0,0.5,1.4,1.4,0.4\n").values.shape == (2, 5)
    assert load(tmp_path, ",2,4,5,6,8\n0,2,3,5,8,10\n").values.shape == (2, 6)


def test_a_count_under_an_unknown_name_says_how_to_read_it(tmp_path):
    text = "time,pkt,wave\n" + lines("{t},{i},{a}")
    assert 'If "pkt" is a signal, list it under columns.' in load(tmp_path, text).notes
    assert load(tmp_path, text, columns="pkt,wave").names == ("pkt", "wave")


def test_settings_over_the_samples_get_a_note_whose_advice_works(tmp_path):
    text = "70000.5,81000.5\n32.0,64.0\n" + lines("{a},{b}")
    assert any("set the header row to 2." in note for note in load(tmp_path, text).notes)
    assert_waves(load(tmp_path, text, header=2), 2)


def test_dropped_samples_are_not_taken_for_rounding(tmp_path):
    kept = np.delete(STEPS, [20, 21, 23, 25, 27, 29])
    assert load(tmp_path, table(["time,a"], kept / 1000, A[kept])).times is not None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("oops,1,2,3,2,1,0,0\n0,0,1,2,3,2,1,0\n5,1,5,1,5,1,5,1\n", 'Row 1, column 1, holds "oops"'),
        ("3,1.2\n" + lines("{a},{b},{c}"), "Row 1 has 2 cells where most have 3"),
        (lines("x:{a},y:{b}") + "y:1,x:2\n" + lines("x:{a},y:{b}"), f"Row {COUNT + 1}"),
        ("Dear all,\nsee you at 5.\n", "too few numbers"),
    ],
)
def test_faults_are_not_passed_over(tmp_path, text, message):
    with pytest.raises(TroutError, match=message):
        load(tmp_path, text)


def test_a_line_of_settings_over_one_column_is_no_sample(tmp_path):
    assert_waves(load(tmp_path, '"EMG"\n"START"\t0.000\t0.001\n' + lines("{a}")), 1)


def test_names_with_commas_and_remarks(tmp_path):
    names = ("Temp, °C (S/N: 20)", "RH, % (S/N: 20)")
    text = joined(f'"{name}"' for name in (*names, "c")) + "\n" + lines("{a},{b},{c}")
    signals = load(tmp_path, text, columns=joined(names))
    assert (signals.names, signals.unit) == (names, None)


def test_a_last_column_named_y_holds_the_classes(tmp_path):
    header = joined([*(f"X{i}" for i in STEPS), "y"])
    signals = load(tmp_path, table([header], *np.tile(WAVES, (8, 1)).T, [1, 2] * 12))
    assert signals.groups == ("1", "2") * 12


def test_matlab_labels_that_all_differ_are_names(tmp_path):
    content = {"data": WAVES.T, "labels": np.array(["ECG", "EMG", "EDA"]), "Tinterval": 0.01}
    scipy.io.savemat(tmp_path / "a.mat", content)
    signals = load_signals(tmp_path / "a.mat")
    assert (signals.names, signals.groups) == (("ECG", "EMG", "EDA"), None)
    assert signals.sample_rate == 100


def test_file_names_that_are_not_utf8_can_be_saved(tmp_path):
    soundfile.write(tmp_path / "a.wav", A / 4, 100)
    sound = (tmp_path / "a.wav").read_bytes()
    try:
        for name in (b"gr\xfcn/m\xe4.wav", b"rot/\xf6l.wav", b"rot/\xe9.pdf"):
            write(tmp_path / "all", sound, os.fsdecode(name))
    except (OSError, UnicodeError):
        pytest.skip("this file system takes only valid names")
    signals = load_signals(tmp_path / "all")
    assert (signals.names, signals.groups) == (("mä", "öl"), ("grün", "rot"))
    assert 'Left out "é.pdf": not data files.' in signals.notes


def test_lengths_take_the_words_for_units_that_files_use(tmp_path):
    signals = load(tmp_path, "days,a\n" + lines("{i},{a}"))
    assert prepare(signals, window="240 hours").values.shape == (COUNT // 10, 10)
