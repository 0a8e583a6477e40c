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


def test_one_selection_lights_up_everywhere(explorer):
    page = explorer.page
    explorer.chips.nth(1).click()
    second = lit_names(explorer, 20)
    explorer.wait_for_plot("overlay")
    assert explorer.data("overlay.key")["text"][0] == " Family 1"
    expect(page.locator(".card")).to_contain_text("Differs from Family 0 in shape")
    assert 0.1 in explorer.data("centres.curves")["alpha"]
    explorer.button("Clear").click()
    lit_names(explorer, 0)

    tips = explorer.data("tree.tips")
    middle = np.mean([y for name, y in zip(tips["text"], tips["y"], strict=True) if name in second])
    explorer.click("tree", cut_line(explorer), middle)
    assert lit_names(explorer, 20) == second
    expect(explorer.chips.nth(1)).to_have_attribute("aria-pressed", "true")

    curves = explorer.data("family-raw.curves")
    explorer.wait_for_plot("family-raw")
    explorer.click("family-raw", curves["xs"][0][100], curves["ys"][0][100])
    (name,) = lit_names(explorer, 1)
    expect(explorer.notice).to_contain_text(f"{name}, in Family")

    explorer.tab("Findings/Table and map of series", "members")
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
    expect(explorer.notice).to_contain_text(f"{name}, in Family")
    explorer.type("Select series by name", "BEAT 1")
    expect(explorer.notice).to_contain_text("10 selected")
    explorer.type("Select series by name", name)
    explorer.tab("Families")
    explorer.until("tree.tips", lambda tips: tips["size"][tips["text"].index(name)] == 11)

    explorer.button("Leave out").click()
    assert name not in explorer.until("tree.tips", lambda tips: len(tips["text"]) == 59)["text"]
    explorer.button("Bring back 1").click()
    explorer.until("tree.tips", lambda tips: len(tips["text"]) == 60)


def test_the_dendrogram_the_keyboard_and_play_all_move_lambda(explorer):
    page = explorer.page
    explorer.show_example("Three frequencies")
    lam = cut_line(explorer)
    page.mouse.dblclick(*explorer.pixel("tree", lam / 5, 57))
    # Messages arrive in order, so a cut would show before this does.
    explorer.button("None").click()
    expect(page.get_by_role("heading", name="Centres", exact=True)).to_be_visible()
    assert cut_line(explorer) == lam
    leftmost = explorer.data("tree.tips")["x"][0]
    explorer.drag(explorer.pixel("tree", lam, 30), explorer.pixel("tree", leftmost, 30))
    expect(explorer.count).to_have_value("60")

    explorer.slider.press("End")
    expect(explorer.count).to_have_value("1")
    explorer.slider.press("ArrowLeft")
    expect(explorer.count).to_have_value("2")
    explorer.button("Play").click()
    page.wait_for_function("(box) => box.value == 3", arg=explorer.count.element_handle())
    explorer.button("Pause").click()
    expect(explorer.button("Play")).to_be_visible()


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


def test_pin_and_compare_with_k_means(explorer):
    page = explorer.page
    explorer.tab("Method/Compare")
    explorer.button("Pin this result").click()
    explorer.wait_for_plot("pinned")
    explorer.unfold("How series are compared")
    explorer.choose("Method", "K-means")
    expect(explorer.slider).to_be_disabled()
    expect(explorer.menu("Fusion norm")).to_be_disabled()
    expect(page.get_by_text("Adjusted Rand index 1.00")).to_be_visible()
    explorer.set_count(2)
    expect(page.get_by_text(re.compile(r"Adjusted Rand index 0\.5"))).to_be_visible()
    assert len(explorer.data("pinned.headings")["text"]) == 3
    explorer.button("Unpin").click()
    explorer.tab("Families", "sorted")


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


def test_a_long_solve_shows_progress_and_can_be_cancelled(explorer):
    page = explorer.page
    explorer.unfold("Fusion")
    explorer.type("Neighbours", "many")
    expect(page.get_by_role("alert")).to_contain_text("Neighbours is 'many'")
    explorer.button("Go back").click()
    expect(explorer.text_box("Neighbours")).to_have_value("")

    explorer.upload_array(make_scenario(1, per_class=200, samples=256).signals.values)
    tree = explorer.data("tree.branches")
    explorer.choose("Solver", "Exact (slow)")
    expect(page.get_by_role("progressbar", name="Progress")).to_be_visible()
    explorer.button("Cancel").click()
    expect(explorer.chosen("Solver")).to_have_text("One-step (fast)")
    assert explorer.data("tree.branches") == tree
