from urllib.parse import quote

import numpy as np
import pytest
from scipy.ndimage import fourier_shift

from trout_engine.datasets import EXAMPLES


@pytest.mark.parametrize("key", EXAMPLES)
def test_examples_are_complete_seeded_and_shuffled(key):
    signals = EXAMPLES[key].make()
    assert quote(key, safe="") == key
    assert len(set(signals.names)) == len(signals.groups) == len(signals.values) == 60
    assert signals.sample_rate > 0
    assert np.isfinite(signals.values).all()
    assert len(set(signals.groups[:10])) > 1
    np.testing.assert_array_equal(signals.values, EXAMPLES[key].make(seed=0).values)
    assert not np.allclose(signals.values, EXAMPLES[key].make(seed=1).values)


def test_step_responses_are_their_templates_without_wrapping():
    planted, times = EXAMPLES["steps"].generator(snr=np.inf), np.arange(120)
    for series, label, shift in zip(
        planted.signals.values, planted.labels, planted.shifts, strict=True
    ):
        expected = np.interp(times - shift, times, planted.templates[label], right=np.nan)
        assert np.nanmax(np.abs(series - expected)) < 0.02


@pytest.mark.parametrize("key", [key for key in EXAMPLES if key != "steps"])
def test_the_planted_truth_rebuilds_the_series(key):
    planted = EXAMPLES[key].generator(snr=np.inf, **({"wobble": 0} if key == "calls" else {}))
    for index, series in enumerate(planted.signals.values):
        template = planted.templates[planted.labels[index]]
        shift = [0] * (template.ndim - 1) + [planted.shifts[index]]
        if np.iscomplexobj(template):
            spectrum, expected = np.fft.fft(series), np.fft.fft(template)
        else:
            spectrum = np.fft.rfft(series)
            expected = fourier_shift(np.fft.rfft(template), shift, n=template.shape[-1])
        if planted.gains is not None:
            expected = planted.gains[index] * expected
        if planted.matrices is not None:
            matrix = planted.matrices[index]
            np.testing.assert_allclose(matrix @ matrix.conj().T, np.eye(3), atol=1e-12)
            expected = matrix @ expected
        if key == "rhythms":  # only the amplitudes are planted
            spectrum, expected = np.abs(spectrum), np.abs(expected)
        # Heartbeats also vary in height, and a fractional delay is inexact at the Nyquist bin.
        tolerance = {"heartbeats": 0.2, "vibration": 0.02, "evoked": 1e-3, "families": 1e-3}.get(
            key, 1e-6
        )
        assert np.linalg.norm(spectrum - expected) < tolerance * np.linalg.norm(expected)
