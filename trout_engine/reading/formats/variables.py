"""Which arrays of a MATLAB, NumPy or HDF5 file are the signals, and which describe them."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..._utils.limits import check_size, check_values
from ..._utils.text import listed
from ..channels import together, wanted_signals
from ..options import ReadOptions, pick
from ..series import Findings, NoNumbersError, Sampling, Series, shared_start
from ..tables.column_names import role, says_time, stem, time_unit_of
from ..tables.preamble import stated_rate
from ..tables.rates import describe, is_even, sampling_of
from .arrays import Hints, read_array

_INDEX = re.compile(r"\(\d+\)|\{\d+\}")


@dataclass(frozen=True, eq=False)
class Variable:
    """An array that is read only if it is needed. `kind` is NumPy's letter for its type."""

    name: str
    shape: tuple[int, ...]
    kind: str
    load: Callable[[], np.ndarray]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_vector(self) -> bool:
        return self.size == max(self.shape, default=1) and self.kind != "V"

    @property
    def leaf(self) -> str:
        """Its own name, without the structs or groups that it lies in."""
        return re.split(r"[./]", _INDEX.sub("", self.name))[-1]

    def values(self) -> np.ndarray:
        check_values(self.size)
        check_size(1, max(self.shape, default=1))
        return np.squeeze(self.load())


def in_memory(name: str, array: np.ndarray) -> Variable:
    return Variable(name, array.shape, array.dtype.kind, lambda: array)


def read_variables(
    variables: list[Variable], options: ReadOptions, findings: Findings, matlab: bool = False
) -> list[Series]:
    """The series in a file's variables. `matlab` says whose habits of shape and indexing hold."""
    arrays = [v for v in variables if v.kind in "biufcV" and v.size > 1]
    if not arrays:
        raise NoNumbersError("It holds no arrays of numbers. Save the signals as a numeric array.")
    clocks = _clocks(arrays, options)
    chosen = _choose(arrays, clocks, options, findings)
    check_size(len(chosen), 1)
    check_values(sum(variable.size for variable in chosen))
    rate = _rate(variables, chosen, findings)
    others = (
        [variable for variable in variables if variable.is_vector and variable not in chosen]
        if len(chosen) < 1000
        else []
    )

    vectors = all(variable.is_vector for variable in chosen)
    series: list[Series] = []
    for variable in chosen:
        clock = _nearest(
            [c for c in clocks if c.size in variable.shape and c is not variable], variable
        )
        sampling = Sampling(rate)
        if clock is not None and (clocks[clock].rate or rate is None):
            sampling = clocks[clock]
            findings.note(describe(sampling, listed([clock.leaf])))
        hints = Hints(variable.name, matlab, sampling, None if clock is None else clock.size)
        if variable.is_vector:
            series.append(Series(variable.values(), variable.name, sampling))
            continue
        if len(chosen) == 1:
            hints = _with_labels(hints, variable, others)
        series += read_array(variable.values(), hints, options, findings)
        # The first array settles which way the others of its kind lie.
        if options.variable is None:
            options = replace(options, layout=findings.guesses.get("layout"))
    return together(series, options) if vectors else series


def _clocks(arrays: list[Variable], options: ReadOptions) -> dict[Variable, Sampling]:
    """The vectors that are named like an axis and only rise."""
    clocks = {}
    for variable in arrays:
        named = role(variable.leaf) in ("time", "axis") or variable.name == options.time_column
        if not (named and variable.is_vector and variable.kind in "iuf"):
            continue
        times = variable.values().astype(float)
        timed = says_time(variable.leaf) or variable.name == options.time_column
        rises = np.isfinite(times).all() and (np.diff(times) > 0).all()
        if rises and (timed or is_even(times)):
            unit = options.time_unit or time_unit_of(variable.leaf, "")
            in_seconds = timed and (times % 1).any()
            clocks[variable] = sampling_of(times, unit or ("s" if in_seconds else None))
    return clocks if options.time_column != "none" else dict.fromkeys(clocks, Sampling())


