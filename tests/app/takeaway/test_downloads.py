import io
import zipfile
from base64 import b64decode
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from exported import AWKWARD_NAMES, analyse, awkward_analysis
from matplotlib import pyplot
from scipy.io import wavfile

from trout_app.figures import FIGURES, cluster_colors, figures_for
from trout_app.takeaway import DOWNLOADS, pictures
from trout_engine import TROUT
from trout_engine.analysis import Analysis
from trout_engine.datasets import make_calls


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)


@pytest.fixture(scope="module")
def analysis():
    return awkward_analysis()


@pytest.fixture(scope="module")
def figures(analysis):
    with zipfile.ZipFile(io.BytesIO(DOWNLOADS["figures"].make(analysis))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture
def one_figure(monkeypatch):
    monkeypatch.setattr(pictures, "figures_for", lambda _: {"centres": FIGURES["centres"]})


def offered(analysis):
    return {key for key, download in DOWNLOADS.items() if download.applies(analysis)}


def test_each_method_is_offered_what_it_has(analysis):
    plain = offered(analysis)
    others = {"events", "answers", "comparison", "units", "transitions"}
    assert plain == DOWNLOADS.keys() - others - {"frequencies", "bands"}
    assert offered(analysis.answer({0: "mine"})) == plain | {"answers"}
    assert offered(analyse(selection=0.3)) == plain | {"frequencies"}
    assert offered(analyse(method="biclustering")) == DOWNLOADS.keys() - others
    assert offered(analyse(method="k-means")) == plain - {"linkage", "newick"}


def test_every_figure_comes_in_both_formats(analysis, figures):
    assert figures.keys() == {
        f"{k}.{kind}" for k in figures_for(analysis) for kind in ("svg", "png")
    }
    assert not [name for name, content in figures.items() if b"could not be drawn" in content]
    assert not pyplot.get_fignums()
    pixels = pyplot.imread(io.BytesIO(figures["magnitudes.png"]))[..., :3]
    assert pixels.shape[1] > 1000
    drawn = {"#" + bytes(rgb).hex() for rgb in np.round(255 * pixels).astype("u1").reshape(-1, 3)}
    assert set(cluster_colors(analysis)) <= drawn


def test_names_are_plain_text_in_well_formed_svg(analysis, figures):
    texts = set()
    for name, content in figures.items():
        if name.endswith(".svg"):
            elements = list(ElementTree.fromstring(content).iter())
            assert not [element for element in elements if element.tag.endswith(("script", "img"))]
            texts |= {element.text.strip() for element in elements if element.text}
    assert {"$\\frac{a$ {b}", "心电图 Δ_1", "=1+1"} <= texts
    assert {f"{label} {name}" for label, name in enumerate(analysis.cluster_names)} <= texts


@pytest.mark.usefixtures("one_figure")
def test_threads_draw_what_one_would_alone():
    analyses = [analyse(), analyse(alignment="none"), analyse(alignment="phase")]

    def draw(analysis):
        return pictures.pictures_of(replace(analysis))["centres"].files["png"]

    alone = list(map(draw, analyses))
    assert len(set(alone)) == 3
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(draw, analyses)) == alone


def test_a_faulty_figure_is_reported_and_costs_nothing_else(monkeypatch, caplog):
    faulty = replace(FIGURES["levels"], sheet=lambda analysis: 1 / 0)
    monkeypatch.setattr(pictures, "figures_for", lambda _: {"levels": faulty})
    assert b"could not be drawn" in pictures.pictures_of(analyse())["levels"].files["svg"]
    assert "ZeroDivisionError" in caplog.text


def test_the_report_needs_nothing_outside_itself(analysis, figures):
    page = Page(DOWNLOADS["report"].make(analysis))
    addresses = [at[key] for _, at in page.tags for key in ("src", "href") if key in at]
    assert all(address.startswith("data:") for address in addresses)
    images = [b64decode(at["src"].partition(",")[2]) for tag, at in page.tags if tag == "img"]
    assert len(images) == len(figures) / 2 - 1  # it has the summary at one width
    assert set(images) <= set(figures.values())


def test_the_report_shows_names_as_text_and_no_folders(analysis):
    page = Page(DOWNLOADS["report"].make(analysis))
    assert not {"script", "b", "i"} & {tag for tag, _ in page.tags}
    assert {*AWKWARD_NAMES, *analysis.cluster_names, "<i>'data.csv"} <= set(page.texts)
    assert "/home/ada" not in "".join(page.texts)


@pytest.mark.usefixtures("one_figure")
def test_the_report_states_settings_notes_and_versions():
    analysis = analyse(method="biclustering", n_bands=4, weights=np.ones((12, 12)))
    texts = Page(DOWNLOADS["report"].make(analysis)).texts
    for name, value in (("n_bands", "4"), ("weights", "your own matrix"), ("alignment", "shift")):
        assert texts[texts.index(name) + 1] == value
    assert "n_init" not in texts
    assert analysis.notes
    assert set(analysis.notes) <= set(texts)
    assert f"NumPy {np.__version__}" in "".join(texts)
    assert any(text.startswith("4 bands: ") for text in texts)


def test_every_figure_is_drawn_for_data_without_structure():
    model = TROUT().fit(np.random.default_rng(0).normal(size=(3, 8)))
    drawn = pictures.pictures_of(Analysis.from_model(model))
    assert model.n_clusters_ == 1
    assert "levels" in drawn
    assert not [
        key for key, picture in drawn.items() if b"could not be drawn" in picture.files["svg"]
    ]


@pytest.mark.parametrize("representation", ["spectrogram", "spectrum"])
def test_the_report_draws_sounds_and_plays_each_typical_member(one_figure, representation):
    calls = make_calls(per_class=4).signals
    analysis = analyse(calls, representation=representation)
    page = Page(DOWNLOADS["report"].make(analysis))
    assert [attributes["alt"] for tag, attributes in page.tags if tag == "img"]
    sources = [attributes["src"] for tag, attributes in page.tags if tag == "audio"]
    for source, typical in zip(sources, analysis.clustering.typical, strict=True):
        rate, sound = wavfile.read(io.BytesIO(b64decode(source.split(",")[1])))
        assert rate == calls.sample_rate
        assert np.corrcoef(sound, calls.values[typical])[0, 1] > 0.9999
