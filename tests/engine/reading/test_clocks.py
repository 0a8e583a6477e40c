"""One clock: late starts and pauses are gaps, and a file's date and time reach the tables."""

import struct
from datetime import UTC, datetime, timedelta

import edfio
import h5py
import mne
import numpy as np
import pytest
import recorder_files as files
import soundfile
from nptdms import ChannelObject, TdmsWriter
from numpy.testing import assert_allclose, assert_array_equal
from planted_files import write
from recorder_files import COUNTS, LENGTH, marks, said

from trout_engine import analyse, load_signals, prepare
from trout_engine.diagnostics import series_table
from trout_engine.export import load_analysis, save_analysis

NEW_YEAR = datetime(2024, 1, 1, tzinfo=UTC)
STAGGERED = [("BHE", 1, COUNTS[0]), ("BHN", 3, COUNTS[1]), ("BHZ", 0, COUNTS[2])]


def with_gap(values, at, size):
    return np.insert(np.array(values, float), [at] * size, np.nan, axis=-1)


def staggered():
    rows = [with_gap(values, 0, 40 * second) for _, second, values in STAGGERED]
    return np.array([with_gap(row, len(row), LENGTH + 120 - len(row)) for row in rows])


def assert_stretches_agree(path, *stretches, **options):
    whole = load_signals(path, **options)
    for start, stop in stretches:
        part = load_signals(path, start=start, stop=stop, **options)
        assert_array_equal(part.values, whole.values[:, start:stop])
        assert marks(part) == [
            (at - start, text) for at, text in marks(whole) if start <= at < stop
        ]
        if whole.start_times:
            elapsed = part.start_times[0] - whole.start_times[0]
            assert elapsed == timedelta(seconds=start / whole.sample_rate)


@pytest.mark.parametrize("writer", [files.miniseed, files.slist])
def test_channels_that_start_late_begin_with_a_gap(tmp_path, writer):
    path = writer(tmp_path / "a", STAGGERED)
    signals = load_signals(path)
    assert_array_equal(signals.values, staggered())
    assert (
        len({recording for recording, _ in signals.origins}) == len(set(signals.start_times)) == 1
    )
    assert "one clock" in said(signals)
    assert_array_equal(load_signals(path, channels="all").values, [staggered()])
    assert_stretches_agree(path, (100, 300))


def dated_sac(path, channel, second, values, station="ANMO"):
    data = bytearray(files.sac(path).read_bytes())
    struct.pack_into("<6i", data, 280, 2024, 1, 0, 0, second, 0)
    data[440:448], data[600:603] = station.ljust(8).encode(), channel.encode()
    path.write_bytes(data[:632] + values.astype("<f4").tobytes())


def test_the_files_of_one_station_share_a_clock(tmp_path):
    for trace in STAGGERED:
        dated_sac(tmp_path / f"{trace[0]}.sac", *trace)
    signals = load_signals(tmp_path)
    assert_array_equal(signals.values, staggered())
    assert signals.names == ("BHE", "BHN", "BHZ")
    assert signals.start_times == (NEW_YEAR + timedelta(seconds=5),) * 3
    assert [marks(signals, row) for row in range(3)] == [[(at, "P")] for at in (120, 200, 80)]
    assert_array_equal(load_signals(tmp_path, channels="all").values, [staggered()])

    analysis = analyse(tmp_path, cut="windows", window=100, n_clusters=2)
    assert analysis.signals.values.shape[1] == 3
    assert list(analysis.apply(tmp_path).table["mark"]) == list(analysis.signals.events.marks)

    dated_sac(tmp_path / "far.sac", "BHZ", 2, COUNTS[0], "COLA")
    other = load_signals(tmp_path)
    assert other.names == ("BHE", "BHN", "BHZ", "far")
    assert_array_equal(other.values[3, :LENGTH], COUNTS[0])


def test_stations_whose_windows_lie_apart_are_recordings_of_their_own(tmp_path):
    path = files.slist(tmp_path / "a", [("BHZ", 0, COUNTS[0]), ("XXZ", 8, COUNTS[1])])
    path.write_text(path.read_text().replace("ANMO__XXZ", "COLA__BHZ"))
    signals = load_signals(path)
    assert_array_equal(signals.values, COUNTS[:2])
    assert signals.start_times == (NEW_YEAR, NEW_YEAR + timedelta(seconds=8))


