import re

import numpy as np
import pytest
from playwright.sync_api import expect

from trout_engine.datasets import make_scenario


def lit_names(dashboard, count):
    """The series that the dendrogram lights up, once they are this many."""
    tips = dashboard.until("tree.tips", lambda tips: tips["size"].count(11) == count)
    return {name for name, size in zip(tips["text"], tips["size"], strict=True) if size == 11}


def cut_line(dashboard):
    return dashboard.data("tree.branches")["xs"][-1][0]


def test_upload_drag_lambda_and_change_the_norm(dashboard, page, tmp_path):
    dashboard.open()
    assert dashboard.sizes() == [20, 20, 20]
    for plot in ("tree", "centres", "magnitudes", "phases"):
        dashboard.wait_for_plot(plot)
    boxes = [canvas.bounding_box() for canvas in page.locator(".bk-Canvas").all()]
    assert len(boxes) == 4
    assert all(b["y"] + b["height"] <= 769 and b["x"] + b["width"] <= 1367 for b in boxes)

    np.savetxt(tmp_path / "tones.csv", make_scenario(2, per_class=8).signals.values, delimiter=",")
    dashboard.upload(tmp_path / "tones.csv")
    dashboard.wait_for_series(24)
    assert dashboard.sizes() == [8, 8, 8]
    before = dashboard.data("centres.curves")

    box = dashboard.slider.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 8)
    page.mouse.down()
    page.mouse.move(box["x"], box["y"] + 8, steps=10)
    expect(dashboard.count).to_have_value("24")  # while the button is still down
    page.mouse.up()
    dashboard.wait_for_answer()
    assert dashboard.data("centres.curves") != before

    dashboard.set_count(3)
    expect(dashboard.chips).to_have_count(3)
    assert int(dashboard.slider.input_value()) > 100
    tree = dashboard.data("tree.branches")
    dashboard.choose("Fusion norm", "ℓ1: each frequency")
    dashboard.until("tree.branches", lambda new: new != tree)
    assert dashboard.sizes() == [8, 8, 8]

    members = dashboard.data("centres.curves")["ys"]
    page.get_by_role("button", name="Raw").click()
    raw = dashboard.until("centres.curves", lambda new: new["ys"][0] != members[0])["ys"]
    assert raw[-1] == pytest.approx(members[-1], abs=1e-9)  # the plot may be the other norm's
    page.get_by_role("button", name="Shrunken").click()
    dashboard.until("centres.curves", lambda new: new["ys"][-1] != members[-1])


def test_one_selection_lights_up_everywhere(dashboard, page):
    dashboard.open()
    dashboard.chips.nth(1).click()
    second = lit_names(dashboard, 20)
    dashboard.wait_for_plot("overlay")
    assert dashboard.data("overlay.key")["text"][0] == " Family 1"
    expect(page.locator(".card")).to_contain_text("Differs from Family 0 in shape")
    assert 0.1 in dashboard.data("centres.curves")["alpha"]
    dashboard.button("Clear").click()
    lit_names(dashboard, 0)

    tips = dashboard.data("tree.tips")
    middle = np.mean([y for name, y in zip(tips["text"], tips["y"], strict=True) if name in second])
    dashboard.click("tree", cut_line(dashboard), middle)
    assert lit_names(dashboard, 20) == second
    expect(dashboard.chips.nth(1)).to_have_attribute("aria-pressed", "true")

    curves = dashboard.data("family-raw.curves")
    dashboard.wait_for_plot("family-raw")
    dashboard.click("family-raw", curves["xs"][0][100], curves["ys"][0][100])
    (name,) = lit_names(dashboard, 1)
    expect(dashboard.notice).to_contain_text(f"{name}, in Family")

    dashboard.tab("Findings/Table and map of series", "members")
    page.get_by_role("columnheader", name="Distance").click()
    rows = page.locator(".tabulator-row")
    expect(page.locator("[aria-sort=ascending]")).to_have_count(1)
    distances = [
        float(text) for text in rows.locator("[tabulator-field=distance]").all_inner_texts()
    ]
    assert distances == sorted(distances)
    row = rows.filter(has_not_text=name).nth(3)
    name = row.locator("[tabulator-field=name]").inner_text()
    row.click()
    expect(dashboard.notice).to_contain_text(f"{name}, in Family")
    dashboard.type("Select series by name", "BEAT 1")
    expect(dashboard.notice).to_contain_text("10 selected")
    dashboard.type("Select series by name", name)
    dashboard.tab("Families")
    dashboard.until("tree.tips", lambda tips: tips["size"][tips["text"].index(name)] == 11)

    dashboard.button("Leave out").click()
    assert name not in dashboard.until("tree.tips", lambda tips: len(tips["text"]) == 59)["text"]
    dashboard.button("Bring back 1").click()
    dashboard.until("tree.tips", lambda tips: len(tips["text"]) == 60)


