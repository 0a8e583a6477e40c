"""The formats of each field's recorders: values in their units, names, rates and events."""

import numpy as np
import pytest
import recorder_files as files
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal
from planted_files import joined, write
from recorder_files import COUNTS, LENGTH, marks, said

from trout_engine import TroutError
from trout_engine.reading import load_signals


@pytest.mark.parametrize(("version", "floats"), [(1, False), (1, True), (2, False), (2, True)])
def test_abf_sweeps_of_two_inputs(tmp_path, version, floats):
    path = files.abf(tmp_path / "a.abf", version, floats=floats, tags=[(1.01, "drug")])
    signals = load_signals(path)
    assert_allclose(signals.values, (COUNTS[:2] * [[0.5], [0.25]]).reshape(6, 200))
    assert (signals.names[1], signals.names[3]) == ("Vm sweep 2", "Im sweep 1")
    assert (signals.sample_rate, signals.origins[4]) == (3000, ("a sweep 2", "Im"))
    assert (marks(signals), marks(signals, 1)) == ([], [(30, "drug")])
    assert load_signals(path, columns="Im").unit in ("µA", "uA")
    both = load_signals(path, channels="all")
    assert (both.values.shape, both.channel_names) == ((3, 2, 200), ("Vm", "Im"))


@pytest.mark.parametrize("version", [1, 2])
def test_abf_without_gaps_or_with_sweeps_of_any_length(tmp_path, version):
    whole = load_signals(files.abf(tmp_path / "a.abf", version, mode=3))
    assert (whole.names, whole.values.shape) == (("Vm", "Im"), (2, LENGTH))
    events = load_signals(files.abf(tmp_path / "a.abf", version, (100, 500), mode=1), columns=1)
    assert_array_equal(np.isfinite(events.values).sum(axis=1), [100, 500])
    assert_allclose(events.values[1], COUNTS[0, 100:] * 0.5)


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    ("revision", "order"), [(41, "<"), (45, ">"), (84, ">"), (132, ">"), (128, "<")]
)
def test_biopac_channels_at_three_rates(tmp_path, revision, order, packed):
    signals = load_signals(files.acq(tmp_path / "a.acq", revision, order, packed))
    for row, expected in zip(signals.values, files.ACQ_SIGNALS, strict=True):
        assert_array_equal(row[np.isfinite(row)], expected)
    assert (signals.names, signals.unit) == (("ECG", "EDA", "Resp"), "µS")
    assert (signals.rates, marks(signals, 1)) == ((1000, 250, 500), [(25, "dose")])


@pytest.mark.parametrize(
    "how",
    [("INT_16",), ("INT_32", "VECTORIZED"), ("IEEE_FLOAT_32", "MULTIPLEXED", "cp1252"), ("ASCII",)],
)
def test_brainvision_in_its_own_units(tmp_path, how):
    path = files.brainvision(tmp_path / "a.vhdr", *how)
    signals = load_signals(path)
    assert_allclose(signals.values, COUNTS * [[0.5], [2], [1]])
    assert (signals.names, signals.sample_rate) == (("Fz", "EMG, left", "Skin"), 500)
    assert marks(signals) == [(100, "Comment/Augen geöffnet")]
    assert [load_signals(path, columns=at).unit for at in (1, 2, 3)] == ["µV", "mV", "°C"]


def test_brainvision_with_a_channel_that_its_header_does_not_list(tmp_path):
    path = files.brainvision(tmp_path / "a.ahdr")
    np.vstack([COUNTS, COUNTS[:1]]).T.astype("<i2").tofile(tmp_path / "a.eeg")
    assert_allclose(load_signals(path).values, COUNTS * [[0.5], [2], [1]])


def test_brainvision_says_what_it_cannot_read(tmp_path):
    path = files.brainvision(tmp_path / "a.vhdr")
    path.with_suffix(".vmrk").unlink()
    assert '"a.vmrk"' in said(load_signals(path))
    with pytest.raises(TroutError, match="usebigendianorder=YES"):
        load_signals(files.brainvision(path, more="UseBigEndianOrder=YES"))


@pytest.mark.parametrize(
    ("name", "apart", "nested"),
    [("a.set", True, True), ("a.set", False, False), ("a.mat", False, True)],
)
def test_eeglab_recordings_and_trials(tmp_path, name, apart, nested):
    signals = load_signals(files.eeglab(tmp_path / name, 1, apart, nested))
    assert_array_equal(signals.values, COUNTS)
    assert (signals.names, signals.sample_rate, signals.unit) == (("Fz", "Cz", "Pz"), 256, "µV")
    assert (marks(signals), signals.origins[1]) == ([(20, "go")], ("a", "Cz"))

    path = files.eeglab(tmp_path / name, 25, apart, nested)
    trials = load_signals(path)
    assert_array_equal(trials.values, COUNTS.reshape(3, 25, 24).swapaxes(0, 1))
    assert (trials.channel_names, trials.groups[:3]) == (("Fz", "Cz", "Pz"), ("go", "7", "go"))
    assert load_signals(path, columns="Cz").values.shape == (25, 24)


