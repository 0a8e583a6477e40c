"""The same three series, in the shapes that instruments and programs give their exports."""

import pytest
from planted_files import COUNT, WAVES, assert_waves, joined, lines, load

ABC = ("a", "b", "c")
LVM_SEGMENT = (
    "Channels\t2\t\nDelta_X\t0,01\t0,01\n***End_of_Header***\t\t\nX_Value\ta\tb\tComment\n"
)
LVM_ROWS = lines("\t{a}\t{b}", ",").splitlines(keepends=True)

# Each case: the text, the series' names (or how many there are), and the sample rate.
IN_COLUMNS = {
    "bare": (lines("{a},{b},{c}"), 3, None),
    "one column": (lines("{a}"), 1, None),
    "one column, decimal commas": ("Wert\n" + lines("{a}", ","), ("Wert",), None),
    "one bare column, decimal commas": (lines("{a}", ","), 1, None),
    "bare with time": (lines("{t:.4e} {a} {b} {c}"), 3, 100),
    "bare with counter": (lines("{n}\t{a}\t{b}"), 2, None),
    "spaces and decimal commas": ("t a b\n" + lines("{t} {a} {b}", ","), ("a", "b"), 100),
    "quoted decimal commas": ("t,a\n" + lines('"{t}"|"{a}"', ",").replace("|", ","), ("a",), 100),
    "comma and tab": ("time,\ta,\tb\n" + lines("{t},\t{a},\t{b}"), ("a", "b"), 100),
    "bars": ("| t | a |\n|---|---|\n" + lines("| {t} | {a} |"), ("a",), 100),
    "fixed width": (
        "  Time (ms)   U (V)   I (A)\n" + lines("{ms:8d} {a:10.4f} {b:10.4f}"),
        ("U (V)", "I (A)"),
        100,
    ),
    "fortran": (lines("{t:.5E} {a:.5E}").replace("E", "D"), 1, 100),
    "numpy savetxt": ("# t a b c\n" + lines("{t:.18e} {a:.18e} {b:.18e} {c:.18e}"), ABC, 100),
    "pandas index": (",a,b,c\n" + lines("{i},{a},{b},{c}"), ABC, None),
    "pandas twice": (",Unnamed: 0,a,b,c\n" + lines("{i},{i},{a},{b},{c}"), ABC, None),
    "pandas numbered": (",0,1,2\n" + lines("{i},{a},{b},{c}"), ("0", "1", "2"), None),
    "pandas numbered, no index": ("0,1,2\n" + lines("{a},{b},{c}"), ("0", "1", "2"), None),
    "pandas timedelta": (",a\n" + lines("0 days 00:00:00.{ms:03d},{a}"), ("a",), 100),
    "r write.csv": ('"","a","b","c"\n' + lines('"{n}",{a},{b},{c}'), ABC, None),
    "r write.table": ('"a" "b" "c"\n' + lines('"{n}" {a} {b} {c}'), ABC, None),
    "r write.csv2": ('"";"V1";"V2"\n' + lines('"{n}";{a};{b}', ","), ("V1", "V2"), None),
    "numbers as names": ("time,101,7,33\n" + lines("{t},{a},{b},{c}"), ("101", "7", "33"), 100),
    "numbers as names, dates": (
        "when,5,3\n" + lines("2024-03-01 10:{i:02d}:00,{a},{b}"),
        ("5", "3"),
        1 / 60,
    ),
    "time last": ("a,b,c,time_ms\n" + lines("{a},{b},{c},{ms}"), ABC, 100),
    "x y z": ("x,y,z\n" + lines("{a},{b},{c}"), ("x", "y", "z"), None),
    "thermocouples": ("t/s,T1,T2\n" + lines("{t},{a},{b}"), ("T1", "T2"), 100),
    "reaction time": ("trial,reaction time\n" + lines("{n},{a}"), ("reaction time",), None),
    "unix ms": ("timestamp,a\n" + lines("1700000000{ms:03d},{a}"), ("a",), 100),
    "iso with zone": ("ts,a\n" + lines("2024-03-01T10:00:00.{ms:03d}+01:00,{a}"), ("a",), 100),
    "date and clock": ("Datum;Zeit;a\n" + lines("01/02/2024;10:00:{i:02d};{a}"), ("a",), 1),
    "calendar": ("year,month,day,hour,minute,a\n" + lines("2024,3,1,5,{i},{a}"), ("a",), 1 / 60),
    "stopwatch": ("Elapsed,a\n" + lines("0:00.{ms:03d},{a}"), ("a",), 100),
    "with a label": ("t,a,b,state\n" + lines("{t},{a},{b},rest"), ("a", "b"), 100),
    "wavelengths": ("Wavelength (nm),a,b\n" + lines("4{i:02d},{a},{b}"), ("a", "b"), None),
    "pairs": ("t1,a,t2,b\n" + lines("{t},{a},{t},{b}"), ("a", "b"), 100),
    "totals": ("t,a,b\n" + lines("{t},{a},{b}") + "Total,1.5,2.5\n", ("a", "b"), 100),
    "footer": ("t,a,b\n" + lines("{t},{a},{b}") + "\nSamples,60\nEnd of file\n", ("a", "b"), 100),
    "units in the cells": ("time,a,b\n" + lines("{ms} ms,{a},{b} V"), ("a", "b"), 100),
    "two decimal marks": (
        "time;a;b\n" + lines("{t:.2f};{a};{b}", ",").replace("\n0,", "\n0."),
        ("a", "b"),
        100,
    ),
    "buoy": (
        "#YY MM DD hh mm WSPD\n#yr mo dy hr mn m/s\n" + lines("2024 01 01 00 {i:02d} {a}"),
        ("WSPD",),
        1 / 60,
    ),
    "classes under the names": ("time,a,b,c\ngroup,x,x,y\n" + lines("{t},{a},{b},{c}"), ABC, 100),
    "inch mark": ('Disk 5" wide\nt,a\n' + lines("{t},{a}"), ("a",), 100),
    "two-line header cell": ('"Time\n(ms)","a"\n' + lines("{ms},{a}"), ("a",), 100),
    "arduino monitor": (lines("12:00:00.{ms:03d} -> {a} {b}"), 2, 100),
    "lecroy": (
        "LECROYWR,1,Waveform\nSegments,1,SegmentSize,60\nSegment,TrigTime,TimeSinceSegment1\n"
        "#1,01-Jan-2024 00:00:00,0\nTime,Ampl\n" + lines("{t},{a}"),
        ("Ampl",),
        100,
    ),
    "siglent": (
        "Record Length,Analog:60\nSample Interval,CH1:0.01\nVertical Units,CH1:V\n"
        "Horizontal Scale,0.5\nSource,CH1\nSecond,Volt\n" + lines("{t},{a}"),
        ("CH1",),
        100,
    ),
    "picoscope": (
        "Time;Channel A;Channel B\n(ms);(V);(mV)\n\n" + lines("{ms};{a};{b}", ","),
        ("Channel A", "Channel B"),
        100,
    ),
    "rohde": ("in s,C1 in V,C2 in V\n" + lines("{t},{a},{b}"), ("C1 in V", "C2 in V"), 100),
    "yokogawa": (
        '"Model","DLM"\n"TraceName","CH1","CH2"\n"BlockSize",60,60\n"VUnit","V","V"\n'
        '"SampleRate",100.0,100.0\n"HResolution",1.0E-02,1.0E-02\n"HUnit","s","s"\n'
        '"Date","2024/01/01","2024/01/01"\n"Time","10:00:00","10:00:00"\n\n' + lines(",{a},{b}"),
        ("CH1", "CH2"),
        100,
    ),
    "instek": (
        "Memory Length,60,\nTrigger Level,0.5,\nSource,CH1,\nVertical Units,V,\n"
        "Sampling Period,1.0e-02,\nWaveform Data,\n" + lines("{a},"),
        1,
        100,
    ),
    "digilent": (
        "#Digilent WaveForms\n#Sample rate: 100Hz\n#Samples: 60\n\nTime (s),Channel 1 (V)\n"
        + lines("{t},{a}"),
        ("Channel 1 (V)",),
        100,
    ),
    "campbell": (
        '"TOA5","Site","CR1000","123","Std.1","CPU:a.CR1","9","Fast"\n'
        '"TIMESTAMP","RECORD","a","b"\n"TS","RN","Deg C","W/m2"\n"","","Avg","Smp"\n'
        + lines('"2024-06-01 00:00:{i:02d}",{n},{a},{b}'),
        ("a", "b"),
        1,
    ),
    "hobo": (
        '"Plot Title: 123"\n"#","Date Time, GMT-05:00","Temp, °C","Coupler Attached"\n'
        + lines("{n},06/13/24 01:{i:02d}:00 PM,{a},"),
        ("Temp, °C",),
        1 / 60,
    ),
    "labchart": (
        "Interval=\t0.01 s\nExcelDateTime=\t4.5e+04\t1/1/2024 10:00:00\nTimeFormat=\tStartOfBlock\n"
        "ChannelTitle=\tECG\tPulse\nRange=\t10.000 V\t2.000 V\n" + lines("{t}\t{a}\t{b}"),
        ("ECG", "Pulse"),
        100,
    ),
    "biopac": (
        "run.acq\n10 msec/sample\n2 channels\nECG\nmV\nEDA\nmicrosiemens\nCH1\tCH2\t\n"
        + lines("{a}\t{b}\t"),
        ("CH1", "CH2"),
        100,
    ),
    "physionet csv": (
        "'Elapsed time','MLII','V5'\n'hh:mm:ss.mmm','mV','mV'\n" + lines("'0:00.{ms:03d}',{a},{b}"),
        2,
        100,
    ),
    "opensignals": (
        '# OpenSignals\n# {"dev": {"sampling rate": 100, "resolution": [4, 10]}}\n# EndOfHeader\n'
        + lines("{i}\t{a}\t{b}\t"),
        2,
        100,
    ),
    "motion capture": (
        "Trajectories\n100\n,,Knee,,Hip\nFrame,Sub Frame,X,Y,X\n,,mm,mm,mm\n"
        + lines("{n},0,{a},{b},{c}"),
        ("Knee X", "Y", "Hip X"),
        100,
    ),
    "labview segments": (
        "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\t\n\n"
        + "".join([LVM_SEGMENT, *LVM_ROWS[:30], "\n", LVM_SEGMENT, *LVM_ROWS[30:]]),
        ("a", "b"),
        100,
    ),
    "ini preamble": ("[Setup]\nfs = 0.1 kHz\ngain = 5\n[Data]\n" + lines("{a};{b}"), 2, 100),
    "rate above a column": ("Sample Rate (Hz),100\n" + lines("{a}"), 1, 100),
    "settings as wide as the data": ("Gain,5\nOffset,0.5\n" + lines("{t},{a}"), 1, 100),
    "a small table first": ("lo,hi\n1,2\n\ntime,a,b\n" + lines("{t},{a},{b}"), ("a", "b"), 100),
    "filter is no rate": ("Notch frequency: 50 Hz\nHeart rate: 60\na\n" + lines("{a}"), 1, None),
}