def _choose(
    arrays: list[Variable],
    clocks: dict[Variable, Sampling],
    options: ReadOptions,
    findings: Findings,
) -> list[Variable]:
    # One field of every element of a struct array, or every cell of a cell array, is one choice.
    offered: dict[str, list[Variable]] = defaultdict(list)
    for variable in arrays:
        offered[_INDEX.sub("", variable.name)].append(variable)
    names = list(offered)
    if len(names) > 1 or names[0]:
        findings.choices["variable"] = tuple(names)
    signals = [name for name in names if offered[name][0] not in clocks] or names
    vectors = all(offered[name][0].is_vector for name in signals)
    wanted = options.variable
    if wanted is None and vectors and len(names) > 1:
        wanted = wanted_signals(options)
    if wanted == "all":
        picked = signals
    elif wanted is not None:
        if single := [variable for variable in arrays if variable.name == wanted]:
            return single
        picked = [names[index] for index in pick(wanted, names, "variable")]
    else:
        picked = _largest({name: offered[name] for name in signals})
        if rest := [name for name in signals if name not in picked]:
            findings.note(
                f"Read {listed(picked)}, not {listed(rest)}. Set variable to change that."
            )
    if "variable" in findings.choices:
        findings.guesses["variable"] = picked[0] if len(picked) == 1 else tuple(picked)
    return [variable for name in picked for variable in offered[name]]


def _largest(offered: dict[str, list[Variable]]) -> list[str]:
    """The largest variable, with those numbered like it, and vectors of its length."""
    sizes: dict[str, int] = defaultdict(int)
    family = {name: re.sub(r"\d+", "", name) for name in offered}
    for name, members in offered.items():
        sizes[family[name]] += sum(variable.size for variable in members)
    best = max(sizes, key=sizes.__getitem__)
    first = next(offered[name][0] for name in offered if family[name] == best)

    def belongs(name: str) -> bool:
        other = offered[name][0]
        if other.is_vector != first.is_vector:
            return False
        alike = first.is_vector and other.size == first.size and len(offered[name]) == 1
        return family[name] == best or (
            alike and role(other.leaf) not in ("group", "counter", "error")
        )

    return [name for name in offered if belongs(name)]


def _nearest(candidates: list[Variable], variable: Variable) -> Variable | None:
    """The candidate in the same struct or group, or else in the closest one."""
    return max(
        candidates,
        key=lambda other: shared_start([other.name, variable.name]),
        default=None,
    )


def _rate(variables: list[Variable], chosen: list[Variable], findings: Findings) -> float | None:
    stated = {}
    for variable in [v for v in variables if v.size == 1 and v.kind in "iuf"][:2000]:
        words = "fs" if stem(variable.leaf) in ("sr", "sf", "samp rate") else stem(variable.leaf)
        if stated_rate([[words, "1"]]) and (
            found := stated_rate([[words, str(variable.values())]])
        ):
            stated[variable] = found[0]
    source = _nearest(list(stated), chosen[0])
    if source is None:
        return None
    findings.note(f"Took the sample rate, {stated[source]:.6g} Hz, from {listed([source.name])}.")
    return stated[source]


def _with_labels(hints: Hints, variable: Variable, others: list[Variable]) -> Hints:
    """Add vectors of classes and names that are as long as one side of the array."""
    for other in others:
        if other.size not in variable.shape or other.size == 1 or other.kind not in "biufUS":
            continue
        words = stem(other.leaf).removesuffix("s")
        is_group = role(words) == "group" or words in ("y", "classe")
        if "train" in stem(variable.leaf).split() or "test" in stem(variable.leaf).split():
            is_group = words == "y " + stem(variable.leaf).split()[-1]
        # Labels in words that all differ, such as those of channels, are names.
        if is_group and other.kind in "US" and len(np.unique(other.values())) == other.size:
            is_group, words = False, "name"
        if is_group and hints.groups is None:
            hints = replace(hints, groups=_spelt(other.values()), groups_from=other.name)
        elif role(words) == "name" and hints.names is None:
            hints = replace(hints, names=_spelt(other.values()))
    return hints


def _spelt(values: np.ndarray) -> list[str]:
    if values.dtype.kind == "S":
        return [value.decode(errors="replace").strip() for value in values.tolist()]
    spell = "{:.15g}".format if values.dtype.kind == "f" else str
    return [spell(value).strip() for value in values.tolist()]
