"""One server and one Chromium for all browser tests.

``page`` is a Playwright page whose base URL is the server's: ``page.goto("/?page=lab")``. A test
fails if any of its pages logs an error or asks for anything from outside, or if the server does.

Loading a page takes longer than most tests do, so those that need no new visitor share one: they
take ``explorer``.
"""

import os
from pathlib import Path

import pytest
from browsing import PATIENCE_MS, Dashboard, new_page
from playwright.sync_api import expect
from serving import find_chromium, running_chromium, running_server

_HAS_PASSED = pytest.StashKey[bool]()

expect.set_options(timeout=PATIENCE_MS)


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        reason = "there is no Chromium on the PATH; install it, or set TROUT_CHROMIUM to it"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with running_chromium() as chromium:
        yield chromium


@pytest.fixture(scope="session")
def server(browser):
    with running_server() as running:
        yield running


@pytest.fixture
def open_page(browser, server):
    """Makes pages, each a visitor of its own; of the shared server unless given another's URL."""
    opened, logged = [], len(server.log.read_text())

    def make(url=server.url):
        opened.append(new_page(browser, url))
        return opened[-1][0]

    yield make
    faults = [fault for _, found in opened for fault in found]
    for page, _ in opened:
        page.context.close()
    assert not faults
    assert "Traceback" not in server.log.read_text()[logged:]


@pytest.fixture(scope="session")
def _idle_explorers():
    return []


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    result = yield
    item.stash[_HAS_PASSED] = True
    return result


@pytest.fixture
def explorer(browser, server, _idle_explorers, request):
    """An open explorer on the first example, which other tests may have used before."""
    logged = len(server.log.read_text())
    if _idle_explorers:
        dashboard, faults = _idle_explorers.pop()
        dashboard.start_over()
    else:
        page, faults = new_page(browser, server.url)
        dashboard = Dashboard(page).open()
    yield dashboard
    if request.node.stash.get(_HAS_PASSED, False) and not faults:
        _idle_explorers.append((dashboard, faults))
    else:
        dashboard.page.context.close()
    assert not faults
    assert "Traceback" not in server.log.read_text()[logged:]


@pytest.fixture
def page(open_page):
    return open_page()


@pytest.fixture
def dashboard(page):
    """The explorer, not yet opened: call ``dashboard.open("?example=gains")``."""
    return Dashboard(page)
