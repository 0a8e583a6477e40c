import numpy as np
import pandas as pd
from cohorts import write_cohort
from playwright.sync_api import expect

DRUG = "<img src=x onerror=alert(1)>"


def test_from_twelve_recordings_and_a_table_to_the_comparison(dashboard, page, tmp_path):
    truth = write_cohort(tmp_path / "data", seconds=80)
    table = truth.drop(columns="truth").replace("digoxin", DRUG)
    table.to_csv(tmp_path / "subjects.csv", index=False, sep=";", encoding="utf-16")
    dashboard.open().drop(*sorted((tmp_path / "data").iterdir()), tmp_path / "subjects.csv")
    page.get_by_role("button", name="Cut around").first.click()
    dashboard.button("See the families").click()
    expect(dashboard.chips).to_have_count(2)

    dashboard.tab("Findings/Conditions", "units")
    expect(page.get_by_text(f'"Family 1" is more common under "{DRUG}" than')).to_be_visible()
    np.testing.assert_allclose(dashboard.data("units.units")["y"], 100 * truth["truth"], atol=3)
    dashboard.button("Rate").click()
    expect(page.get_by_text("events per minute (95 %")).to_be_visible()
    found = pd.read_csv(dashboard.download("Comparison of conditions (CSV)", tmp_path))
    assert found.loc[1, ["condition", "test", "p_value"]].tolist() == [DRUG, "paired", 2 / 64]
    assert set(found["measure"]) == {"rate"}

    dashboard.tab("Sequences", "transitions")
    counts = dashboard.data("transitions.counts")["text"]
    assert sum(map(int, counts)) == sum(dashboard.sizes()) - 12

    dashboard.tab("Families")
    dashboard.choose("Colour the tree and the map by", "subject")
    dashboard.until("tree.families", lambda names: names["text"][:2] == ["s1", "s2"])
    dashboard.choose("Show in the gallery", "drug: saline")
    dashboard.until("centres.headings", lambda said: "n = 60" in said["text"][1])

    pd.concat([table, table[:1].assign(drug="other")]).to_csv(tmp_path / "bad.csv", index=False)
    dashboard.drop(tmp_path / "bad.csv")
    expect(page.get_by_role("alert")).to_contain_text('differ, but all name "rec01"')
    expect(page.get_by_text("events per minute (95 %")).to_be_visible()
