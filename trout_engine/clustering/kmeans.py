"""K-means on the aligned distance, as a `Clustering`."""

from dataclasses import replace

from .._utils.progress import Report, ignore
from ..fusion.solvers.lloyd import Partition, k_means
from ..problem import Problem
from .centres import Clustering, largest_first
from .describing import describe_clusters


def cluster_by_k_means(
    problem: Problem, k: int, report: Report = ignore
) -> tuple[Clustering, Partition]:
    """The k-means clusters of ``problem``, and the same as the solver sees them."""
    settings = problem.settings
    found = k_means(
        problem.rows,
        problem.group,
        k,
        n_init=settings.n_init,
        seed=settings.random_state,
        report=report,
    )
    labels, order = largest_first(found.labels)
    found = replace(found, labels=labels, centres=found.centres[order])
    return replace(describe_clusters(problem, labels, found.centres), means=found.centres), found
