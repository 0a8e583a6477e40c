"""The slider, the family tree, and sound."""

import re
from collections import Counter

import numpy as np
from playwright.sync_api import expect

from trout_app.figures.colors import GREY
from trout_engine.datasets import make_heartbeats


def test_the_browser_foresees_the_servers_families_and_lambda_only_merges(explorer):
    random = np.random.default_rng(0)
    beats = make_heartbeats(per_class=50, snr=200).signals.values
    beats = beats * random.normal(1, 0.08, (150, 1))
    beats[::25] += 0.15 * random.normal(size=(6, 256))
    explorer.upload_array(beats[:140])
    explorer.name_family(1, "Mine")

    counts = []
    for place in (0, 200, 400, 550, 700, 850, 1000):
        ahead = explorer.foresee(place)
        explorer.wait_for_answer()
        counts.append(ahead["count"])
        expect(explorer.count).to_have_value(str(ahead["count"]))
        chips = explorer.chip_looks()
        assert len(chips) == ahead["count"]
        # Families of one size may take their numbers in another order.
        assert len(ahead["chips"]) == min(len(chips), 48)
        assert unnumbered(ahead["chips"]) <= unnumbered(chips)
        branches = explorer.data("tree.branches")
        assert set(ahead["colors"]) | {GREY} == set(branches["color"][:-1]) | {GREY}
    assert counts == sorted(set(counts), reverse=True)  # no stretch of the track is idle
    assert (counts[0], counts[-1]) == (140, 1)

    explorer.set_count(60)
    explorer.button("All 60").click()
    expect(explorer.chips.last).to_be_in_viewport(ratio=0.9)


def unnumbered(chips):
    return Counter((re.sub(r"^Family \d+", "", name), color) for name, color in chips)


def test_where_the_answer_is_one_the_best_split_is_a_click_away(explorer):
    explorer.upload_array(np.random.default_rng(0).normal(size=(40, 64)))
    expect(explorer.notice).to_contain_text("no clear structure")
    explorer.button("Show the best split").click()
    expect(explorer.chips).to_have_count(2)


def test_sounds_are_shown_as_spectrograms_and_can_be_heard(explorer):
    page = explorer.page
    explorer.show_example("Calls that never repeat")
    explorer.wait_for_plot("spectrograms")
    assert explorer.sizes() == [20, 20, 20]
    explorer.button("Listen to Family 1").click()
    expect(page.locator(".player audio")).to_have_js_property("duration", 0.3)
    expect(page.locator(".player audio")).to_have_js_property("ended", True)
    explorer.chips.first.click()
    explorer.wait_for_plot("overlay")
    explorer.button("Clear").click()
    explorer.unfold("How series are compared")
    explorer.choose("Compare by", "Spectra")
    explorer.wait_for_plot("spectra")
    explorer.choose("Compare by", "Waveforms")
    explorer.wait_for_plot("centres")
