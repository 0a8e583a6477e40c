"""Compiling the engine's kernels ahead of their first use."""

from pathlib import Path

from trout_engine.cache import PathCache
from trout_engine.clustering import Cut, cut_path
from trout_engine.datasets import make_rotated_sensors, make_scenario
from trout_engine.fusion import NORMS, compute_path
from trout_engine.settings import Settings


def is_compiled() -> bool:
    """Whether an earlier run left compiled code on disk, so that the first fit is quick."""
    folder = NORMS[2].ascend.stats.cache_path  # type: ignore[attr-defined]
    return folder is not None and any(Path(folder).glob("l2._ascend*.nbi"))


def warm_up() -> None:
    """Compile or load what fits need, the default settings' kernels first. Safe in a thread."""
    # Enough series for other views than the aligned distance to be tried.
    signals = make_scenario(1, per_class=8, samples=32, snr=100).signals
    # Cached paths are read-only, and Numba compiles for such arrays apart.
    cut_path(PathCache().get(signals, Settings()), Cut(n_clusters=3))
    cut_path(PathCache().get(signals, Settings(boundary="open")), Cut(n_clusters=3))
    for norm in NORMS:
        compute_path(signals, Settings(norm=norm, solver="exact", tol=0.1))  # type: ignore[arg-type]
    sensors = make_rotated_sensors(per_class=2).signals
    for alignment in ("unitary", "rotation+shift"):
        cut_path(PathCache().get(sensors, Settings(alignment=alignment)), Cut(n_clusters=3))
