import time

from browsing import Dashboard
from playwright.sync_api import expect

from trout_engine.datasets import make_scenario


def test_visitors_see_only_their_own_and_wait_for_nobody(open_page, server):
    uploads_before = set(server.log.parent.glob("trout-upload-*"))
    busy, other = (Dashboard(open_page()).open() for _ in range(2))
    busy.upload_array(make_scenario(1, per_class=300, samples=512).signals.values)
    (upload,) = set(server.log.parent.glob("trout-upload-*")) - uploads_before
    busy.unfold("Fusion")
    busy.choose("Solver", "Exact (slow)")
    expect(busy.button("Cancel")).to_be_visible()

    other.slider.press("End")
    expect(other.count).to_have_value("1")
    assert other.sizes() == [60]
    expect(busy.button("Cancel")).to_be_visible()
    assert sum(busy.sizes()) == 900

    # The folder goes only once the page's store has let go of its files.
    busy.page.close()
    deadline = time.monotonic() + 60
    while upload.exists() and time.monotonic() < deadline:
        time.sleep(0.2)
    assert not upload.exists()
