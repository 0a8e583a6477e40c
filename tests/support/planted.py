"""Small signals with a known answer, made without the library."""

import numpy as np


def delayed(x, shifts):
    """Copies of ``x`` (samples,), each circularly later by one of ``shifts`` samples."""
    n = len(x)
    ramps = np.exp(-2j * np.pi * np.outer(shifts, np.fft.fftfreq(n)))
    copies = np.fft.ifft(np.fft.fft(x) * ramps)
    return copies if np.iscomplexobj(x) else copies.real


def band_limited(random, samples, cycles=8):
    """A random series without a mean, and with nothing faster than ``cycles``."""
    spectrum = np.zeros(samples // 2 + 1, dtype=complex)
    spectrum[1 : cycles + 1] = random.normal(size=cycles) + 1j * random.normal(size=cycles)
    x = np.fft.irfft(spectrum, samples)
    return x / x.std()


def shifted_classes(seed, sizes=(12, 10, 8), samples=64, noise=0.05, reach=None):
    """Well-separated classes of delayed shapes: series, labels and shifts, in class order."""
    random = np.random.default_rng(seed)
    reach = samples / 2 if reach is None else reach
    labels = np.repeat(np.arange(len(sizes)), sizes)
    shifts = random.uniform(-reach, reach, len(labels))
    X = np.vstack(
        [delayed(band_limited(random, samples), shifts[labels == c]) for c in range(len(sizes))]
    )
    return X + noise * random.normal(size=X.shape), labels, shifts


def complex_normal(random, *shape):
    return random.normal(size=shape) + 1j * random.normal(size=shape)


def same_partition(a, b):
    return len(set(zip(a, b, strict=True))) == len(set(a)) == len(set(b))
