"""How quickly the dashboard answers, in a real Chromium.

python benchmarks/dashboard.py            from a move of the λ slider to repainted plots
python benchmarks/dashboard.py --upload   from choosing a 100 MB CSV to its clusters
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from trout_engine.datasets import make_scenario

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))
from browsing import Dashboard, new_page
from serving import running_chromium, running_server

# Series, samples, and the median to stay under in milliseconds.
SIZES = ((60, 128, 100), (1000, 256, 200))
MOVES = 30


def time_slider(dashboard: Dashboard, folder: Path) -> None:
    """Step the slider from one end of the path to the other, on the overview's four plots.

    A move within one level repaints only the cut line, so those that change the clusters are also
    reported apart.
    """
    print(f"{'series × samples':>17} {'moves':<17}   median     90 %    worst   target")
    for count, samples, target in SIZES:
        path = folder / f"{count}.npy"
        np.save(
            path, make_scenario(3, per_class=-(-count // 3), samples=samples).signals.values[:count]
        )
        dashboard.upload(path)
        dashboard.page.get_by_role("heading", name=path.name).wait_for()
        dashboard.wait_for_series(count)
        dashboard.page.wait_for_timeout(1000)
        times, changed = [], []
        for place in np.linspace(10, 990, MOVES):
            before = dashboard.page.locator(".chips").inner_text()
            times.append(dashboard.time_move(int(place)))
            changed.append(dashboard.page.locator(".chips").inner_text() != before)
        for kind, some in (("all", np.array(times)), ("new clusters", np.array(times)[changed])):
            figures = (f"{ms:5.0f} ms" for ms in (*np.quantile(some, [0.5, 0.9, 1]), target))
            print(f"{f'{count:,} × {samples}':>17} {f'{len(some)}, {kind}':<17}", *figures)


def time_upload(dashboard: Dashboard, folder: Path) -> None:
    values = make_scenario(3, per_class=20, samples=178_000).signals.values
    path = folder / "large.csv"
    header = ",".join(["time", *(f"s{i}" for i in range(60))])
    np.savetxt(
        path, np.c_[np.arange(178_000) / 1000, values.T], "%.6f", ",", header=header, comments=""
    )
    start = time.perf_counter()
    dashboard.upload(path)
    dashboard.page.get_by_text("178,000 samples").wait_for()
    seconds = time.perf_counter() - start
    print(f"{path.stat().st_size / 1e6:.0f} MB uploaded and read after {seconds:.1f} s")
    dashboard.wait_for_series(60)
    print(f"clustered after {time.perf_counter() - start:.1f} s, as {dashboard.sizes()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--upload", action="store_true", help="Time a 100 MB CSV instead.")
    measure = time_upload if parser.parse_args().upload else time_slider
    with (
        running_server() as server,
        running_chromium() as browser,
        tempfile.TemporaryDirectory() as folder,
    ):
        page, faults = new_page(browser, server.url)
        measure(Dashboard(page).open(), Path(folder))
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
