import zipfile

import numpy as np
import pandas as pd
from playwright.sync_api import expect
from sklearn.metrics import adjusted_rand_score

from trout_engine.datasets import make_scenario

TONES = make_scenario(2, per_class=4).signals.values


def test_many_files_a_zip_a_dropped_folder_and_a_large_file(explorer, tmp_path):
    page = explorer.page
    paths = [tmp_path / f"run{i}.csv" for i in range(len(TONES))]
    for path, values in zip(paths, TONES, strict=True):
        np.savetxt(path, values)
    explorer.upload(*paths)
    explorer.wait_for_series(12)
    assert set(explorer.data("tree.tips")["text"]) == {path.stem for path in paths}

    with zipfile.ZipFile(tmp_path / "runs.zip", "w") as archive:
        for path in paths[:9]:
            archive.write(path, path.name)
    explorer.upload(tmp_path / "runs.zip")
    explorer.wait_for_series(9)

    folder = tmp_path / "folder"
    folder.mkdir()
    for path in paths[:7]:
        path.rename(folder / path.name)
    explorer.drop(folder)
    explorer.wait_for_series(7)

    large = make_scenario(2, per_class=10, samples=30_000).signals.values
    path, header = tmp_path / "large.csv", ",".join(["time", *(f"s{i}" for i in range(30))])
    np.savetxt(path, np.c_[np.arange(30_000), large.T], delimiter=",", header=header, comments="")
    assert path.stat().st_size > 20 * 2**20  # Bokeh drops the connection on a larger message
    explorer.upload(path)
    explorer.wait_for_series(30)
    assert explorer.sizes() == [10, 10, 10]

    # Zooming in draws the stretch anew, in more detail.
    def step(curves):
        return curves["xs"][0][2] - curves["xs"][0][0]

    whole = step(explorer.data("centres.curves"))
    start, end = (explorer.pixel("centres", x, 1.5) for x in (10_000, 13_000))
    explorer.drag(start, end)
    explorer.until("centres.curves", lambda curves: step(curves) < whole / 5)
    page.mouse.dblclick(*start)
    explorer.until("centres.curves", lambda curves: step(curves) == whole)


def test_a_bad_file_keeps_the_result_and_a_guess_can_be_overridden(dashboard, page, tmp_path):
    dashboard.open()
    (tmp_path / "empty.csv").touch()
    dashboard.upload(tmp_path / "empty.csv")
    expect(page.get_by_role("alert")).to_contain_text("empty.csv")
    assert dashboard.sizes() == [20, 20, 20]
    expect(page.get_by_role("heading", name="Dendrogram")).to_be_visible()
    dashboard.button("Reading options").click()

    table = pd.DataFrame(TONES.T, columns=[f"probe {i}" for i in range(12)])
    table.to_csv(tmp_path / "probes.csv", sep=";", decimal=",", index=False)
    dashboard.upload(tmp_path / "probes.csv")
    dashboard.wait_for_series(12)
    dashboard.wait_for_plot("preview")
    expect(page.get_by_role("cell", name="probe 1", exact=True)).to_be_visible()
    expect(page.get_by_text("Guessed: semicolon")).to_be_visible()
    dashboard.type("Sample rate", "500")
    expect(page.get_by_text("12 series × 128 samples at 500 Hz")).to_be_visible()
    dashboard.choose("Time column", "none")

    # After a reload, the uploaded file can still be read in another way.
    expect(dashboard.button("Saved work (saved)")).to_be_visible()
    page.reload()
    dashboard.chips.first.wait_for()
    dashboard.tab("Data", "preview")
    expect(dashboard.text_box("Sample rate")).to_have_value("500")
    dashboard.unfold("How the file is read")
    for left, name in ((11, "probe 0"), (10, "probe 2")):
        page.get_by_role("group", name="Signal columns").get_by_label(name).uncheck()
        dashboard.wait_for_series(left)
    assert dashboard.data("preview.headings")["text"][:2] == ["probe 1", "probe 3"]
    below = dashboard.button("Gaps, trends and filters").bounding_box()["y"]
    assert dashboard.text_box("Read up to").bounding_box()["y"] < below


def test_names_from_files_stay_text(explorer, tmp_path):
    page = explorer.page
    markup = '<img src="data:," class="from-file">'
    frame = pd.DataFrame(TONES.T, columns=[f"{markup}{i}" for i in range(12)])
    frame.to_csv(tmp_path / "&lt;b&gt;.csv", index=False)
    explorer.upload(tmp_path / "&lt;b&gt;.csv")
    explorer.wait_for_series(12)
    expect(page.get_by_role("heading", name="&lt;b&gt;.csv")).to_be_visible()
    tips = explorer.data("tree.tips")
    page.mouse.move(*explorer.pixel("tree", tips["x"][0], tips["y"][0]))
    expect(page.get_by_text(tips["text"][0])).to_be_visible()
    explorer.name_family(0, markup)
    explorer.tab("Findings/Table of families", "spread")
    explorer.tab("Findings/Table and map of series", "members")
    expect(page.get_by_text(f"{markup}3", exact=True)).to_be_visible()
    explorer.tab("Data", "preview")
    explorer.unfold("How the file is read")
    expect(page.get_by_role("group", name="Signal columns")).to_contain_text(f"{markup}3")
    assert page.locator(".from-file").count() == 0


def test_an_ecg_gives_narrow_and_wide_beats_by_clicks_alone(explorer, public_data, tmp_path):
    explorer.upload(public_data / "files" / "mitdb208_excerpt.npz")
    expect(explorer.notice).to_contain_text("cut around peaks")
    assert len(explorer.until("preview.marks", lambda marks: marks["x"])["x"]) > 400
    explorer.button("See the families").click()
    explorer.tab("Findings/Time course", "recording")
    assert len(set(explorer.data("recording.curves")["color"])) >= 3
    explorer.take_away()
    arrays = np.load(explorer.download("All arrays (NumPy)", tmp_path))
    centres = arrays["centers"]
    widths = (centres > 0.5 * centres.max(axis=1, keepdims=True)).sum(axis=1) / 360
    assert widths[0] < 0.04
    assert widths[1] > 0.06


def test_two_saxophone_notes_come_apart(explorer, public_data, tmp_path):
    page = explorer.page
    explorer.upload(*sorted((public_data / "files" / "sax_24bit").glob("*.wav")))
    explorer.button("Cut into windows").click()
    explorer.type("Length of a piece", "2048")
    expect(page.get_by_text("× 2,048 samples")).to_be_visible()
    explorer.set_count(2)
    explorer.wait_until_idle()
    expect(explorer.chips).to_have_count(2)
    explorer.take_away()
    labels = pd.read_csv(explorer.download("Labels (CSV)", tmp_path))
    assert adjusted_rand_score(labels["group"], labels["cluster"]) >= 0.95
    assert pd.read_csv(explorer.download("Families (CSV)", tmp_path))["energy_kept"].min() >= 0.8


def test_a_ucr_file_shows_its_three_views(explorer, public_data):
    explorer.upload(public_data / "files" / "ECGFiveDays_TRAIN.tsv")
    explorer.wait_for_series(23)
    assert len(explorer.data("tree.tips")["x"]) == 23
    assert len(explorer.data("centres.curves")["xs"][-1]) == 136
    assert max(explorer.data("magnitudes.curves")["ys"][-1]) > 0
