"""The page by keyboard, for a screen reader, and on a small screen."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect


def serious_faults(page):
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    return [
        (fault["id"], node["html"][:120])
        for fault in found
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"]
    ]


def test_a_family_is_named_by_keyboard_and_axe_finds_nothing_serious(dashboard, page):
    page.set_viewport_size({"width": 1280, "height": 720})
    dashboard.open()
    dashboard.slider.focus()
    for key in ("Tab", "Tab", "Tab", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    name = dashboard.text_box("Name of this family")
    expect(name).to_have_attribute("placeholder", "Family 1: type a name")
    dashboard.wait_for_plot("overlay")
    page.keyboard.type("Normal\n")
    expect(name).to_be_focused()
    expect(dashboard.chips.nth(1)).to_contain_text("Normal")
    dashboard.until("tree.families", lambda names: "Normal" in names["text"])
    for canvas in page.locator(".bk-Canvas:visible").all():
        expect(canvas).to_be_in_viewport(ratio=0.98)
    assert not serious_faults(page)

    page.get_by_role("button", name="theme").click()
    steps = {page.locator(".tabs .step").inner_text()}
    for tab, plot in (
        ("Data", "preview"),
        ("Teach", "own"),
        ("Findings/Table of families", "spread"),
    ):
        dashboard.tab(tab, plot)
        steps.add(page.locator(".tabs .step").inner_text())
        assert not serious_faults(page)
    assert len(steps) == 4
