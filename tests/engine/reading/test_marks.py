"""Marks made in other programs become annotations, and signals never become marks."""

import io
import shutil
import zipfile
from pathlib import Path

import edfio
import numpy as np
import pandas as pd
import pytest
import soundfile

from trout_engine import TroutError, analyse, load_signals
from trout_engine.diagnostics import series_table
from trout_engine.export import apply_to_folder, events_zip

RATE = 1000
NOISE = np.random.default_rng(0).normal(0, 0.1, 4 * RATE)
SPANS = [(500.0, "a", 250.0), (1250.0, "bé", 500.0), (3100.0, "a", 100.0)]
POINTS = [(at, "event", None) for at, _, _ in SPANS]
AUDACITY = "0.500000\t0.750000\ta\n1.250000\t1.750000\tbé\n3.100000\t3.200000\ta\n"
RAVEN = "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tHigh Freq (Hz)"
INTERVALS = [(0, 0.5, ""), (0.5, 0.75, "a"), (0.75, 1.25, " "), (1.25, 1.75, "bé"), (3.1, 3.2, "a")]
GRID = 'File type = "ooTextFile"\nObject class = "TextGrid"\n\n'
SHORT_GRID = GRID + '0\n4\n<exists>\n1\n"IntervalTier"\n"calls"\n0\n4\n5\n'
SHORT_GRID += "".join(f'{a}\n{b}\n"{text}"\n' for a, b, text in INTERVALS)
LONG_GRID = (
    GRID + "xmin = 0\nxmax = 4\ntiers? <exists>\nsize = 2\nitem []:\n  item [1]:\n"
    '    class = "IntervalTier"\n    name = "calls"\n    xmin = 0\n    xmax = 4\n'
    "    intervals: size = 5\n"
    + "".join(
        f'    intervals [{n}]:\n      xmin = {a}\n      xmax = {b}\n      text = "{text}"\n'
        for n, (a, b, text) in enumerate(INTERVALS, 1)
    )
    + '  item [2]:\n    class = "TextTier"\n    name = "clicks"\n    xmin = 0\n    xmax = 4\n'
    '    points: size = 1\n    points [1]:\n      number = 3.5\n      mark = "say ""1"" !"\n'
)
FILES = {
    "song.txt": (AUDACITY, SPANS),
    "song_labels.txt": (AUDACITY.replace(".", ",").replace("a\n", "a\n\\\t10,0\t99,0\n"), SPANS),
    "song.Table.1.selections.txt": (
        f"{RAVEN}\tPeak Freq (Hz)\tSpecies\n"
        + "".join(
            f"{n}\t{view} 1\t1\t{at / RATE}\t{(at + size) / RATE}\t0\t400\t90.5\t{label}\n"
            for n, (at, label, size) in enumerate(SPANS, 1)
            for view in ("Waveform", "Spectrogram")
        ),
        SPANS,
    ),
    "song.TextGrid": (SHORT_GRID, SPANS),
    "long.TextGrid": (LONG_GRID, [*SPANS, (3500.0, 'say "1" !', None)]),
    "song_events.tsv": (
        "onset\tduration\ttrial_type\tresponse_time\n-2\t1\ta\t1\n0.5\t0.25\ta\t0.3\n"
        "1.25\tn/a\tn/a\tn/a\nn/a\t1\ta\t1\n",
        [SPANS[0], POINTS[1]],
    ),
    "samples.csv": ("onset,offset,label\n500,750,a\n1250,1750,bé\n3100,3200,a\n", SPANS),
    "ms.csv": ("Start (ms);Duration (s);Type\n500;0,25;a\n1250;0,5;bé\n3100;0,1;a\n", SPANS),
    "units.csv": ("start,end,type\nms,ms,\n500,750,a\n1250,1750,bé\n3.1 s,3.2 s,a\n", SPANS),
    "clock.csv": ("time,event\n0:00.5,event\n0:01.25,event\n0:00:03.1,event\n", POINTS),
    "times.txt": ("0.5\n1.25\n3.1\n", POINTS),
    "r.csv": ("sample\n500\n1250\n3100\n", POINTS),
}


