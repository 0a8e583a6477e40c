"""Running a study's trials, here or on any executor."""

import os
import time
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from pathlib import Path

import pandas as pd

from .._utils.executors import completed
from .comparison import compare_methods
from .design import Design, Trial
from .results import Scores, as_table, read_results, write_results

# Each save rewrites the whole file; a crash loses at most this much work.
_SECONDS_BETWEEN_SAVES = 10.0


def run_study(
    design: Design | None = None,
    *,
    executor: Executor | None = None,
    output: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> pd.DataFrame:
    """Score every method of `compare_methods` on every sample of a design.

    Parameters
    ----------
    design : Design, optional
        By default the full study.
    executor : concurrent.futures.Executor, optional
        Any will do; by default the calling thread does the work. Results do not depend on it.
    output : path, optional
        A CSV file that makes the study resumable: it is saved every ten seconds, and when the study
        is interrupted. Samples that it already holds are not run again, and those of other designs
        stay in it.
    progress : callable, optional
        Called with how many samples are done and how many there are, at the start and after each.
        Raise from it to stop.

    Returns
    -------
    DataFrame
        A row for each sample and method, in the design's order: the settings and seed, then
        ``method``, ``ari`` and ``shape_error``.

    Notes
    -----
    For large sweeps, install the ``dask`` extra and pass a client's executor. This cluster listens
    only on this computer; on a larger one, every worker needs the same version of TROUT. Worker
    processes import the script again, so it needs the ``__main__`` guard::

        from distributed import Client, LocalCluster

        from trout_engine.study import run_study

        if __name__ == "__main__":
            options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
            with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
                run_study(executor=client.get_executor(), output="sweep.csv")

    References
    ----------
    Weylandt and Michailidis, *Automatic Registration and Clustering of Time Series*,
    arXiv:2012.04756.

    Examples
    --------
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> from trout_engine.study import Design, run_study
    >>> design = Design(scenarios=[3], kappas=[1], snrs=[3], replicates=1, per_class=5)
    >>> with ThreadPoolExecutor(2) as executor:
    ...     results = run_study(design, executor=executor, output="results.csv")
    >>> len(results)  # two misalignments, eight methods
    16
    """
    trials = (design or Design()).trials()
    path = None if output is None else Path(output)
    known = read_results(path) if path is not None and path.exists() else {}
    missing = [trial for trial in trials if trial not in known]

    def save() -> float:
        if path is not None and missing:
            write_results(dict(sorted(known.items())), path)
        return time.monotonic()

    # Saving first finds a file that cannot be written before any work is spent.
    saved_at = save()
    done = len(trials) - len(missing)
    report = progress or (lambda done, total: None)
    report(done, len(trials))
    try:
        with closing(completed(run_trial, missing, executor)) as results:
            for trial, scores in results:
                known[trial] = scores
                done += 1
                if time.monotonic() - saved_at > _SECONDS_BETWEEN_SAVES:
                    saved_at = save()
                report(done, len(trials))
    finally:
        save()
    return as_table({trial: known[trial] for trial in trials})


def run_trial(trial: Trial) -> Scores:
    """Draw one sample, and score every method on it."""
    outcomes = compare_methods(trial.draw(), trial.misalignment, linkage=trial.linkage)
    # The last digits of a sum can depend on the processor; these do not.
    return {key: (round(o.ari, 6), round(o.shape_error, 6)) for key, o in outcomes.items()}
