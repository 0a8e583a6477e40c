"""Which arrays of a MATLAB, NumPy or HDF5 file are the signals, and which describe them."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..._utils.limits import check_size, check_values
from ..._utils.text import listed
from ..channels import join, together, wanted_signals
from ..options import ReadOptions, pick
from ..series import Findings, NoNumbersError, Sampling, Series
from ..tables.column_names import DIGITAL, role, says_status, stem
from ..tables.preamble import rate_words, stated_rate
from .arrays import Hints, read_array
from .timing import Clock, Timing, find_clocks
from .variable import Variable, offered_as, spelt


def read_variables(
    variables: list[Variable], options: ReadOptions, findings: Findings, matlab: bool = False
) -> list[Series]:
    """The series in a file's variables. `matlab` says whose habits of shape and indexing hold."""
    arrays = [v for v in variables if v.kind in "biufcV" and v.size > (0 if v.titled else 1)]
    if not arrays:
        raise NoNumbersError("It holds no arrays of numbers. Save the signals as a numeric array.")
    clocks = find_clocks(arrays, options, matlab)
    chosen = _choose(arrays, clocks, options, findings)
    check_size(len(chosen), 1)
    check_values(sum(variable.size for variable in chosen))
    timing = Timing(variables, clocks, chosen, findings)
    read = set(chosen)
    others = [variable for variable in variables if variable.is_vector and variable not in read]

    vectors = all(variable.is_vector for variable in chosen)
    kinds = {variable.leaf for variable in chosen}
    series: list[Series] = []
    for variable in chosen:
        sampling, clock = timing.of(variable)
        began = None if clock is None else clocks[clock].began
        variable, sampling, samples = _as_written(variable, clock, clocks, sampling)
        if variable.is_vector:
            one = Series(
                np.atleast_1d(variable.values()),
                variable.name,
                sampling,
                variable.unit or None,
                began=began,
            )
            series.append(_of_feature(one, variable, len(kinds) > 1) if variable.titled else one)
            continue
        hints = Hints(variable.name, matlab, sampling, samples)
        if clock and clock.axes and variable.axes:
            axes = [
                axis for axis, size in zip(variable.axes, variable.shape, strict=True) if size > 1
            ]
            hints = replace(hints, time_axis=axes.index(clock.axes[0]))
        if variable.names:
            hints = replace(hints, names=variable.names())
        elif len(chosen) == 1:
            hints = _with_labels(hints, variable, others)
        found = read_array(variable.values(), hints, options, findings)
        if variable.unit or began:
            found = [replace(one, unit=variable.unit or one.unit, began=began) for one in found]
        series += found
        # The first array settles which way the others of its kind lie.
        if options.variable is None:
            options = replace(options, layout=findings.guesses.get("layout"))
    series = _with_own_rates(series, others, findings)
    if chosen[0].titled and options.channels is not None:
        features = defaultdict(list)
        for one in series:
            features[one.sweep].append(replace(one, name=one.channel))
        return [replace(join(own), name=title or "") for title, own in features.items()]
    return together(series, options) if vectors else series


def _of_feature(one: Series, variable: Variable, has_siblings: bool) -> Series:
    """A station's stretch of a ragged array."""
    name = f"{variable.titled} {variable.leaf}" if has_siblings else variable.titled
    return replace(one, name=name, sweep=variable.titled, channel=variable.leaf, together=True)


def _as_written(
    variable: Variable, clock: Variable | None, clocks: dict[Variable, Clock], sampling: Sampling
) -> tuple[Variable, Sampling, int | None]:
    """An array and its sampling as far as both it and its times were written, and that length."""
    if clock is None or not (clock.axes and variable.axes):
        return variable, sampling, None if clock is None else clock.size
    axis = variable.axes.index(clock.axes[0])
    length = min(clocks[clock].length, variable.shape[axis])
    if sampling.times is not None and len(sampling.times) > length:
        sampling = replace(sampling, times=sampling.times[:length])
    if length == variable.shape[axis]:
        return variable, sampling, length
    shape = (*variable.shape[:axis], length, *variable.shape[axis + 1 :])
    written = replace(variable, shape=shape, load=lambda: variable.load().take(range(length), axis))
    return written, sampling, length


