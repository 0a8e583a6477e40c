"""A page whose server is frozen or killed says so, takes no edits, and comes back with its work."""

import os
import re
import signal
from contextlib import ExitStack
from urllib.parse import urlsplit

import numpy as np
import pytest
from browsing import Dashboard, new_page
from playwright.sync_api import expect
from serving import running_server

from trout_engine.datasets import make_heartbeats

TROUT_SERVE = """
import sys
from trout_app.server import serve
serve(sys.argv[2:], port=int(sys.argv[1]), open_browser=False)
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot freeze a process by a signal")
def test_a_frozen_then_killed_server_whose_files_change(browser, tmp_path):
    (data := tmp_path / "data").mkdir()
    for row, values in enumerate(make_heartbeats(per_class=5).signals.values):
        np.save(data / f"{row}.npy", values)
    own = {"env": {"TROUT_WORK_DIR": str(tmp_path / "work")}, "script": TROUT_SERVE}
    with ExitStack() as stack:
        with running_server(0, data, **own) as server:
            page, faults = new_page(browser, server.url)
            stack.callback(page.context.close)
            board, alarm = Dashboard(page).open(), page.get_by_role("alertdialog")
            saved = page.get_by_text("Saved work (saved)")
            board.chips.first.click()
            board.button("Rename").click()
            board.type("New name", "Mine")
            expect(board.chips.first).to_contain_text("Mine")
            expect(saved).to_be_visible()
            undo = board.button("Undo").bounding_box()
            expect(alarm).to_be_hidden()

            os.kill(server.pid, signal.SIGSTOP)
            expect(alarm).to_contain_text("not answering")
            expect(saved).to_have_count(0)
            for key in ("Escape", "Escape", "Control+z"):
                page.keyboard.press(key)
            page.mouse.click(undo["x"] + 5, undo["y"] + 5)
            expect(alarm).to_be_visible()
            os.kill(server.pid, signal.SIGCONT)
            expect(alarm).to_be_hidden()
            # Messages arrive in order, so an undoing would show before this selection does.
            board.chips.last.click()
            expect(board.chips.last).to_have_attribute("aria-pressed", "true")
            expect(board.chips.first).to_contain_text("Mine")
            expect(saved).to_be_visible()
            assert not faults

        expect(alarm).to_contain_text("has stopped")
        expect(saved).to_have_count(0)
        (data / "0.npy").unlink()
        with running_server(urlsplit(server.url).port, data, **own) as server:
            expect(page.get_by_text(re.compile("1 series gone.*as they were"))).to_be_visible()
            expect(board.chips.first).to_contain_text("Mine")
            board.button("Open the files as they are now").click()
            board.wait_for_series(14)
            expect(page.get_by_text("It is kept under Saved work")).to_be_visible()
            board.unfold("Saved work")
            page.once("dialog", lambda question: question.accept())
            old = page.locator(".work").filter(has_text="Mine")
            old.get_by_role("button", name="Delete").click()
            expect(old).to_have_count(0)
            expect(page.locator(".work")).to_have_count(1)
            assert "Traceback" not in server.log.read_text()
    assert not [fault for fault in faults if "net::ERR_CONNECTION" not in fault]
