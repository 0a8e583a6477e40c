from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from trout_engine import TroutError
from trout_engine.datasets import make_scenario
from trout_engine.study import METHODS, Design, compare_methods, draw_study, run_study, summarise
from trout_engine.study.summary import markdown_table

SMALL = Design(
    misalignments=["delay"],
    scenarios=[3],
    kappas=[np.inf, 1],
    snrs=[0.3],
    replicates=3,
    per_class=5,
    samples=32,
)


@pytest.fixture(scope="module")
def results():
    return run_study(SMALL)


class Counting(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *arguments):
        self.submitted += 1
        return super().submit(*arguments)


def stop_at(limit):
    def progress(done, total):
        if done == limit:
            raise KeyboardInterrupt

    return progress


def test_a_row_can_be_redrawn_from_its_settings(results):
    assert len(results) == 6 * len(METHODS)
    row = results.query("kappa == 1 and seed == 2 and method == 'oracle'").iloc[0]
    sample = make_scenario(3, snr=0.3, kappa=1, per_class=5, samples=32, seed=2)
    outcome = compare_methods(sample, "delay")["oracle"]
    assert 0 < outcome.shape_error == pytest.approx(row.shape_error, abs=1e-6)
    assert outcome.ari == pytest.approx(row.ari, abs=1e-6)


@pytest.mark.parametrize("workers", [1, 3])
def test_results_do_not_depend_on_the_workers(results, workers):
    with ThreadPoolExecutor(workers) as executor:
        pd.testing.assert_frame_equal(
            run_study(SMALL, executor=executor), results, check_exact=True
        )


def test_a_local_dask_cluster_gives_the_same_results(results):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        found = run_study(SMALL, executor=client.get_executor())
    pd.testing.assert_frame_equal(found, results, check_exact=True)


def test_an_interrupted_study_runs_only_what_is_left(results, tmp_path):
    path, whole = tmp_path / "results.csv", tmp_path / "whole.csv"
    with pytest.raises(KeyboardInterrupt):
        run_study(SMALL, output=path, progress=stop_at(4))
    reports = []
    with Counting(2) as executor:
        resumed = run_study(
            SMALL, executor=executor, output=path, progress=lambda *counts: reports.append(counts)
        )
    assert executor.submitted == 2
    assert reports == [(4, 6), (5, 6), (6, 6)]
    pd.testing.assert_frame_equal(resumed, results, check_exact=True)
    run_study(SMALL, output=whole)
    assert path.read_bytes() == whole.read_bytes()


def test_stopping_cancels_the_queue():
    futures = []

    class Keeping(ThreadPoolExecutor):
        def submit(self, *arguments):
            futures.append(super().submit(*arguments))
            return futures[-1]

    with Keeping(1) as executor, pytest.raises(KeyboardInterrupt):
        run_study(replace(SMALL, replicates=100), executor=executor, progress=stop_at(1))
    assert sum(future.cancelled() for future in futures) > 100


def test_another_design_neither_reuses_nor_loses_earlier_rows(tmp_path):
    path, first = tmp_path / "results.csv", replace(SMALL, replicates=1)
    run_study(first, output=path)
    assert set(run_study(replace(first, per_class=4), output=path).per_class) == {4}
    assert pd.read_csv(path).per_class.value_counts().to_dict() == {4: 16, 5: 16}


def test_a_sample_that_lacks_a_row_is_run_again(tmp_path):
    path, design = tmp_path / "results.csv", replace(SMALL, replicates=1)
    run_study(design, output=path)
    whole = path.read_text()
    path.write_text("".join(whole.splitlines(keepends=True)[:-1]))
    run_study(design, output=path)
    assert path.read_text() == whole


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"name,cluster\na,1\n", "not the results of a study"),
        (lambda data: b"\xff\xfe\x00", "could not be read"),
        (lambda data: data + b"delay,3,1.0\n", "Line 18 .* is damaged"),
        (lambda data: data.rstrip() + b".other\n", "computed by version"),
    ],
)
def test_a_foreign_file_is_refused_and_left_alone(tmp_path, spoil, message):
    path = tmp_path / "results.csv"
    run_study(replace(SMALL, replicates=1), output=path)
    path.write_bytes(content := spoil(path.read_bytes()))
    with pytest.raises(TroutError, match=message):
        run_study(SMALL, output=path)
    assert path.read_bytes() == content


def test_an_unwritable_output_is_found_before_any_work(tmp_path):
    with Counting(1) as executor, pytest.raises(TroutError, match="could not be written"):
        run_study(SMALL, executor=executor, output=tmp_path / "absent" / "results.csv")
    assert executor.submitted == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"snrs": []}, "snrs must be a list"),
        ({"snrs": 3}, "snrs must be a list"),
        ({"snrs": [0]}, "snr must be above 0"),
        ({"kappas": [np.nan]}, "kappa must be 0 or more"),
        ({"scenarios": [4]}, "scenario=4"),
        ({"misalignments": "delay"}, "misalignments must be a list"),
        ({"replicates": 0}, "replicates must be"),
        ({"replicates": 10**9}, "the limit is 1,000,000"),
        ({"per_class": 10**5}, "per_class is 100,000"),
        ({"samples": 8}, "samples must be"),
        ({"seed": -1}, "seed must be"),
        ({"linkage": "single"}, "linkage='single'"),
    ],
)
def test_a_bad_design_is_refused(changes, message):
    with pytest.raises(TroutError, match=message):
        Design(**changes)


def test_summary_table_and_figure_show_the_mean_and_its_error(results):
    scores = results.query("kappa == 1 and method == 'oracle'").ari.to_numpy()
    summary = summarise(results)
    cell = summary.query("kappa == 1 and method == 'oracle'").iloc[0]
    assert cell.replicates == 3
    assert cell.ari == pytest.approx(scores.mean())
    assert 0 < cell.ari_se == pytest.approx(scores.std(ddof=1) / np.sqrt(3))

    header, _, _, last = (line.split(" | ") for line in markdown_table(summary, "ari").splitlines())
    assert last[header.index("Oracle HC")] == f"{scores.mean():.2f}"
    panel = next(axes for axes in draw_study(summary).axes if axes.get_title() == "κ = 1")
    line = next(line for line in panel.lines if line.get_label() == "Oracle HC")
    assert list(line.get_ydata()) == [cell.ari]
