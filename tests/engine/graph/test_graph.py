import numpy as np
import pytest
from planted import band_limited, same_partition, shifted_classes
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from trout_engine import TROUT, TroutError, pairwise_distances
from trout_engine.graph import Metric, build_graph
from trout_engine.graph.neighbours import find_neighbours
from trout_engine.problem import pose_problem
from trout_engine.settings import Settings


def graph_of(X, **choices):
    problem = pose_problem(X, Settings(denoise=False, **choices))
    return build_graph(problem.rows, problem.group, problem.settings)


def nearest(distances, count):
    return np.argsort(distances, axis=1)[:, 1 : count + 1]


def test_neighbours_in_a_small_set_are_the_true_ones():
    random = np.random.default_rng(0)
    X = np.array([band_limited(random, 48) for _ in range(80)])
    problem = pose_problem(X, Settings())
    found = find_neighbours(Metric(problem.rows, problem.group), 10)
    assert (found.indices == nearest(pairwise_distances(X), 10)).all()


def test_the_search_in_a_large_set_finds_nearly_all_whatever_the_order():
    random = np.random.default_rng(1)
    X = np.array([band_limited(random, 16, cycles=4) for _ in range(1200)])
    problem = pose_problem(X, Settings(alignment="none"))
    found = find_neighbours(Metric(problem.rows, problem.group), 10).indices
    true = nearest(cdist(X, X), 10)
    assert (found[:, :, None] == true[:, None, :]).any(axis=2).mean() > 0.99
    order = random.permutation(1200)
    assert (
        order[find_neighbours(Metric(problem.rows[order], problem.group), 10).indices]
        == found[order]
    ).all()


def test_rbf_weights_follow_their_formula():
    X = shifted_classes(0, sizes=(20,), noise=0.5)[0]
    distances = pairwise_distances(X)
    linked = np.zeros((20, 20), dtype=bool)
    np.put_along_axis(linked, nearest(distances, 4), True, axis=1)
    linked |= linked.T
    expected = linked * np.exp(-((distances / (2 * np.median(distances[linked]))) ** 2))
    graph = graph_of(X, weights="rbf", n_neighbors=4, bandwidth=2)
    assert np.allclose(graph.matrix().toarray(), expected)


@pytest.mark.parametrize("n", [30, 90])
def test_adaptive_weights_owe_nothing_to_units_or_order(n):
    X = shifted_classes(1, sizes=(n // 2, n // 2), noise=1.0)[0]
    order = np.random.default_rng(0).permutation(n)
    weights = graph_of(X).matrix().toarray()
    assert np.allclose(graph_of(1e5 * X[order]).matrix().toarray(), weights[order][:, order])


def test_parts_are_joined_by_weak_links_with_a_note():
    X, labels, _ = shifted_classes(2, sizes=(15, 15, 15))
    graph = graph_of(X)
    crossing = labels[graph.edges[:, 0]] != labels[graph.edges[:, 1]]
    assert connected_components(graph.matrix())[0] == 1
    assert crossing.sum() == 2
    assert graph.weights[crossing].max() < graph.weights[~crossing].min()
    assert "3 unconnected parts" in graph.notes[0]


def test_a_matrix_of_zeros_becomes_a_tree_of_near_series():
    X, labels, _ = shifted_classes(3, sizes=(60, 60))
    graph = graph_of(X, weights=np.zeros((120, 120)))
    assert len(graph.edges) == 119
    assert (labels[graph.edges[:, 0]] != labels[graph.edges[:, 1]]).sum() == 1


@pytest.mark.parametrize(
    "form", [np.asarray, np.ndarray.tolist, sparse.csr_array, sparse.lil_matrix]
)
def test_the_users_matrix_decides_the_clusters(form):
    X = np.random.default_rng(4).normal(size=(12, 20))
    blocks = np.arange(12) % 2
    model = TROUT(2, weights=form(blocks[:, None] == blocks)).fit(X)
    assert same_partition(model.labels_, blocks)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (np.ones((3, 3)), r"shape \(3, 3\), but there are 4 series"),
        (np.eye(4) - 1, r"weights\[0, 1\] is -1.*negative"),
        (np.triu(np.ones((4, 4))), r"not symmetric: \[0, 1\] is 1 but \[1, 0\] is 0"),
        (np.full((4, 4), np.nan), "finite"),
        (np.full((4, 4), 1j), "real numbers"),
        ([["a"]], "real numbers"),
        (None, "weights=None"),
    ],
)
def test_a_bad_matrix_is_explained(weights, message):
    with pytest.raises(TroutError, match=message):
        TROUT(weights=weights).fit(np.eye(4))


def test_weights_that_would_not_fit_in_memory_are_refused_at_once():
    X = np.random.default_rng(5).normal(size=(5000, 128))
    with pytest.raises(TroutError, match="GB of memory"):
        TROUT(weights="uniform").fit(X)
