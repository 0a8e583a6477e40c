"""Figures of an `Analysis` or a fitted model, as HoloViews objects for Bokeh and Matplotlib."""

from .colors import cluster_colors
from .gallery import (
    FIGURES,
    bands,
    centres,
    centroid_paths,
    dendrogram,
    figures_for,
    heat_map,
    levels,
    magnitudes,
    phases,
    recording,
    shifts,
    spread,
)

__all__ = [
    "FIGURES",
    "bands",
    "centres",
    "centroid_paths",
    "cluster_colors",
    "dendrogram",
    "figures_for",
    "heat_map",
    "levels",
    "magnitudes",
    "phases",
    "recording",
    "shifts",
    "spread",
]
