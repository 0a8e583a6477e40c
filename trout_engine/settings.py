"""The choices that decide a path. The estimator, the dashboard and the command line share them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, Self, TypeAlias, get_args

import numpy as np

from ._utils.checks import check_choice, check_count, check_number
from ._utils.fields import TableKeys, changed_options, described
from .alignment import SHIFTING
from .errors import TroutError

__all__ = ["Settings"]

Alignment: TypeAlias = Literal["shift", "phase", "none", "unitary", "rotation", "rotation+shift"]
NormOrder: TypeAlias = Literal[1, 2, "inf"]
Solver: TypeAlias = Literal["one-step", "exact"]
Amplitude: TypeAlias = Literal["auto", "keep", "adjust"]
Loudness: TypeAlias = Literal["auto", "count", "ignore"]
Boundary: TypeAlias = Literal["auto", "circular", "pad", "open"]
Method: TypeAlias = Literal["fusion", "biclustering", "k-means", "ward", "average", "complete"]
SelectionNorm: TypeAlias = Literal["group", "l1"]

LINKAGES = ("ward", "average", "complete")
"""The methods that build their tree from the distances alone."""

# Left without effect, these would be a request that is silently ignored; the others only tune.
_REQUESTS = ("weights", "norm", "solver", "selection", "n_bands")
# What "auto" comes to where it has no choice. Saying so is no request.
_PLAIN = {
    "weights": "adaptive",
    "boundary": "circular",
    "representation": "waveform",
    "loudness": "ignore",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Settings:
    """The keywords of `TROUT` that decide the path, checked and frozen.

    `TROUT` describes each choice in full.

    Parameters
    ----------
    method : str, default="fusion"
        How clusters form.
    alignment : str, default="shift"
        How a series may move.
    representation : str, default="auto"
        What is compared.
    max_shift : float, optional
        The largest shift, in samples.
    boundary : str, default="auto"
        What a delay does at the ends.
    amplitude : str, default="auto"
        Whether size counts.
    loudness : str, default="auto"
        Whether series are compared by how loud each channel is.
    denoise : bool, default=True
        Whether to shrink frequencies at a white noise floor, and drop those beyond the bandwidth.
    soft_fit : bool, default=True
        Whether to weigh every shift by its likelihood, where shapes are faint.
    weights : str or matrix, default="auto"
        Which series pull on each other.
    rhythm : bool, default=False
        Whether the time since the last event counts.
    n_neighbors : int, optional
        How many series each is linked to.
    bandwidth : float, default=1.0
        How far "rbf" weights reach.
    norm : {2, 1, "inf"}, default=2
        The fusion penalty's norm.
    solver : str, default="one-step"
        How the path is followed.
    tol : float, default=1e-6
        The exact solver's relative duality gap.
    max_iter : int, default=5000
        The exact solver's most steps at each λ.
    selection : float, default=0.0
        The strength of frequency selection.
    selection_norm : str, default="group"
        The norm of its penalty.
    n_bands : int, optional
        The number of bands, for biclustering.
    n_init : int, default=10
        The starts of k-means.
    random_state : int, default=0
        Their seed.

    Notes
    -----
    Without what it needs, each of these raises a `TroutError` that names it:

    - ``selection`` needs ``method="fusion"``, and ``n_bands`` needs ``method="biclustering"``.
    - ``weights``, ``norm`` and ``solver`` need one of those two methods.
    - ``rhythm`` needs ``method="fusion"``, "auto" or "adaptive" weights, and cut recordings.
    - ``loudness="count"`` needs ``method="fusion"``, "auto" weights, and no selection.
    - The representations "spectrogram" and "spectrum", and ``boundary="open"``, exclude each other.
      They need real series, ``alignment="shift"``, and neither selection nor bands.
    - ``max_shift`` needs the alignment "shift" or "rotation+shift".
    - The alignments "rotation" and "rotation+shift" need real series.

    For a form of your own, `unused` names the fields to disable, `from_form` ignores what they
    still hold, and `refused_choices` lists the choices that the data rules out. Each field's
    metadata holds "help", a "kind" ("text", "number", "integer" or "boolean") and, where they are
    fixed, "choices" or "bounds" (the least and the most, for a slider).

    Examples
    --------
    >>> from trout_engine.settings import Settings
    >>> "norm" in Settings(method="ward").unused()
    True
    >>> Settings.from_form({"method": "ward", "norm": 1}).changes()
    {'method': 'ward'}
    """

    method: Method = described(
        "fusion",
        "text",
        "How clusters form: centroids fuse (fusion), frequencies also fuse into bands "
        "(biclustering), series gather round centres (k-means), or the nearest clusters join "
        "(ward, average, complete).",
        get_args(Method),
    )
    alignment: Alignment = described(
        "shift",
        "text",
        "How a series may move to match others: a delay (shift), one phase for all frequencies "
        "(phase), a mixing of its channels (unitary, rotation), or not at all.",
        TableKeys("alignment", "GROUPS"),
    )
    representation: str = described(
        "auto",
        "text",
        "What is compared: the samples (waveform), loudness over time and frequency (spectrogram), "
        "or over frequency alone (spectrum). Auto leaves the waveform only for sound and vibration "
        "that never repeat.",
        TableKeys("spectra", "REPRESENTATIONS", first=("auto",)),
    )
    max_shift: float | None = described(
        None, "number", "The most that a series may be delayed or brought forward, in samples."
    )
    boundary: Boundary = described(
        "auto",
        "text",
        "Whether what shifts off one end comes back at the other (circular), the ends are padded "
        "with the series' mean (pad), or series are compared only where they overlap (open). Auto "
        "takes open for steps and growth curves, and otherwise circular.",
        get_args(Boundary),
    )
    amplitude: Amplitude = described(
        "auto",
        "text",
        "Whether a louder copy of a shape counts as different (keep) or the same (adjust). Auto "
        "adjusts only where the same shapes come at all sizes over a wide range.",
        get_args(Amplitude),
    )
    loudness: Loudness = described(
        "auto",
        "text",
        "Whether series are compared mainly by how loud each channel is (count) or not (ignore). "
        "Auto does so for noise-like channels that differ in loudness, such as those of muscles.",
        get_args(Loudness),
    )
    denoise: bool = described(
        True,
        "boolean",
        "Ignore frequencies that hold only white noise and, in long series, the highest ones if "
        "they hold next to nothing.",
    )
    soft_fit: bool = described(
        True,
        "boolean",
        "Where a shape is too faint to fix each series' shift, weigh every shift by its "
        "likelihood. Without this, the best shifts line up the noise.",
    )
    weights: Any = described(
        "auto",
        "text",
        "Which series pull on each other: neighbours by local patterns, loudness and shape (auto); "
        "neighbours by shape alone, weighted by how alike their surroundings are (adaptive) or by "
        "their distance (rbf); or all pairs equally (uniform).",
        TableKeys("graph", "WEIGHTS"),
    )
    rhythm: bool = described(
        False,
        "boolean",
        "Let the time since the last event count, so that a premature beat of normal shape gets "
        "its own family.",
    )
    n_neighbors: int | None = described(
        None,
        "integer",
        "How many of its most similar series each series is linked to. By default from 3 to 15, by "
        "the number of series and the size of their groups.",
    )
    bandwidth: float = described(
        1.0,
        "number",
        "How far rbf weights reach, as a multiple of the typical distance between neighbours.",
    )
    norm: NormOrder = described(
        2,
        "text",
        "How centroids come together: at all frequencies at once (2), one frequency at a time "
        "(1), or largest differences first (inf).",
        TableKeys("fusion", "NORMS"),
    )
    solver: Solver = described(
        "one-step",
        "text",
        "Follow the path quickly (one-step), or solve each λ to a tolerance, slowly (exact).",
        TableKeys("fusion", "SOLVERS"),
    )
    tol: float = described(
        1e-6, "number", "How close to the optimum the exact solver must come, as a share of it."
    )
    max_iter: int = described(5000, "integer", "The most steps the exact solver takes at each λ.")
    selection: float = described(
        0.0,
        "number",
        "How firmly to drop the frequencies on which series differ least, from 0 (keep all) to 1 "
        "(keep none).",
        bounds=(0.0, 1.0),
    )
    selection_norm: SelectionNorm = described(
        "group",
        "text",
        "Keep a frequency for how much all series differ on it (group), or any one (l1).",
        get_args(SelectionNorm),
    )
    n_bands: int | None = described(
        None, "integer", "How many bands the frequencies fuse into; by default the best supported."
    )
    n_init: int = described(10, "integer", "How many starts k-means tries; the best is kept.")
    random_state: int = described(0, "integer", "The seed for the starts of k-means.")

    def __post_init__(self) -> None:
        spellings: dict[Any, Any] = {"1": 1, "2": 2, 1: 1, 2: 2, math.inf: "inf"}
        if isinstance(self.norm, str | int | float):
            object.__setattr__(self, "norm", spellings.get(self.norm, self.norm))
        seed: Any = self.random_state
        if seed is None or isinstance(seed, np.random.RandomState | np.random.Generator):
            # The seed that is drawn is kept, so that a saved analysis can be repeated.
            source = seed or np.random.default_rng()
            drawn = int.from_bytes(source.bytes(3)) if self.method == "k-means" else 0
            object.__setattr__(self, "random_state", drawn)
        for option in fields(self):
            value = getattr(self, option.name)
            is_matrix = option.name == "weights" and not isinstance(value, str | None)
            if "choices" in option.metadata and not is_matrix:
                check_choice(option.name, value, option.metadata["choices"])
        for name in ("denoise", "soft_fit", "rhythm"):
            if getattr(self, name) not in (True, False):
                raise TroutError(f"{name} must be True or False, not {getattr(self, name)!r}.")
        if self.n_neighbors is not None:
            check_count("n_neighbors", self.n_neighbors)
        check_count("max_iter", self.max_iter)
        check_number("bandwidth", self.bandwidth, above=0)
        check_number("tol", self.tol, above=0)
        check_count("n_init", self.n_init)
        check_count("random_state", self.random_state, at_least=0)
        check_number("selection", self.selection, at_least=0)
        if self.selection > 1:
            raise TroutError(
                f"selection runs from 0 (all frequencies) to 1 (none), but is {self.selection!r}."
            )
        if self.n_bands is not None:
            check_count("n_bands", self.n_bands)
        if self.max_shift is not None:
            check_number("max_shift", self.max_shift, at_least=0)
            if self.alignment not in SHIFTING:
                raise TroutError(
                    f"max_shift bounds a delay, but alignment={self.alignment!r} has none. "
                    "Leave max_shift out, or use alignment='shift'."
                )
        for name, choice in (("representation", self.representation), ("boundary", self.boundary)):
            is_asked = choice not in ("auto", "waveform", "circular", "pad")
            if is_asked and name in self.unused():
                raise TroutError(
                    f"{name}={choice!r} needs alignment='shift', and goes with no frequency "
                    f"selection, bands or other representation. Leave {name} out, or those."
                )
        if "rhythm" in self.idle():
            raise TroutError(
                "rhythm needs method='fusion', with weights='auto' or 'adaptive'. Leave rhythm "
                "out, or those."
            )
        if "loudness" in self.idle():
            raise TroutError(
                "loudness='count' needs method='fusion' and weights='auto', without frequency "
                "selection. Leave loudness out, or those."
            )
        for name in sorted(set(self.idle()).intersection(_REQUESTS)):
            owner = "biclustering" if name == "n_bands" else "fusion"
            raise TroutError(
                f"{name} has no effect with method={self.method!r}. "
                f"Leave {name} out, or use method={owner!r}."
            )

    @classmethod
    def from_form(cls, values: Mapping[str, Any]) -> Self:
        """Make settings from a form, whose disabled fields may still hold values.

        Parameters
        ----------
        values : mapping
            Keywords of `Settings`.

        Returns
        -------
        Settings
            Without the keywords that the others leave without effect.
        """
        unused = _unused({**{option.name: option.default for option in fields(cls)}, **values})
        return cls(**{name: value for name, value in values.items() if name not in unused})

    def effective(self) -> Self:
        """Reset the fields that have no effect.

        Returns
        -------
        Settings
            A copy that gives the same path, with the defaults in those fields.
        """
        return replace(self, **{name: getattr(Settings, name) for name in self.unused()})

    def idle(self) -> list[str]:
        """Name the fields that ask for something, but that the others leave without effect.

        Returns
        -------
        list of str
            Those of `unused` that were changed, unless to what "auto" would come to.
        """
        changes, unused = self.changes(), self.unused()
        asked = (n for n, v in changes.items() if not (isinstance(v, str) and _PLAIN.get(n) == v))
        return [name for name in asked if name in unused]

    def changes(self) -> dict[str, Any]:
        """List the choices that differ from the defaults.

        Returns
        -------
        dict
            Keywords that make these settings again.
        """
        return changed_options(self)

    def unused(self) -> set[str]:
        """Name the fields that the other choices leave without effect.

        Returns
        -------
        set of str
            Whether or not they were changed.
        """
        return _unused(vars(self))


def _unused(values: Mapping[str, Any]) -> set[str]:
    method = values["method"]
    fuses = method in ("fusion", "biclustering")
    rule = values["weights"] if isinstance(values["weights"], str) else "matrix"
    # Penalties on frequencies, and moves other than a delay, are defined on the waveform alone.
    is_free = values["alignment"] == "shift" and method != "biclustering"
    is_free &= method != "fusion" or values["selection"] == 0
    is_waveform = not is_free or values["representation"] in ("auto", "waveform")
    can_end = is_free if values["boundary"] == "open" else values["alignment"] in SHIFTING
    wraps = values["boundary"] in ("auto", "circular")
    # A rule or a solver that is not named here gets every setting that it might use.
    applies = {
        "max_shift": values["alignment"] in SHIFTING,
        "representation": is_free,
        "boundary": is_waveform and can_end,
        "denoise": method != "biclustering" and is_waveform,
        "soft_fit": method == "fusion" and is_free and is_waveform and wraps,
        "weights": fuses,
        "rhythm": method == "fusion" and rule in ("auto", "adaptive"),
        "loudness": method == "fusion" and rule == "auto" and values["selection"] == 0,
        "n_neighbors": fuses and rule not in ("uniform", "matrix"),
        "bandwidth": fuses and rule not in ("auto", "adaptive", "uniform", "matrix"),
        "norm": fuses,
        "solver": fuses,
        "tol": fuses and values["solver"] != "one-step",
        "max_iter": fuses and values["solver"] != "one-step",
        "selection": method == "fusion",
        "selection_norm": method == "fusion" and values["selection"] != 0,
        "n_bands": method == "biclustering",
        "n_init": method == "k-means",
        "random_state": method == "k-means",
    }
    return {name for name, is_used in applies.items() if not is_used}
