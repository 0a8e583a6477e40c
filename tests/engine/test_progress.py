"""Each kind of long work says how far it is, and stops when its caller raises."""

import time
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby

import numpy as np
import pandas as pd
import pytest
import soundfile

from trout_engine import analyse
from trout_engine._utils import checkpoint, during, each, progress as reporting
from trout_engine.datasets import make_ecg
from trout_engine.labelling.batch import tasks_in
from trout_engine.reading.blocks import read_blocks


class EnoughError(ValueError):
    """Of a kind that the readers catch, and blame on their file."""


@pytest.fixture(autouse=True)
def _every_report(monkeypatch):
    monkeypatch.setattr(reporting, "_PAUSE", 0.0)
    monkeypatch.setattr("trout_engine.reading.formats.text.LARGE_BYTES", 1000)
    monkeypatch.setattr("trout_engine.reading.blocks._VALUES_A_BLOCK", 10_000)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, lead = tmp_path_factory.mktemp("long"), make_ecg(seconds=400).signals.values[0]
    table = pd.DataFrame({"time (s)": np.arange(len(lead)) / 250, "lead": lead})
    table.to_csv(folder / "a.csv", index=False)
    soundfile.write(folder / "a.wav", lead, 250, "FLOAT")
    return folder


@pytest.fixture(scope="module")
def analysis(files):
    return analyse(files / "a.wav", cut="peaks", stop=10_000)


def test_nested_loops_share_a_stage_out():
    seen = []
    with during(lambda stage, share: seen.append(share), "Counting", 0.5, 1.0):
        for _ in each("ab"):
            for _ in each("cd"):
                checkpoint(0.5)
    np.testing.assert_allclose(np.unique(seen), np.linspace(0.5, 1, 9))
    assert seen == sorted(seen)


def test_an_analysis_reports_from_its_file_to_its_families(files):
    seen = []
    analyse(files / "a.csv", progress=lambda *report: seen.append(report))
    stages, shares = zip(*seen, strict=True)
    order = [stage for stage, _ in groupby(stages)]
    assert order[:3] == ["Reading", "Looking for events", "Finding events"]
    assert order[-1] == "Aligning the families"
    assert (shares[0], shares[-1]) == (0, 1)
    assert np.diff(shares).min() > -1e-9
    for stage in order[:3]:
        assert len({share for name, share in seen if name == stage}) > 4


@pytest.mark.parametrize(
    "stage", ["Reading", "Looking for events", "Finding events", "Aligning the families"]
)
def test_raising_in_the_midst_of_a_stage_cancels_with_that_error(files, stage):
    seen = []

    def progress(name, share):
        seen.append(name)
        if seen.count(stage) == 8:
            raise EnoughError

    with pytest.raises(EnoughError):
        analyse(files / "a.csv", progress=progress)
    assert seen.count(stage) == 8


@pytest.mark.parametrize("name", ["a.wav", "a.csv"])
def test_labelling_one_file_reports_each_block(files, analysis, name):
    seen, template = [0.0], analysis.template()
    with tasks_in(files / name) as (tasks, _), during(lambda _, s: seen.append(s), "Blocks", 0, 1):
        begun = [seen[-1] for _ in read_blocks(tasks[0].source, template.reading, template.margin)]
    assert len(begun) > 2
    assert begun[0] < 0.25
    np.testing.assert_allclose(begun, np.linspace(begun[0], 1, len(begun), endpoint=False))


def test_cancelling_stops_the_threads_that_label(files, analysis, monkeypatch):
    outcomes = []

    def endless(template, task):
        try:
            while True:
                checkpoint(0.25)
                time.sleep(0.01)
        except BaseException:
            outcomes.append("stopped")
            raise

    def progress(stage, share):
        if share == 0.25:
            raise EnoughError

    monkeypatch.setattr("trout_engine.labelling.batch.label_file", endless)
    with ThreadPoolExecutor(1) as executor, pytest.raises(EnoughError):
        analysis.apply(files / "a.wav", executor=executor, progress=progress)
    assert outcomes == ["stopped"]
