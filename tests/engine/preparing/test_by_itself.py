"""Finding events with no settings."""

import shlex
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from commands import trout

from trout_engine import Signals, analyse
from trout_engine.datasets import make_ecg, make_song, make_walk
from trout_engine.export import load_analysis
from trout_engine.preparing import find_marks, suggest_cut
from trout_engine.preparing.events import excerpts
from trout_engine.preparing.events.information import Information
from trout_engine.preparing.events.matching import Matcher, otsu
from trout_engine.preparing.events.pyramid import Pyramid

RATE = 100


def transients(seed=0, count=40):
    """Steep rises with a slow decay, at random times, as a calcium indicator gives."""
    random, time = np.random.default_rng(seed), np.arange(400)
    onsets = np.cumsum(90 + random.exponential(200, count)).astype(int)
    values = random.normal(0, 0.04, onsets[-1] + 600)
    for onset in onsets:
        values[onset + time] += random.uniform(0.8, 1.3) * (np.exp(-time / 70) - np.exp(-time / 5))
    return Signals(values, ("cell",), sample_rate=RATE), onsets


def f1(found, true, reach):
    hits = np.count_nonzero(np.abs(np.asarray(found)[:, None] - true).min(axis=0) <= reach)
    return 2 * hits / (len(found) + len(true))


def test_the_score_is_the_correlation_times_the_root_of_a_gain_below_one():
    random = np.random.default_rng(0)
    traces, shape = random.normal(size=(2, 900)), random.normal(0, 0.4, size=(2, 21))
    shape -= shape.mean(axis=1, keepdims=True)
    matches = Matcher(traces.astype("f4") + 50, 21)(shape[None].astype("f4"))
    for point, score in list(zip(matches.points, matches.scores, strict=True))[1:-1]:
        piece = traces[:, point - 10 : point + 11]
        piece = (piece - piece.mean(axis=1, keepdims=True)).ravel()
        gain = np.polyfit(shape.ravel(), piece, 1)[0]
        expected = np.corrcoef(piece, shape.ravel())[0, 1] * np.sqrt(min(gain, 1))
        assert score == pytest.approx(expected, abs=1e-3)


def test_otsu_leaves_the_least_variance():
    values = np.sort(np.random.default_rng(0).gamma(1, size=60))
    within = [values[:n].var() * n + values[n:].var() * (60 - n) for n in range(1, 60)]
    assert np.count_nonzero(values < otsu(values)) == 1 + np.argmin(within)


def test_the_true_marks_tell_more_than_half_of_them_twice_as_many_or_any_others():
    signals, onsets = transients()
    told = Information(Pyramid(signals.values))
    random = np.sort(np.random.default_rng(0).choice(onsets[-1], len(onsets), replace=False))
    assert told(onsets) > 1.3 * max(map(told, (onsets[::2], np.union1d(onsets, onsets + 40))))
    assert told(onsets) > 10 * told(random)


def test_a_recording_of_six_channels_gets_its_strides():
    walk = make_walk()
    pieces = analyse(walk.signals).signals
    assert pieces.values.shape[1] == 6
    assert f1(pieces.events.marks, walk.marks, 55) > 0.95


def test_every_offer_gives_marks_and_the_first_gives_the_onsets():
    signals, onsets = transients()
    best = suggest_cut(signals)
    found = [find_marks(signals, **offer.keywords) for offer in (best, *best.others)]
    assert f1(found[0].samples[0], onsets, 20) > 0.95
    assert 1 < len({marks.count for marks in found}) == len(found) <= 3
    assert found[0].window > 100


@pytest.mark.parametrize("keywords", [{}, {"resample_rate": 150}])
def test_examples_from_an_excerpt_lie_rightly_in_a_stretch_of_a_file(keywords, monkeypatch):
    monkeypatch.setattr(excerpts, "_VALUES", 1 << 15)
    signals, onsets = transients(count=160)
    later = replace(signals, starts=(7001,), sources=signals.names)
    events = find_marks(later, cut="auto", **keywords).events[0]
    assert f1(events.marks * events.scales, onsets + 7001, 20) > 0.95


@pytest.mark.parametrize("seed", range(2))
def test_beats_of_a_rare_kind_are_kept(seed):
    ecg = make_ecg(seconds=60, shares=(0.5, 0.3, 0.2), seed=seed)
    assert f1(find_marks(ecg.signals, cut="auto").samples[0], ecg.marks, 10) > 0.99


@pytest.mark.parametrize("slope", [0, 1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_noise_of_any_colour_has_no_events(seed, slope):
    spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=20_000))
    noise = np.fft.irfft(spectrum / np.arange(1, len(spectrum) + 1) ** (slope / 2))[:10_000]
    assert suggest_cut(Signals(noise, ("noise",))).keywords["cut"] == "windows"


def test_a_filter_applies_before_the_search():
    signals, onsets = transients()
    hum = 30 * np.sin(2 * np.pi * 31 * np.arange(signals.values.size) / RATE)
    hummed = replace(signals, values=signals.values + hum * np.linspace(0.5, 1, len(hum)))
    assert f1(analyse(hummed, max_frequency=8).signals.events.marks, onsets, 20) > 0.9


def test_sweeps_share_one_threshold_so_an_empty_one_gets_no_marks():
    random, values = np.random.default_rng(0), np.zeros((5, 6000))
    values[:, 1000:5000] = 0.06 * np.arange(1, 6)[:, None]
    spike = np.exp(-((np.arange(-20, 21) / 3) ** 2))
    for sweep, count in zip(values, (0, 0, 5, 10, 15), strict=True):
        for place in 1100 + 250 * random.choice(15, count, replace=False):
            sweep[place - 20 : place + 21] += 3 * spike
    sweeps = Signals(values + random.normal(0, 0.004, values.shape), tuple("abcde"))
    assert list(map(len, find_marks(sweeps, cut="auto").samples)) == [0, 0, 5, 10, 15]


def test_one_very_long_burst_does_not_set_the_length_of_the_pieces():
    song = make_song(syllables=30).signals
    long = np.tile(song.values[:, 5600:6600], 12)
    longer = replace(song, values=np.hstack([song.values, long, song.values[:, :5000]]))
    usual, now = (find_marks(signals, cut="bursts").window for signals in (song, longer))
    assert now <= 2 * usual


def test_each_command_that_inspect_offers_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    signals, onsets = transients()
    soundfile.write("cell.wav", signals.values[0] / 4, RATE)
    lines = trout("inspect cell.wav").out.splitlines()
    offers = [shlex.split(line)[2:-2] for line in lines if line.startswith("  trout cluster")]
    assert len(offers) > 1
    for words in offers:
        assert "Once prepared" in trout(f"inspect {shlex.join(words)}").out
    trout(f"cluster {shlex.join(offers[0])} --out out -q")
    assert f1(load_analysis("out/analysis.trout").signals.events.marks, onsets, 20) > 0.95
