"""Redraw the manual's pictures.

    python docs/draw_pictures.py [--only analyses,method,cuts,dashboard,study]

The dashboard's needs Chromium and the ``test`` extra. The study's takes about half an hour, and
leaves its tables in build/study.
"""

import argparse
import io
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from trout_app.cli import main as trout
from trout_app.takeaway.figure_options import FigureOptions
from trout_app.takeaway.pictures import pictures_of
from trout_engine import analyse, prepare
from trout_engine.analysis import Analysis
from trout_engine.datasets import EXAMPLES, RECORDINGS

DOCS = Path(__file__).parent
DPI = 100
COLORS = np.array(["#0072b2", "#d55e00", "#009e73"])


def save(name: str, *images: Image.Image) -> None:
    """One above the other, in few colours, so that the repository stays small."""
    size = max(image.width for image in images), sum(image.height for image in images)
    whole, top = Image.new("RGB", size, "white"), 0
    for image in images:
        whole.paste(image, (0, top))
        top += image.height
    whole.quantize(255, Image.Quantize.FASTOCTREE).save(
        DOCS / "images" / f"{name}.png", optimize=True
    )


def exported(analysis: Analysis, key: str) -> Image.Image:
    options = FigureOptions(dpi=DPI, width=220)
    return Image.open(io.BytesIO(pictures_of(analysis, options=options)[key].files["png"]))


def rendered(figure: Figure) -> Image.Image:
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(file := io.BytesIO(), format="png", dpi=DPI)
    return Image.open(file)


def analyses() -> None:
    """From the page's own code, so that the two cannot drift apart."""
    page = (DOCS / "worked-analyses.md").read_text("utf-8")
    wanted = (
        ("heartbeats-found", "ecg", ["families"]),
        ("heartbeats-named", "ecg", ["families", "intervals"]),
        ("song", "song", ["centres"]),
        ("vibration", "machine", ["centres", "recording"]),
    )
    names: dict[str, Any] = {}
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    for block, (name, variable, keys) in zip(blocks, wanted, strict=True):
        exec(block, names)
        save(name, *(exported(names[variable], key) for key in keys))


def method() -> None:
    beats = EXAMPLES["heartbeats"].make()
    analysis = analyse(beats)
    path, colors = analysis.path, COLORS[analysis.clustering.labels]
    stops = {
        "λ small: aligned to neighbours": path.lambdas[0],
        "λ larger: three centroids": analysis.clustering.lam,
        "λ large: one": path.lambdas[-1],
    }
    panels = {"As recorded": beats.values}
    panels |= {title: path.centroids_at(lam)[path.labels_at(lam)] for title, lam in stops.items()}
    figure = Figure(figsize=(10, 2.4), layout="constrained")
    for axes, (title, curves) in zip(
        figure.subplots(1, 4, sharey=True), panels.items(), strict=True
    ):
        is_one = not np.ptp(curves, axis=0).any()
        for curve, color in zip(curves, colors, strict=True):
            axes.plot(curve, color="0.3" if is_one else color, lw=0.6, alpha=0.6)
        axes.set(xticks=[], yticks=[], xlabel="Time")
        axes.set_title(title, loc="left", fontsize=10)
    save("method", rendered(figure))


def cuts() -> None:
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    shown = (("ecg", "peaks", 6), ("song", "bursts", 1.2), ("machine", "windows", 1.5))
    for axes, (key, cut, seconds) in zip(figure.subplots(3), shown, strict=True):
        whole = RECORDINGS[key].make()
        one = replace(whole, values=whole.values[:1], names=whole.names[:1], origins=None)
        pieces = prepare(one, cut=cut, **({"window": "0.25 s"} if cut == "windows" else {}))
        rate, events = one.sample_rate, pieces.events
        samples = one.values[0, : int(seconds * rate)]
        axes.plot(np.arange(len(samples)) / rate, samples, color="0.2", lw=0.5)
        lengths = pieces.values.shape[-1] if events.durations is None else events.durations
        for turn, (start, length) in enumerate(np.broadcast(pieces.starts, lengths)):
            axes.axvspan(
                start / rate, (start + length) / rate, color=COLORS[turn % 2], alpha=0.2, lw=0
            )
        axes.set(xlim=(0, seconds), yticks=[])
        axes.set_title(f'cut="{cut}"', loc="left", fontsize=10)
    axes.set_xlabel("Time (s)")
    save("cuts", rendered(figure))


def dashboard() -> None:
    sys.path.append(str(DOCS.parent / "tests" / "support"))
    from browsing import Dashboard, new_page
    from serving import running_chromium, running_server

    with running_server() as server, running_chromium() as browser:
        page = Dashboard(new_page(browser, server.url)[0]).open().page
        page.wait_for_timeout(2000)
        save("dashboard", Image.open(io.BytesIO(page.screenshot())))


def study() -> None:
    folder = DOCS.parent / "build" / "study"
    if trout(["study", "--out", str(folder)]):
        sys.exit("The study did not finish.")
    save("study", Image.open(folder / "study.png"))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (analyses, method, cuts, dashboard, study)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default=",".join(parts), metavar="PARTS")
    for name in parser.parse_args().only.split(","):
        parts[name]()
