"""Every family, and the axes."""

import io
import re
import zipfile

import numpy as np
import pytest
from matplotlib import pyplot

from trout_app import figures
from trout_app.figures.charts import Click
from trout_app.figures.lanes import centres_chart
from trout_app.figures.look import Look
from trout_app.figures.recordings import recording_chart, surroundings
from trout_app.figures.spread import spread_chart
from trout_app.figures.timing import intervals_chart, rates_chart
from trout_app.figures.tree import tree_chart
from trout_app.takeaway import pictures
from trout_app.takeaway.figure_options import FigureOptions
from trout_engine import Signals, TroutError, analyse
from trout_engine.datasets import make_ecg
from trout_engine.diagnostics import contingency_table


@pytest.fixture(scope="module")
def sixty():
    """Sixty shapes, of sizes from 1 to 1,000."""
    random = np.random.default_rng(0)
    shapes = (
        np.fft.irfft(random.normal(size=(60, 9, 2)) @ [1, 1j], 64)
        * np.geomspace(1, 1000, 60)[:, None]
    )
    values = np.repeat(shapes, 5, axis=0) * random.normal(1, 0.001, (300, 64))
    classes = tuple(str(1 + row // 5) for row in range(300))
    return analyse(
        Signals(values, tuple(map(str, range(300))), classes), n_clusters=60, weights="adaptive"
    )


@pytest.fixture(scope="module")
def ecg():
    return analyse(make_ecg(seconds=120).signals)


def test_sixty_clusters_each_have_a_tile_a_scale_a_colour_and_a_number(sixty):
    chart = centres_chart(sixty, Look(room=(600, 470)))
    headings = chart.layers["headings"]
    assert [int(text.split()[0]) for text in headings.text] == list(range(60))
    assert all(np.ptp(centre.y) > 0.7 for centre in chart.layers["curves"].strokes[-60:])
    assert len(set(figures.cluster_colors(sixty))) == 60
    picked = chart.pick(Click(headings.x[41] + 1, headings.y[41], 1, 0.01))
    np.testing.assert_array_equal(picked, np.flatnonzero(sixty.clustering.labels == 41))
    assert all(float(text) > 0 for text in chart.layers["scales"].text)
    tree = tree_chart(sixty, Look())
    names = tree.layers["families"]
    assert names.text == [f"Family {label}" for label in range(60)]
    assert np.diff(np.sort(names.y)).min() > 300 / 61
    assert names.x.min() > max(np.nanmax(line.x) for line in tree.layers["branches"].strokes)
    assert list(contingency_table(sixty).index) == list(map(str, range(1, 61)))


def test_the_dendrogram_zooms_to_its_leaves_and_wears_the_classes(sixty):
    chart = tree_chart(sixty, Look(span=(100, 120)))
    assert [text.strip() for text in chart.layers["names"].text] == list(
        map(str, sixty.path.tree.order[180:200])
    )
    tips = tree_chart(sixty, Look(by_class=True)).layers["tips"]
    pairs = {
        (text.split(": ")[1], color) for text, color in zip(tips.text, tips.color, strict=True)
    }
    assert len(pairs) == len(dict(pairs)) == len({color for _, color in pairs})


def test_channels_lie_together_and_axes_have_the_datas_quantity(ecg):
    chart = centres_chart(ecg, Look(together=True))
    assert "II above V1" in chart.title
    assert chart.y.label.startswith("Voltage (mV)")
    upper, lower = np.split(np.append(chart.layers["curves"].strokes[-1].y, np.nan), 2)
    assert np.nanmin(upper) > np.nanmax(lower)


def test_times_without_a_unit_are_not_called_samples(tmp_path):
    for days in ([0, 2, 4, 6, 8, 10], [0, 2, 4, 6, 8, 9]):
        rows = [f"{chick},{day},{chick * day**1.5 + 40}" for chick in range(1, 5) for day in days]
        (tmp_path / "a.csv").write_text("\n".join(["chick,time,weight", *rows]))
        chart = centres_chart(analyse(tmp_path / "a.csv", layout="long", n_clusters=1), Look())
        assert (chart.x.label, chart.x.limits[1] >= 8) == ("Time (as in the file)", True)


def test_the_spread_of_long_series_keeps_their_peaks():
    values = np.random.default_rng(0).normal(0, 0.01, (5, 40_000))
    values[:, 12_345] = 5
    band = spread_chart(analyse(values, cut="none", n_clusters=1, alignment="none"), Look()).layers[
        "bands"
    ]
    assert np.ptp(band.strokes[0].y) > 0.8


def test_rates_intervals_and_the_place_of_an_event(ecg):
    rates = rates_chart(ecg, Look())
    assert rates.y.label == "Events a minute"
    total = sum(line.y for line in rates.layers["curves"].strokes).mean()
    assert total == pytest.approx(len(ecg.signals.names) / 2, 0.02)
    rows, _, intervals = intervals_chart(ecg, Look()).places
    is_early = ecg.signals.values[rows, 0].min(axis=1) < -0.9  # the ventricular beats
    assert np.median(intervals[is_early]) == pytest.approx(600, 0.05)
    span, mark = surroundings(ecg, 50), ecg.signals.events.marks[50] / 250
    band = recording_chart(ecg, Look(span=span, selected=np.array([50]))).layers["selected"]
    assert span[0] < band.strokes[0].x.min() < mark < band.strokes[0].x.max() < span[1] < mark + 10


def test_exports_take_a_size_a_resolution_and_pdf_and_carry_no_captions(ecg, monkeypatch):
    monkeypatch.setattr(
        pictures, "figures_for", lambda _: {"recording": figures.FIGURES["recording"]}
    )
    options = FigureOptions(width=127, height=50.8, dpi=300, formats="png,pdf,svg", quantity="ECG")
    archive = zipfile.ZipFile(io.BytesIO(pictures.pictures_zip(ecg, options)))
    assert pyplot.imread(archive.open("recording.png")).shape[:2] == pytest.approx(
        (600, 1500), abs=1
    )
    box = re.search(rb"MediaBox \[ 0 0 (\S+) (\S+)", archive.read("recording.pdf"))
    assert tuple(map(float, box.groups())) == pytest.approx((360, 144))
    text = archive.read("recording.svg").decode()
    assert "ECG (mV)" in text
    assert "Each piece wears" not in text
    with pytest.raises(TroutError, match="any of svg, png, pdf"):
        FigureOptions(formats="jpg")
