import io
import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from exported import AWKWARD_NAMES, analyse, pack, small_signals, unpack

from trout_engine import TroutError
from trout_engine.clustering import Cut
from trout_engine.diagnostics import compare_conditions, series_table
from trout_engine.export import load_analysis, python_script, saved_bytes, tables
from trout_engine.metadata.names import Index

NAMES = [f"Rat{number}" for number in range(12)]
TABLE = pd.DataFrame(
    {
        "name": [f"{name.upper()}.WAV" for name in NAMES],
        "subject": ["007", "Zoë", "a, b", "d", "e", "f"] * 2,
        "drug": ["none"] * 6 + ["Na"] * 6,
        "dose": ["0.5", "", "1250.5"] * 4,
    }
)
TEXT = TABLE.to_csv(index=False)


@pytest.fixture(scope="module")
def analysis():
    return analyse(small_signals(names=NAMES, groups=None))


def read(analysis, folder, content):
    (path := folder / "subjects.csv").write_bytes(content)
    return analysis.with_metadata(path)


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode("cp1252"),
        TABLE.to_csv(index=False, sep="\t").encode(),
        TABLE.to_csv(index=False, sep=";").replace("0.5", "0,5").replace("125", "1.25").encode(),
        TEXT.replace("1250.5", '"1,250.5"').replace("none", "none\0", 1).encode(),
        ("sep=;\n" + TABLE.to_csv(index=False, sep=";")).encode(),
        f"Our rats,,,\nSource,the lab's book,,\n,,,\n{TEXT}".encode(),
        TEXT.replace("\n", "\n,,,\n\n").encode(),
        TEXT.replace("\n", ",,\n").encode(),
        TEXT.replace(",\n", ",NA\n").replace(",none", ", none ").encode(),
        TABLE.iloc[::-1].to_csv(index=False).encode(),
        TEXT.replace("none", "None.", 1).encode(),
        TEXT.replace("name", "Session").encode(),
    ],
)
def test_a_table_means_the_same_however_it_was_saved(analysis, tmp_path, content):
    found = read(analysis, tmp_path, content)
    assert series_table(found).iloc[:, -3:].to_dict("list") == TABLE.iloc[:, 1:].to_dict("list")
    assert not found.matched.unmatched_rows


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("name,drug\n", "no rows under its titles"),
        ("name\nRat1\n", 'only the column "name"'),
        ("Rat1,x\nRat2,y\n", "no line above it has a title"),
        ("name,drug\nMouse1,x\n", 'has "Mouse1". Give it .* such as "Rat0"'),
        ("name,drug\nRat1,x\nrat1.wav,x\nRat1,y\n", 'differ, but all name "Rat1"'),
        ("name,drug\nRat1,x\nRat2,0,5\n", "Line 3 has 3 cells, but the header has 2"),
        ('name,drug\nRat1,"x\nRat2,y\nRat3,y\n', "quot"),
        ("\x00\x01\x02" * 50, "not text"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(analysis, tmp_path, text, message):
    with pytest.raises(TroutError, match=f"^subjects.csv: .*{message}"):
        read(analysis, tmp_path, text.encode())


def test_what_matches_nothing_is_listed_on_both_sides(analysis):
    found = analysis.with_metadata(TABLE.replace("RAT3.WAV", "rat33"))
    assert (found.matched.unmatched_rows, found.matched.unmatched_series) == (("rat33",), ("Rat3",))
    assert found.notes[-2:] == (
        'These rows of the metadata match nothing: "rat33".',
        'The metadata has no row for "Rat3".',
    )
    assert series_table(found)["drug"][3] == ""
    assert found.with_metadata(None).notes == analysis.notes


@pytest.mark.parametrize(
    ("typed", "name", "found"),
    [
        (["n", "N"], "N", [1]),
        (["C:\\data\\ctrl\\a.wav", "C:\\data\\drug\\a.wav"], "drug/a", [1]),
        (["ctrl/a"], "drug/a", []),
        (["rat.a"], "rat.b", []),
        (["run 1"], "run 1.5", []),
        (["7", "70"], "007", [0]),
        (["day1.csv.gz"], "Day1", [0]),
    ],
)
def test_names_are_forgiven_only_what_cannot_mislead(typed, name, found):
    assert Index(typed).find(name) == found


def test_codes_that_differ_in_case_stay_apart(analysis):
    found = analysis.with_metadata({"name": NAMES, "genotype": ["AA", "Aa", "aa"] * 4})
    assert series_table(found)["genotype"].nunique() == 3
    assert "were kept apart" in found.notes[-1]


def test_its_text_stays_text_in_a_spreadsheet_and_comes_back(analysis, tmp_path):
    texts = [*AWKWARD_NAMES[:10], "x", "y"]
    content = tables.labels_csv(analysis.with_metadata({"name": NAMES, "=B1": texts, "gain": "x"}))
    cells = pd.read_csv(io.BytesIO(content), dtype=str)
    assert cells["'=B1"].tolist() == [*(f"'{text}" for text in texts[:4]), *texts[4:]]
    assert set(cells["gain (metadata)"]) == {"x"}
    assert series_table(read(analysis, tmp_path, content))["=B1"].tolist() == texts


def test_it_is_kept_through_edits_saved_and_repeated_by_the_script(analysis, tmp_path, monkeypatch):
    chosen = analysis.with_metadata(TABLE).comparing("drug", conditions=["Na", "none"])
    chosen = chosen.recut(Cut(n_clusters=4)).merge([2, 3])
    expected = compare_conditions(chosen)
    assert (expected["reference"][0], expected["units_Na"][0]) == ("Na", 6)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "analysis.trout").write_bytes(saved_bytes(chosen))
    (tmp_path / "repeat.py").write_text(python_script(chosen), "utf-8")
    pd.testing.assert_frame_equal(compare_conditions(load_analysis("analysis.trout")), expected)
    pd.testing.assert_frame_equal(runpy.run_path("repeat.py")["comparison"], expected)

    document, arrays = unpack(saved_bytes(chosen))
    document["metadata"]["cells"].pop()
    with pytest.raises(TroutError, match="damaged"):
        load_analysis(pack(document, arrays))


def test_apply_takes_it_along_only_to_the_series_that_it_names(analysis):
    known, signals = analysis.with_metadata(TABLE), analysis.signals
    assert known.apply(signals).table["drug"].tolist() == TABLE["drug"].tolist()
    others = replace(signals, names=[f"Mouse{number}" for number in range(12)])
    assert "drug" not in known.apply(others).table
    numbered = analyse(signals.values).with_metadata({"name": np.arange(12), "drug": "x"})
    assert "drug" not in numbered.apply(signals.values[::-1]).table
