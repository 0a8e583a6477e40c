"""The figures of findings, and what makes an exported figure fit to print."""

import io
import re
from dataclasses import replace
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pytest
from exported import AWKWARD_NAMES, analyse as analyse_series
from PIL import Image
from scipy import stats

from trout_app.figures import FIGURES, sheets
from trout_app.figures.charts import Axis, Chart, Sheet, Texts
from trout_app.figures.conditions import by_condition_chart, dots_chart
from trout_app.figures.crowding import collisions, uncrowd
from trout_app.figures.look import Look
from trout_app.figures.painting import paint
from trout_app.figures.sequences import share_chart, size_chart
from trout_app.takeaway import DOWNLOADS, pictures
from trout_app.takeaway.figure_options import FigureOptions
from trout_engine import Signals, analyse
from trout_engine.datasets import make_calls, make_ecg
from trout_engine.diagnostics import centres_among, required_comparison

CALM, DRUG = "<b>$\\x$", AWKWARD_NAMES[6]
SVG = FigureOptions(formats="svg")


@pytest.fixture(scope="module")
def study():
    """Six subjects, whose beats are half as large again under a drug, and more often early."""
    values = [
        (1 + 0.5 * (row % 2))
        * make_ecg(
            seconds=20, shares=(0.9 - row % 2 / 3, 0.1 + row % 2 / 3), seed=row
        ).signals.values
        for row in range(12)
    ]
    signals = Signals(np.array(values), [f"r{row}" for row in range(12)], sample_rate=250)
    table = {"name": signals.names, "subject": np.arange(12) // 2, "<i>drug": [CALM, DRUG] * 6}
    return analyse(signals, cut="peaks", n_clusters=2, amplitude="keep", metadata=table)


def drawn(analysis, key, options=SVG):
    return pictures.pictures_of(analysis, options=options, without=FIGURES.keys() - {key})[key]


def texts_of(picture):
    elements = ElementTree.fromstring(picture.files["svg"]).iter()
    return [one.text.strip() for one in elements if one.tag.endswith("text") and one.text]


def test_each_unit_has_a_dot_and_the_band_is_that_of_the_units(study):
    comparison, labels = required_comparison(study), study.clustering.labels
    sources = np.array(study.signals.sources)
    dots = dots_chart(study, Look(), comparison, 1).layers["units"]
    np.testing.assert_allclose(dots.y, [100 * labels[sources == f"r{i}"].mean() for i in range(12)])

    chart = by_condition_chart(study, Look(), comparison, 0)
    own = [
        study.clustering.aligned[(sources == f"r{i}") & (labels == 0), 0] for i in range(1, 12, 2)
    ]
    means = np.array([curves.mean(axis=0) for curves in own])
    np.testing.assert_allclose(chart.layers["centres"].strokes[1].y, means.mean(axis=0))
    low, high = np.split(chart.layers["bands"].strokes[1].y, 2)
    np.testing.assert_allclose([low, high[::-1]], stats.ttest_1samp(means, 0).confidence_interval())


def test_a_faint_family_is_not_averaged_at_its_best_shifts(study):
    faint = replace(study, clustering=replace(study.clustering, is_soft=np.array([True, False])))
    is_kept, plain = required_comparison(faint).units.places[:, 1] == 0, study.signals.values
    expected = plain[is_kept & (study.clustering.labels == 0)].mean(axis=0)
    np.testing.assert_allclose(centres_among(faint, is_kept).centers[0], expected)
    charts = [
        by_condition_chart(one, Look(), required_comparison(one), 0) for one in (study, faint)
    ]
    assert charts[1].title == "Family 0 (not aligned)"
    assert not np.allclose(*(chart.layers["centres"].strokes[0].y for chart in charts))


def test_share_and_size_follow_the_recordings(study):
    shares = share_chart(study, Look(), 1).layers["shares"].strokes[0].y[1:-1:2]
    np.testing.assert_allclose(shares, 100 * required_comparison(study).values[..., 1].ravel())
    sizes = size_chart(study, Look(), 0).layers["medians"].strokes[1].y[::2]
    np.testing.assert_allclose(sizes[1::2] / sizes[::2], 1.5, rtol=0.1)


def test_the_summary_has_a_journals_width_and_its_text_stays_text(study):
    for key, width in (("summary", 183), ("summary-column", 89)):
        picture = drawn(study, key, FigureOptions(formats="svg,pdf"))
        box = re.search(rb"MediaBox \[ 0 0 (\S+) (\S+)", picture.files["pdf"])
        assert float(box[1]) * 25.4 / 72 == pytest.approx(width, abs=0.01)
        assert b"/FontFile2" in picture.files["pdf"]
        assert {"a", "b", "c", CALM, "<i>drug", "Family 1: p = 0.031"} <= set(texts_of(picture))


def test_every_recording_is_drawn_or_the_figure_says_so(study, monkeypatch):
    assert {f"r{row}" for row in range(12)} <= set(texts_of(drawn(study, "recording")))
    monkeypatch.setattr(sheets, "_MOST_RECORDINGS", 2)
    said = texts_of(drawn(replace(study), "recording"))
    assert "Only the first 2 of 12 recordings are drawn." in said


def test_the_report_has_the_finding_and_the_methods_as_text(study, monkeypatch):
    monkeypatch.setattr(pictures, "figures_for", lambda _: {})
    flagged = replace(study.clustering, like_noise=np.array([False, True]))
    page = DOWNLOADS["report"].make(replace(study, clustering=flagged)).decode()
    assert not re.search("<(script|b|i)>", page)
    for words in (
        f'"Family 1" is more common under "{DRUG}" than under "{CALM}"',
        'The centre of "Family 1" cannot be told from aligned noise',
        "12 recordings were cut around detected peaks",
        "ℓ2 fusion penalty",
        "paired, on 6 subjects",
        "Automatic Registration and Clustering of Time Series, arXiv:2012.04756",
    ):
        assert words in unescape(page)


def test_sounds_keep_their_levels_in_a_filtered_gallery_and_in_the_heat_map():
    calls = analyse_series(make_calls(per_class=4).signals, representation="spectrogram")
    pictures_of_all = centres_among(calls, np.ones(len(calls.signals.names), bool)).pictures
    assert np.abs(pictures_of_all - calls.clustering.pictures).mean() < 0.1  # decibels
    png = drawn(calls, "heat-map", FigureOptions(formats="png", dpi=50)).files["png"]
    pixels = np.array(Image.open(io.BytesIO(png)).convert("L"))
    first = pixels[30:170, 40:140]
    assert np.ptp(np.quantile(first, [0.1, 0.9])) > 80


def test_a_legend_reads_in_order_row_by_row():
    key = tuple((f"n{number}", "#000000") for number in range(23))
    sheet = Sheet(
        [Chart("", Axis("", (0, 1), ticks=()), Axis("", (0, 1), ticks=()), {})], (500, 99)
    )
    picture = pictures.picture_of("", sheet._replace(key=key), SVG)
    elements = ElementTree.fromstring(picture.files["svg"]).iter("{http://www.w3.org/2000/svg}text")
    places = sorted((round(float(e.get("y"))), float(e.get("x")), e.text) for e in elements)
    assert [text for *_, text in places] == [name for name, _ in key]
    assert places[0][0] < places[-1][0]


def test_labels_that_collide_are_parted():
    ticks = tuple((place / 30, f"condition {place}") for place in range(30))
    tags = Texts(np.array([0.1, 0.1, 0.7]), np.full(3, 0.5), ["one", "two", "three"], ["#000"] * 3)
    chart = Chart("", Axis("", (0, 1), ticks=ticks), Axis("", (0, 1), ticks=ticks), {"tags": tags})
    (axes,) = (figure := paint(Sheet([chart], (500, 200)))).axes

    def shown():
        every = (*axes.texts, *axes.get_xticklabels(), *axes.get_yticklabels())
        return [text for text in every if text.get_visible()]

    assert collisions(shown()).any()
    uncrowd(figure)
    assert not collisions(shown()).any()
    assert len(axes.get_xticklabels()) == 30
    assert [text.get_text() for text in shown()[:2]] == ["one", "three"]