def in_rows(pattern, separator=","):
    rows = (pattern.format(k=k, g="uuv"[k], v=joined(WAVES[k], separator)) for k in range(3))
    return "".join(f"{row}\n" for row in rows)


def header(pattern):
    return ",".join(pattern.format(i=i, n=i + 1, t=i / 100, ms=10 * i) for i in range(COUNT)) + "\n"


NAMED, GROUPS = ("s0", "s1", "s2"), ("u", "u", "v")
IN_ROWS = {
    "bare": (in_rows("{v}"), 3, None, None),
    "spaces": (in_rows("{v}", "  "), 3, None, None),
    "names": (in_rows("s{k},{v}"), NAMED, None, None),
    "names with hashes": (in_rows("#{k},{v}"), ("#0", "#1", "#2"), None, None),
    "name and group": (
        "name,group," + header("t{i}") + in_rows("s{k},{g},{v}"),
        NAMED,
        GROUPS,
        None,
    ),
    "label last": (header("x{n}")[:-1] + ",label\n" + in_rows("{v},{g}"), 3, GROUPS, None),
    "numbered header": ("id," + header("{i}") + in_rows("s{k},{v}"), NAMED, None, None),
    "pandas": ("," + header("{i}") + in_rows("{k},{v}"), ("0", "1", "2"), None, None),
    "pandas, no index": (header("{i}") + in_rows("{v}"), 3, None, None),
    "times above": ("name," + header("{t}") + in_rows("s{k},{v}"), NAMED, None, 100),
    "times with a unit": ("name," + header("{ms} ms") + in_rows("s{k},{v}"), NAMED, None, 100),
    "clock above": ("site," + header("10:{i:02d}") + in_rows("s{k},{v}"), NAMED, None, 1 / 60),
    "a day in each row": (
        "date," + header("00:{i:02d}") + in_rows("2024-01-1{k},{v}"),
        ("2024-01-10", "2024-01-11", "2024-01-12"),
        None,
        1 / 60,
    ),
    "covariate": (
        "id,age," + header("V{n}") + in_rows("1{k},3{k}.5,{v}"),
        ("10", "11", "12"),
        None,
        None,
    ),
    "rate above": ("Sample rate,100\n" + in_rows("s{k},{v}"), NAMED, None, 100),
    "mean below": (in_rows("s{k},{v}") + f"Mean,{joined(WAVES.mean(0))}\n", NAMED, None, None),
}