def _with_own_rates(
    series: list[Series], others: list[Variable], findings: Findings
) -> list[Series]:
    """The series with their rates, if they have none and a vector lists one for each."""
    fitting = (v for v in others if v.size == len(series) > 1 and v.kind in "iuf")
    source = next((variable for variable in fitting if rate_words(variable.leaf)), None)
    if source is None or any(one.sampling.rate or not one.sampling.even for one in series):
        return series
    findings.note(f"Took each series' sample rate from {listed([source.name])}.")
    stated = [stated_rate([[rate_words(source.leaf) or "", str(n)]]) for n in source.values()]
    return [
        replace(one, sampling=Sampling(own.rate if own else None))
        for one, own in zip(series, stated, strict=True)
    ]


def _choose(
    arrays: list[Variable],
    clocks: dict[Variable, Clock],
    options: ReadOptions,
    findings: Findings,
) -> list[Variable]:
    offered: dict[str, list[Variable]] = defaultdict(list)
    for variable in arrays:
        offered[offered_as(variable.name)].append(variable)
    names = list(offered)
    if len(names) > 1 or names[0]:
        findings.choices["variable"] = tuple(names)
    signals = [name for name in names if offered[name][0] not in clocks] or names
    signals = [name for name in signals if not offered[name][0].describes] or signals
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
        signals = _without_pins(signals, offered, findings)
        picked = _largest({name: offered[name] for name in signals})
        if rest := [name for name in signals if name not in picked]:
            findings.note(
                f"Read {listed(picked)}, not {listed(rest)}. Set variable to change that."
            )
    if "variable" in findings.choices:
        findings.guesses["variable"] = picked[0] if len(picked) == 1 else tuple(picked)
    return [variable for name in picked for variable in offered[name]]


def _without_pins(
    names: list[str], offered: dict[str, list[Variable]], findings: Findings
) -> list[str]:
    """Whole numbers under a name such as "digital_1", beside a signal as long, are no signal."""
    firsts = {name: offered[name][0] for name in names}
    pins = [
        name
        for name, one in firsts.items()
        if one.kind in "biu" and any(map(says_status, re.split("[./]", name)[-2:]))
    ]
    sides = {
        max(one.shape)
        for name, one in firsts.items()
        if name not in pins and role(one.leaf) != "counter"
    }
    pins = [name for name in pins if max(firsts[name].shape) in sides]
    findings.left_out(pins, DIGITAL)
    return [name for name in names if name not in pins]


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
        alike = first.is_vector and other.size == first.size
        alike = alike and (len(offered[name]) == 1 or bool(other.titled))
        return family[name] == best or (
            alike and role(other.leaf) not in ("group", "counter", "error")
        )

    return [name for name in offered if belongs(name)]


def _with_labels(hints: Hints, variable: Variable, others: list[Variable]) -> Hints:
    """Add vectors of classes and names that are as long as one side of the array."""
    for other in others:
        if other.size not in variable.shape or other.size == 1 or other.kind not in "biufUS":
            continue
        if variable.axes and other.axes and other.axes[0] not in variable.axes:
            continue
        words = stem(other.leaf).removesuffix("s")
        is_place = other.describes or bool(other.unit)  # as netCDF's coordinate y is
        is_group = role(words) == "group" or (words in ("y", "classe") and not is_place)
        if "train" in stem(variable.leaf).split() or "test" in stem(variable.leaf).split():
            is_group = words == "y " + stem(variable.leaf).split()[-1]
        # Labels in words that all differ, such as those of channels, are names.
        if is_group and other.kind in "US" and len(np.unique(other.values())) == other.size:
            is_group, words = False, "name"
        if is_group and hints.groups is None:
            hints = replace(hints, groups=spelt(other.values()), groups_from=other.name)
        elif role(words) == "name" and hints.names is None:
            hints = replace(hints, names=spelt(other.values()))
    return hints
