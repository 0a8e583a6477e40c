"""The slider, the family tree, and sound."""

import re
from collections import Counter

import numpy as np
from playwright.sync_api import expect

from trout_app.figures.colors import GREY
from trout_engine.datasets import make_heartbeats


def test_the_browser_foresees_the_servers_families_and_lambda_only_merges(dashboard):
    random = np.random.default_rng(0)
    beats = make_heartbeats(per_class=50, snr=200).signals.values
    beats = beats * random.normal(1, 0.08, (150, 1))
    beats[::25] += 0.15 * random.normal(size=(6, 256))
    dashboard.open().upload_array(beats[:140])
    dashboard.name_family(1, "Mine")

    counts = []
    for place in (0, 200, 400, 550, 700, 850, 1000):
        ahead = dashboard.foresee(place)
        dashboard.wait_for_answer()
        counts.append(ahead["count"])
        expect(dashboard.count).to_have_value(str(ahead["count"]))
        chips = dashboard.chip_looks()
        assert len(chips) == ahead["count"]
        # Families of one size may take their numbers in another order.
        assert len(ahead["chips"]) == min(len(chips), 48)
        assert unnumbered(ahead["chips"]) <= unnumbered(chips)
        branches = dashboard.data("tree.branches")
        assert set(ahead["colors"]) | {GREY} == set(branches["color"][:-1]) | {GREY}
    assert counts == sorted(set(counts), reverse=True)  # no stretch of the track is idle
    assert (counts[0], counts[-1]) == (140, 1)

    dashboard.set_count(60)
    dashboard.button("All 60").click()
    expect(dashboard.chips.last).to_be_in_viewport(ratio=0.9)


def unnumbered(chips):
    return Counter((re.sub(r"^Family \d+", "", name), color) for name, color in chips)


def test_where_the_answer_is_one_the_best_split_is_a_click_away(dashboard):
    dashboard.open()
    dashboard.upload_array(np.random.default_rng(0).normal(size=(40, 64)))
    expect(dashboard.notice).to_contain_text("no clear structure")
    dashboard.button("Show the best split").click()
    expect(dashboard.chips).to_have_count(2)


def test_sounds_are_shown_as_spectrograms_and_can_be_heard(dashboard, page):
    dashboard.open("?example=calls", "spectrograms")
    assert dashboard.sizes() == [20, 20, 20]
    dashboard.button("Listen to Family 1").click()
    expect(page.locator(".player audio")).to_have_js_property("duration", 0.3)
    expect(page.locator(".player audio")).to_have_js_property("ended", True)
    dashboard.chips.first.click()
    dashboard.wait_for_plot("overlay")
    dashboard.button("Clear").click()
    dashboard.unfold("How series are compared")
    dashboard.choose("Compare by", "Spectra")
    dashboard.wait_for_plot("spectra")
    dashboard.choose("Compare by", "Waveforms")
    dashboard.wait_for_plot("centres")
