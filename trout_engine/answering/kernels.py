"""How alike any two series are in each view, as covariances, and with no n × n array."""

from dataclasses import dataclass, field
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from .._utils.rows import canonical_order, evenly, row_norms
from .._utils.threads import in_blocks, serial_blas
from ..fusion import FusionPath
from ..graph.representatives import MOST_SOLVED
from .aspects import Aspects, principal_axes

PRIOR = {
    "neighbours": 4.0,
    "patterns": 4.0,
    "shape": 1.0,
    "unit shape": 1.0,
    "stretched": 1.0,
    "spectrum": 1.0,
    "loudness": 0.5,
    "level": 0.25,
    "rhythm": 2.0,
}
"""What each view counts for before any answer. The first two are what the clusters rest on."""

# Questions come from a pool: an even sample, and then again and again the series that is least like
# all in it, so that rare kinds have members there too.
_EVEN, _POOL = 200, 500
# The graph's kernel is the inverse of (this − its normalised adjacency): a random walk that lasts
# a hundred steps. So many of Chebyshev's steps give it to a thousandth.
_SHIFT, _STEPS = 1.01, 54
# Intervals a fifth apart are unlike, however steady the rhythm. Other views have no such scale, and
# take their median distance.
_RHYTHM_WIDTH = 0.2
# Bounds the columns of the graph's kernel that are remembered beside the pool's.
_MOST_REMEMBERED = 2000


@dataclass(frozen=True, eq=False)
class _Walks:
    """The regularised Laplacian kernel (Smola and Kondor 2003), column by column.

    Of very many series, those that only hang on a representative take its place, their ``node``.
    """

    adjacency: sparse.csr_array
    node: np.ndarray
    known: dict[int, np.ndarray] = field(default_factory=dict)

    @classmethod
    def of(cls, path: FusionPath) -> Self:
        weights = path.graph.matrix()
        node = np.arange(path.graph.n_nodes)
        if len(node) > MOST_SOLVED:
            is_leaf = np.diff(weights.indptr) == 1
            node[is_leaf] = weights.indices[weights.indptr[:-1][is_leaf]]
            weights, node = weights[~is_leaf][:, ~is_leaf], (np.cumsum(~is_leaf) - 1)[node]
        roots = sparse.diags_array(np.maximum(weights.sum(axis=1), 1e-300) ** -0.5)
        return cls(sparse.csr_array(roots @ weights @ roots, dtype=np.float32), node)

    def columns(self, rows: np.ndarray) -> np.ndarray:
        """(nodes, len(rows))"""
        nodes = self.node[rows].tolist()
        found = {node: self.known.get(node) for node in nodes}
        if new := [node for node, column in found.items() if column is None]:
            solved = np.zeros((len(new), self.adjacency.shape[0]), dtype=np.float32)
            solved[np.arange(len(new)), new] = 1

            def work(block: slice) -> None:
                solved[block] = self._solve(np.ascontiguousarray(solved[block].T)).T

            in_blocks(work, len(new), size=32)
            found |= zip(new, solved, strict=True)
            if len(self.known) < _POOL + _MOST_REMEMBERED:
                self.known.update(zip(new, solved, strict=True))
        return np.array([found[node] for node in nodes]).T

    def _solve(self, residual: np.ndarray) -> np.ndarray:
        """Chebyshev iteration. It is one fixed polynomial of the matrix, and so symmetric."""
        step, rho = residual / _SHIFT, 1 / _SHIFT
        solution = step.copy()
        for _ in range(_STEPS):
            residual = residual - _SHIFT * step + self.adjacency @ step
            rho, before = 1 / (2 * _SHIFT - rho), rho
            step = rho * before * step + 2 * rho * residual
            solution += step
        return solution


