"""Figures of an `Analysis` or a fitted model, as HoloViews objects for Bokeh and Matplotlib."""

from .colors import cluster_colors as cluster_colors
from .gallery import (
    FIGURES as FIGURES,
    bands,
    centres,
    centroid_paths,
    dendrogram,
    families,
    figures_for as figures_for,
    heat_map,
    intervals,
    levels,
    magnitudes,
    phases,
    rates,
    recording,
    shifts,
    spread,
)

__all__ = [
    "bands",
    "centres",
    "centroid_paths",
    "dendrogram",
    "families",
    "heat_map",
    "intervals",
    "levels",
    "magnitudes",
    "phases",
    "rates",
    "recording",
    "shifts",
    "spread",
]