def paused_edf(path, stamps, annotations=()):
    """Six records of a second each, of which the last three are stamped otherwise."""
    signal = edfio.EdfSignal(COUNTS[0] * 1.0, 100, physical_range=(-32768, 32767))
    notes = [edfio.EdfAnnotation(*one) for one in annotations]
    recording = edfio.Recording(startdate=NEW_YEAR.date())
    data = edfio.Edf([signal], recording=recording, annotations=notes).to_bytes()
    data = data.replace(b"EDF+C", b"EDF+D").replace(b"+4.5\x15", b"+8.5\x15")
    for old, new in zip((5, 4, 3), stamps[::-1], strict=True):
        data = data.replace(b"+%d\x14\x14" % old, b"+%d\x14\x14" % new)
    return write(path.parent, data, path.name)


def test_a_pause_in_edf_is_a_gap_and_its_annotations_stay_in_place(tmp_path):
    path = paused_edf(tmp_path / "a.edf", (7, 8, 9), [(1.5, None, "a"), (4.5, 0.25, "b")])
    signals = load_signals(path)
    assert_array_equal(signals.values[0], with_gap(COUNTS[0], 300, 400))
    assert [(a.sample, a.duration) for a in signals.annotations] == [(150, None), (850, 25)]
    assert signals.start_times == (datetime(2024, 1, 1),)
    assert_stretches_agree(path, (250, 900), (650, 750), (800, 1000))


def test_a_skip_in_fif_is_a_gap(tmp_path):
    raw = files.fif_recording().set_meas_date(NEW_YEAR)
    raw.set_annotations(mne.Annotations([0.4], [0.8], ["BAD_ACQ_SKIP"]))
    raw.save(tmp_path / "a_raw.fif", buffer_size_sec=0.4, verbose="error")
    signals = load_signals(tmp_path / "a_raw.fif")
    is_skipped = (np.arange(LENGTH) >= 100) & (np.arange(LENGTH) < 300)
    assert_allclose(signals.values, np.where(is_skipped, np.nan, COUNTS / 2**20))
    assert marks(signals) == [(100, "BAD_ACQ_SKIP"), (500, "5")]
    assert signals.start_times[0] == NEW_YEAR + timedelta(seconds=4)
    assert_stretches_agree(tmp_path / "a_raw.fif", (250, 550))


def test_a_brainvision_recording_that_was_resumed(tmp_path):
    path = files.brainvision(tmp_path / "a.vhdr")
    path.with_suffix(".vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
        "Mk1=New Segment,,1,1,0,20240101000000000000\n"
        "Mk2=New Segment,,201,1,0,20240101000001000000\nMk3=Stimulus,S  1,251,20,0\n"
    )
    signals = load_signals(path, columns=3)
    assert_array_equal(signals.values, with_gap(COUNTS[2:], 200, 300))
    assert (signals.annotations[-1].sample, signals.annotations[-1].duration) == (550, 20)
    assert_stretches_agree(path, (150, 600))


def test_biopac_segments_that_were_appended(tmp_path):
    data = files.acq(tmp_path / "a.acq").read_bytes()
    at = data.rindex(b"dose") - 32
    appended = b"".join(
        struct.pack(">I4xh4sQ8xh2s", tick, -1, b"apnd", 1704067200_000 + milliseconds, 2, b"s")
        for tick, milliseconds in ((0, 0), (80, 280))
    )
    counted = data[: at - 37] + struct.pack(">i", 4) + data[at - 33 : at]
    signals = load_signals(write(tmp_path, counted + appended + data[at:], "a.acq"))
    assert_array_equal(signals.values[0], with_gap(files.ACQ_SIGNALS[0], 80, 200))
    assert_array_equal(signals.values[1, :200], with_gap(files.ACQ_SIGNALS[1], 20, 50))
    assert (marks(signals)[-1], signals.start_times[0]) == ((300, "dose"), NEW_YEAR)


def captures(path, *writes):
    with TdmsWriter(path) as writer:
        for second, step, values in writes:
            start = np.datetime64("2024-01-01", "us") + np.timedelta64(round(second * 1e6), "us")
            about = {"wf_start_time": start, "wf_increment": step, "wf_samples": len(values)}
            writer.write_segment([ChannelObject("run", "v", values / 1, about)])
    return path


