"""A paragraph for the methods of a paper: what was done to these data, with which settings."""

from trout_engine._utils import counted
from trout_engine.analysis import Analysis
from trout_engine.diagnostics import comparison_of, has_sequences, sequences_of
from trout_engine.export import software_versions
from trout_engine.settings import LINKAGES
from trout_engine.spectra import OpenEnds

from ..figures.sounds import has_pictures, has_spectrograms
from .prose import describe_series

CITATION = (
    "Michael Weylandt and George Michailidis, Automatic Registration and Clustering of Time "
    "Series, arXiv:2012.04756."
)
_CUTS = {
    "peaks": "around detected peaks",
    "bursts": "into bursts, from onset to offset",
    "windows": "into even windows",
    "annotations": "at their annotations",
    "times": "at listed times",
    "like": "around the events that resembled examples",
}
_ALIGNMENTS = {
    "shift": "after alignment by a delay",
    "phase": "after alignment by a common phase",
    "none": "without alignment",
}
_TRENDS = {"mean": "mean", "linear": "linear trend", "drift": "slow drift"}


def methods(analysis: Analysis) -> str:
    sentences = [*_preparing(analysis), *_clustering(analysis), *_choosing(analysis)]
    if not has_pictures(analysis):
        sentences.append(
            "Centres are means of the aligned members, and their bands are pointwise 95 % "
            "intervals that allow for the alignment."
        )
    clustering = analysis.clustering
    if (clustering.is_soft & ~clustering.like_noise).any():
        sentences.append(
            "Where noise left the delays in doubt, every delay was weighed by its likelihood, and "
            "the centre is the mean under those weights."
        )
    if (clustering.is_soft & clustering.like_noise).any():
        sentences.append("Families that could not be told from aligned noise were not aligned.")
    if comparison := comparison_of(analysis):
        sentences.append(comparison.method)
    if has_sequences(analysis):
        sentences.append(sequences_of(analysis).method)
    return " ".join(sentences)


def _preparing(analysis: Analysis) -> list[str]:
    signals, sentences = analysis.signals, []
    recipe = signals.recipe or {}
    if (cut := recipe.get("cut")) in _CUTS:
        count = len(set(signals.sources or ()))
        whole = "The recording was" if count == 1 else f"{count:,} recordings were"
        sentences.append(f"{whole} cut {_CUTS[cut]}, which gave {describe_series(signals)}.")
    else:
        sentences.append(f"The data were {describe_series(signals)}.")
    limits = (("above", recipe.get("min_frequency")), ("below", recipe.get("max_frequency")))
    unit = "Hz" if signals.event_rate else "cycles per sample"
    band = " and ".join(f"{side} {value:g} {unit}" for side, value in limits if value)
    steps = [
        band and f"filtered to the frequencies {band}",
        recipe.get("trend") in _TRENDS and f"freed of their {_TRENDS[recipe['trend']]}",
        recipe.get("lengths") == "resample" and "stretched to one length",
        recipe.get("taper") and "tapered",
        recipe.get("normalize") and "scaled to unit variance",
    ]
    if done := [step for step in steps if step]:
        sentences.append(f"They were {', '.join(done[:-1])}{' and ' * bool(done[1:])}{done[-1]}.")
    if left_out := analysis.source.left_out:
        sentences.append(f"We left out {counted(len(left_out), 'series')} by hand.")
    return sentences


def _clustering(analysis: Analysis) -> list[str]:
    problem = analysis.path.problem
    settings, what = problem.settings, "waveforms"
    aligned = _ALIGNMENTS.get(settings.alignment, f'after the alignment "{settings.alignment}"')
    if has_spectrograms(analysis):
        what = "spectrograms"
    elif has_pictures(analysis):
        what, aligned = "power spectra", _ALIGNMENTS["none"]
    if settings.max_shift is not None:
        aligned += f" of at most {settings.max_shift:g} samples"
    if isinstance(problem.representation, OpenEnds):
        aligned += ", where they overlap"
    if settings.amplitude == "adjust":
        aligned += ", whatever their size"
    how = "k-means"
    if settings.method in LINKAGES:
        how = f"{settings.method.replace('ward', 'Ward')} linkage"
    elif settings.method != "k-means":
        weights = f'"{settings.weights}"' if isinstance(settings.weights, str) else "our own"
        details = [f"ℓ{settings.norm}".replace("inf", "∞") + " fusion penalty"]
        details += [f"{weights} weights", f"{settings.solver} solver"]
        details += [f"{settings.n_neighbors} neighbours"] * bool(settings.n_neighbors)
        details += [f"frequency selection {settings.selection:g}"] * bool(settings.selection)
        details += ["with the intervals between events"] * settings.rhythm
        kind = "biclustering" if settings.method == "biclustering" else "clustering"
        how = f"convex {kind} of their Fourier coefficients ({', '.join(details)})"
    return [
        f"With TROUT {software_versions()['TROUT']} (Weylandt and Michailidis, arXiv:2012.04756), "
        f"their {what} were compared {aligned}, and grouped by {how}."
    ]


def _choosing(analysis: Analysis) -> list[str]:
    cut, clustering = analysis.cut, analysis.clustering
    k = clustering.n_clusters - (analysis.noise is not None)
    how = f"chosen automatically, as {'variants' if cut.detail == 'variants' else 'kinds'}"
    if cut.n_clusters is not None:
        how = f"set to {cut.n_clusters:,}"
    elif cut.lam is not None:
        how = f"set by cutting the tree at {cut.lam:.4g}"
    sentences = [f"The number of clusters was {how}."]
    changes = [f"named {counted(len(analysis.answers), 'series')} as examples"] * bool(
        analysis.answers
    )
    changes += [f"made {counted(len(analysis.edits), 'edit')} by hand"] * bool(analysis.edits)
    if changes:
        sentences.append(f"We then {' and '.join(changes)}.")
    noise = ""
    if analysis.noise is not None:
        noise = f", and {counted(clustering.sizes[analysis.noise], 'series')} set aside as noise"
    return [*sentences, f"This gave {k:,} {'family' if k == 1 else 'families'}{noise}."]
