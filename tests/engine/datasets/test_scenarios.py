import numpy as np
import pytest
from scipy import signal, special

from trout_engine import TroutError
from trout_engine.datasets import make_scenario
from trout_engine.datasets.planting import delay

TIMES = np.arange(128) / 128


def test_templates_are_the_stated_waves():
    angle = 2 * np.pi * 4 * TIMES
    first = [np.sin(angle), signal.sawtooth(angle + np.pi / 2, 0.5), signal.square(angle + 1e-9)]
    np.testing.assert_allclose(make_scenario(1).templates, first, atol=1e-12)
    assert list(np.abs(np.fft.rfft(make_scenario(2).templates)).argmax(axis=1)) == [3, 5, 8]


@pytest.mark.parametrize("samples", [64, 65])
@pytest.mark.parametrize("misalignment", ["delay", "phase"])
def test_misalignment_matches_its_formula(misalignment, samples):
    drawn = make_scenario(3, snr=np.inf, kappa=0.5, misalignment=misalignment, samples=samples)
    times = (np.arange(samples) - drawn.shifts[:, None]) / samples
    turn = drawn.thetas[:, None] * (misalignment == "phase")
    phi = drawn.labels[:, None] * 2 * np.pi / 3
    expected = np.sin(2 * np.pi * 3 * times + turn) + np.sin(2 * np.pi * 6 * times + phi + turn)
    assert np.ptp(drawn.thetas) > 3
    np.testing.assert_allclose(drawn.signals.values, expected, atol=1e-12)
    np.testing.assert_allclose(drawn.oracle, drawn.templates[drawn.labels], atol=1e-12)


@pytest.mark.parametrize("samples", [16, 17])
def test_a_whole_delay_is_a_roll_and_any_delay_can_be_undone(samples):
    values = np.random.default_rng(0).normal(5, 1, (1, samples))
    np.testing.assert_allclose(delay(values, np.array([3])), np.roll(values, 3))
    np.testing.assert_allclose(delay(delay(values, np.array([0.7])), np.array([-0.7])), values)


def test_noise_and_angles_have_the_stated_spread():
    drawn = make_scenario(1, snr=3, kappa=2, per_class=500)
    noise = drawn.oracle - drawn.templates[drawn.labels]
    for label, template in enumerate(drawn.templates):
        assert template.var() / noise[drawn.labels == label].var() == pytest.approx(3, rel=0.03)
    assert np.cos(drawn.thetas).mean() == pytest.approx(special.i1(2) / special.i0(2), abs=0.03)


def test_infinite_kappa_and_snr_give_the_templates():
    drawn = make_scenario(1, snr=np.inf, kappa=np.inf)
    np.testing.assert_allclose(drawn.signals.values, drawn.templates[drawn.labels], atol=1e-12)
    assert drawn.signals.sample_rate == 128


@pytest.mark.parametrize(
    "bad",
    [
        {"number": 4},
        {"snr": 0},
        {"kappa": -1},
        {"misalignment": "x"},
        {"per_class": 0},
        {"samples": 8},
    ],
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(TroutError, match=next(iter(bad))):
        make_scenario(**{"number": 1, **bad})