@dataclass(frozen=True, eq=False)
class Kernels:
    """The views of one path's series. Each kernel is centred, with unit variance, in the pool.

    Attributes
    ----------
    names : tuple of str
        The views that apply, the graph first.
    points : mapping
        Each other view's vectors (n, numbers), in units of its kernel's width.
    widths : mapping
        Those widths.
    pool : int ndarray of shape (m,)
    mass : ndarray of shape (m,)
        How many series each stands for.
    means : ndarray of shape (views, n)
        Each series' mean likeness to the pool, before centring.
    grams : ndarray of shape (views, m, m)
    """

    names: tuple[str, ...]
    walks: _Walks
    aspects: Aspects
    points: dict[str, np.ndarray]
    widths: dict[str, float]
    pool: np.ndarray
    mass: np.ndarray
    means: np.ndarray
    variances: np.ndarray
    grams: np.ndarray

    @property
    def prior(self) -> np.ndarray:
        weights = np.array([PRIOR[name] for name in self.names])
        return weights / weights.sum()

    def between(self, rows: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Each view's kernel (views, len(rows), len(others))."""
        kernels = _uncentred(self.walks, self.points, rows, others, self.walks.columns(others))
        kernels -= self.means[:, rows, None]
        kernels -= (self.means[:, others] - self._grand[:, None])[:, None]
        return kernels / self.variances[:, None, None]

    def times(self, weights: np.ndarray, others: np.ndarray, loads: np.ndarray) -> np.ndarray:
        """The weighted kernel between all series and ``others``, times ``loads`` (others, k)."""
        factors, loads = (weights / self.variances).astype("f4"), loads.astype("f4")
        product = (self.walks.columns(others) @ (factors[0] * loads))[self.walks.node]

        def work(block: slice) -> None:
            for factor, points in zip(factors[1:], self.points.values(), strict=True):
                product[block] += _gaussian(points[block], points[others]) @ (factor * loads)

        in_blocks(work, len(product), width=4 * len(others))
        product -= np.outer(factors @ self.means, loads.sum(axis=0))
        return product - (factors @ (self.means[:, others] - self._grand[:, None])) @ loads

    def most_central(self, rows: np.ndarray) -> int:
        """The one of these series that is most like the others."""
        rows = evenly(rows, _EVEN)
        likeness = sum(_gaussian(one[rows], one[rows]).sum(axis=1) for one in self.points.values())
        return int(rows[np.argmax(likeness)])

    @property
    def _grand(self) -> np.ndarray:
        return self.means[:, self.pool].mean(axis=1)


_KERNELS: WeakKeyDictionary[FusionPath, Kernels] = WeakKeyDictionary()


def kernels_of(path: FusionPath) -> Kernels:
    """They are worked out once for a path, at its first question or answer."""
    if path not in _KERNELS:
        _KERNELS[path] = _fit(path)
    return _KERNELS[path]


@serial_blas
def _fit(path: FusionPath) -> Kernels:
    signals, order = path.problem.signals, canonical_order(path.problem.rows)
    sample = evenly(order, _POOL)
    aspects = Aspects.fit(signals, sample)
    found = {} if path.features is None else {"patterns": path.features}
    found |= _shapes(path, sample) | aspects(signals.values, signals.events)
    # From the median, so that single precision keeps its digits beside a huge series.
    found = {name: one - np.median(one[sample], axis=0) for name, one in found.items()}
    found = {name: one for name, one in found.items() if np.abs(one).max() > 1e-6}
    pool, mass = _pool(list(found.values()), order)
    widths = {name: _width(name, one[pool]) for name, one in found.items()}
    points = {
        name: (one / widths[name]).clip(-1e3, 1e3).astype("f4") for name, one in found.items()
    }

    walks = _Walks.of(path)
    columns, means = walks.columns(pool), np.empty((1 + len(points), len(order)), dtype="f4")

    def work(block: slice) -> None:
        rows = np.arange(block.start, block.stop)
        means[:, block] = _uncentred(walks, points, rows, pool, columns).mean(axis=2)

    in_blocks(work, len(order), size=256)
    grams = _uncentred(walks, points, pool, pool, columns) - means[:, pool, None]
    grams -= grams.mean(axis=1, keepdims=True)
    variances = np.maximum(np.trace(grams, axis1=1, axis2=2) / len(pool), 1e-3)
    grams /= variances[:, None, None]
    names = ("neighbours", *points)
    return Kernels(names, walks, aspects, points, widths, pool, mass, means, variances, grams)


def _shapes(path: FusionPath, sample: np.ndarray) -> dict[str, np.ndarray]:
    """What was compared, with each series aligned to its neighbours; and that at unit size."""
    problem = path.problem

    def aligned(rows: np.ndarray) -> np.ndarray:
        moved = problem.group.align(problem.rows[rows], path.rows_before(0, rows))
        return moved.reshape(len(rows), -1).view(float)

    some = aligned(sample)
    axes = principal_axes(some / np.maximum(row_norms(some), 1e-300)[:, None])
    blocks = np.array_split(np.arange(len(problem.rows)), problem.rows.size // 2**21 + 1)
    blocks = [block for block in blocks if len(block)]
    shapes = np.vstack([aligned(rows) if axes is None else aligned(rows) @ axes for rows in blocks])
    sizes = np.maximum(row_norms(problem.rows), 1e-300)[:, None]
    return {"shape": shapes, "unit shape": shapes / sizes}


def _pool(views: list[np.ndarray], order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By farthest-point sampling (Gonzalez 1985), and how many series lie nearest to each."""
    if len(order) <= _POOL or not views:
        return evenly(order, _POOL), np.ones(min(len(order), _POOL))
    spreads = [np.sqrt(one.var(axis=0).sum()) for one in views]
    points = np.hstack(
        [(one / size).astype("f4") for one, size in zip(views, spreads, strict=True)]
    )
    squares, pool = row_norms(points) ** 2, evenly(order, _EVEN).tolist()
    gaps, owners = np.full(len(order), np.inf), np.zeros(len(order), dtype=int)
    for place in range(_POOL):
        if place == len(pool):
            pool.append(int(gaps.argmax()))
        own = squares + squares[pool[place]] - 2 * (points @ points[pool[place]])
        own[pool[place]] = -np.inf
        owners[own < gaps], gaps = place, np.minimum(gaps, own)
    return np.array(pool), np.bincount(owners).astype(float)


def _width(name: str, points: np.ndarray) -> float:
    if name == "rhythm":
        return _RHYTHM_WIDTH
    squares = _squares(points, points)
    apart = squares[squares > 1e-10 * max(np.median(row_norms(points)) ** 2, 1e-2)]
    return float(np.sqrt(np.median(apart))) if apart.size else 1.0


def _uncentred(
    walks: _Walks,
    points: dict[str, np.ndarray],
    rows: np.ndarray,
    others: np.ndarray,
    columns: np.ndarray,
) -> np.ndarray:
    """Each view's kernel, given the graph's ``columns`` for the ``others``."""
    gaussians = (_gaussian(one[rows], one[others]) for one in points.values())
    return np.stack([columns[walks.node[rows]], *gaussians])


def _gaussian(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.exp(-_squares(points, others))


def _squares(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    squares = points @ (-2 * others.T)
    squares += np.vecdot(others, others)
    squares += np.vecdot(points, points)[:, None]
    return np.maximum(squares, 0, out=squares)