@pytest.fixture(autouse=True)
def song(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    soundfile.write("in/song.wav", NOISE, RATE)


def write(name, text, encoding="utf-8"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding=encoding)
    return name


def marks_of(signals, series=0):
    return [(a.sample, a.label, a.duration) for a in signals.annotations if a.series == series]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", FILES)
def test_marks_become_annotations_as_files_in_a_folder_and_in_an_archive(name, encoding):
    write(f"in/{name}", FILES[name][0], encoding)
    for given in ([f"in/{name}", "in/song.wav"], "in", shutil.make_archive("all", "zip", "in")):
        signals = load_signals(given)
        assert (signals.names, marks_of(signals)) == (("song",), FILES[name][1])


@pytest.mark.parametrize("name", list(FILES)[:-2])
def test_marks_alone_are_not_read_as_signals(name):
    with pytest.raises(TroutError, match=r"holds marks and no signals.*with its recording"):
        load_signals(write(name, FILES[name][0]))


def test_a_workbook_may_hold_the_marks():
    pd.read_csv(io.StringIO(FILES["samples.csv"][0])).to_excel("in/calls.xlsx", index=False)
    assert marks_of(load_signals("in")) == SPANS


def test_a_recording_finds_the_marks_that_bear_its_name_and_no_others():
    write("in/song_b.txt", AUDACITY)
    write("in/song_2.txt", AUDACITY)
    assert not load_signals("in/song.wav").annotations
    write("in/song.TextGrid", SHORT_GRID[:-20])
    assert "cut off" in " ".join(load_signals("in/song.wav").notes)
    write("in/song.TextGrid", SHORT_GRID)
    assert marks_of(load_signals("in/song.wav")) == SPANS


def test_several_recordings_each_get_their_own():
    for name in ("song_1", "song_10"):
        shutil.copy("in/song.wav", f"in/{name}.wav")
    write("labels/song_1.txt", AUDACITY)
    write("labels/song_7.txt", AUDACITY)
    header = f"{RAVEN}\tBegin Path\tFile Offset (s)\n"
    rows = (
        "1\tS\t1\t1\t1.5\t0\t9\tC:\\x\\song.wav\t1\n2\tS\t1\t6\t6.25\t0\t9\tC:\\x\\song_10.wav\t2\n"
    )
    write("labels/all.txt", header + rows)
    signals = load_signals(["in", "labels"])
    assert (signals.names, signals.groups) == (("song", "song_1", "song_10"), None)
    assert [marks_of(signals, row) for row in range(3)] == [
        [(1000, "event", 500)],
        SPANS,
        [(2000, "event", 250)],
    ]
    assert any("song_7.txt" in note and "match no recording" in note for note in signals.notes)


def test_bids_events_go_to_their_run_and_replace_its_annotations_only_when_given():
    for run in (1, 2):
        edf = edfio.Edf(
            [edfio.EdfSignal(NOISE, RATE)], annotations=[edfio.EdfAnnotation(1, 0, "T")]
        )
        edf.write(f"in/sub-1_task-a_run-{run}_eeg.edf")
    Path("in/song.wav").unlink()
    write("in/sub-1_task-a_run-2_events.tsv", "onset\tduration\tvalue\n2\t0\t7\n")
    write("in/sub-1_task-a_run-2_channels.tsv", "name\tlow\thigh\nC3\t1\t40\n")
    signals = load_signals("in")
    assert [marks_of(signals, row) for row in (0, 1)] == [[(1000, "T", None)], [(2000, "7", None)]]
    assert marks_of(load_signals("in/sub-1_task-a_run-2_eeg.edf")) == [(1000, "T", None)]


def test_tiers_can_be_chosen_and_a_stretch_keeps_its_marks():
    given = ["in/song.wav", write("song.TextGrid", LONG_GRID)]
    assert marks_of(load_signals(given, tiers="calls")) == SPANS
    assert marks_of(load_signals(given, start="1 s", stop="2 s")) == [(250, "bé", 500)]
    given[1] = write("beats.txt", "1\n2\n3\n")
    assert marks_of(load_signals(given, start=1500, stop=2500)) == [(500, "event", None)]


def test_a_plain_table_may_count_on_the_clock_of_its_recording():
    pd.DataFrame({"time (s)": 100 + np.arange(4000) / RATE, "x": NOISE}).to_csv(
        "a.csv", index=False
    )
    for first in (0, 100):
        table = write("b.csv", f"time,label\n{first + 0.5},a\n{first + 1.25},a\n")
        assert marks_of(load_signals(["a.csv", table])) == [(500, "a", None), (1250, "a", None)]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("song_2.txt", AUDACITY, r"song_2.txt.*matches none of \"song_1.wav\""),
        ("song_1.txt", "9.000000\t9.500000\ta\n", "all lie outside the recording"),
        ("m.csv", "onset,offset\n1.5,2\n2.5,2\n", "line 3 ends before it begins"),
        ("m.csv", "onset,offset\n1.5,2\n2.5,3\n2.x,4\n", 'Line 4 has "2.x"'),
        ("m.csv", "file,onset,offset\nx.wav,1,2\ny.wav,1,2\n", 'marks of "x.wav" and "y.wav"'),
        ("m.csv", "onset;offset\n1,250;1,750\n", "thousands mark"),
        ("m.csv", "onset (ms);offset (ms)\n500;750\n1.250;1.750\n", "thousands mark"),
        ("m.txt", AUDACITY.replace("0.500000", "soon"), 'Line 1 has "soon"'),
    ],
)
def test_faulty_marks_say_what_is_wrong(name, text, message):
    with pytest.raises(TroutError, match=message):
        load_signals([shutil.copy("in/song.wav", "song_1.wav"), write(name, text)])


