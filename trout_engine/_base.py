"""What the scikit-learn estimators share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

import numpy as np
from sklearn.base import (
    BaseEstimator,
    ClusterMixin,
)
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from ._utils.rows import with_channels
from .clustering import Clustering
from .errors import TroutError
from .fusion.solvers.lloyd import distances_to
from .preparing import Preparation, as_signals, run_steps
from .preparing.cutting import on_marks
from .problem import Problem
from .settings import (
    Settings,
)
from .signals import Signals


@contextmanager
def in_scikit_terms(X: Any) -> Iterator[None]:
    """Say also in scikit-learn's words that ``X`` is too small, since its users look for them."""
    try:
        yield
    except TroutError as error:
        shape: tuple[int, ...] = getattr(X, "shape", ())
        if len(shape) != 2 or min(shape) >= 2:
            raise
        raise TroutError(
            f"{error} In scikit-learn's terms, X has n_samples={shape[0]} and {shape[1]} "
            f"feature(s) (shape={shape}) while a minimum of 2 is required."
        ) from None


class AlignedClusterer(ClusterMixin, BaseEstimator):
    """What the estimators share: their settings, their fitted attributes and new series."""

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        tags.input_tags.allow_nan = True
        return tags

    def _settings(self, **fixed: Any) -> Settings:
        given = {**self.get_params(deep=False), **fixed}
        return Settings(**{f.name: given[f.name] for f in fields(Settings) if f.name in given})

    def _rows_of(self, X: Any) -> np.ndarray:
        """The spectra of new series, treated as the fitted ones were."""
        signals = self._like_fitted(X)
        return self._problem.transform(signals.values)

    def _like_fitted(self, X: Any) -> Signals:
        """New series, once they are seen to be like the fitted ones."""
        check_is_fitted(self)
        if getattr(X, "ndim", None) == 1 and X.dtype != object:
            raise TroutError(
                "X is flat, but series lie in rows. Reshape your data: X.reshape(1, -1) is one "
                "series."
            )
        self._check_names(X, reset=False)
        fitted, signals = self._problem.signals, as_signals(X)
        # Series that were evened out to one length for the fit are so again.
        how = (fitted.recipe or {}).get("lengths") if signals.events is None else None
        samples = fitted.values.shape[-1] if how else None
        signals = on_marks(
            run_steps(signals, Preparation(lengths=how or "pad"), samples)[0], fitted
        )
        values = with_channels(signals.values)
        expected = with_channels(fitted.values).shape[1:]
        if values.shape[1:] != expected:
            raise TroutError(
                f"X has series of {values.shape[2]:,} samples in {values.shape[1]} channel(s), but "
                f"the model was fitted on {expected[1]:,} samples in {expected[0]}. Prepare the "
                "new series as the fitted ones were. In scikit-learn's terms, X has "
                f"{values[0].size} features, but {type(self).__name__} is expecting "
                f"{np.prod(expected)} features as input."
            )
        rates = (signals.sample_rate, fitted.sample_rate)
        if rates[0] and rates[1] and not np.isclose(rates[0], rates[1], rtol=1e-3, atol=0):
            raise TroutError(
                f"X is sampled at {rates[0]:g} Hz, but the model was fitted at {rates[1]:g} Hz. "
                "Resample the new series."
            )
        if np.iscomplexobj(values) and not np.iscomplexobj(fitted.values):
            raise TroutError("X is complex, but the model was fitted on real series. Fit again.")
        return signals

    def _check_names(self, X: Any, *, reset: bool) -> None:
        """Keep, or check, the column names of a data frame, as scikit-learn does."""
        if hasattr(X, "columns") or reset:
            validate_data(self, X, reset=reset, skip_check_array=True, ensure_2d=False)

    def _distances_to_means(self, rows: np.ndarray) -> np.ndarray:
        assert self.clustering_.means is not None
        return distances_to(rows, self.clustering_.means, self._problem.group)

    def _keep(self, problem: Problem, clustering: Clustering, notes: tuple[str, ...]) -> None:
        self._problem = problem
        self.clustering_ = clustering
        self.labels_ = clustering.labels
        self.n_clusters_ = clustering.n_clusters
        self.cluster_centers_ = clustering.centers
        self.aligned_ = clustering.aligned
        self.shifts_ = clustering.shifts
        self.phases_ = clustering.phases
        self.mixings_ = clustering.mixings
        self.gains_ = clustering.gains
        self.distances_ = clustering.distances
        self.outliers_ = clustering.outliers
        self.notes_ = (*notes, *clustering.notes)
        self.n_features_in_ = problem.signals.values.shape[-1]
