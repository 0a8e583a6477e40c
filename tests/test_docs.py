"""The manual, the docstrings and the notebook say what the code does."""

import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient

from trout_engine import analyse
from trout_engine.datasets import RECORDINGS

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.glob("*.md"))]
PUBLIC = {
    module: re.findall(r"`(\w+)`", names)
    for module, names in re.findall(
        r"^\| `(trout[\w.]+)` \| (.*) \|$", (DOCS / "api.md").read_text("utf-8"), re.MULTILINE
    )
}


def run_code(page):
    namespace = {"__name__": "__main__"}
    for number, block in enumerate(code_of(page), 1):
        exec(compile(block, f"{page.name}, block {number}", "exec"), namespace)
    return namespace


def code_of(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", list(filter(code_of, PAGES)), ids=lambda page: page.name)
def test_the_code_runs(page):
    assert run_code(page).keys() > {"__name__", "__builtins__"}


def test_the_worked_analyses_name_their_families_rightly():
    found = run_code(DOCS / "worked-analyses.md")
    for key, example in RECORDINGS.items():
        analysis, truth = found[key], example.generator()
        # A piece's middle lies after the mark of its own event, and before the next.
        middles = np.array(analysis.signals.starts) + min(
            analysis.signals.values.shape[-1] // 2, 500
        )
        kinds = truth.kinds[np.searchsorted(truth.marks, middles) - 1]
        names = np.array(analysis.cluster_names)[analysis.clustering.labels]
        expected = pd.Series(kinds).replace("premature", "early").str.capitalize()
        assert (names == expected).mean() > 0.95, key


def test_each_recording_gets_the_cut_that_suits_it():
    cuts = [analyse(example.make()).source.preparation.cut for example in RECORDINGS.values()]
    assert cuts == ["peaks", "bursts", "windows"]


def test_the_notebook_runs(tmp_path):
    notebook = nbformat.read(DOCS / "heartbeats.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600).execute()
    assert "Ventricular" in notebook.cells[-1].outputs[0].data["text/plain"]
    assert (tmp_path / "heartbeats.trout").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text("utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), link


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[2:] if f"(docs/{page.name})" not in readme] == ["index.md"]


@pytest.mark.parametrize("module", PUBLIC)
def test_the_api_page_lists_exactly_what_is_public(module):
    assert sorted(PUBLIC[module]) == sorted(import_module(module).__all__)


@pytest.mark.parametrize("module", PUBLIC)
def test_each_public_name_has_an_example_that_runs_and_explains_its_parameters(module):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for name in PUBLIC[module]:
        if not callable(thing := getattr(import_module(module), name)):
            continue
        tests = [test for test in doctest.DocTestFinder().find(thing, globs={}) if test.examples]
        assert tests, name
        assert not any(runner.run(test).failed for test in tests), name
        if inspect.isfunction(thing) or hasattr(thing, "get_params"):
            for parameter in inspect.signature(thing).parameters:
                assert re.search(rf"\b{parameter}\b", thing.__doc__), (name, parameter)
