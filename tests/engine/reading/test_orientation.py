import numpy as np
import pytest

from trout_engine import load_signals
from trout_engine.datasets import make_scenario


@pytest.mark.parametrize("saved_as", [np.asarray, np.transpose])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "shape", [{"per_class": 10, "samples": 30_000}, {"per_class": 2000, "samples": 64}], ids=str
)
def test_few_long_noisy_series_and_many_short_sorted_ones(tmp_path, saved_as, seed, shape):
    sample = make_scenario(2, seed=seed, **shape)
    values = sample.signals.values
    if shape["samples"] < 100:
        values = values[np.argsort(sample.labels)]
    np.save(tmp_path / "series.npy", saved_as(values))
    assert np.array_equal(load_signals(tmp_path / "series.npy").values, values)
