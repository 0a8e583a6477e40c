import numpy as np
import pytest
from scipy.signal import windows

from trout_engine import Signals, TroutError
from trout_engine.preparing import prepare

TIMES = np.arange(2000) / 200


def wave(hertz):
    return np.exp(2j * np.pi * hertz * TIMES)


@pytest.mark.parametrize("part", [np.real, np.asarray])
@pytest.mark.parametrize(
    ("band", "kept"),
    [
        ({"min_frequency": 4}, [12, 70]),
        ({"max_frequency": 30}, [0, 1, 12]),
        ({"min_frequency": 4, "max_frequency": 30}, [12]),
        ({"min_frequency": 4, "max_frequency": 500}, [12, 70]),
    ],
)
def test_a_band_keeps_its_tones_undelayed(band, kept, part):
    signals = Signals(part(sum(map(wave, [0, 1, 12, 70])))[None], ("a",), sample_rate=200)
    result = prepare(signals, **band)
    expected = part(sum(map(wave, kept)))
    np.testing.assert_allclose(result.values[0, 200:-200], expected[200:-200], atol=0.01)
    assert "Hz" in result.notes[-1]


@pytest.mark.parametrize(
    ("rate", "message"), [(None, "not known"), (10, "nothing above 5 Hz"), (1e9, "too low")]
)
def test_an_impossible_band_is_refused(rate, message):
    with pytest.raises(TroutError, match=f"min_frequency.*{message}"):
        prepare(Signals(np.ones((1, 50)), ("a",), sample_rate=rate), min_frequency=5)


@pytest.mark.parametrize(("kind", "degree"), [("mean", 0), ("linear", 1)])
def test_trends_are_least_squares_fits_that_ignore_padding(kind, degree):
    rng = np.random.default_rng(0)
    rows = [rng.standard_normal(length) + np.arange(length) for length in (40, 25)]
    for row, result in zip(rows, prepare(rows, detrend=kind).values, strict=True):
        steps = np.arange(len(row))
        fit = np.polyval(np.polyfit(steps, row, degree), steps)
        np.testing.assert_allclose(result[: len(row)], row - fit, atol=1e-9)


def test_drift_goes_and_spikes_stay():
    spikes = (np.arange(2000) % 100 == 50) * 1.0
    result = prepare(spikes + 40 + TIMES / 3, detrend="drift").values[0]
    np.testing.assert_allclose(result[400:-400], spikes[400:-400], atol=0.02)


@pytest.mark.parametrize(
    ("taper", "weights"),
    [
        ("hann", np.hanning(2000)),
        ("tukey", windows.tukey(2000, 0.25)),
        ("dpss", windows.dpss(2000, 2.5)),
    ],
)
def test_a_taper_leaves_the_offset_alone(taper, weights):
    result = prepare(1000 + wave(3).real, taper=taper)
    np.testing.assert_allclose(result.values[0], 1000 + weights * wave(3).real, atol=1e-9)


def test_normalizing_copes_with_tiny_and_constant_series():
    values = np.array([1e-12 * wave(3).real, np.full(2000, 0.1), 0.1 + 0.3 * TIMES])
    result = prepare(Signals(values, tuple("abc"), unit="V"), normalize=True, detrend="linear")
    assert result.values[0].std() == pytest.approx(1)
    assert not result.values[1:].any()
    assert result.unit is None
