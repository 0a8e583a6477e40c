"""Teaching by answering, by keyboard alone."""

import numpy as np
import pandas as pd
from planted import shifted_classes
from playwright.sync_api import expect


def test_two_classes_within_the_clusters_are_taught_by_keyboard_and_kept(dashboard, tmp_path):
    X, _, _ = shifted_classes(0, (30, 30), noise=0.2)
    truth = np.array(["low", "high <b>1"])[np.arange(60) % 2]
    X += 0.5 * (truth != "low")[:, None]
    board, page = dashboard.open(), dashboard.page
    board.upload_array(X)
    assert board.sizes() == [30, 30]
    assert board.chips.locator(".name").all_inner_texts() == ["Family 0", "Family 1"]

    page.get_by_role("tab", name="Teach", exact=True).focus()
    page.keyboard.press("Enter")
    for plot in ("own", "other"):
        board.wait_for_plot(plot)
    series, names, given = page.locator(".answer-bar .question strong"), [], {}
    for turn in range(16):
        shown = series.inner_text()
        row = int(shown.split()[-1]) - 1
        if turn == 2:
            page.keyboard.press("?")
        elif truth[row] in names:
            page.keyboard.press(str(names.index(truth[row]) + 1))
        else:
            names.append(truth[row])
            page.keyboard.type(truth[row])
            page.keyboard.press("Enter")
        given |= {row: truth[row]} if turn != 2 else {}
        expect(series).not_to_have_text(shown)
    page.keyboard.press("Backspace")
    expect(series).to_have_text(shown)
    expect(page.locator(".answer-bar").last).to_contain_text("told apart best by level")
    expect(board.button("Saved work (saved)")).to_be_visible()

    page.reload()
    expect(board.chips).to_have_count(2)
    board.take_away()
    labels = pd.read_csv(board.download("Labels (CSV)", tmp_path))
    assert labels["cluster_name"].tolist() == truth.tolist()
    assert labels["answer"].dropna().to_dict() == dict(sorted(given.items()))
