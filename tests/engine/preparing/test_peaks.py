import numpy as np
import pandas as pd
import pytest
from scipy import signal
from scipy.cluster import hierarchy

from trout_engine import TroutError, load_signals
from trout_engine.datasets import make_ecg
from trout_engine.datasets.planting import bump
from trout_engine.preparing import find_marks, prepare
from trout_engine.preparing.events import detection

STEPS = np.arange(-150, 151)
NARROW = 0.15 * bump(STEPS, -60, 8) + 1.2 * bump(STEPS, 0, 4) + 0.35 * bump(STEPS, 85, 15)
WIDE = -1.4 * bump(STEPS, 0, 14) + 0.6 * bump(STEPS, 90, 22)
SPIKE = -bump(STEPS, 0, 3.5) + 0.3 * bump(STEPS, 14, 8)
PULSE = bump(STEPS, 0, 9) + 0.45 * bump(STEPS, 28, 13)
RINGING = (STEPS >= 0) * np.exp(-np.abs(STEPS) / 12) * np.sin(1.6 * STEPS)


def record(intervals, shapes, noise=0.02, drift=1.0):
    """A recording that takes its shapes in turn, and where they are."""
    places = 400 + np.cumsum(intervals).astype(int)
    length = places[-1] + 600
    values = np.random.default_rng(0).normal(50, noise, length)
    values += drift * np.sin(np.arange(length) / 400)
    for index, place in enumerate(places):
        values[place + STEPS] += shapes[index % len(shapes)]
    return values, places


def errors(found, true, tolerance):
    """How many true events were missed, and how many marks are left over."""
    hits = int((np.abs(true[:, None] - found).min(axis=1) <= tolerance).sum())
    return len(true) - hits, len(found) - hits


RNG = np.random.default_rng(1)
STEADY = RNG.normal(290, 15, 100)
RANDOM = 70 + RNG.exponential(600, 100)
CASES = {
    "heartbeats": (STEADY, [NARROW]),
    "rare wide beats": (STEADY, [NARROW] * 9 + [WIDE]),
    "small wide beats": (STEADY, [NARROW] * 9 + [-0.6 * WIDE]),
    "a tall, narrow T wave": (STEADY, [NARROW + 1.1 * bump(STEPS, 85, 9)]),
    "bigeminy": (np.tile([400, 180], 50), [NARROW, WIDE]),
    "irregular beats": (130 + RNG.gamma(3, 45, 100), [NARROW]),
    "rising rate": (np.linspace(380, 130, 100), [NARROW]),
    "spikes of two sizes": (RANDOM, [SPIKE, 0.35 * SPIKE]),
    "impacts": (RNG.normal(112, 1, 100), [RINGING]),
    "pulse wave": (RNG.normal(85, 4, 200), [PULSE]),
}


@pytest.mark.parametrize("gain", [1, -1e-9])
@pytest.mark.parametrize("case", CASES)
def test_each_event_is_found_once(case, gain):
    values, true = record(*CASES[case])
    assert errors(find_marks(gain * values, cut="peaks").samples[0], true, 8) == (0, 0)


def test_a_wide_beat_is_not_marked_on_its_t_wave():
    ecg = make_ecg(seconds=400, seed=1)
    marks = find_marks(ecg.signals.values[None, :, :10_000], cut="peaks").samples[0]
    assert errors(marks, ecg.marks[ecg.marks < 9850], 10) == (0, 0)


def test_a_smooth_rhythm_gives_its_crests_and_says_so():
    marks = find_marks(-np.cos(2 * np.pi * np.arange(5020) / 100), cut="peaks")
    assert errors(marks.samples[0], np.arange(50, 5000, 100), 3) == (0, 0)
    assert "check the marks" in marks.recordings.notes[0]


@pytest.mark.parametrize("shape", [np.asarray, np.cumsum, np.zeros_like])
def test_noise_has_no_peaks(shape):
    with pytest.raises(TroutError, match="No peaks"):
        prepare(shape(np.random.default_rng(0).standard_normal(50_000)), cut="peaks")


@pytest.mark.parametrize(
    ("keywords", "kept"),
    [({"polarity": "negative"}, 0), ({"polarity": "positive"}, 1), ({"min_height": 1.2}, 1)],
)
def test_peaks_can_be_chosen(keywords, kept):
    values, true = record(RANDOM, [SPIKE, -2 * SPIKE], drift=0.2)
    assert errors(find_marks(values, cut="peaks", **keywords).samples[0], true[kept::2], 4) == (
        0,
        0,
    )


def test_spacing_keeps_the_stronger_of_a_pair():
    values, true = record(np.tile([900, 100], 30), [SPIKE, 0.7 * SPIKE])
    assert errors(find_marks(values, cut="peaks").samples[0], true, 4) == (0, 0)
    assert errors(find_marks(values, cut="peaks", spacing=150).samples[0], true[::2], 4) == (0, 0)


def test_leads_are_cut_alike_and_other_recordings_are_not():
    first, true = record(STEADY, [NARROW])
    second = 100 * record(STEADY, [np.roll(SPIKE, 6)])[0]
    assert errors(find_marks(np.array([[first, second]]), cut="peaks").samples[0], true, 8) == (
        0,
        0,
    )
    np.testing.assert_array_equal(*find_marks([first, second], cut="peaks").samples)
    later = find_marks([first, np.pad(first, (120, 0), "edge")[:-120]], cut="peaks").samples[1]
    assert errors(later, true + 120, 2) == (0, 0)


