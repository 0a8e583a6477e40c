"""Cycles that follow too closely to stand out are events only if they are like a pulse's."""

import numpy as np
import pytest
from scipy import signal

from trout_engine import Signals, analyse
from trout_engine.preparing import suggest_cut


def recording(values, rate):
    return Signals(np.atleast_2d(values), ("trace",), sample_rate=rate)


def pulse_wave(seed, jitter, count=120):
    """A main wave and a smaller one after it, about once a second at 100 Hz."""
    random = np.random.default_rng(seed)
    ends = np.cumsum(100 * random.normal(1, jitter, count))
    phases = np.interp(np.arange(ends[-1]), [0, *ends], np.arange(count + 1)) % 1
    waves = np.exp(-(((phases - 0.3) / 0.12) ** 2)) + 0.4 * np.exp(-(((phases - 0.65) / 0.12) ** 2))
    return waves + random.normal(0, 0.01, len(waves))


@pytest.mark.parametrize("rate", [100, None])
@pytest.mark.parametrize("seed", range(3))
def test_a_pulse_wave_is_cut_into_its_beats(seed, rate):
    analysis = analyse(recording(pulse_wave(seed, jitter=0.06), rate))
    assert analysis.source.preparation.cut == "peaks"
    assert 118 <= len(analysis.signals.values) <= 120


def test_a_steady_tone_of_unknown_rate_is_cut_into_windows():
    assert suggest_cut(recording(pulse_wave(0, jitter=0), None)).keywords["cut"] == "windows"


@pytest.mark.parametrize("band", [(8, 12), (9, 11)])
@pytest.mark.parametrize("seed", range(3))
def test_narrow_band_noise_is_not_cut_at_its_crests(seed, band):
    noise = np.random.default_rng(seed).normal(size=30_000)
    alpha = signal.sosfilt(signal.butter(4, band, "bandpass", fs=250, output="sos"), noise)
    assert suggest_cut(recording(alpha, 250)).keywords["cut"] != "peaks"
