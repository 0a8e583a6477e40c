"""What release 9405eb3 recorded of itself, and the analyses that it saved, still hold."""

import hashlib
import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from exported import holds, unpack
from recorded import kinds_at
from released_samples import beats, calls, steps
from surface import columns, contents, names_on, surface

from trout_engine.clustering import Cut
from trout_engine.export import load_analysis
from trout_engine.export.saved import saved_bytes

FIXTURES = Path(__file__).parent / "fixtures"
RELEASE = FIXTURES / "9405eb3"
SAMPLES = ("curated", "spectrogram", "open")


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_bytes())


def test_fixtures_are_never_made_again():
    """They stand for the files that users keep. If one fails a test, the code is wrong."""
    lines = (FIXTURES / "SHA256SUMS").read_text("utf-8").splitlines()
    kept = [path for path in FIXTURES.rglob("*") if path.suffix in (".trout", ".json")]
    assert {name: digest for digest, name in map(str.split, lines)} == {
        path.relative_to(FIXTURES).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in kept
    }


@cache
def today():
    return surface(names_on(FIXTURES.parents[1] / "docs" / "api.md"))


def broken_calls(old, new):
    """How a call that suited the parameters ``old`` could fail with ``new``."""
    old, new = old.split(), new.split()
    old_placed, new_placed = (
        [word.rstrip("=") for word in words[: [*words, "*"].index("*")] if word != "**"]
        for words in (old, new)
    )
    faults = ["the order changed"] * (new_placed[: len(old_placed)] != old_placed)
    faults += [
        f"{word} is gone, or now required"
        for word in old
        if word != "*" and word not in new and f"{word}=" not in new
    ]
    return faults + [
        f"{word} is required" for word in new if word[-1] not in "=*" and word not in old
    ]


@pytest.mark.parametrize(
    ("new", "is_broken"),
    [
        ("a b= d= * c= e= **", False),
        ("a= b= c= **", False),
        ("b= a= * c= **", True),
        ("a * b= c= **", True),
        ("a b * c= **", True),
        ("a b= * c= d **", True),
        ("a b= * c=", True),
    ],
)
def test_the_guard_tells_an_addition_from_a_break(new, is_broken):
    assert bool(broken_calls("a b= * c= **", new)) == is_broken


def test_calls_keep_their_parameters():
    now = today()["calls"]
    faults = {
        name: broken_calls(old, now[name]) if name in now else ["it is gone"]
        for name, old in recorded("surface")["calls"].items()
    }
    assert not {name: found for name, found in faults.items() if found}


@pytest.mark.parametrize("section", ["members", "choices", "flags", "links", "downloads", "study"])
def test_names_stay(section):
    gone = {}
    for name, words in recorded("surface")[section].items():
        old, new = set(words.split()), set(today()[section].get(name, "").split())
        # A flag that ends in "!" is required: that may end, but not begin.
        gone[name] = {word for word in old ^ new if (word in old) != word.endswith("!")}
    assert not {name: words for name, words in gone.items() if words}


@pytest.mark.parametrize("name", SAMPLES)
def test_saved_analyses_open_as_the_release_read_them(name):
    saved = (RELEASE / f"{name}.trout").read_bytes()
    analysis = load_analysis(saved)
    old, new = recorded(name)["contents"], json.loads(json.dumps(contents(analysis)))
    for key, array in old.pop("arrays").items():
        assert new["arrays"][key] == {"shape": array["shape"], "sum": pytest.approx(array["sum"])}
    assert old.pop("options").items() <= new["options"].items()
    assert old == {key: new[key] for key in old}

    (document, arrays), (new_document, new_arrays) = unpack(saved), unpack(saved_bytes(analysis))
    assert document.pop("version") == 2
    del document["software"]
    assert holds(new_document, document)
    for key, array in arrays.items():
        np.testing.assert_array_equal(new_arrays[key], array, err_msg=key)


@pytest.mark.parametrize("name", SAMPLES)
def test_saved_analyses_can_still_be_edited(name):
    analysis = load_analysis(RELEASE / f"{name}.trout")
    before, k = analysis.clustering.labels, analysis.clustering.n_clusters
    new = k if analysis.noise is None else k - 1
    split = analysis.split(0)
    assert set(before[split.clustering.labels == new]) == {0}
    np.testing.assert_array_equal(split.merge([0, new]).clustering.labels, before)
    first, second = np.flatnonzero(before == 0)[:2]
    edited = analysis.recluster(before == 1, 2).move([first], 1).discard([second]).rename(0, "kept")
    again = load_analysis(saved_bytes(edited))
    assert list(again.clustering.labels[[first, second]]) == [1, again.noise]
    assert (again.cluster_names[0], again.edits[:-3]) == ("kept", analysis.edits)
    assert analysis.recut(Cut(n_clusters=3)).clustering.n_clusters == 3


def new_data(name):
    return beats(1).signals if name == "curated" else {"spectrogram": calls, "open": steps}[name](1)


@pytest.mark.parametrize("name", SAMPLES)
def test_saved_analyses_still_label_new_data(name):
    """The name of each family begins with the true kind of its members."""
    new = new_data(name)
    table = load_analysis(RELEASE / f"{name}.trout").apply(new).table
    kinds = new.groups or kinds_at(table["mark"], beats(1), 8)
    assert len(table) >= 0.9 * len(new.groups or beats(1).marks)
    is_right = table["cluster_name"].str.split(" №").str[0] == list(kinds)
    assert (is_right | (table["cluster"] == -1)).all()
    assert is_right.mean() >= 0.9


@pytest.mark.parametrize("name", SAMPLES)
def test_tables_keep_their_columns_in_order(name, tmp_path):
    now = columns(load_analysis(RELEASE / f"{name}.trout"), new_data(name), tmp_path)
    for table, old in recorded(name)["columns"].items():
        assert [column for column in now[table] if column in old] == old, table