def long(pattern, by_time=False):
    pairs = [(k, i) for k in range(3) for i in range(COUNT)]
    rows = (
        pattern.format(k=k, g="uuv"[k], i=i, t=i / 100, v=WAVES[k, i], row=row)
        for row, (k, i) in enumerate(sorted(pairs, key=lambda pair: pair[by_time]))
    )
    return "".join(f"{row}\n" for row in rows)


LONG = {
    "plain": ("id,time,value\n" + long("s{k},{t},{v}"), NAMED, None, 100),
    "group": ("value,arm,time,who\n" + long("{v},{g},{t},s{k}"), NAMED, GROUPS, 100),
    "by time": ("time,sensor,temp\n" + long("{t},s{k},{v}", True), NAMED, None, 100),
    "numbered by time": ("t,Rat,mass\n" + long("{t},{k},{v}", True), ("0", "1", "2"), None, 100),
    "no header": (long("s{k},{t},{v}"), NAMED, None, 100),
    "no header, numbered": (long("{k},{t},{v}"), ("0", "1", "2"), None, 100),
    "no time": ("series,y\n" + long("s{k},{v}"), NAMED, None, None),
    "sample numbers": ("trial,sample,uV\n" + long("s{k},{i},{v}"), NAMED, None, None),
    "melted": (",time,variable,value\n" + long("{row},{t},s{k},{v}"), NAMED, None, 100),
    "dates": ("unique_id,ds,y\n" + long("s{k},2024-01-01 00:{i:02d},{v}"), NAMED, None, 1 / 60),
    "own clocks": ("subject,time (s),x\n" + long("s{k},{row},{v}"), NAMED, None, 1),
    "covariate": ("id,wt,time,conc\n" + long("s{k},7{k}.5,{t},{v}"), NAMED, None, 100),
}


def check(signals, names, rate):
    assert_waves(signals, names if isinstance(names, int) else len(names))
    assert isinstance(names, int) or signals.names == names
    assert signals.sample_rate == (rate and pytest.approx(rate))
    assert signals.times is None


@pytest.mark.parametrize("case", IN_COLUMNS)
def test_series_in_columns(tmp_path, case):
    text, names, rate = IN_COLUMNS[case]
    check(load(tmp_path, text), names, rate)


@pytest.mark.parametrize("case", IN_ROWS)
def test_series_in_rows(tmp_path, case):
    text, names, groups, rate = IN_ROWS[case]
    signals = load(tmp_path, text)
    check(signals, names, rate)
    assert signals.groups == groups


@pytest.mark.parametrize("case", LONG)
def test_long_form(tmp_path, case):
    text, names, groups, rate = LONG[case]
    signals = load(tmp_path, text)
    check(signals, names, rate)
    assert signals.groups == groups
