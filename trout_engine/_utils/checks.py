"""Checks of single arguments, with messages that name the argument and its value."""

import math
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..errors import TroutError
from .text import listed
from .threads import in_blocks


def check_choice(name: str, value: Any, choices: Iterable[Any]) -> None:
    """Refuse a value that is none of ``choices``."""
    choices = tuple(choices)
    if not isinstance(value, str | Real) or value not in choices:
        raise TroutError(f"{name}={value!r} is not known. Use one of {str(choices)[1:-1]}.")


def check_count(name: str, value: Any, *, at_least: int = 1) -> None:
    """Refuse anything but a whole number from ``at_least`` up."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < at_least:
        raise TroutError(f"{name} must be a whole number of at least {at_least}, not {value!r}.")


def check_indices(name: str, given: Any, count: int, noun: str) -> tuple[int, ...]:
    """The different places, rising, among ``count`` that whole numbers or a mask name."""
    is_many = isinstance(given, Iterable) and not isinstance(given, str | np.ndarray)
    places = np.atleast_1d(list(given) if is_many else given)
    if places.dtype == bool and places.shape == (count,):
        places = np.flatnonzero(places)
    if not places.size:
        raise TroutError(f"{name} names no {noun}. Give at least one.")
    if places.ndim > 1 or places.dtype.kind not in "iu":
        raise TroutError(f"{name} takes whole numbers from 0 to {count - 1:,}, not {given!r:.60}.")
    if (absent := places[(places < 0) | (places >= count)]).size:
        raise TroutError(f"There is no {noun} {absent[0]}. They run from 0 to {count - 1:,}.")
    return tuple(np.unique(places).tolist())


def check_number(
    name: str, value: Any, *, at_least: float | None = None, above: float | None = None
) -> None:
    """Refuse anything but a finite number within the bound."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise TroutError(f"{name} must be a finite number, not {value!r}.")
    if at_least is not None and float(value) < at_least:
        raise TroutError(f"{name} must be at least {at_least:g}, not {value!r}.")
    if above is not None and float(value) <= above:
        raise TroutError(f"{name} must be above {above:g}, not {value!r}.")


def has_infinity(values: np.ndarray) -> bool:
    found = []
    flat = values.ravel(order="K")
    in_blocks(lambda block: found.append(np.isinf(flat[block]).any()), flat.size, width=1)
    return any(found)


def check_finite(values: np.ndarray, names: Sequence[str]) -> None:
    """Refuse infinities, and say where the first one is."""
    if has_infinity(values):
        place = np.unravel_index(np.isinf(values).argmax(), values.shape)
        raise TroutError(
            f"Series {listed([names[int(place[0])]])} is infinite at sample {place[-1] + 1:,} "
            "(counting from 1). Correct the value, or make it a gap: an empty cell or NaN."
        )
