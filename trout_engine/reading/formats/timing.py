"""Which of a file's time vectors and sample rates belongs to which of its arrays."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache, lru_cache

import numpy as np

from ..._utils.text import listed
from ..options import ReadOptions
from ..series import Findings, Sampling
from ..tables.axes import numeric_axis
from ..tables.column_names import role, says_time, stem
from ..tables.dates import epoch_in
from ..tables.preamble import rate_words, stated_rate
from ..tables.rates import Stated, is_even, reconciled, sampling_of
from .variable import Variable

SINCE = re.compile(r"\s*(\w+)\s+(?:since|after|from)\s+-?\d.*", re.IGNORECASE)
"""The unit of netCDF's times, such as "days since 2000-01-01"."""
_CALENDARS = ("", "standard", "gregorian", "proleptic_gregorian")
"""The others, such as a climate model's years of 360 days, have dates that never were."""


@dataclass(frozen=True)
class Clock:
    """What a time vector shows, and what was assumed about its unit. `length` were written."""

    sampling: Sampling
    length: int
    assumption: str | None = None
    is_time: bool = True
    began: datetime | None = None


def find_clocks(
    arrays: list[Variable], options: ReadOptions, matlab: bool
) -> dict[Variable, Clock]:
    """The vectors that are named like an axis and only rise."""
    clocks = {}
    for variable in arrays:
        since = SINCE.fullmatch(variable.unit)
        is_said = bool(since) or variable.name == options.time_column
        named = is_said or role(variable.leaf) in ("time", "axis")
        if not (named and variable.is_vector and variable.kind in "iuf"):
            continue
        times = np.atleast_1d(variable.values()).astype(float)
        if variable.axes:  # netCDF may have made room for times that never came
            times = times[: np.flatnonzero(np.isfinite(times)).max(initial=0) + 1]
        timed = is_said or says_time(variable.leaf)
        if not (
            np.isfinite(times).all()
            and (np.diff(times) >= 0 if variable.titled else np.diff(times) > 0).all()
        ):
            continue
        if options.time_column == "none" and (timed or is_even(times)):
            clocks[variable] = Clock(Sampling(), len(times))
        elif timed or is_even(times):
            header = variable.leaf if says_time(variable.leaf) or not timed else "time"
            unit = since[1] if since else variable.unit
            axis = numeric_axis(times, header, unit, options, variable.leaf, matlab)
            if variable.calendar in _CALENDARS:
                axis = replace(axis, epoch=axis.epoch or epoch_in(variable.unit))
            sampling, began = sampling_of(axis.times, axis.unit), axis.moment(axis.times[0])
            clocks[variable] = Clock(sampling, len(times), axis.assumption, timed, began)
    return clocks


class Timing:
    """Gives each of the `chosen` arrays its own clock and rate, and never those of another."""

    def __init__(
        self,
        variables: list[Variable],
        clocks: dict[Variable, Clock],
        chosen: list[Variable],
        findings: Findings,
    ) -> None:
        leaves, names = {v.leaf for v in chosen}, {v.name for v in variables if v.size > 1}
        signals = [v for v in variables if v.leaf in leaves and (v.size > 1 or v.titled)]
        # An attribute lies within its array, whether or not that is read.
        scopes = {scope for v in signals for scope in _scopes(v.name)}
        scopes |= names - {clock.name for clock in clocks}
        rates = [v for v in variables if v.size == 1 and v.kind in "iufUS" and rate_words(v.leaf)]
        self._taken = {word for variable in chosen for word in _words(variable.name)}
        self._clocks, self._rates = _by_home(clocks, scopes), _by_home(rates, scopes)
        self._known, self._findings = clocks, findings
        self._stated = cache(_stated)
        self._said: set[tuple[object, ...]] = set()

    def of(self, variable: Variable) -> tuple[Sampling, Variable | None]:
        """An array's sampling, and the time vector that goes with it."""

        def fits(clock: Variable) -> bool:
            if variable.axes and clock.axes:
                return clock is not variable and clock.axes[0] in variable.axes
            return clock is not variable and clock.size in variable.shape

        scopes = list(_scopes(variable.name))
        near = ([clock for clock in self._clocks.get(scope, ()) if fits(clock)] for scope in scopes)
        clocks = next(filter(None, near), [])
        clocks = [clock for clock in clocks if self._known[clock].is_time] or clocks
        vector = next(iter(self._own(clocks, variable)), None)
        near = ([r for r in self._rates.get(scope, ()) if self._stated(r)] for scope in scopes)
        rates = self._own(next(filter(None, near), []), variable)
        stated = list(filter(None, map(self._stated, rates)))
        clock = Clock(Sampling(), 0) if vector is None else self._known[vector]
        source = "" if vector is None else listed([vector.leaf])
        # The elements of a struct array would each say the same in other words.
        gist = (source, clock.sampling.rate, clock.sampling.even, *(one.rate for one in stated))
        findings = Findings() if gist in self._said else self._findings
        self._said.add(gist)
        return reconciled(clock.sampling, stated, source, findings, clock.assumption), vector

    def _own(self, candidates: list[Variable], variable: Variable) -> list[Variable]:
        """Those that suit an array best: "fs_ecg" suits "ecg", and "t2" suits "x2"."""
        if len(candidates) < 2:
            return candidates
        mine = _words(variable.name)

        def merit(candidate: Variable) -> tuple[int, int]:
            words = _words(candidate.name) & self._taken
            return len(words & mine) - len(words - mine), -len(list(_scopes(candidate.name)))

        best = max(map(merit, candidates))
        return [one for one in candidates if merit(one) == best and best[0] >= 0]


def _stated(variable: Variable) -> Stated | None:
    value = variable.values().item()
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(variable.values())
    found = stated_rate([[rate_words(variable.leaf) or "", text, variable.unit]])
    return Stated(found.rate, variable.name) if found and found.rate else None


def _scopes(name: str) -> Iterator[str]:
    """A name, and then the structs or groups around it, out to the file."""
    yield name
    yield from (name[: mark.start()] for mark in reversed([*re.finditer("[./]", name)]))
    yield ""


def _by_home(candidates: Iterable[Variable], scopes: set[str]) -> dict[str, list[Variable]]:
    """The candidates by the closest struct or group that they share with some signal."""
    homes = defaultdict(list)
    for one in candidates:
        _, *around = _scopes(one.name)
        homes[next(scope for scope in around if scope in scopes or not scope)].append(one)
    return homes


@lru_cache(maxsize=65536)
def _words(name: str) -> frozenset[str]:
    own = re.split("[./]", name)[-1]
    return frozenset([*stem(own).split(), *re.findall(r"\d+", own)])
