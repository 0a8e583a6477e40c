import numpy as np
import pandas as pd
import pytest
from exported import small_signals

from trout_app.state import Files, Store
from trout_app.state.metadata import with_table_apart
from trout_app.state.works import holds_own_work
from trout_app.views.metadata import filtered
from trout_engine.metadata import is_metadata

NAMES = [f"rat{number}" for number in range(12)]
TABLE = pd.DataFrame({"name": NAMES, "drug": ["x", "y"] * 6, "age": range(12)})


def test_a_dropped_table_stays_through_cuts_and_settings_and_can_be_undone(tmp_path):
    TABLE.to_csv(tmp_path / "rats.csv", index=False)
    store = Store()
    steps = (
        lambda: store.open_signals(small_signals(names=NAMES)),
        lambda: store.open_files(Files.at(tmp_path / "rats.csv")),
        lambda: store.cut_into(2),
        lambda: store.set_settings(norm=1),
        *[store.undo] * 3,
        store.redo,
        lambda: store.open_signals(small_signals(names=NAMES)),
    )
    seen = []
    for step in steps:
        step()
        store.finish()
        seen.append(store.analysis.metadata is not None)
        assert holds_own_work(store.analysis) == seen[-1]
    assert seen == [False, True, True, True, True, True, False, True, False]

    store.only = ("drug", "y")
    shown, look = filtered(store, whole := store.analysis.with_metadata(TABLE))
    rows = np.flatnonzero(whole.clustering.labels == 0)
    assert look["kept"].tolist() == [False, True] * 6
    expected = whole.clustering.aligned[rows[rows % 2 == 1]].mean(axis=0)
    np.testing.assert_allclose(shown.clustering.centers[0], expected)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (TABLE, True),
        (TABLE.drop(columns="drug"), True),
        (pd.concat([TABLE] * 5), False),
        (TABLE.join(pd.DataFrame(np.ones((12, 30))).add_prefix("t")), False),
        (pd.DataFrame({"sample": range(12), "value": 0.5}), False),
    ],
    ids=["facts", "ages", "long form", "series in rows", "counted samples"],
)
def test_signals_are_not_taken_for_metadata(tmp_path, table, expected):
    table.to_csv(tmp_path / "a.csv", index=False)
    assert is_metadata(tmp_path / "a.csv", [*NAMES, *map(str, range(12))]) == expected


def test_a_table_in_a_dropped_folder_is_not_read_as_a_recording(tmp_path):
    (folder := tmp_path / "study").mkdir()
    for name in NAMES[:3]:
        np.savetxt(folder / f"{name}.csv", np.arange(50.0))
    TABLE.to_csv(folder / "rats.csv", index=False)
    files = with_table_apart(Files((folder,), ("study",), is_upload=True))
    assert (files.table.read_text()[:9], len(list(folder.iterdir()))) == ("name,drug", 3)
