"""A recording's first answer, curating it, and never losing that."""

import io
import re
import zipfile

import pandas as pd
from browsing import Dashboard
from playwright.sync_api import expect
from recorded import kinds_at, write_wfdb
from sklearn.metrics import adjusted_rand_score

from trout_engine.datasets import make_ecg

ECG = make_ecg(seconds=150)


def sizes_are(dashboard, sizes):
    expect(dashboard.chips.locator(".soft")).to_have_text(list(map(str, sizes)))


def test_a_dropped_recording_is_curated_and_found_again(open_page, server, tmp_path):
    header = write_wfdb(tmp_path / "day", ECG.signals)
    board = Dashboard(page := open_page()).open()
    board.drop(header, header.with_suffix(".dat"))
    expect(board.notice).to_contain_text("cut around peaks")
    board.button("See the families").click()
    expect(page.get_by_role("img", name=re.compile("II above V1"))).to_be_visible()
    expect(board.chosen("Channel")).to_have_text("II")
    normal, second, third = board.sizes()
    assert [normal, second, third] == sorted(pd.Series(ECG.kinds).value_counts())[::-1]
    expect(board.button("Merge")).to_have_count(0)

    last = board.chip_looks()[2]
    board.chips.nth(0).locator(".name").click()
    board.chips.nth(1).locator(".name").click(modifiers=["Control"])
    board.button("Merge").click()
    sizes_are(board, [normal + second, third])
    assert board.chip_looks()[1] == last
    board.button("Undo").click()
    sizes_are(board, [normal, second, third])

    # A lasso round the early beats, on the plot of intervals.
    board.tab("Findings/Time course", "intervals")
    board.lasso("intervals", [(1, 520), (149, 520), (149, 700), (1, 700)])
    early = int((ECG.kinds[1:] == "ventricular").sum())
    expect(board.notice).to_contain_text(f"{early} selected")
    board.button("Mark as noise").click()
    expect(board.chips.last).to_contain_text("Noise")
    page.keyboard.press("Control+z")
    sizes_are(board, [normal, second, third])

    board.tab("Findings/Table and map of series", "map")
    page.locator(".tabulator-row").filter(has_text="Family 0").first.click()
    page.get_by_role("combobox", name="Move to…").select_option("Family 2")
    sizes_are(board, curated := [normal - 1, second, third + 1])
    board.chips.first.press("F2")
    board.type("New name", "Normal")
    expect(board.button("Saved work (saved)")).to_be_visible()
    expect(board.chips.first).to_contain_text("Normal")

    board.choose("Example", "Machine vibration")
    expect(board.chips).to_have_count(4)
    board.button("Bring it back").click()
    expect(page).to_have_url(re.compile("work="))
    page.reload()
    sizes_are(board, curated)
    stranger = Dashboard(open_page(server.url)).open(page.url.removeprefix(server.url))
    assert stranger.sizes() == [20, 20, 20]
    stranger.page.close()

    board.take_away()
    labels = pd.read_csv(board.download("Labels (CSV)", tmp_path))
    assert labels["cluster_name"].value_counts()["Normal"] == normal - 1
    assert 0.95 < adjusted_rand_score(kinds_at(labels["mark"], ECG, 15), labels["cluster"]) < 1

    later = write_wfdb(tmp_path / "night", make_ecg(seconds=40, seed=1).signals)
    with page.expect_file_chooser() as chooser:
        board.button("Label more recordings with these families").click()
    with page.expect_download() as download:
        chooser.value.set_files([later, later.with_suffix(".dat")])
    summary = pd.read_csv(io.BytesIO(zipfile.ZipFile(download.value.path()).read("summary.csv")))
    assert summary.loc[0, "Normal"] > 30
    expect(page.get_by_role("cell", name="night")).to_be_visible()
