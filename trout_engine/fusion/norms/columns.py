"""Penalties on the columns of U, which the solvers take beside the fusion of its rows.

Each is a norm of a linear map of U, so it has dual variables that push on the centroids as the
edges' do. A row may stand for a whole cluster: it then counts as often as the cluster's size, and
its duals are those of any one member.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np

from . import l2
from .norm import DualState


class ColumnPenalty(ABC):
    """Centroids and duals are complex (k, channels, bins), and ``sizes`` is (k,)."""

    @abstractmethod
    def value(self, centroids: np.ndarray, sizes: np.ndarray) -> float:
        """The penalty's part of the objective."""

    @abstractmethod
    def ascend(self, duals: np.ndarray, centroids: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """The duals after one step of ascent, from those that left the centroids where they are."""

    @abstractmethod
    def forces(self, duals: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """What the duals take off the centroids."""


@dataclass(frozen=True, eq=False)
class Sparsity(ColumnPenalty):
    """γ Σ_f ‖U_·f − its mean‖, which is zero for a frequency on which all centroids agree.

    The norm over series is ℓ₂ ("group") or ℓ₁; over channels it is always ℓ₂, so that mixing them
    does not change it.
    """

    gamma: float
    norm: Literal["group", "l1"] = "group"

    def value(self, centroids: np.ndarray, sizes: np.ndarray) -> float:
        squares = _squares(centred(centroids, sizes))
        norms = np.sqrt(sizes @ squares) if self.norm == "group" else sizes @ np.sqrt(squares)
        return float(self.gamma * norms.sum())

    def ascend(self, duals: np.ndarray, centroids: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        wanted = duals + centred(centroids, sizes)
        squares = _squares(wanted)
        lengths = np.sqrt((sizes @ squares)[None] if self.norm == "group" else squares)
        wanted *= (self.gamma / np.maximum(lengths, max(self.gamma, 1e-300)))[:, None]
        return wanted

    def forces(self, duals: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        return centred(duals, sizes)

    def spreads(self, rows: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """For each bin (bins,), a γ from which this penalty alone makes ``rows`` agree on it."""
        squares = _squares(centred(rows, sizes))
        return np.sqrt(sizes @ squares if self.norm == "group" else squares.max(axis=0))


@dataclass(frozen=True, eq=False)
class ColumnFusion(ColumnPenalty):
    """μ Σ_f v_f ‖U_·f − U_·f+1‖₂, with ``weights`` v (bins − 1,) between neighbouring bins."""

    mu: float
    weights: np.ndarray

    def value(self, centroids: np.ndarray, sizes: np.ndarray) -> float:
        return float(self.mu * self.weights @ np.sqrt(sizes @ _squares(np.diff(centroids))))

    def ascend(self, duals: np.ndarray, centroids: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        # Bins fuse as series do: this is the rows' own step, on the transposed matrix.
        state = DualState(
            edges=chain(centroids.shape[-1]),
            weights=self.weights.copy(),
            sizes=np.ones(centroids.shape[-1]),
            centroids=as_columns(centroids, sizes)[:, 0].view(float),
            duals=as_columns(duals, sizes)[:, 0].view(float),
            fused=np.zeros(len(self.weights), dtype=bool),
        )
        l2.NORM.ascend(state, np.arange(len(self.weights)), self.mu)
        return state.duals.view(complex).T.reshape(duals.shape) / np.sqrt(sizes)[:, None, None]

    def forces(self, duals: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        # The last bin has no edge to a next one, so its duals stay zero.
        return np.ascontiguousarray(np.diff(duals, prepend=0))


def chain(n_bins: int) -> np.ndarray:
    """The edges (bins − 1, 2) from each bin to the next."""
    return np.column_stack([np.arange(n_bins - 1), np.arange(1, n_bins)])


def centred(rows: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """``rows`` (k, channels, bins) less their mean, in which each counts ``sizes`` (k,) times."""
    return rows - (sizes / sizes.sum() @ rows.reshape(len(rows), -1)).reshape(rows.shape[1:])


def as_columns(rows: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The bins of ``rows`` (k, channels, bins) as rows (bins, 1, k · channels) of their own."""
    weighted = (rows * np.sqrt(sizes)[:, None, None]).reshape(-1, rows.shape[-1])
    return np.ascontiguousarray(weighted.T, dtype=complex)[:, None, :]


def _squares(rows: np.ndarray) -> np.ndarray:
    return (rows.real**2 + rows.imag**2).sum(axis=1)
