"""The sentence on how a family differs from its nearest names the planted difference."""

import re

import numpy as np
import pytest

from trout_engine import analyse
from trout_engine.diagnostics import cluster_table

TIMES = np.arange(200)


def bump(at, width):
    return np.exp(-0.5 * ((TIMES - at) / width) ** 2)


def said_of_the_second(X, rate=100):
    analysis = analyse(X, cut="none", n_clusters=2, sample_rate=rate)
    assert analysis.clustering.labels.tolist() == [0] * 12 + [1] * 8
    sentence = cluster_table(analysis)["difference"][1].removeprefix("Differs from Cluster 0 ")
    return sentence, [
        float(one.replace(",", "")) for one in re.findall(r"\d[\d,]*\.?\d*", sentence)
    ]


def noisy(first, second):
    X = np.repeat([first, second], [12, 8], axis=0)
    return X + np.random.default_rng(0).normal(0, 0.003, X.shape)


@pytest.mark.parametrize(
    ("second", "words", "ratio"),
    [(2.5 * bump(90, 6), "in size", 2.5), (bump(70, 12), "in duration", 2)],
)
def test_size_and_duration(second, words, ratio):
    sentence, numbers = said_of_the_second(noisy(bump(80, 6), second))
    assert sentence.startswith(words)
    assert numbers == pytest.approx([ratio], rel=0.05)


def test_shape_and_where():
    sentence, (start, stop) = said_of_the_second(
        noisy(bump(60, 6), bump(60, 6) - 0.6 * bump(140, 4))
    )
    assert sentence.startswith("in shape")
    assert 1.3 < start < 1.4 < stop < 1.5


def test_spectrum():
    random, frequencies = np.random.default_rng(0), np.fft.rfftfreq(2000, 1 / 8000)
    gains = (frequencies < 1000) + np.outer(np.arange(20) >= 12, abs(frequencies - 3000) < 300)
    X = np.fft.irfft(gains * (random.normal(size=(*gains.shape, 2)) @ [1, 1j]))
    sentence, (low, high) = said_of_the_second(X, rate=8000)
    assert sentence.startswith("in spectrum: more")
    assert 2650 < low < high < 3350
