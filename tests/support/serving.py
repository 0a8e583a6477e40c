"""A dashboard server and a Chromium, for the browser tests and the benchmarks."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_SERVE = (
    "import sys; from trout_app.server import serve; "
    "serve(sys.argv[1:], port=0, open_browser=False)"
)
VIEWPORT = {"width": 1366, "height": 768}


def find_chromium():
    """The browser that TROUT_CHROMIUM names, or the first on the PATH; None without one."""
    named = os.environ.get("TROUT_CHROMIUM")
    return next(filter(None, map(shutil.which, [named] if named else _BROWSERS)), None)


@dataclass(frozen=True)
class Server:
    url: str
    pid: int
    log: Path


@contextmanager
def running_server(*files, env=None, script=_SERVE):
    """A server of its own process, on a free loopback port. ``script`` prints its address."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        log = Path(folder, "server.log")
        # Uploads go to the temporary folder, and must not outlive a server that is killed.
        settings = {
            **os.environ,
            "TMPDIR": folder,
            "TROUT_WORK_DIR": f"{folder}/work",
            **(env or {}),
        }
        command = [sys.executable, "-c", script, *map(str, files)]
        with (
            log.open("w") as errors,
            subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=errors, text=True, env=settings
            ) as process,
        ):
            try:
                address = re.search(r"http://\S+", process.stdout.readline())
                assert address, f"The server did not start:\n{log.read_text()}"
                yield Server(address[0], process.pid, log)
            finally:
                print(log.read_text(), end="", file=sys.stderr)  # shown where a test fails
                process.kill()


@contextmanager
def running_chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        try:
            yield browser
        finally:
            browser.close()
