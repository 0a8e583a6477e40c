import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils.estimator_checks import check_estimators_pickle, parametrize_with_checks

from trout_engine import TROUT, TROUTKMeans
from trout_engine.datasets import make_heartbeats

ESTIMATORS = [
    TROUT(),
    TROUT(selection=0.3),
    TROUT(method="biclustering"),
    TROUT(method="k-means", n_init=2),
    TROUT(method="ward"),
    TROUTKMeans(3, n_init=2),
]
EXPECTED_FAILURES = {
    "check_clustering": "its blobs, as series of two samples, differ mostly in their ignored mean",
    "check_complex_data": "complex series are supported",
    "check_dtype_object": "bad input is a TroutError, which is no TypeError",
    "check_estimators_pickle": "it blanks more of a series than is interpolated",
}


@parametrize_with_checks(ESTIMATORS, expected_failed_checks=lambda _: EXPECTED_FAILURES)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=str)
def test_the_pickle_check_passes_without_gaps(estimator, monkeypatch):
    tags = estimator.__sklearn_tags__()
    tags.input_tags.allow_nan = False
    monkeypatch.setattr(type(estimator), "__sklearn_tags__", lambda _: tags)
    check_estimators_pickle(type(estimator).__name__, estimator)


def test_in_a_pipeline_and_a_grid_search():
    planted = make_heartbeats()
    values, labels = planted.signals.values, planted.labels
    pipeline = make_pipeline(FunctionTransformer(np.negative), TROUT(3))
    assert adjusted_rand_score(labels, pipeline.fit_predict(values)) == 1
    search = GridSearchCV(
        pipeline, {"trout__alignment": ["none", "shift"]}, scoring="adjusted_rand_score", cv=2
    )
    assert search.fit(values, labels).best_params_ == {"trout__alignment": "shift"}


def test_k_means_distances_feed_a_classifier():
    train, test = make_heartbeats(), make_heartbeats(seed=1)
    pipeline = make_pipeline(TROUTKMeans(3), LogisticRegression()).set_output(transform="pandas")
    assert (
        pipeline.fit(train.signals.values, train.labels).score(test.signals.values, test.labels)
        == 1
    )
