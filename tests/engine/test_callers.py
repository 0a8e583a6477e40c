"""Data as the callers of other libraries have it."""

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import GridSearchCV

from trout_app import figures
from trout_engine import TROUT, Signals, TroutError, TROUTKMeans, TroutWarning
from trout_engine.datasets import make_scenario

X = make_scenario(2, per_class=5, samples=48).signals.values
LABELS = TROUT(3).fit_predict(X)


@pytest.mark.filterwarnings("error")
def test_a_last_axis_of_one_is_one_channel():
    model = TROUT(3).fit(X[..., None])
    np.testing.assert_array_equal(model.labels_, LABELS)
    np.testing.assert_array_equal(model.predict(X[..., None]), LABELS)


def test_channels_last_are_turned_and_a_doubtful_shape_is_named():
    both = np.stack([X, -X], axis=1)
    with pytest.warns(TroutWarning, match="2 channels of 48 samples"):
        model = TROUT(3).fit(both.swapaxes(1, 2))
    np.testing.assert_allclose(model.aligned_, TROUT(3).fit(both).aligned_)
    ragged = [series.T[: 48 - row] for row, series in enumerate(both)]
    assert TROUT(3).fit(ragged).aligned_.shape == both.shape
    with pytest.warns(TroutWarning, match=r"48 channels and 12 samples.*transpose"):
        assert TROUT(3).fit(X[..., None] * np.arange(12)).aligned_.shape == (15, 48, 12)


def test_dates_down_the_rows_are_pointed_out():
    frame = pd.DataFrame(X.T, pd.date_range("2024-01-01", periods=48))
    with pytest.warns(TroutWarning, match=r"15 columns are the series, pass X\.T"):
        assert "pass X.T" in TROUT(3).fit(frame).notes_[0]
    np.testing.assert_array_equal(TROUT(3).fit_predict(frame.T), LABELS)


def test_signals_keep_a_mask_and_count_their_names():
    masked = np.ma.masked_equal([[1, -999, 3], [4, 5, 6]], -999)
    assert np.isnan(Signals(masked, ["a", "b"]).values[0, 1])
    with pytest.raises(TroutError, match="names has 1 entries, but there are 15 series"):
        Signals(X, ("one",))


def test_predict_takes_the_unequal_series_that_were_fitted():
    ragged = [series[: 48 - row] for row, series in enumerate(X)]
    model = TROUT(3).fit(ragged)
    np.testing.assert_array_equal(model.predict(ragged[4:7]), model.labels_[4:7])
    with pytest.raises(TroutError, match="fitted on 48 samples"):
        TROUT(3).fit(X).predict(X[:, :40])


@pytest.mark.parametrize("seed", [None, np.random.RandomState(0), np.random.default_rng(0)])
def test_any_random_state(seed):
    assert TROUTKMeans(3, random_state=seed).fit(X).n_clusters_ == 3
    np.testing.assert_array_equal(TROUT(3, random_state=seed).fit_predict(X), LABELS)


def test_feature_names():
    frame = pd.DataFrame(X, columns=[f"t{i}" for i in range(48)])
    model = TROUT(3).fit(frame)
    assert list(model.feature_names_in_) == list(frame)
    with pytest.raises(ValueError, match="feature names should match"):
        model.predict(frame.iloc[:, ::-1])
    assert not hasattr(model.fit(X), "feature_names_in_")


def test_k_means_has_a_score_and_figures():
    model = TROUTKMeans(3).fit(X)
    assert model.score(X) == pytest.approx(-model.inertia_)
    assert GridSearchCV(TROUTKMeans(n_init=1), {"n_clusters": [1, 3]}, cv=2).fit(
        X
    ).best_params_ == {"n_clusters": 3}
    assert len(figures.centres(model).get(1)) == 3