def test_tdms_captures_that_were_appended(tmp_path):
    first, second, third = COUNTS[0].reshape(3, -1)
    path = captures(tmp_path / "a.tdms", (0, 0.01, first), (2, 0.01, second), (4.5, 0.01, third))
    assert_array_equal(load_signals(path).values[0], with_gap(COUNTS[0], 400, 50))
    assert_stretches_agree(path, (380, 500))

    apart = load_signals(captures(path, (0, 0.01, first), (60, 0.01, second), (62, 0.02, third)))
    assert_array_equal(apart.values, [first, second, third])
    assert apart.rates == (100, 100, 50)
    assert apart.start_times == tuple(NEW_YEAR + timedelta(seconds=at) for at in (0, 60, 62))

    undated = load_signals(captures(path, (0, 0.01, first), (0, 0.01, second)))
    assert_array_equal(undated.values[0], COUNTS[0, :400])


def test_tdms_waveforms_with_an_offset(tmp_path):
    about = {"wf_increment": 0.001}
    channels = {"a": (COUNTS[0], about), "b": (COUNTS[1], about | {"wf_start_offset": 0.025})}
    signals = load_signals(files.tdms(tmp_path / "a.tdms", {"run": channels}))
    assert_array_equal(
        signals.values, [with_gap(COUNTS[0], LENGTH, 25), with_gap(COUNTS[1], 0, 25)]
    )


FAST, SLOW, A, B = ((v, {}) for v in (np.arange(LENGTH) / 1e3, np.arange(LENGTH) / 50, *COUNTS[:2]))


@pytest.mark.parametrize(
    "groups",
    [
        {"run": {"Time": FAST, "force": A, "Time 1": SLOW, "heat": B}},
        {"run": {"force": A, "heat": B, "heat time": SLOW, "force time": FAST}},
        {"Time": {"Untitled": FAST}, "one": {"force": A}, "two": {"heat": B, "time": SLOW}},
    ],
)
def test_each_tdms_channel_finds_its_own_times(tmp_path, groups):
    signals = load_signals(files.tdms(tmp_path / "a.tdms", groups))
    assert (signals.names, signals.rates) == (("force", "heat"), (1000, 50))


def test_columns_with_times_of_their_own_are_joined_on_one_clock(tmp_path):
    rows = [f"{i / 10},{a},{i / 10 + 2},{b}\n" for i, (a, b, _) in enumerate(COUNTS.T)]
    path = write(tmp_path, "time (s),a,time (s),b\n" + "".join(rows))
    assert load_signals(path).origins is None
    joined = load_signals(path, channels="all").values[0]
    assert_array_equal(joined, [with_gap(COUNTS[0], LENGTH, 20), with_gap(COUNTS[1], 0, 20)])


def test_nwb_trials_in_a_pause_are_left_out(tmp_path):
    with h5py.File(path := tmp_path / "a.nwb", "w") as file:
        file.attrs["nwb_version"] = "2.7.0"
        file["session_start_time"] = "2024-01-01T00:00:00+00:00"
        file["acquisition/force/data"] = COUNTS[0]
        file["acquisition/force/timestamps"] = 1 + np.r_[0:300, 1000:1300] / 100
        file["intervals/trials/start_time"] = [2.0, 6, 12]
        file["intervals/trials/stop_time"] = [2.5, 6.5, 12.5]
    signals = load_signals(path)
    assert [(a.sample, a.duration) for a in signals.annotations] == [(100, 50), (400, 50)]
    assert "1 annotation in a pause" in said(signals)
    assert load_signals(path, start=350).start_times == (NEW_YEAR + timedelta(seconds=11.5),)
    labels = write(tmp_path, "5.000000\t5.500000\tlost\n11.000000\t11.500000\tkept\n", "a.txt")
    assert marks(load_signals([path, labels], start=350)) == [(50, "kept")]


def test_sigmf_captures_with_lost_samples_between_them(tmp_path):
    stamps = {0: "2024-01-01T00:00:00Z", 300: "2024-01-01T00:00:00.4Z"}
    found = [{"core:sample_start": at, "core:datetime": text} for at, text in stamps.items()]
    signals = load_signals(files.sigmf(tmp_path / "a.sigmf-meta", "rf32_le", found))
    assert_array_equal(signals.values[0], with_gap(COUNTS[0], 300, 100))
    assert (marks(signals), signals.start_times) == ([(500, "burst")], (NEW_YEAR,))


def test_xdf_streams_and_markers_on_the_recorders_clock(tmp_path):
    eeg = ("eeg", 100, 50 + np.r_[0:300, 500:800] / 100, COUNTS[:2].T)
    pulse = ("pulse", 50, 51 + np.arange(200) / 50, COUNTS[2:, :200].T)
    path = files.xdf(tmp_path / "a.xdf", [eeg, pulse, ("cues", 0, [40, 52, 56], ["on", "go", "x"])])
    signals = load_signals(path)
    assert_array_equal(signals.values, with_gap(COUNTS[:2], 300, 200))
    assert (signals.names, signals.sample_rate, signals.unit) == (("eeg0", "eeg1"), 100, "uV")
    assert marks(signals) == [(200, "go"), (600, "x")]
    both = load_signals(path, variable="all")
    assert_array_equal(both.values[2, :250], with_gap(COUNTS[2, :200], 0, 50))
    assert marks(both, 2)[0] == (100, "go")


