import numpy as np
import pytest
from recorded import kinds_at
from scipy import signal
from sklearn.metrics import adjusted_rand_score

from trout_engine import Signals, TroutError, analyse, prepare
from trout_engine.datasets import make_ecg, make_song
from trout_engine.diagnostics import series_table
from trout_engine.preparing import find_marks, suggest_cut

SONG = make_song(syllables=60)


def band_noise(length, band, rate, seed=0):
    sections = signal.butter(2, band, "band", fs=rate, output="sos")
    values = signal.sosfilt(sections, np.random.default_rng(seed).normal(size=length))
    return values / values.std()


def muscle():
    """Contractions under mains hum and a drift that are both larger than the noise."""
    random, times = np.random.default_rng(1), np.arange(60_000)
    onsets, lengths = np.cumsum(random.integers(1500, 2500, 25)), random.integers(400, 800, 25)
    activity = np.zeros(len(times))
    for onset, length in zip(onsets, lengths, strict=True):
        activity[onset : onset + length] = 10
    values = random.normal(size=len(times)) + activity * band_noise(len(times), [20, 250], 1000)
    return values + 5 * np.sin(0.314 * times) + 20 * np.sin(0.002 * times), onsets, lengths


def test_a_song_gives_its_syllables_and_their_families():
    analysis = analyse(SONG.signals, cut="bursts")
    table = series_table(analysis)
    np.testing.assert_allclose(table["mark"], SONG.marks, atol=0.005 * 22_050)
    assert adjusted_rand_score(kinds_at(table["mark"], SONG, 200), table["cluster"]) == 1
    assert table.groupby(SONG.kinds)["duration_seconds"].median()["stack"] == pytest.approx(
        0.12, 0.1
    )


@pytest.mark.parametrize("gain", [1, 1e-9])
def test_muscle_activity_from_onset_to_offset(gain):
    values, onsets, lengths = muscle()
    marks = find_marks(gain * values, cut="bursts")
    np.testing.assert_allclose(marks.samples[0], onsets, atol=25)
    np.testing.assert_allclose(marks.durations[0], lengths, atol=40)


def test_earthquakes_of_many_sizes_under_the_microseism():
    random, length, since = np.random.default_rng(2), 400_000, np.arange(9000)
    onsets, shaking = (
        np.cumsum(random.integers(20_000, 40_000, 10)),
        band_noise(length, [2, 10], 100),
    )
    values = random.normal(size=length) + 20 * band_noise(length, [0.1, 0.3], 100, 1)
    waves = 0.5 * np.exp(-since / 400) + (since > 400) * np.exp((400 - since) / 800)
    for onset, size in zip(onsets, np.geomspace(10, 150, 10), strict=True):
        values[onset + since] += size * waves * shaking[onset + since]
    np.testing.assert_allclose(find_marks(values, cut="bursts").samples[0], onsets, atol=150)


def test_a_piece_ends_at_its_offset_and_has_lost_the_rumble():
    pieces = prepare(SONG.signals, cut="bursts")
    shortest = pieces.events.durations.argmin()
    tail = pieces.values[shortest, pieces.events.durations[shortest] + 50 :]
    assert len(tail) > 500
    assert np.ptp(tail) < 1e-3
    frequencies, power = signal.welch(pieces.values, pieces.sample_rate, nperseg=1024)
    assert power[:, frequencies < 100].sum() < 1e-3 * power.sum()


def test_the_options_of_bursts():
    values, onsets, lengths = muscle()
    assert len(find_marks(values, cut="bursts", min_duration=600).samples[0]) == pytest.approx(
        (lengths > 600).sum(), abs=2
    )
    silences = onsets[1:] - (onsets + lengths)[:-1]
    joined = find_marks(values, cut="bursts", spacing=1400).samples[0]
    assert len(joined) == pytest.approx(1 + (silences > 1400).sum(), abs=1)
    assert prepare(values, cut="bursts", window=900, before=50).values.shape == (25, 900)
    with pytest.raises(TroutError, match="No bursts stand out"):
        prepare(values, cut="bursts", min_rise=60)


@pytest.mark.parametrize("shape", [np.asarray, np.cumsum, np.zeros_like])
def test_noise_has_no_bursts(shape):
    with pytest.raises(TroutError, match="No bursts"):
        prepare(shape(np.random.default_rng(0).standard_normal(100_000)), cut="bursts")


def test_the_suggestion_tells_bursts_from_peaks_and_auto_takes_it():
    noise = Signals(np.random.default_rng(0).normal(size=(1, 9000)), ("noise",))
    many = Signals(np.tile(SONG.signals.values[:, :60_000], (10, 1)), tuple("abcdefghij"))
    cases = (SONG.signals, many, Signals(muscle()[0], "emg"), make_ecg(seconds=60).signals, noise)
    cuts = [suggest_cut(signals).keywords["cut"] for signals in cases]
    assert cuts == ["bursts", "bursts", "bursts", "peaks", "windows"]
    assert prepare(SONG.signals, cut="auto").names == prepare(SONG.signals, cut="bursts").names
    assert prepare(np.eye(12), cut="auto").notes == ("The series need no cut.",)
