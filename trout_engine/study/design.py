"""Which samples a study draws."""

import math
from dataclasses import dataclass
from itertools import product
from numbers import Real
from typing import NamedTuple, get_args

from .._utils.checks import check_choice, check_count
from .._utils.limits import check_size
from ..datasets import Simulation, make_scenario
from ..errors import TroutError
from .comparison import Misalignment
from .methods import Linkage

SCENARIOS = {1: "Sine, triangle, square", 2: "Three frequencies", 3: "Relative phase"}
MISALIGNMENTS: dict[Misalignment, str] = {"phase": "Phase noise", "delay": "True delay"}

# Every trial and its scores are held in memory, and written anew at each save.
_MOST_TRIALS = 1_000_000
# The baselines hold every pairwise distance in memory.
_MOST_PER_CLASS = 3_000


class Trial(NamedTuple):
    """One sample, and all else that decides its scores. Any worker gets the same from it."""

    misalignment: Misalignment
    scenario: int
    kappa: float
    snr: float
    per_class: int
    samples: int
    linkage: Linkage
    seed: int

    def draw(self) -> Simulation:
        return make_scenario(
            self.scenario,
            snr=self.snr,
            kappa=self.kappa,
            misalignment=self.misalignment,
            per_class=self.per_class,
            samples=self.samples,
            seed=self.seed,
        )


@dataclass(frozen=True, kw_only=True)
class Design:
    """A grid of settings for `make_scenario`, of which a study runs every combination.

    The defaults have the paper's sizes.

    Parameters
    ----------
    misalignments : sequence of {"phase", "delay"}, default=("phase", "delay")
        The paper's phase noise, or true delays.
    scenarios : sequence of int, default=(1, 2, 3)
        The scenarios' numbers.
    kappas : sequence of float, default=(inf, 10, 1, 0.1)
        The concentrations of the misalignment; inf is none.
    snrs : sequence of float, default=(0.1, 0.3, 1, 3, 10)
        Signal variance over noise variance.
    replicates : int, default=50
        The samples drawn for each combination.
    per_class : int, default=20
        The series in each of the three classes.
    samples : int, default=128
        The length of each series.
    seed : int, default=0
        Replicate r of every combination is drawn with ``seed + r``.
    linkage : {"ward", "average", "complete"}, default="ward"
        For the hierarchical baselines.

    References
    ----------
    Weylandt and Michailidis, *Automatic Registration and Clustering of Time Series*,
    arXiv:2012.04756.

    Examples
    --------
    >>> from trout_engine.study import Design
    >>> Design(scenarios=[3], replicates=2).kappas
    (inf, 10.0, 1.0, 0.1)
    """

    misalignments: tuple[Misalignment, ...] = ("phase", "delay")
    scenarios: tuple[int, ...] = (1, 2, 3)
    kappas: tuple[float, ...] = (math.inf, 10.0, 1.0, 0.1)
    snrs: tuple[float, ...] = (0.1, 0.3, 1.0, 3.0, 10.0)
    replicates: int = 50
    per_class: int = 20
    samples: int = 128
    seed: int = 0
    linkage: Linkage = "ward"

    def __post_init__(self) -> None:
        for name in ("misalignments", "scenarios", "kappas", "snrs"):
            values = getattr(self, name)
            if isinstance(values, str) or not hasattr(values, "__len__") or len(values) == 0:
                raise TroutError(f"{name} must be a list of at least one value, not {values!r}.")
            object.__setattr__(self, name, tuple(dict.fromkeys(values)))
        for misalignment in self.misalignments:
            check_choice("misalignment", misalignment, MISALIGNMENTS)
        for scenario in self.scenarios:
            check_choice("scenario", scenario, SCENARIOS)
        for kappa in self.kappas:
            if not isinstance(kappa, Real) or not kappa >= 0:
                raise TroutError(f"Each kappa must be 0 or more, or inf, not {kappa!r}.")
        for snr in self.snrs:
            if not isinstance(snr, Real) or not snr > 0:
                raise TroutError(f"Each snr must be above 0, or inf, not {snr!r}.")
        check_choice("linkage", self.linkage, get_args(Linkage))
        check_count("replicates", self.replicates)
        check_count("seed", self.seed, at_least=0)
        check_count("per_class", self.per_class)
        check_count("samples", self.samples)
        self._check_size()

    def trials(self) -> list[Trial]:
        """A replicate of the whole grid at a time, so that a part of a study shows all of it."""
        seeds = range(self.seed, self.seed + self.replicates)
        grid = product(seeds, self.misalignments, self.scenarios, self.kappas, self.snrs)
        shared = (int(self.per_class), int(self.samples), self.linkage)
        return [
            Trial(misalignment, int(scenario), float(kappa), float(snr), *shared, seed)
            for seed, misalignment, scenario, kappa, snr in grid
        ]

    def _check_size(self) -> None:
        axes = (self.misalignments, self.scenarios, self.kappas, self.snrs)
        count = self.replicates * math.prod(map(len, axes))
        if count > _MOST_TRIALS:
            raise TroutError(
                f"The study has {count:,} samples, and the limit is {_MOST_TRIALS:,}. "
                "Split it into several, each with its own seed."
            )
        if self.per_class > _MOST_PER_CLASS:
            raise TroutError(
                f"per_class is {self.per_class:,}, and the limit is {_MOST_PER_CLASS:,}, since "
                "the baselines compare all pairs. Use fewer series."
            )
        check_size(3 * self.per_class, self.samples)
        # The generator knows the shortest length; hear it from here, not from a worker.
        make_scenario(1, per_class=1, samples=min(self.samples, 1024))