def test_the_dendrogram_the_keyboard_and_play_all_move_lambda(dashboard, page):
    dashboard.open("?example=frequencies")
    lam = cut_line(dashboard)
    page.mouse.dblclick(*dashboard.pixel("tree", lam / 5, 57))
    # Messages arrive in order, so a cut would show before this does.
    dashboard.button("None").click()
    expect(page.get_by_role("heading", name="Centres", exact=True)).to_be_visible()
    assert cut_line(dashboard) == lam
    leftmost = dashboard.data("tree.tips")["x"][0]
    dashboard.drag(dashboard.pixel("tree", lam, 30), dashboard.pixel("tree", leftmost, 30))
    expect(dashboard.count).to_have_value("60")

    dashboard.slider.press("End")
    expect(dashboard.count).to_have_value("1")
    dashboard.slider.press("ArrowLeft")
    expect(dashboard.count).to_have_value("2")
    dashboard.button("Play").click()
    page.wait_for_function("(box) => box.value == 3", arg=dashboard.count.element_handle())
    dashboard.button("Pause").click()
    expect(dashboard.button("Play")).to_be_visible()


def test_help_in_choosing_and_judging(dashboard, page):
    dashboard.open("?example=relative-phase&alignment=none")
    dashboard.button("Try it").click()
    expect(dashboard.chosen("Line series up by")).to_have_text("Shifting in time")
    expect(dashboard.button("Suggested: 3")).to_be_visible()

    dashboard.tab("Findings/The file's classes")
    expect(page.get_by_text("Adjusted Rand index 1.00")).to_be_visible()
    dashboard.tab("Findings/Table of families", "spread")
    dashboard.button("Check stability").click()
    expect(page.get_by_role("columnheader", name="Stability")).to_be_visible()

    dashboard.tab("Method/How many?", "silhouette")
    scores = dashboard.data("silhouette.scores")
    assert scores["x"][np.argmax(scores["y"])] == 3
    expect(page.get_by_text("is also highest there")).to_be_visible()
    dashboard.click("silhouette", 2, 0.5)
    expect(dashboard.count).to_have_value("2")


def test_pin_and_compare_with_k_means(dashboard, page):
    dashboard.open()
    dashboard.tab("Method/Compare")
    dashboard.button("Pin this result").click()
    dashboard.wait_for_plot("pinned")
    dashboard.unfold("How series are compared")
    dashboard.choose("Method", "K-means")
    expect(dashboard.slider).to_be_disabled()
    expect(dashboard.menu("Fusion norm")).to_be_disabled()
    expect(page.get_by_text("Adjusted Rand index 1.00")).to_be_visible()
    dashboard.set_count(2)
    expect(page.get_by_text(re.compile(r"Adjusted Rand index 0\.5"))).to_be_visible()
    assert len(dashboard.data("pinned.headings")["text"]) == 3
    dashboard.button("Unpin").click()
    dashboard.tab("Families", "sorted")


def test_frequency_selection_bands_and_channels(dashboard, page):
    dashboard.open("?example=faint-tones")
    assert set(dashboard.data("magnitudes.curves")["xs"][0]) == {11, 23, 38, None}
    page.get_by_role("slider", name="Frequency selection").press("Home")
    dashboard.until("magnitudes.curves", lambda curves: not curves["xs"][0])

    dashboard.choose("Example", "Rhythms in bands")
    dashboard.tab("Method/Bands", "bands")
    expect(page.get_by_text("5 bands")).to_be_visible()

    dashboard.tab("Families")
    dashboard.choose("Example", "Radio bursts (I/Q)")
    expect(page.get_by_role("heading", name="Centres and aligned members: I")).to_be_visible()
    dashboard.choose("Channel", "Q (imaginary part)")
    expect(page.get_by_role("heading", name="Magnitude spectra: Q")).to_be_visible()
    turning = dashboard.menu("Line series up by").get_by_role("option", name="Rotating the sensor")
    expect(turning).to_have_js_property("disabled", True)


def test_a_long_solve_shows_progress_and_can_be_cancelled(dashboard, page):
    dashboard.open()
    dashboard.unfold("Fusion")
    dashboard.type("Neighbours", "many")
    expect(page.get_by_role("alert")).to_contain_text("Neighbours is 'many'")
    dashboard.button("Go back").click()
    expect(dashboard.text_box("Neighbours")).to_have_value("")

    dashboard.upload_array(make_scenario(1, per_class=200, samples=256).signals.values)
    tree = dashboard.data("tree.branches")
    dashboard.choose("Solver", "Exact (slow)")
    expect(page.get_by_role("progressbar", name="Progress")).to_be_visible()
    dashboard.button("Cancel").click()
    expect(dashboard.chosen("Solver")).to_have_text("One-step (fast)")
    assert dashboard.data("tree.branches") == tree
