import re

import numpy as np
import pytest
from browsing import FIRST_RESULT_MS
from playwright.sync_api import expect

from trout_app.teaching import PAGES
from trout_engine.datasets import make_scenario


@pytest.fixture
def visit(dashboard):
    def open_link(query):
        dashboard.page.goto(f"/?{query}")
        dashboard.page.locator("canvas").first.wait_for(timeout=FIRST_RESULT_MS)
        dashboard.wait_for_plot("sheet0")
        return dashboard.page

    return open_link


def reads(page, label, value):
    number = page.locator(".reading", has_text=label).locator("b")
    expect(number).to_have_text(value, timeout=60_000)


def says(page, text):
    expect(page.locator(".remark")).to_contain_text(text, timeout=60_000)


def slide(page, place, key):
    page.get_by_role("slider").nth(place).press(key)


def choose(dashboard, label, option):
    label = dashboard.page.locator("label", has_text=label)
    dashboard.page.locator(".MuiFormControl-root", has=label).get_by_role("combobox").click()
    dashboard.page.locator("li", has_text=option).click()


def assert_one_screen(page):
    page.get_by_text("Answer", exact=True).click()
    for part in (".ask", ".remark", ".readings"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= page.viewport_size["height"]
        assert box["x"] + box["width"] <= page.viewport_size["width"]


def test_each_lesson(visit, dashboard):
    def turn_to(key):
        dashboard.tab(PAGES[key].title)
        expect(page).to_have_url(re.compile(rf"\?page={key}"))

    page = visit("page=averaging")
    reads(page, "Plain: peak", re.compile(r"^[12]\d%"))
    slide(page, 0, "Home")
    reads(page, "Plain: peak", re.compile(r"^(9\d|10\d)%"))
    assert_one_screen(page)

    turn_to("phase")
    says(page, "minimum at θ = 130°")
    for _ in range(9):
        slide(page, 0, "PageUp")
    reads(page, "Distance at θ = 130°", "0.0")
    dashboard.until("sheet1.marks", lambda dots: dots["x"] == pytest.approx([130, 130]))
    choose(dashboard, "The signal x", "Same tones, other shape")
    reads(page, "Phase-adaptive", "16.0")
    reads(page, "Phase-oblivious", "0.0")
    assert_one_screen(page)

    turn_to("delay")
    says(page, "3 × 60° = 180°")
    slide(page, 1, "Home")
    says(page, "the very same wave")
    dashboard.until("sheet1.waves", lambda lines: max(lines["ys"][1]) < 1.3)
    assert_one_screen(page)

    turn_to("lambda")
    says(page, "Small dots")
    slide(page, 0, "Home")
    choose(dashboard, "Penalty", "Uniform weights, norm 2")
    reads(page, "Decades", re.compile(r"^0\.[01]"))
    dashboard.until("sheet0.spots", lambda dots: len(dots["x"]) == 30 + 30)
    slide(page, 0, "End")
    dashboard.until("sheet0.spots", lambda dots: len(dots["x"]) == 30 + 1)
    assert_one_screen(page)

    turn_to("noise")
    says(page, "cannot be told from aligned noise")
    assert_one_screen(page)

    turn_to("limits")
    reads(page, "DTW", "1.00")
    choose(dashboard, "Trouble", "Local optima")
    dashboard.until("sheet1.marks", lambda dots: len(dots["y"]) == 12 and max(dots["y"]) > 0.1)
    slide(page, 0, "Home")
    reads(page, "Different ends", "1")
    assert_one_screen(page)
    expect(page).to_have_url(re.compile(r"\?page=limits&trouble=optima&level=0"))


def test_a_link_sets_the_lab_and_one_click_sends_its_sample_on(visit, dashboard):
    page = visit("page=lab&scenario=3&misalignment=delay&kappa=0&per_class=8&seed=-5&snr=junk")
    slide(page, 0, "End")
    expect(page).to_have_url(re.compile("snr=inf&kappa=0&per_class=8&samples=128&seed=0"))
    sample = make_scenario(3, snr=np.inf, kappa=0, per_class=8)
    first = sample.signals.values[sample.labels == 0][0]
    dashboard.until(
        "sheet0.waves", lambda lines: np.corrcoef(lines["ys"][1][129:257], first)[0, 1] > 0.9999
    )
    assert dashboard.data("sheet0.words")["text"][-2:] == ["1.00", "0%"]

    dashboard.button("Open this sample in the explorer").click()
    expect(dashboard.chips).to_have_count(3, timeout=60_000)
    assert dashboard.sizes() == [8, 8, 8]


def test_the_study_is_drawn_as_it_runs_and_can_be_stopped(visit, dashboard):
    page = visit("page=study&scenario=2&replicates=20&methods=trout")
    dashboard.until("sheet1.means", lambda lines: len(lines["ys"]) == 1 + 4)
    dashboard.button("Stop").click()
    expect(dashboard.button("Go on")).to_be_visible(timeout=30_000)
    assert int(page.locator(".remark").inner_text().split(" of 400")[0]) < 400

    slide(page, 0, "Home")
    says(page, "20 of 20 samples")
    dashboard.until("sheet3.means", lambda lines: len(lines["ys"]) == 5 and lines["ys"][1][-1] == 1)