def test_eeglab_gives_its_other_arrays_only_when_asked(tmp_path):
    path = files.eeglab(tmp_path / "a.set")
    assert load_signals(path, variable="EEG.icaweights").values.shape == (60, 60)
    scipy.io.savemat(path, {"EEG": {"icaweights": np.eye(9), "srate": 1}}, appendmat=False)
    with pytest.raises(TroutError, match="lacks the fields"):
        load_signals(path)


def cells(*arrays):
    found = np.empty(len(arrays), dtype=object)
    for index, array in enumerate(arrays):
        found[index] = array
    return found


def test_fieldtrip_trials_and_averages(tmp_path):
    path, times = tmp_path / "a.mat", np.arange(LENGTH) / 250 - 0.5
    about = {"label": cells("Fz", "Cz", "Pz"), "cfg": {"matrix": np.ones((99, 99))}}
    raw = {"trial": cells(COUNTS[:, :400], COUNTS[:, 400:]), "trialinfo": [[1], [2]]}
    scipy.io.savemat(path, {"d": about | raw | {"time": cells(times[:400], times[:200])}})
    trials = load_signals(path)
    assert_array_equal(trials.values[1, :, :200], COUNTS[:, 400:])
    assert (trials.channel_names, trials.sample_rate) == (("Fz", "Cz", "Pz"), 250)
    assert trials.groups == ("1", "2")

    square = np.stack([COUNTS, 2 * COUNTS, 3 * COUNTS])
    scipy.io.savemat(path, {"d": about | {"trial": square, "time": times}})
    assert_array_equal(load_signals(path).values, square)
    scipy.io.savemat(path, {"d": about | {"avg": COUNTS, "var": COUNTS**2, "time": times}})
    average = load_signals(path)
    assert_array_equal(average.values, COUNTS)
    assert average.names == ("Fz", "Cz", "Pz")


def test_fif_recordings_epochs_and_averages(tmp_path):
    import mne

    signals = load_signals(files.fif(tmp_path / "a.fif"))
    assert_allclose(signals.values, COUNTS / 2**20)
    assert (signals.names, signals.sample_rate) == (("Fz", "Cz", "MEG1"), 250)
    assert marks(signals) == [(250, "blink"), (500, "5")]
    assert load_signals(tmp_path / "a.fif", columns="MEG1").unit == "T"

    with mne.use_log_level("error"):
        events, kinds = np.array([[1100, 0, 1], [1300, 0, 2]]), {"go": 1, "stop": 2}
        epochs = mne.Epochs(files.fif_recording(), events, kinds, 0, 0.196, baseline=None)
        epochs.save(tmp_path / "a-epo.fif")
        epochs.average().save(tmp_path / "a-ave.fif")
    trials = load_signals(tmp_path / "a-epo.fif")
    assert_allclose(trials.values[1], COUNTS[:, 300:350] / 2**20)
    assert trials.groups == ("go", "stop")
    average = load_signals(tmp_path / "a-ave.fif")
    assert_allclose(average.values[0], trials.values.mean(axis=0), atol=1e-9)


def test_a_fif_recording_in_several_files_is_read_once(tmp_path):
    import mne

    values = np.arange(300_000.0)[None]
    raw = mne.io.RawArray(values, mne.create_info(1, 5000), verbose="error")
    _, second, *_ = raw.save(tmp_path / "a_raw.fif", split_size=1_600_000, verbose="error")
    assert_array_equal(load_signals(tmp_path).values, values)
    second.unlink()
    with pytest.raises(TroutError, match=second.name):
        load_signals(tmp_path / "a_raw.fif")


@pytest.mark.parametrize("order", ["<", ">", ""])
def test_sac(tmp_path, order):
    signals = load_signals(files.sac(tmp_path / "2024.001.BHZ", order))
    assert_array_equal(signals.values, COUNTS[:1])
    assert (signals.names, signals.sample_rate, signals.unit) == (("IU.ANMO..BHZ",), 40, "nm/s")
    assert marks(signals) == [(80, "P")]