def broadcast_wav(path):
    soundfile.write(path, COUNTS[0].astype("i2"), 8000, format="WAV")
    data, chunk = path.read_bytes(), (bytes(320) + b"2024-01-0100:00:00").ljust(602, b"\0")
    body = b"WAVE" + b"bext" + struct.pack("<I", len(chunk)) + chunk + data[12:]
    return write(path.parent, b"RIFF" + struct.pack("<I", len(body)) + body, "a.wav")


def audiomoth(path):
    with soundfile.SoundFile(path, "w", 8000, 1, format="WAV") as sound:
        sound.comment = "Recorded at 01:00:00 01/01/2024 (UTC+1) by AudioMoth"
        sound.write(COUNTS[0].astype("i2"))
    return path


def wfdb_record(path):
    COUNTS[0].astype("<i2").tofile(path.with_name("r.dat"))
    return write(path.parent, "r 1 250 600 00:00:00 01/01/2024\nr.dat 16\n", "r.hea")


def table(header, cell):
    rows = "".join(f"{cell(second)},{value}\n" for second, value in enumerate(COUNTS[0, :50]))
    return lambda path: write(path.parent, f"{header},a\n{rows}")


@pytest.mark.parametrize(
    ("writer", "zone"),
    [
        (files.abf, None),
        (lambda path: files.comtrade(path.with_suffix(".cfg")), None),
        (files.slist, UTC),
        (broadcast_wav, None),
        (audiomoth, UTC),
        (wfdb_record, None),
        (table("when", "2024-01-01 00:00:{:02}".format), None),
        (table("when", "2024-01-01T02:00:{:02}+02:00".format), UTC),
        (table("timestamp", lambda second: 1704067200 + second), UTC),
        (table("timestamp (ms)", lambda second: 1000 * (1704067200 + second)), UTC),
        (table("date", lambda second: 45292 + second / 24), None),
        (table("time", lambda second: 45292 + second / 86400), None),
        (table("Start time,2024/01/01 00:00:00\ntime (s)", str), None),
    ],
)
def test_the_date_and_time_of_the_first_sample(tmp_path, writer, zone):
    assert load_signals(writer(tmp_path / "a")).start_times[0] == NEW_YEAR.replace(tzinfo=zone)


def test_events_carry_their_date_and_time_into_the_tables(tmp_path):
    onsets = np.arange(100, 2900, 200)
    pulses = np.exp(-(((np.arange(3000)[:, None] - onsets) / 6) ** 2)).sum(axis=1)
    noise = np.random.default_rng(0).normal(0, 9, 3000)
    path = files.slist(tmp_path / "a.slist", [("BHZ", 30, np.rint(999 * pulses + noise))])
    analysis = analyse(path, cut="peaks", n_clusters=2, start=400, resample_rate=80)
    save_analysis(analysis, tmp_path / "a.trout")
    tables = [series_table(load_analysis(tmp_path / "a.trout")), analysis.apply(path).table]
    for found in tables:
        seconds = [
            (datetime.fromisoformat(at) - NEW_YEAR).total_seconds() for at in found.mark_time
        ]
        assert_allclose(seconds, 30 + found.mark_seconds, atol=1e-6)
        assert_allclose(seconds[-12:], 30 + onsets[2:] / 40, atol=0.05)


def test_a_logic_analysers_levels_are_held_between_its_edges(tmp_path):
    edges = np.cumsum([0, 2, 50, 2, 30, 4, 90, 2, 7, 2, 41, 2, 60, 6])
    rows = "".join(f"{at / 1e6:.9f},{index % 2}\n" for index, at in enumerate(edges))
    signals = load_signals(write(tmp_path, "Time [s],Channel 0\n" + rows))
    assert (signals.names, signals.values.shape) == (("Channel 0",), (1, len(edges)))
    even = prepare(signals)
    assert even.sample_rate == pytest.approx(5e5)
    levels = np.repeat(np.arange(len(edges) - 1) % 2, np.diff(edges))
    assert np.mean(even.values[0, :-1] != levels[::2]) < 0.03  # odd edges fall between samples
