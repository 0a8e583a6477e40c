"""The entries of a saved file that only frequency selection and biclustering have."""

from typing import Any

import numpy as np

from ...alignment import GROUPS
from ...fusion import Bands, View
from ...fusion.bands import BandedView
from ...fusion.norms.columns import ColumnFusion, Sparsity
from ...fusion.selection import SelectedView
from ...problem import Problem
from .container import Section


def describe_view(view: View) -> dict[str, Any]:
    """What cutting the path anew needs to know about the penalty on frequencies."""
    entries: dict[str, Any] = {"selection": None, "banding": None}
    if isinstance(view, SelectedView):
        entries["selection"] = {
            "gamma": view.penalty.gamma,
            "mean": view.mean,
            "shares": view.shares,
            "features": view.rows,
        }
    if isinstance(view, BandedView) and isinstance(view.penalty, ColumnFusion):
        entries["banding"] = {
            "mu": view.penalty.mu,
            "pooled": view.pooled,
            "weights": view.penalty.weights,
            "labels": view.labels,
            "amplitudes": view.data.real,
            "features": view.rows.real,
        }
    return entries


def read_view(path: Section, problem: Problem) -> View:
    rows, group, settings = problem.rows, problem.group, problem.settings
    if path.has("selection"):
        saved = path.section("selection")
        return SelectedView(
            data=rows,
            group=group,
            penalty=Sparsity(saved.number("gamma"), settings.selection_norm),
            rows=saved.array("features", "c", rows.shape),
            mean=saved.array("mean", "c", (1, *rows.shape[1:])),
            shares=saved.array("shares", "f", rows.shape[2:]),
        )
    if path.has("banding"):
        saved, bins = path.section("banding"), len(problem.spectra.fourier.cycles)
        pooled, labels = saved.flag("pooled"), _band_labels(saved, bins)
        leading = (len(rows), 1 if pooled else rows.shape[1])
        return BandedView(
            data=saved.array("amplitudes", "f", (*leading, bins)).astype(complex),
            group=GROUPS["none"](np.arange(bins)),
            penalty=ColumnFusion(saved.number("mu"), saved.array("weights", "f", (bins - 1,))),
            rows=saved.array("features", "f", (*leading, labels[-1] + 1)).astype(complex),
            spectra=problem.spectra,
            pooled=pooled,
            labels=labels,
        )
    return View(data=rows, group=group, rows=rows)


def describe_bands(bands: Bands) -> dict[str, Any]:
    return {
        "mu": bands.mu,
        "frequencies": bands.frequencies,
        "labels": bands.labels,
        "linkage": bands.tree.linkage,
        "amplitudes": bands.amplitudes,
        "levels": bands.levels,
    }


def read_bands(saved: Section, n: int, n_clusters: int, bins: int) -> Bands:
    labels = _band_labels(saved, bins)
    return Bands(
        frequencies=saved.array("frequencies", "f", (bins,)),
        labels=labels,
        tree=saved.tree("linkage", bins),
        mu=saved.number("mu"),
        amplitudes=saved.array("amplitudes", "f", (n, bins)),
        levels=saved.array("levels", "f", (n_clusters, labels[-1] + 1)),
    )


def _band_labels(saved: Section, bins: int) -> np.ndarray:
    """Bands are unbroken runs of bins, numbered from the lowest."""
    labels = saved.indices("labels", (bins,), below=bins)
    saved.require("labels", labels[0] == 0 and np.isin(np.diff(labels), (0, 1)).all())
    return labels
