import re
from pathlib import Path

import numpy as np
from browsing import Dashboard
from playwright.sync_api import expect
from serving import running_server

from trout_engine.datasets import make_scenario


def test_navigation_keeps_the_explorer_and_the_address_follows(dashboard, page):
    dashboard.open("?k=2&theme=dark")
    dark = dashboard.data("centres.headings")["color"]
    assert dashboard.open("?k=2").data("centres.headings")["color"] == dark
    page.get_by_role("button", name=re.compile("theme", re.IGNORECASE)).click()
    dashboard.until("centres.headings", lambda headings: headings["color"] != dark)
    dashboard.tab("Lessons", "sheet0")
    expect(page).to_have_url(re.compile(r"\?page=(?!explore)"))
    expect(dashboard.slider).to_be_hidden()
    page.go_back()
    expect(dashboard.count).to_be_visible()
    page.go_forward()
    expect(page.locator(".remark")).to_be_visible()
    dashboard.tab("Explore")
    expect(dashboard.count).to_be_visible()
    expect(dashboard.count).to_have_value("2")


def test_a_bad_link_says_so_and_leaves_the_page_usable(dashboard, page):
    page.goto("/?example=nothing")
    expect(page.get_by_role("alert")).to_contain_text("no example 'nothing'")
    dashboard.choose("Example", "Heartbeats")
    expect(dashboard.chips).to_have_count(3)
    assert dashboard.sizes() == [20, 20, 20]


PANEL_SERVE = """
import logging, socket, sys
from panel.command import main
with socket.create_server(("127.0.0.1", 0)) as probe:
    port = probe.getsockname()[1]
logging.basicConfig()
# Bokeh logs the app's address once it listens.
def announce(record):
    if "running at" in record.getMessage():
        print(f"http://localhost:{port}/", flush=True)
    return True
logging.getLogger("bokeh.command.subcommands.serve").addFilter(announce)
logging.getLogger("bokeh").setLevel("INFO")
sys.argv = ["panel", "serve", sys.argv[1], "--address", "127.0.0.1", "--port", str(port)]
main()
"""


def test_panel_serves_the_checkout(open_page):
    with running_server(Path(__file__).parents[2] / "app", script=PANEL_SERVE) as server:
        dashboard = Dashboard(open_page(server.url)).open("app?k=2")
        assert dashboard.sizes() == [40, 20]
        dashboard.page.close()


def test_a_first_start_says_that_it_compiles(open_page, tmp_path):
    np.save(tmp_path / "given.npy", make_scenario(2, per_class=3).signals.values)
    empty_cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    with running_server(tmp_path / "given.npy", env=empty_cache) as server:
        page = open_page(server.url)
        page.goto("/")
        expect(Dashboard(page).notice).to_contain_text("compiling")
        expect(page.get_by_role("heading", name="given.npy")).to_be_visible()
        page.close()
