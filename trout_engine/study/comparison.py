"""One sample, clustered by several methods and scored against the truth."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
import scipy

from .._utils.checks import check_choice
from .._utils.rows import row_norms, with_channels
from ..alignment import GROUPS
from ..datasets import Simulation
from ..spectra import Fourier
from .methods import METHODS, Linkage

Misalignment: TypeAlias = Literal["phase", "delay"]

UNDONE_BY: dict[str, Literal["phase", "shift"]] = {"phase": "phase", "delay": "shift"}
"""The alignment that matches each misalignment."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one method made of one sample. Clusters are numbered by the class that they match.

    Attributes
    ----------
    labels : int ndarray of shape (series,)
        Each series' cluster.
    centroids : ndarray of shape (classes, samples)
        Means removed, and each delayed or turned as a whole to lie best on its true signal.
    ari : float
        The adjusted Rand index: 1 for the true classes, about 0 for chance.
    shape_error : float
        The distance from centroid to true signal, as a share of that signal's norm; the mean over
        the classes. A flat line scores 1.

    Examples
    --------
    >>> from trout_engine.datasets import make_scenario
    >>> from trout_engine.study import compare_methods
    >>> outcome = compare_methods(make_scenario(2), "delay", methods=["oracle"])["oracle"]
    >>> outcome.ari, outcome.centroids.shape
    (1.0, (3, 128))
    """

    labels: np.ndarray
    centroids: np.ndarray
    ari: float
    shape_error: float


def compare_methods(
    sample: Simulation,
    misalignment: Misalignment,
    *,
    methods: Iterable[str] = tuple(METHODS),
    linkage: Linkage = "ward",
) -> dict[str, Outcome]:
    """Cluster one sample by several methods, and keep each one's scores, labels and centroids.

    Parameters
    ----------
    sample : Simulation
        From `make_scenario`. Every method is told its number of classes.
    misalignment : {"phase", "delay"}
        The one that the sample was drawn with. No method is told it: it says which move of a whole
        centroid does not count as an error of shape.
    methods : iterable of str, optional
        By default all. "dtw", "time", "complex", "magnitude" and "oracle" are hierarchical
        clustering on dynamic time warping, the samples, the Fourier coefficients, their magnitudes,
        and the samples with the misalignment undone. "trout-paper" is `TROUT.paper`, "trout-shift"
        is `TROUT` with its defaults, and "trout-phase" the same with phase alignment.
    linkage : {"ward", "average", "complete"}, default="ward"
        For hierarchical clustering.

    Returns
    -------
    dict of str to Outcome
        One for each of ``methods``.

    References
    ----------
    Weylandt and Michailidis, *Automatic Registration and Clustering of Time Series*,
    arXiv:2012.04756.

    Examples
    --------
    >>> from trout_engine.datasets import make_scenario
    >>> from trout_engine.study import compare_methods
    >>> sample = make_scenario(3, kappa=0.1, misalignment="delay")
    >>> outcomes = compare_methods(sample, "delay", methods=["magnitude", "trout-shift"])
    >>> {key: outcome.ari > 0.9 for key, outcome in outcomes.items()}
    {'magnitude': False, 'trout-shift': True}
    """
    check_choice("misalignment", misalignment, get_args(Misalignment))
    check_choice("linkage", linkage, get_args(Linkage))
    outcomes = {}
    for key in methods:
        check_choice("method", key, METHODS)
        outcomes[key] = score(sample, misalignment, *METHODS[key].cluster(sample, linkage))
    return outcomes


def score(
    sample: Simulation, misalignment: Misalignment, labels: np.ndarray, centroids: np.ndarray
) -> Outcome:
    """Match ``labels`` (series,) and ``centroids`` (classes, samples) to the true classes."""
    from sklearn.metrics import adjusted_rand_score

    shared = np.zeros((len(centroids), len(centroids)))
    np.add.at(shared, (sample.labels, labels), 1)
    cluster_of_class = scipy.optimize.linear_sum_assignment(shared, maximize=True)[1]

    fourier = Fourier.of(sample.templates)
    truth = fourier.forward(with_channels(sample.templates))
    found = fourier.forward(with_channels(centroids[cluster_of_class]))
    found = GROUPS[UNDONE_BY[misalignment]](fourier.cycles).align(found, truth)
    return Outcome(
        labels=np.argsort(cluster_of_class)[labels],
        centroids=fourier.inverse(found)[:, 0],
        ari=float(adjusted_rand_score(sample.labels, labels)),
        shape_error=float(np.mean(row_norms(found - truth) / row_norms(truth))),
    )
