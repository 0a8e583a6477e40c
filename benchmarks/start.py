"""Time the dashboard from its command to the opening example on screen, in Chromium.

    python benchmarks/start.py [--panel] [--repeats N] [--screenshot FILE]

A first start has no compiled kernels, and the later ones have what it left. The browser is already
running, with nothing in its cache, and asks for the page as soon as the server's port is open.
Python's own bytecode should be there, as it is after ``pip install``.
"""

import argparse
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests" / "support"))

from browsing import Dashboard, new_page  # noqa: E402
from serving import running_chromium  # noqa: E402

# The page itself notes when the dendrogram and the gallery have been painted.
_STOPWATCH = """
const look = () => {
    const models = [...(window.Bokeh?.documents?.[0]?.all_models ?? [])]
    const plots = models.filter((model) => ["tree", "centres"].includes(model.name))
    const painted = plots.filter((plot) => Bokeh.index.find_one(plot)?.has_finished())
    const isShown = painted.length === 2 && !document.querySelector("#loader")?.checkVisibility()
    if (isShown) requestAnimationFrame(() => (window.shownAt = Date.now() / 1000))
    else setTimeout(look, 25)
}
look()
"""


@contextmanager
def started(folder: str, *, with_panel: bool) -> Iterator[str]:
    """A new server's address, once its port is open."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    words = ["trout_app", "serve", "--no-browser"]
    if with_panel:
        words = ["panel", "serve", str(ROOT / "app"), "--address", "127.0.0.1"]
    with subprocess.Popen(
        [sys.executable, "-m", *words, "--port", str(port)],
        env=os.environ | {"NUMBA_CACHE_DIR": folder, "TROUT_WORK_DIR": f"{folder}/work"},
        stdout=subprocess.DEVNULL,
    ) as server:
        try:
            while server.poll() is None:
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.02)
            yield f"http://localhost:{port}"
        finally:
            server.terminate()


def time_start(browser: Any, folder: str, arguments: argparse.Namespace) -> float:
    is_first = not any(Path(folder).iterdir())
    start = time.time()
    with started(folder, with_panel=arguments.panel) as url:
        page, faults = new_page(browser, url)
        page.add_init_script(_STOPWATCH)
        page.goto("/app" if arguments.panel else "/", wait_until="commit")
        took = page.wait_for_function("window.shownAt", polling=200).json_value() - start
        if is_first:
            if arguments.screenshot:
                page.screenshot(path=arguments.screenshot)
            print(
                f"First start: {took:.1f} s. The page says: {Dashboard(page).notice.inner_text()}"
            )
            page.get_by_text("First start").wait_for(state="hidden", timeout=300_000)
            print(f"All is compiled after {time.time() - start:.0f} s.")
        page.context.close()
    if faults:
        sys.exit("\n".join(faults))
    return took


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--panel", action="store_true", help="Start with: panel serve app")
    parser.add_argument("--repeats", type=int, default=5, help="Later starts.")
    parser.add_argument("--screenshot", type=Path, help="Of the first start.")
    arguments = parser.parse_args()
    with running_chromium() as browser, tempfile.TemporaryDirectory() as folder:
        time_start(browser, folder, arguments)
        later = [time_start(browser, folder, arguments) for _ in range(arguments.repeats)]
    print(f"Later starts: {np.median(later):.1f} s, from {min(later):.1f} to {max(later):.1f} s.")


if __name__ == "__main__":
    main()