def test_blocks_lose_nothing_at_their_borders(monkeypatch):
    values, true = record(STEADY, [NARROW])
    monkeypatch.setattr(detection, "_BLOCK_VALUES", 6000)
    monkeypatch.setattr(detection, "_SHORTEST_BLOCK", 6000)
    assert errors(find_marks(values, cut="peaks").samples[0], true, 2) == (0, 0)


@pytest.mark.parametrize("window", [None, 30])
def test_pieces_lose_the_drift_and_keep_their_height(window):
    values, _ = record(STEADY, [NARROW, WIDE], noise=0.005, drift=0.5)
    marks = find_marks(values, cut="peaks", window=window)
    tips = prepare(values, cut="peaks", window=window).values[:, marks.before]
    np.testing.assert_allclose(tips, np.tile([1.2, -1.4], 50), atol=0.2)
    assert prepare(values, cut="peaks", detrend="none").values.min() > 45


@pytest.mark.parametrize("every", [1, 3])
def test_reference_beats_of_mitdb_100(public_data, every):
    import wfdb

    leads = wfdb.rdrecord(str(public_data / "files" / "mitdb" / "100")).p_signal.T
    beats = pd.read_csv(public_data / "files" / "mitdb" / "100_beats.csv").query("symbol != '+'")
    leads = signal.resample_poly(leads, 1, every, axis=-1)
    marks = find_marks(leads[None], cut="peaks", window=20)
    assert errors(marks.samples[0] * every, beats["sample"].to_numpy(), 18) == (0, 0)


def test_mitdb_208_separates_into_narrow_and_wide_beats(public_data):
    ecg = np.load(public_data / "files" / "mitdb208_excerpt.npz")["ecg"]
    beats = prepare(ecg, cut="peaks").values
    labels = hierarchy.fcluster(hierarchy.linkage(beats, "ward"), 3, "maxclust")
    centres = np.array([beats[labels == label].mean(axis=0) for label in (1, 2, 3)])
    milliseconds = (centres > centres.max(axis=1, keepdims=True) / 2).sum(axis=1) / 0.36
    assert milliseconds.min() < 40
    assert milliseconds.max() > 80
    assert np.bincount(labels)[1:].min() > 30
    assert (beats - centres[labels - 1]).var() < 0.15 * beats.var()


def spike_train(channels, size):
    """Three neurons that fire at random, in noise of deviation 1 and the band of a recorder."""
    random, steps = np.random.default_rng(0), np.arange(-40, 80)
    band = signal.butter(2, [300, 5000], "band", fs=24_000, output="sos")
    values = signal.sosfilt(band, random.normal(size=(channels, 200_000)))
    values /= values.std()
    places = 100 + np.cumsum(48 + random.exponential(800, 200)).astype(int)
    for place, neuron in zip(places, random.integers(3, size=200), strict=True):
        shape = -bump(steps, 0, 3 + neuron / 2) + (0.2 + 0.15 * neuron) * bump(steps, 14, 8)
        gains = np.where(np.arange(channels) == neuron % channels, 1, 0.4)
        values[:, place + steps] += size * (1 + neuron / 3) * gains[:, None] * shape
    return values, places


@pytest.mark.parametrize("channels", [1, 4], ids=["wire", "tetrode"])
def test_a_spike_train_with_known_times(channels):
    values, true = spike_train(channels, 6)
    missed, false = errors(find_marks(values[None], cut="peaks").samples[0], true, 12)
    assert missed <= 2
    assert false <= 2


def test_a_lead_that_is_drowned_for_a_while_leaves_those_beats_to_the_other():
    ecg = make_ecg(seconds=120)
    values = ecg.signals.values.copy()
    values[0, 5000:8000] += np.random.default_rng(0).normal(0, 1.5, 3000)
    values[1, 15_000:18_000] += np.random.default_rng(1).normal(0, 1.5, 3000)
    marks = find_marks(values[None], cut="peaks", window=20).samples[0]
    assert errors(marks, ecg.marks, 37) == (0, 0)


def test_tall_t_waves_and_double_peaks_neither_count_nor_shrink_the_window():
    notched = bump(STEPS, -12, 5) + bump(STEPS, 14, 5) - 0.7 * bump(STEPS, 100, 16)
    values, true = record(np.tile([330, 190, 450], 40), [NARROW, 1.5 * notched, NARROW])
    marks = find_marks(values, cut="peaks")
    assert errors(marks.samples[0], true, 20) == (0, 0)
    assert marks.window > 200


@pytest.mark.parametrize("name", ["108", "119", "203"])
def test_hard_records_of_mitdb(public_data, name):
    record = load_signals(public_data / "ecg" / f"{name}.hea", stop="10 min", channels="all")
    true = find_marks(record, cut="annotations", window=4).samples[0]
    marks = find_marks(record, cut="peaks")
    # Rounded up to whole beats: 1.5% of the 997 in record 203 are 14.96.
    assert max(errors(marks.samples[0], true, 54)) <= np.ceil(0.015 * len(true))
    assert marks.window > 150
