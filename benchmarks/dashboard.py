"""How quickly the dashboard answers, in a real Chromium. Run it on an idle machine.

python benchmarks/dashboard.py                  the slider, at 60 and at 1,000 series
python benchmarks/dashboard.py FOLDER --slider  the slider, at 100,000 of the scoreboard's beats
python benchmarks/dashboard.py FOLDER           both, and those beats' table and downloads
python benchmarks/dashboard.py --upload         from choosing a 100 MB CSV to its families
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import labelled
import numpy as np
from timing import seconds

from trout_engine.datasets import make_scenario

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))
from browsing import Dashboard, new_page
from serving import running_chromium, running_server

SIZES = ((60, 128), (1000, 256))
MOVES = 30
MEANINGS = {
    "echo": "the line, the colours and the count follow one move",
    "drag": "they follow in a steady drag",
    "gallery": "the gallery shows the new families",
    "whole": "all series are aligned anew",
}


def moves(dashboard: Dashboard, size: str) -> list[tuple[str, str]]:
    """The times of those moves, from one end to the other, that change the families."""
    timed = []
    for place in np.linspace(10, 990, MOVES):
        before, times = dashboard.count.input_value(), dashboard.time_move(int(place), "gallery")
        timed += [times] * (dashboard.count.input_value() != before)
    found = {key: [times[key] for times in timed if key in times] for key in MEANINGS}
    found["drag"], galleries = dashboard.time_drag(range(980, 0, -10))
    dashboard.wait_for_answer()
    # Of very many series, the gallery is a sample, and the moves above do not wait for the rest.
    if len(found["whole"]) < len(timed) / 2:
        found["whole"] = [dashboard.time_move(place)["whole"] for place in (300, 500, 700)]
    lines = [
        (
            f"At {size}, {MEANINGS[key]}",
            "median {:.0f} ms, nine in ten within {:.0f} ms, worst {:.0f} ms".format(
                *np.percentile(own, [50, 90, 100])
            ),
        )
        for key, own in found.items()
    ]
    return [*lines, (f"At {size}, galleries a second in that drag", f"{galleries:.1f}")]


def slider_times(dashboard: Dashboard, folder: Path) -> list[tuple[str, str]]:
    lines = []
    for count, samples in SIZES:
        values = make_scenario(3, per_class=-(-count // 3), samples=samples).signals.values
        np.save(path := folder / f"{count}.npy", values[:count])
        dashboard.upload(path)
        dashboard.wait_for_series(count)
        dashboard.page.wait_for_timeout(1000)
        lines += moves(dashboard, f"{count:,} × {samples}")
    return lines


def report(lines: list[tuple[str, str]]) -> None:
    print(*(": ".join(line) for line in lines), sep="\n", flush=True)


def time_beats(data: Path, dashboard: Dashboard, folder: Path, *, only_slider: bool) -> None:
    np.save(path := folder / "beats.npy", labelled.many_beats(data, 100_000)[0].values)
    page = dashboard.page
    page.set_default_timeout(600_000)
    took = seconds(lambda: (dashboard.upload(path), dashboard.wait_for_series(100_000)))
    print(f"uploaded and clustered after {took:.0f} s")
    report(moves(dashboard, "100,000 beats"))
    if only_slider:
        return
    page.get_by_role("button", name="Suggested").click()
    page.get_by_role("button", name="Suggested", pressed=True).wait_for()
    rows = page.locator(".tabulator-row")
    took = seconds(
        lambda: (dashboard.tab("Findings/Table and map of series"), rows.first.wait_for())
    )
    print(f"the table of series: {took:.1f} s")
    dashboard.take_away()
    for label in ("Labels (CSV)", "Report (HTML)", "Saved analysis"):
        start = time.perf_counter()
        with page.expect_download() as download:
            page.get_by_role("button", name=label).click()
        megabytes = download.value.path().stat().st_size / 1e6
        print(f"{label}: {megabytes:.0f} MB in {time.perf_counter() - start:.1f} s")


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


def measured(measure: Callable[[Dashboard, Path], Any]) -> Any:
    """What ``measure`` gives on a new server's page, with a folder for its files."""
    with (
        running_server() as server,
        running_chromium() as browser,
        tempfile.TemporaryDirectory() as folder,
    ):
        page, faults = new_page(browser, server.url)
        result = measure(Dashboard(page).open(), Path(folder))
    if faults:
        sys.exit("\n".join(faults))
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--upload", action="store_true")
    parser.add_argument("--slider", action="store_true")
    arguments = parser.parse_args()
    if arguments.upload:
        measured(time_upload)
        return
    if not (arguments.folder and arguments.slider):
        report(measured(slider_times))
    if arguments.folder:
        measured(partial(time_beats, arguments.folder, only_slider=arguments.slider))


if __name__ == "__main__":
    main()
