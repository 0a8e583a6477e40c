"""The choices that decide a path. The estimator, the dashboard and the command line share them."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeAlias, get_args

from .alignment import GROUPS, SHIFTING
from .checks import check_choice, check_count, check_number
from .errors import TroutError
from .norms import NORMS

Alignment: TypeAlias = Literal["shift", "phase", "none", "unitary", "rotation", "rotation+shift"]
NormOrder: TypeAlias = Literal[1, 2, "inf"]
Solver: TypeAlias = Literal["one-step", "exact"]
Amplitude: TypeAlias = Literal["keep", "adjust"]
Boundary: TypeAlias = Literal["circular", "pad"]
WeightRule: TypeAlias = Literal["adaptive", "rbf", "uniform"]


def _option(default: Any, kind: str, sentence: str, choices: tuple[Any, ...] = ()) -> Any:
    metadata = {"help": sentence, "kind": kind, **({"choices": choices} if choices else {})}
    return field(default=default, metadata=metadata)


@dataclass(frozen=True, kw_only=True, eq=False)
class Settings:
    """How to compute a path; `TROUT` describes each choice.

    Each field's metadata holds "help", a "kind" ("text", "number", "integer" or "boolean") and,
    where they are fixed, "choices".
    """

    alignment: Alignment = _option(
        "shift",
        "text",
        "How a series may move to match others: a delay (shift), one phase for all frequencies "
        "(phase), a mixing of its channels (unitary, rotation), or not at all.",
        tuple(GROUPS),
    )
    max_shift: float | None = _option(
        None, "number", "The most that a series may be delayed or brought forward, in samples."
    )
    boundary: Boundary = _option(
        "circular",
        "text",
        "Whether what shifts off one end comes back at the other (circular), or the ends are "
        "padded with the series' mean (pad).",
        get_args(Boundary),
    )
    amplitude: Amplitude = _option(
        "keep",
        "text",
        "Whether a louder copy of a shape counts as different (keep) or the same (adjust).",
        get_args(Amplitude),
    )
    denoise: bool = _option(
        True, "boolean", "Ignore frequencies that hold only white noise, where the data has some."
    )
    weights: Any = _option(
        "adaptive",
        "text",
        "Which series pull on each other: near neighbours, weighted by how alike their "
        "surroundings are (adaptive) or by their distance (rbf), or all pairs equally (uniform).",
        get_args(WeightRule),
    )
    n_neighbors: int = _option(
        10, "integer", "How many of its most similar series each series is linked to."
    )
    bandwidth: float = _option(
        1.0,
        "number",
        "How far rbf weights reach, as a multiple of the typical distance between neighbours.",
    )
    norm: NormOrder = _option(
        2,
        "text",
        "How centroids come together: at all frequencies at once (2), one frequency at a time "
        "(1), or largest differences first (inf).",
        tuple(NORMS),
    )
    solver: Solver = _option(
        "one-step",
        "text",
        "Follow the path quickly (one-step), or solve each λ to a tolerance, slowly (exact).",
        get_args(Solver),
    )
    tol: float = _option(
        1e-6, "number", "How close to the optimum the exact solver must come, as a share of it."
    )
    max_iter: int = _option(5000, "integer", "The most steps the exact solver takes at each λ.")

    def __post_init__(self) -> None:
        spellings: dict[Any, Any] = {"1": 1, "2": 2, 1: 1, 2: 2, math.inf: "inf"}
        if isinstance(self.norm, str | int | float):
            object.__setattr__(self, "norm", spellings.get(self.norm, self.norm))
        for option in fields(self):
            value = getattr(self, option.name)
            is_matrix = option.name == "weights" and not isinstance(value, str | None)
            if "choices" in option.metadata and not is_matrix:
                check_choice(option.name, value, option.metadata["choices"])
        if self.denoise not in (True, False):
            raise TroutError(f"denoise must be True or False, not {self.denoise!r}.")
        check_count("n_neighbors", self.n_neighbors)
        check_count("max_iter", self.max_iter)
        check_number("bandwidth", self.bandwidth, above=0)
        check_number("tol", self.tol, above=0)
        if self.max_shift is not None:
            check_number("max_shift", self.max_shift, at_least=0)
            if self.alignment not in SHIFTING:
                raise TroutError(
                    f"max_shift bounds a delay, but alignment={self.alignment!r} has none. "
                    "Leave max_shift out, or use alignment='shift'."
                )

    def changes(self) -> dict[str, Any]:
        """The choices that differ from the defaults, as keyword arguments."""
        values = ((option, getattr(self, option.name)) for option in fields(self))
        return {
            option.name: value
            for option, value in values
            if (option.name == "weights" and not isinstance(value, str)) or value != option.default
        }

    def unused(self) -> set[str]:
        """The fields that the other choices leave without effect."""
        rule = self.weights if isinstance(self.weights, str) else "matrix"
        applies = {
            "max_shift": self.alignment in SHIFTING,
            "boundary": self.alignment in SHIFTING,
            "n_neighbors": rule in ("adaptive", "rbf"),
            "bandwidth": rule == "rbf",
            "tol": self.solver == "exact",
            "max_iter": self.solver == "exact",
        }
        return {name for name, is_used in applies.items() if not is_used}
