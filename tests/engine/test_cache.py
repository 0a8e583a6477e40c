from dataclasses import replace

import numpy as np
import pytest
from planted import shifted_classes
from scipy import sparse

from trout_engine import Signals, prepare
from trout_engine.cache import PathCache, digest
from trout_engine.clustering import Cut, cut_path
from trout_engine.datasets import make_song
from trout_engine.settings import Settings

X, LABELS, _ = shifted_classes(0)


def test_going_back_to_a_setting_solves_nothing():
    cache = PathCache()
    first = cache.get(X, Settings())
    assert cache.get(X, Settings(norm=1)) is not first
    assert cache.get(X.copy(), Settings(), progress=pytest.fail) is first


def test_a_setting_without_effect_solves_nothing():
    cache = PathCache()
    assert cache.get(X, Settings(bandwidth=3.0)) is cache.get(X, Settings())
    assert cache.get(X, Settings(weights="rbf", bandwidth=3.0)) is not cache.get(
        X, Settings(weights="rbf")
    )


def test_every_cell_name_and_weight_counts():
    large = np.zeros((300, 1000))
    digests = {digest(large), digest(large.reshape(1000, 300))}
    for cell in np.random.default_rng(0).choice(large.size, 20, replace=False):
        large.flat[cell] = 1e-300
        digests.add(digest(large))
    assert len(digests) == 22

    signals = Signals(X[:2], ("a", "bc"))
    assert digest(signals) != digest(replace(signals, names=("ab", "c")))
    assert digest(signals) != digest(replace(signals, sample_rate=1.0))
    assert digest(sparse.eye_array(3)) != digest(2 * sparse.eye_array(3))


def test_the_path_used_longest_ago_makes_room():
    probe = PathCache()
    probe.get(X, Settings())
    cache = PathCache(max_bytes=int(2.5 * probe.nbytes))
    first, second = cache.get(X, Settings()), cache.get(2 * X, Settings())
    cache.get(X, Settings())
    cache.get(4 * X, Settings())
    assert len(cache) == 2
    assert cache.nbytes <= cache.max_bytes
    assert cache.get(X, Settings()) is first
    assert cache.get(2 * X, Settings()) is not second


def test_a_path_larger_than_the_cache_is_returned_but_not_kept():
    cache = PathCache(max_bytes=100)
    assert cache.get(X, Settings()).tree.n_series == 30
    assert len(cache) == 0


def test_paths_are_read_only_and_the_callers_arrays_are_not():
    signals = Signals(X.copy(), tuple(map(str, range(30))))
    weights = np.ones((30, 30))
    path = PathCache().get(signals, Settings(weights=weights))
    with pytest.raises(ValueError, match="read-only"):
        path.lambdas[0] = 1
    signals.values[:] = weights[:] = 0
    assert (cut_path(path, Cut(n_clusters=3)).labels == LABELS).all()
    assert path.problem.signals.values.any()


def test_the_callers_marks_stay_writeable():
    pieces = prepare(make_song(syllables=8).signals, cut="bursts")
    path = PathCache().get(pieces, Settings())
    for name, array in vars(pieces.events).items():
        assert array.flags.writeable, name
        assert not np.shares_memory(array, getattr(path.problem.signals.events, name))
