"""The first answer shows kinds, and a click opens their variants."""

import numpy as np
from playwright.sync_api import expect


def test_a_kind_opens_into_its_variants(explorer, tmp_path):
    page = explorer.page
    random = np.random.default_rng(1)
    shapes = np.fft.irfft(random.normal(size=(4, 1, 9, 2)) @ [1, 1j], 64)
    shapes = shapes + 0.12 * np.fft.irfft(random.normal(size=(4, 2, 9)), 64)
    X = shapes.reshape(-1, 64).repeat(12, axis=0)
    np.save(tmp_path / "shapes.npy", X + random.normal(0, 0.05 * X.std(), X.shape))
    explorer.drop(tmp_path / "shapes.npy")
    expect(explorer.notice).to_contain_text("4 kinds")

    explorer.chips.first.locator(".name").click()
    expect(page.locator(".card")).to_contain_text("Differs from")
    expect(explorer.button("Open variants")).to_be_visible()
    page.locator(".chip .variants").first.click()
    expect(explorer.chips).to_have_count(5)
    explorer.button("Show all 8 variants").click()
    expect(explorer.chips).to_have_count(8)
    explorer.button("Show 4 kinds").click()
    expect(page.locator(".chip .variants")).to_have_text(["2 variants"] * 4)
