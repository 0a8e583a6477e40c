import numpy as np
import pandas as pd
from playwright.sync_api import expect

from trout_app.components.controls import _PART_BYTES
from trout_app.takeaway import DOWNLOADS
from trout_engine.export import load_analysis

BEGINNINGS = {".npz": b"PK", ".zip": b"PK", ".nwk": b"(", ".html": b"<!doctype html"}


def test_every_download_and_reopening(dashboard, page, tmp_path):
    dashboard.open("?example=rhythms&k=2")
    dashboard.chips.first.click()
    dashboard.button("Rename").click()
    dashboard.type("New name", "Resting")
    expect(dashboard.chips.first).to_contain_text("Resting")
    sizes, tree = dashboard.sizes(), dashboard.data("tree.branches")["xs"][-1]

    dashboard.take_away()
    others = ("events", "answers", "comparison", "units", "transitions")
    offered = {key: one for key, one in DOWNLOADS.items() if key not in others}
    paths = {key: dashboard.download(one.label, tmp_path) for key, one in offered.items()}
    for key, path in paths.items():
        content = path.read_bytes()
        assert (path.name, len(content) > 50) == (DOWNLOADS[key].file_name, True)
        assert content.lower().startswith(BEGINNINGS.get(path.suffix, b"").lower())
    labels = pd.read_csv(paths["labels"])
    assert labels["cluster"].value_counts().tolist() == sizes
    assert "Resting" in paths["report"].read_text(encoding="utf-8")
    with page.expect_download() as one:
        dashboard.choose("SVG…", "Dendrogram")
    assert one.value.suggested_filename == "dendrogram.svg"
    assert "Resting" in one.value.path().read_text(encoding="utf-8")

    dashboard.choose("Example", "Heartbeats")
    expect(dashboard.chips).to_have_count(3)
    dashboard.upload(paths["analysis"])
    expect(dashboard.chips.first).to_contain_text("Resting")
    expect(dashboard.chosen("Method")).to_have_text("Fusion with frequency bands")
    dashboard.tab("Families")
    dashboard.until("tree.branches", lambda branches: branches["xs"][-1] == tree)
    assert dashboard.sizes() == sizes

    paths["analysis"].write_bytes(paths["analysis"].read_bytes()[:2000])
    dashboard.upload(paths["analysis"])
    expect(page.get_by_role("alert")).to_contain_text("cut off")
    assert "trout-upload" not in page.get_by_role("alert").inner_text()
    assert dashboard.sizes() == sizes


def test_the_copied_script_and_link_give_the_same_labels(dashboard, page, tmp_path, monkeypatch):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    dashboard.open("?example=waveforms&norm=1&k=4").take_away()
    labels = pd.read_csv(dashboard.download("Labels (CSV)", tmp_path))["cluster"]

    def copied(label):
        dashboard.button(label).click()
        expect(dashboard.button(label)).to_be_hidden()
        return page.evaluate("navigator.clipboard.readText()")

    monkeypatch.chdir(tmp_path)
    names = {}
    exec(copied("Copy as Python"), names)
    np.testing.assert_array_equal(names["labels"], labels)

    sizes, link = dashboard.sizes(), copied("Copy link")
    assert dashboard.open(link[link.index("?") :]).sizes() == sizes


def test_a_large_file_arrives_whole(explorer, tmp_path):
    values = np.random.default_rng(0).normal(size=(12, 60_000))
    explorer.upload_array(values)
    explorer.take_away()
    path = explorer.download("Saved analysis", tmp_path)
    assert path.stat().st_size > 2 * _PART_BYTES
    np.testing.assert_array_equal(load_analysis(path).signals.values, values)
