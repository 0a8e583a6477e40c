"""The slider, the family tree, and sound."""

import re

import numpy as np
from playwright.sync_api import expect

from trout_engine.datasets import make_heartbeats


def test_dragging_lambda_over_a_recording_only_merges(dashboard, page, tmp_path):
    random = np.random.default_rng(0)
    beats = make_heartbeats(per_class=50, snr=200).signals.values
    beats = beats * random.normal(1, 0.08, (150, 1))
    beats[::25] += 0.15 * random.normal(size=(6, 256))
    np.savetxt(tmp_path / "ecg.csv", beats.ravel())
    dashboard.open()
    dashboard.upload(tmp_path / "ecg.csv")
    dashboard.button("See the families").click()
    dashboard.wait_for_plot("tree")

    box, counts = dashboard.slider.bounding_box(), []
    page.mouse.move(box["x"] + 2, box["y"] + 8)
    page.mouse.down()
    expect(dashboard.count).to_have_value(re.compile(r"^\d{3}$"))
    counts.append(int(dashboard.count.input_value()))
    for share in (0.15, 0.3, 0.45, 0.6, 0.72, 0.82, 0.9, 1):
        before = dashboard.count.input_value()
        page.mouse.move(box["x"] + share * box["width"], box["y"] + 8)
        expect(dashboard.count).not_to_have_value(before)  # no stretch of the track is idle
        counts.append(int(dashboard.count.input_value()))
        expect(dashboard.chips).to_have_count(min(counts[-1], 200))
    page.mouse.up()
    assert counts == sorted(counts, reverse=True)
    assert counts[-1] == 1


def test_where_the_answer_is_one_the_best_split_is_a_click_away(dashboard):
    dashboard.open()
    dashboard.upload_array(np.random.default_rng(0).normal(size=(40, 64)))
    expect(dashboard.notice).to_contain_text("no clear structure")
    dashboard.button("Show the best split").click()
    expect(dashboard.chips).to_have_count(2)


def test_sounds_are_shown_as_spectrograms_and_can_be_heard(dashboard, page):
    dashboard.open("?example=calls", "spectrograms")
    assert dashboard.sizes() == [20, 20, 20]
    dashboard.button("Listen to Cluster 1").click()
    expect(page.locator(".player audio")).to_have_js_property("duration", 0.3)
    expect(page.locator(".player audio")).to_have_js_property("ended", True)
    dashboard.choose("Compare by", "Spectra")
    dashboard.wait_for_plot("spectra")
    dashboard.choose("Compare by", "Waveforms")
    dashboard.wait_for_plot("centres")
