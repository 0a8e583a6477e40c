"""A cohort of short recordings, and what keeps a comparison of it from misleading."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from trout_app.takeaway.findings import on_conditions
from trout_engine import Signals, TroutError, TroutWarning, analyse
from trout_engine.datasets import make_ecg
from trout_engine.diagnostics import compare_conditions, comparison_of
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
