"""Annotations that last are cut from onset to offset, and stay so when saved and applied."""

from dataclasses import replace

import numpy as np
import pytest

from trout_engine import Signals, analyse, prepare
from trout_engine.export import load_analysis, save_analysis
from trout_engine.signals import Annotation

LENGTHS = [40, 60, 50, 40, 60, 50]
MARKED = Signals(
    np.sin(np.arange(1400.0) / 3) + 2,
    "a",
    sample_rate=100,
    annotations=tuple(Annotation(0, 200.0 * n + 100, "x", size) for n, size in enumerate(LENGTHS)),
)


def test_pieces_run_from_onset_to_offset_unless_a_window_is_set():
    pieces = prepare(MARKED, cut="annotations")
    assert (pieces.events.durations.tolist(), pieces.values.shape[-1]) == (LENGTHS, 60)
    np.testing.assert_array_equal(pieces.values[0, :40], MARKED.values[0, 100:140])
    assert not np.allclose(pieces.values[0, 40:], MARKED.values[0, 140:160])

    fixed = prepare(MARKED, cut="annotations", window=60, before=0)
    assert fixed.events.durations is None
    np.testing.assert_array_equal(fixed.values[0], MARKED.values[0, 100:160])


@pytest.mark.parametrize("keywords", [{}, {"before": 10}, {"window": 80}])
def test_the_recipe_cuts_alike(keywords):
    pieces = prepare(MARKED, cut="annotations", **keywords)
    np.testing.assert_array_equal(prepare(MARKED, **pieces.recipe).values, pieces.values)


def test_durations_follow_a_change_of_rate():
    pieces = prepare(MARKED, cut="annotations", resample_rate=50)
    assert pieces.events.durations.tolist() == [size // 2 for size in LENGTHS]


def test_the_durations_of_triggers_make_no_pieces():
    brief = tuple(replace(mark, duration=1) for mark in MARKED.annotations)
    assert prepare(replace(MARKED, annotations=brief), cut="annotations").events.durations is None


def test_a_saved_analysis_keeps_durations(tmp_path):
    marked = replace(MARKED, annotations=(*MARKED.annotations, Annotation(0, 1250.0, "point")))
    save_analysis(analyse(marked, cut="annotations"), tmp_path / "a.trout")
    opened = load_analysis(tmp_path / "a.trout")
    assert opened.source.signals.annotations == marked.annotations
    assert opened.apply(MARKED).table["duration"].tolist() == LENGTHS
