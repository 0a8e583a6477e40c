"""A classroom on one server: ten pages, a long solve beside a slider, and memory over time.

    python benchmarks/classroom.py pages      ten visitors, each with data of their own
    python benchmarks/classroom.py solving    a slider beside a long solve; then its page closes
    python benchmarks/classroom.py changes    the server's memory over 200 changes of a setting

The browser runs on the same cores as the server. Needs psutil, from the ``bench`` extra.
"""

import argparse
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import psutil

from trout_engine.datasets import make_scenario

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))
from browsing import Dashboard, new_page
from serving import running_chromium, running_server

Visit = Callable[[], Dashboard]


def megabytes(server: psutil.Process) -> float:
    return server.memory_info().rss / 1e6


def slider_median(dashboard: Dashboard) -> float:
    times = [dashboard.time_move(place)["whole"] for place in range(20, 1000, 100)]
    return float(np.median(times))


def pages(visit: Visit, server: psutil.Process) -> None:
    dashboards, seconds = [], []
    for number in range(10):
        start = time.perf_counter()
        dashboards.append(visit())
        seconds.append(time.perf_counter() - start)
        values = make_scenario(2, per_class=10 + number, seed=number).signals.values
        dashboards[-1].upload_array(values)
        if number == 0:
            first = megabytes(server)
    own = sum(sum(one.sizes()) == 3 * (10 + number) for number, one in enumerate(dashboards))
    print(f"{own} of 10 pages show their own data; a page opens in {np.median(seconds):.1f} s")
    print(f"each further page takes {(megabytes(server) - first) / 9:.0f} MB of the server's")
    print(f"slider to repaint with all open: {slider_median(dashboards[0]):.0f} ms")


def solving(visit: Visit, server: psutil.Process) -> None:
    other, busy = visit(), visit()
    print(f"slider to repaint on a quiet server: {slider_median(other):.0f} ms")
    before = megabytes(server)
    busy.upload_array(make_scenario(1, per_class=1000, samples=512).signals.values)
    busy.unfold("Fusion")
    busy.choose("Solver", "Exact (slow)")
    busy.page.get_by_text("Fusing…").wait_for()
    median = slider_median(other)
    if not busy.button("Cancel").is_visible():
        sys.exit("The solve ended before the slider was timed. Give it more series.")
    print(f"beside another page's exact solve of 3,000 × 512: {median:.0f} ms")

    peak, start = megabytes(server), time.perf_counter()
    busy.page.close()
    while server.cpu_percent(0.5) > 20 and time.perf_counter() - start < 60:
        pass
    print(f"the server is idle {time.perf_counter() - start:.0f} s after that page closes")
    time.sleep(3)
    print(
        f"memory: {before:.0f} MB before, {peak:.0f} MB solving, {megabytes(server):.0f} MB after"
    )


def changes(visit: Visit, server: psutil.Process) -> None:
    dashboard = visit()
    dashboard.unfold("Fusion")
    dashboard.choose("Weights", "Nearest neighbours (RBF)")
    dashboard.wait_until_idle()
    for change in range(1, 201):
        # Each is a setting never seen before, so each is solved and goes into the cache.
        tree = dashboard.data("tree.branches")
        dashboard.type("Bandwidth", str(1 + change % 2 + change / 1000))
        dashboard.until("tree.branches", tree.__ne__)
        if change == 1 or change % 50 == 0:
            print(f"after {change:3} changes: {megabytes(server):.0f} MB", flush=True)


def main() -> None:
    parts = {part.__name__: part for part in (pages, solving, changes)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=parts)
    part, faults = parts[parser.parse_args().part], []
    with running_server() as server, running_chromium() as browser:

        def visit() -> Dashboard:
            page, found = new_page(browser, server.url)
            faults.append(found)
            return Dashboard(page).open()

        part(visit, psutil.Process(server.pid))
    if any(faults):
        sys.exit("\n".join(fault for found in faults for fault in found))


if __name__ == "__main__":
    main()
