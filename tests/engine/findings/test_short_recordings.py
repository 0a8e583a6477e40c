"""A cohort of short recordings, and what keeps a comparison of it from misleading."""

from dataclasses import replace

import mne
import numpy as np
import pandas as pd
import pytest

from trout_app.takeaway.findings import on_conditions
from trout_engine import Signals, TroutError, TroutWarning, analyse
from trout_engine.datasets import make_ecg
from trout_engine.diagnostics import compare_conditions, comparison_of, transition_table
from trout_engine.preparing import suggest_cut

NAMES = tuple(f"rec{i}" for i in range(10))
TABLE = pd.DataFrame({"source": NAMES, "drug": ["saline", "digoxin"] * 5})


@pytest.fixture(scope="module")
def cohort():
    leads = [make_ecg(seconds=10, seed=seed).signals.values[0] for seed in range(10)]
    return Signals(np.array(leads), NAMES, sample_rate=250)


def test_short_recordings_get_a_cut_but_clips_do_not(cohort):
    assert suggest_cut(cohort).keywords == {"cut": "peaks"}
    assert suggest_cut(replace(cohort, sample_rate=1000)) is None
    assert suggest_cut(replace(cohort, values=cohort.values[:, :1900])) is None


def test_a_comparison_of_uncut_recordings_says_so(cohort):
    whole = analyse(cohort, metadata=TABLE)
    with pytest.warns(TroutWarning, match='clustered whole.*cut="auto"'):
        assert "clustered whole" in compare_conditions(whole).attrs["notes"][0]
    assert "clustered whole" in on_conditions(comparison_of(whole))[0]


def test_an_event_is_never_the_unit(cohort):
    beats = analyse(cohort, cut="peaks", metadata=TABLE)
    assert not comparison_of(beats).caution
    with pytest.raises(TroutError, match="makes a unit of each event"):
        compare_conditions(beats, by="drug", unit="name")


def test_a_recording_whose_formula_failed_is_left_out_by_name(cohort):
    table = TABLE.assign(drug=["#REF!", *TABLE["drug"][1:]])
    found = compare_conditions(analyse(cohort, cut="peaks", metadata=table))
    assert (found["units_saline"][0], found["units_digoxin"][0]) == (4, 5)
    assert any('is not known: see "rec0"' in note for note in found.attrs["notes"])


def test_nothing_follows_across_the_joins_of_a_file(cohort, tmp_path):
    info = mne.create_info(["ecg"], 250, "ecg")
    parts = [mne.io.RawArray(lead[None], info, verbose="error") for lead in cohort.values[:3]]
    mne.concatenate_raws(parts).save(file := tmp_path / "joined_raw.fif", verbose="error")
    beats = analyse(file, cut="peaks")
    assert any("joined from 3 recordings" in note for note in beats.notes)
    edges = [stretch[1:] for stretch in beats.signals.coverage]
    np.testing.assert_allclose(edges, [(0, 10), (10, 20), (20, 30)], atol=0.005)
    for result in (beats, beats.apply(file)):
        assert transition_table(result)["count"].sum() == len(beats.signals.names) - 3
