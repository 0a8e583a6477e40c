import re

import numpy as np
from browsing import Dashboard
from playwright.sync_api import expect
from serving import running_server

from trout_engine.datasets import make_scenario


def test_navigation_keeps_the_explorer_and_the_address_follows(dashboard, page):
    dashboard.open("?k=2&theme=dark")
    dark = dashboard.data("centres.headings")["color"]
    page.get_by_role("button", name=re.compile("theme", re.IGNORECASE)).click()
    dashboard.until("centres.headings", lambda headings: headings["color"] != dark)
    dashboard.tab("Lessons", "sheet0")
    expect(page).to_have_url(re.compile(r"\?page=(?!explore)"))
    expect(dashboard.slider).to_be_hidden()
    dashboard.tab("Explore")
    expect(dashboard.count).to_be_visible()
    expect(dashboard.count).to_have_value("2")


def test_a_bad_link_says_so_and_leaves_the_page_usable(dashboard, page):
    page.goto("/?example=nothing")
    expect(page.get_by_role("alert")).to_contain_text("no example 'nothing'")
    dashboard.choose("Example", "Heartbeats")
    dashboard.wait_for_series(60)
    assert dashboard.sizes() == [20, 20, 20]


def test_a_first_start_says_that_it_compiles(open_page, tmp_path):
    np.save(tmp_path / "given.npy", make_scenario(2, per_class=3).signals.values)
    empty_cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    with running_server(tmp_path / "given.npy", env=empty_cache) as server:
        page = open_page(server.url)
        page.goto("/")
        expect(Dashboard(page).notice).to_contain_text("compiling")
        expect(page.get_by_role("heading", name="given.npy")).to_be_visible()
        page.close()