def test_marks_past_the_end_get_a_note_and_times_need_a_rate():
    np.save("song.npy", NOISE[:2000])
    given = ["song.npy", write("song.txt", AUDACITY)]
    with pytest.raises(TroutError, match=r"song\.txt.*Set sample_rate"):
        load_signals(given)
    signals = load_signals(given, sample_rate=RATE)
    assert marks_of(signals) == SPANS[:2]
    assert any("Left out 1 mark outside the recording" in note for note in signals.notes)


EVEN, UNEVEN = np.arange(40) / 10, np.cumsum(np.abs(NOISE[:40]) + 0.001)


@pytest.mark.parametrize("times", [EVEN, UNEVEN])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time,value\n", "{t},{x}"),
        ("time,length\n", "{t},{x}"),
        ("time,x,label\n", "{t},{x},rest"),
        ("time,code\n", "{t},{x}"),
        ("", "{t:.6f}\t{x:.6f}"),
        ("", "{t:.6f}\t{x:.6f}\trest"),
        ("", "{t:.6f}\t{x:.6f}\t{x:.6f}"),
        ("weight\n", "{t}"),
    ],
)
def test_signals_are_never_taken_for_marks(header, row, times):
    lines = [row.format(t=t, x=9 + x) for t, x in zip(times, NOISE, strict=False)]
    signals = load_signals(["in/song.wav", write("song.csv", header + "\n".join(lines))])
    assert not signals.annotations
    assert len(signals.names) > 1


def test_rising_curves_stay_signals():
    for name in ("growth", "growth_b", "growth_times"):
        np.savetxt(f"in/{name}.txt", UNEVEN)
    Path("in/song.wav").unlink()
    assert len(load_signals("in").names) == 3


@pytest.fixture
def taught():
    rows = (f"{at / 10:.6f}\t{at / 10 + 0.1 + at % 2 / 20:.6f}\tx\n" for at in range(1, 37, 3))
    return analyse(["in/song.wav", write("song.txt", "".join(rows))], n_clusters=2).rename(0, "é")


def test_our_exports_come_back_when_given_and_are_left_out_when_not(taught):
    zipfile.ZipFile(io.BytesIO(events_zip(taught))).extractall("in")
    table = series_table(taught)
    table.to_csv("in/labels.csv", index=False)
    written = list(zip(table["mark"], table["cluster_name"], table["duration"], strict=True))
    assert set(table["duration"]) == {100, 150}
    for name in ("song.txt", "song.selections.txt", "labels.csv"):
        assert marks_of(load_signals(["in/song.wav", f"in/{name}"])) == written
    assert marks_of(load_signals(list(Path("in").iterdir()))) == written
    for given in ("in", "in/song.wav"):
        signals = load_signals(given)
        assert (signals.names, signals.annotations) == (("song",), ())


def test_apply_takes_each_recordings_marks_and_sees_when_they_change(taught):
    shutil.copy("in/song.wav", "in/new.wav")
    given = ["in/new.wav", write("marks/new.TextGrid", SHORT_GRID)]
    assert taught.apply(given).table["duration"].tolist() == [250, 500, 100]
    assert apply_to_folder(taught, given, "out").summary["events"].tolist() == [3]
    write("marks/new.TextGrid", SHORT_GRID.replace('"bé"', '""'))
    summary = apply_to_folder(taught, [*given, write("other.txt", AUDACITY)], "out").summary
    assert summary["events"][0] == 2
    assert "matches none" in summary["problem"][1]
