"""The entries of a saved file that say what was compared in place of the waveforms."""

from typing import Any

import numpy as np

from ...errors import TroutError
from ...spectra import OpenEnds, Representation, Spectrogram, Spectrum
from .container import Section


def describe_representation(representation: Representation | None) -> dict[str, Any] | None:
    match representation:
        case None:
            return None
        case Spectrogram(step, edges):
            return {"kind": "spectrogram", "step": step, "edges": edges}
        case Spectrum(segment):
            return {"kind": "spectrum", "segment": segment}
        case OpenEnds(landmarks, axes, origin, unit, max_shift, free_gain):
            entries = {"landmarks": landmarks, "axes": axes, "origin": origin, "unit": unit}
            return {"kind": "open", "max_shift": max_shift, "free_gain": free_gain, **entries}
    raise TroutError(f"The saved format has no place for a {type(representation).__name__}.")


def read_representation(spectra: Section, series: np.ndarray) -> Representation | None:
    """The representation of ``series`` (n, channels, samples), if they have one."""
    if not spectra.has("representation"):
        return None
    saved, (_, channels, samples) = spectra.section("representation"), series.shape
    kind = saved.text("kind")
    saved.require("kind", kind in ("spectrogram", "spectrum", "open") and np.isrealobj(series))
    if kind == "spectrogram":
        step, edges = saved.integer("step", at_least=1), saved.array("edges", "f", (None,))
        saved.require("step", step <= samples)
        saved.require("edges", 3 <= len(edges) <= 258 and (np.diff(edges) > 0).all())
        return Spectrogram(step, edges)
    if kind == "spectrum":
        segment = saved.integer("segment", at_least=4)
        saved.require("segment", segment <= max(samples, 1024))
        return Spectrum(segment)
    landmarks = saved.array("landmarks", "f", (None, channels, samples))
    saved.require("landmarks", len(landmarks))
    axes = saved.array("axes", "f", (len(landmarks), None))
    most = saved.number("max_shift") if saved.has("max_shift") else None
    origin = saved.array("origin", "f", axes.shape[1:])
    return OpenEnds(
        landmarks, axes, origin, saved.number("unit", positive=True), most, saved.flag("free_gain")
    )
