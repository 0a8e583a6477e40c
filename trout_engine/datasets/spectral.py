"""Series whose classes differ in only some frequencies, or in whole bands of them."""

import numpy as np

from .planting import Planted, add_noise, as_signals, delay, shuffled_labels, turn_bins

_SAMPLES = 128
_CYCLES = np.arange(_SAMPLES // 2 + 1)


def make_faint_tones(*, per_class: int = 20, snr: float = 4.0, seed: int = 0) -> Planted:
    """Draw a loud delayed hum with one of three faint tones, at the frequencies in ``bins``.

    The noise is not white, so there is no floor to remove.

    Parameters
    ----------
    per_class : int, default=20
        The series in each class.
    snr : float, default=4.0
        Signal variance over noise variance; ``inf`` for no noise.
    seed : int, default=0
        The same seed gives the same series.

    Returns
    -------
    Planted
        The ``signals``, and the truth behind them.

    Examples
    --------
    >>> from trout_engine.datasets import make_faint_tones
    >>> make_faint_tones().signals.values.shape
    (60, 128)
    """
    rng = np.random.default_rng(seed)
    tones = {"low tone": 11, "middle tone": 23, "high tone": 38}
    spectra = np.zeros((len(tones), len(_CYCLES)), dtype=complex)
    spectra[:, [1, 2, 3, 5]] = [1, 1j, -1, 1]
    spectra[np.arange(len(tones)), list(tones.values())] = 0.38
    templates = np.fft.irfft(spectra, _SAMPLES) * _SAMPLES / 2
    labels = shuffled_labels(len(templates), per_class, rng)
    shifts = rng.uniform(-0.5, 0.5, len(labels)) * _SAMPLES
    clean = delay(templates[labels], shifts)
    colour = np.linspace(1.3, 0.7, len(_CYCLES))
    noise = np.fft.irfft(np.fft.rfft(add_noise(clean, snr, rng) - clean) * colour, _SAMPLES)
    signals = as_signals(
        clean + noise, labels, list(tones), noun="recording", sample_rate=_SAMPLES, unit="Pa"
    )
    bins = np.array(list(tones.values()))
    return Planted(signals=signals, labels=labels, templates=templates, shifts=shifts, bins=bins)


def make_rhythms(*, per_class: int = 20, snr: float = 10.0, seed: int = 0) -> Planted:
    """Draw noise-like series of three states, each with its own loudness in five bands.

    Every frequency of every series has a random phase, so no two share a waveform, and a template
    stands only for its class's amplitude spectrum. Each band after the first starts at one of
    ``bins``.

    Parameters
    ----------
    per_class : int, default=20
        The series in each class.
    snr : float, default=10.0
        Signal variance over noise variance; ``inf`` for no noise.
    seed : int, default=0
        The same seed gives the same series.

    Returns
    -------
    Planted
        The ``signals``, and the truth behind them.

    Examples
    --------
    >>> from trout_engine.datasets import make_rhythms
    >>> make_rhythms().signals.values.shape
    (60, 128)
    """
    rng = np.random.default_rng(seed)
    starts = np.array([8, 14, 30, 46])
    states = {
        "asleep": [2.0, 1.2, 0.8, 1.1, 0.6],
        "resting": [1.4, 2.0, 1.0, 0.7, 0.9],
        "alert": [1.4, 1.2, 1.4, 1.0, 0.6],
    }
    spectra = np.array(list(states.values()))[:, np.searchsorted(starts, _CYCLES, side="right")]
    spectra[:, 0] = 0
    templates = np.fft.irfft(spectra, _SAMPLES) * _SAMPLES
    labels = shuffled_labels(len(templates), per_class, rng)
    angles = rng.uniform(0, 2 * np.pi, (len(labels), len(_CYCLES)))
    values = add_noise(turn_bins(templates[labels], angles), snr, rng)
    signals = as_signals(
        values, labels, list(states), noun="epoch", sample_rate=_SAMPLES, unit="µV"
    )
    shifts = np.zeros(len(labels))
    return Planted(signals=signals, labels=labels, templates=templates, shifts=shifts, bins=starts)
