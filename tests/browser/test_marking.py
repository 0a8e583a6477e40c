import numpy as np
import pandas as pd
from playwright.sync_api import expect

from trout_engine.datasets import make_walk


def test_one_stride_finds_the_others_and_a_deleted_one_outlasts_a_reload(dashboard, page, tmp_path):
    walk = make_walk(strides=12)
    channels, strides = walk.signals.values, walk.marks / 100
    table = pd.DataFrame(channels.T, columns=walk.signals.names)
    table.insert(0, "time (s)", np.arange(len(table)) / 100)
    table.to_csv(tmp_path / "walk.csv", index=False)

    def marks(count):
        return dashboard.until("preview.marks", lambda dots: len(dots["x"]) == count)["x"]

    dashboard.open().upload(tmp_path / "walk.csv")
    page.get_by_role("heading", name="walk.csv").wait_for()
    dashboard.wait_until_idle()
    dashboard.tab("Data", "preview")
    dashboard.drag(*(dashboard.pixel("preview", strides[3] + side, 0.5) for side in (-0.55, 0.55)))
    # The keyboard's way to a stretch is to have just that in view.
    for label in ("Zoom to it", "Select the view", "Find more like this"):
        dashboard.button(label).press("Enter")
    dashboard.button("Show all").click()
    expect(dashboard.button("Example 1")).to_be_visible()
    expect(page.get_by_text("12 series × 6 channels × 11")).to_be_visible()
    dashboard.wait_until_idle()
    found = marks(12)
    np.testing.assert_allclose(found, strides, atol=0.1)

    dashboard.click("preview", found[5], 0.5)
    dashboard.button("Delete this mark").click()
    dashboard.wait_for_series(11)
    assert marks(11) == found[:5] + found[6:]

    page.reload()
    dashboard.wait_for_series(11)
    dashboard.tab("Data", "preview")
    assert marks(11) == found[:5] + found[6:]
    expect(dashboard.button("Example 1")).to_be_visible()

    # At the right end of the histogram, only the best strides are kept.
    box = page.get_by_role("slider", name="Least likeness").bounding_box()
    middle = box["y"] + box["height"] / 2
    dashboard.drag((box["x"] + box["width"] / 2, middle), (box["x"] + box["width"], middle))
    dashboard.until("preview.marks", lambda dots: len(dots["x"]) < 8)
    dashboard.button("Undo marking").click()
    assert marks(11) == found[:5] + found[6:]