@pytest.mark.parametrize(
    ("writer", "kind"),
    [(files.miniseed, 2), (files.miniseed, 3), (files.slist, "SLIST"), (files.slist, "TSPAIR")],
)
def test_seismograms_keep_short_gaps_and_part_at_long_ones(tmp_path, writer, kind):
    traces = [("BHE", 0, COUNTS[0, :200]), ("BHE", 6, COUNTS[0, 240:]), ("BHZ", 0, COUNTS[1])]
    signals = load_signals(writer(tmp_path / "a", traces, kind))
    assert_array_equal(signals.values[0], np.where(np.arange(LENGTH) // 40 == 5, np.nan, COUNTS[0]))
    assert (signals.names, signals.sample_rate) == (("IU.ANMO..BHE", "IU.ANMO..BHZ"), 40)
    assert "1 gap" in said(signals)

    windows = [("BHZ", 0, COUNTS[0]), ("BHZ", 3000, COUNTS[1])]
    assert_array_equal(load_signals(writer(tmp_path / "a", windows, kind)).values, COUNTS[:2])


def test_tdms_waveforms_and_tables(tmp_path):
    signals = load_signals(files.tdms(tmp_path / "a.tdms"))
    assert_array_equal(signals.values, COUNTS / 8)
    assert (signals.names[0], signals.sample_rate, signals.unit) == ("ai0", 2000, "V")

    scale = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Linear", "wf_increment": 0.1}
    scale |= {"NI_Scale[0]_Linear_Slope": 2.0, "NI_Scale[0]_Linear_Y_Intercept": 1.0}
    stamps = np.datetime64("2024-01-01", "us") + np.arange(LENGTH) * np.timedelta64(250, "ms")
    groups = {
        "fast": {"load": (COUNTS[0].astype("i2"), scale)},
        "slow": {"When": (stamps, {}), "heat": (COUNTS[1] / 2, {}), "on": (COUNTS[1] > 0, {})},
        "setup": {"gain": (np.ones(1), {})},
    }
    signals = load_signals(files.tdms(tmp_path / "a.tdms", groups))
    assert_array_equal(signals.values, [2 * COUNTS[0] + 1, COUNTS[1] / 2])
    assert (signals.names, signals.rates) == (("load", "heat"), (10, 4))


@pytest.mark.parametrize(
    ("order", "floats"), [("<", True), ("<", False), (">", True), (">", False)]
)
def test_c3d_markers_and_analog_channels(tmp_path, order, floats):
    path = files.c3d(tmp_path / "a.c3d", order, floats)
    signals = load_signals(path)
    assert_array_equal(signals.values, np.where(np.arange(200) == 3, np.nan, COUNTS[:, :200] / 2))
    assert (signals.names[2], signals.sample_rate, signals.unit) == ("HEEL z", 59.94, "mm")
    assert marks(signals) == [(50, "Left Foot Off")]
    assert "Set variable to analog" in said(signals)
    force = load_signals(path, variable="analog")
    assert_array_equal(force.values, (COUNTS[:1] - 4) / 4)
    assert (force.names, force.sample_rate, force.unit) == (("Fz",), 179.82, "N")


@pytest.mark.parametrize("kind", ["ASCII", "BINARY"])
@pytest.mark.parametrize("name", ["a.cfg", "A.CFG", "a.cff"])
def test_comtrade(tmp_path, name, kind):
    signals = load_signals(files.comtrade(tmp_path / name, kind))
    expected = COUNTS[:2] / 2 + 1
    expected[1, 5] = np.nan
    assert_array_equal(signals.values, expected)
    assert (signals.names, signals.sample_rate, signals.unit) == (("IA", "IB"), 1200, "A")
    assert marks(signals) == [(120, "trigger"), (300, "TRIP on")]
    assert load_signals(tmp_path / name, columns="TRIP").values.sum() == 300


def test_comtrade_with_two_rates_or_without_its_settings(tmp_path):
    path = files.comtrade(tmp_path / "a.cfg", rates=[(1000, 200), (100, LENGTH)])
    assert_allclose(np.diff(load_signals(path).times[0])[[0, -1]], [0.001, 0.01])
    path.unlink()
    assert '"a.cfg"' in said(load_signals(tmp_path / "a.dat"))


def test_nem12_gives_a_series_for_each_day(tmp_path):
    days = np.abs(COUNTS[0, :192]).reshape(2, 96)
    text = (
        f"100,NEM12,202401010000,A,B\n200,N1,E1,E1,E1,,M,kWh,15,\n300,20240101,{joined(days[0])},V\n"
        f"400,1,2,N,,\n400,3,96,A,,\n300,20240102,{joined(days[1])},A,,,\n"
    )
    signals = load_signals(write(tmp_path, text + "900\n"))
    assert_array_equal(signals.values.ravel(), [np.nan, np.nan, *days.ravel()[2:]])
    assert (signals.names[1], signals.sample_rate) == ("N1 E1 2024-01-02", 1 / 900)
    resaved = write(tmp_path, text.replace(",", "\t") + "900\n", encoding="utf-16")
    assert_array_equal(load_signals(resaved).values, signals.values)
    with pytest.raises(TroutError, match="cut off"):
        load_signals(write(tmp_path, text))
