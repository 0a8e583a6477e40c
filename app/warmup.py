"""Compiling the engine's kernels ahead of their first use."""

import os
import threading
from collections.abc import Callable, Iterator
from functools import partial

from trout_engine._utils import Report, ignore, is_cached
from trout_engine.analysis import Analysis, Source, analyse
from trout_engine.cache import PathCache
from trout_engine.clustering import Cut, cut_path
from trout_engine.datasets import make_ecg, make_rotated_sensors, make_scenario
from trout_engine.diagnostics import cluster_table, suggest_alignment
from trout_engine.fusion import NORMS
from trout_engine.settings import Settings
from trout_engine.signals import Signals


def is_compiled() -> bool:
    """Whether an earlier run left compiled code on disk, so that the first fit is quick."""
    return is_cached(NORMS[2].ascend)


def warm_up(report: Report = ignore) -> None:
    """Compile or load all that a page needs, the default settings' kernels first."""
    steps = list(_steps())
    for done, step in enumerate(steps, 1):
        step()
        report(done / len(steps))


def _steps() -> Iterator[Callable[[], object]]:
    # Enough series for other views than the aligned distance to be tried.
    signals = make_scenario(1, per_class=8, samples=32, snr=100).signals
    sensors = make_rotated_sensors(per_class=2).signals
    yield partial(_explore, signals, Settings())
    yield partial(_explore, signals, Settings(boundary="open"))
    # And enough for neighbours to be searched for.
    many = make_scenario(1, per_class=170, samples=32).signals
    yield partial(_explore, many, Settings(weights="adaptive"))
    yield lambda: analyse(make_ecg(seconds=30).signals, cut="peaks")
    yield partial(_explore, make_scenario(1, per_class=4, samples=32, snr=0.1).signals, Settings())
    for norm in NORMS:
        yield partial(_explore, signals, Settings(norm=norm))  # type: ignore[arg-type]
        yield partial(_explore, signals, Settings(norm=norm, solver="exact", tol=0.1))  # type: ignore[arg-type]
    for alignment in ("unitary", "rotation+shift"):
        yield partial(_explore, sensors, Settings(alignment=alignment))
    yield partial(_explore, signals, Settings(selection=0.3))
    yield partial(_explore, signals, Settings(method="k-means"))


def _explore(signals: Signals, settings: Settings) -> None:
    """What a page does with a path. Cached ones are read-only, which Numba compiles for apart."""
    path = PathCache().get(signals, settings)
    for cut in (Cut(), Cut(n_clusters=3)):
        clustering = cut_path(path, cut)
    cluster_table(
        Analysis(source=Source(signals=signals), path=path, cut=cut, clustering=clustering)
    )
    path.labels_at(0.0)
    suggest_alignment(path.problem, 3)


if __name__ == "__main__":
    # A server runs this, and reads the shares. When that ends, it closes the input.
    threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
    warm_up(partial(print, flush=True))
