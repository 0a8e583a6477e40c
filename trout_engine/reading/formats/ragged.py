"""netCDF's ragged arrays, in which stations or tracks of any length share one array.

The CF conventions store them one after another with a count for each, mixed with an index for each
sample, or as rows that each have their own times.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ..._utils.limits import check_size
from .timing import SINCE
from .variable import Variable, spelt

Attribute = Callable[[str], str]
"""Gives one of a variable's attributes as text."""
_Layout = tuple[tuple[str, ...], str, list[np.ndarray]]
"""The axes of the ragged arrays, the axis of the features, and each feature's flat indices."""


def as_features(variables: list[Variable], attributes: list[Attribute]) -> list[Variable]:
    """The variables, with each ragged one as a field of a struct array with a row per feature."""
    if (layout := _layout(variables, attributes)) is None:
        return variables
    axes, across, rows = layout
    ragged = [
        one
        for one, about in zip(variables, attributes, strict=True)
        if one.axes == axes and not about("instance_dimension")
    ]
    check_size(len(rows) * len(ragged), 1)
    flat = {one: cache(partial(_flat, one)) for one in ragged}
    if clock := next((one for one in ragged if SINCE.fullmatch(one.unit)), None):
        times = flat[clock]()
        rows = [own[np.isfinite(times[own])] for own in rows]
        rows = [own[np.argsort(times[own], kind="stable")] for own in rows]
    titles = [f"{across} {number + 1}" for number in range(len(rows))]
    labels = [
        (about("cf_role") != "", one)
        for one, about in zip(variables, attributes, strict=True)
        if one.axes == (across,) and (about("cf_role") or one.kind in "SU")
    ]
    if labels:
        titles = spelt(np.atleast_1d(max(labels, key=lambda pair: pair[0])[1].values()))
    return [replace(one, describes=True) for one in variables if one not in flat] + [
        replace(
            one,
            name=f"{across}({number + 1}).{one.leaf}",
            shape=own.shape,
            axes=(f"{across}({number + 1})",),
            load=partial(_taken, flat[one], own),
            titled=title,
        )
        for one in ragged
        for number, (own, title) in enumerate(zip(rows, titles, strict=False))
    ]


def _flat(variable: Variable) -> np.ndarray:
    return variable.values().ravel()


def _taken(flat: Callable[[], np.ndarray], indices: np.ndarray) -> np.ndarray:
    return flat()[indices]


def _layout(variables: list[Variable], attributes: list[Attribute]) -> _Layout | None:
    sizes = {
        axis: size for one in variables for axis, size in zip(one.axes, one.shape, strict=False)
    }
    vectors = [pair for pair in zip(variables, attributes, strict=True) if len(pair[0].axes) == 1]
    # Profiles at stations have both, and the counts are those of the samples.
    for one, about in vectors:
        if (along := about("sample_dimension")) in sizes:
            check_size(one.size, 1)
            check_size(1, sizes[along])
            ends = np.cumsum(np.nan_to_num(_flat(one)).astype(int))
            if (np.diff(ends, prepend=0) < 0).any() or ends[-1] > sizes[along]:
                raise ValueError("the counts of its ragged array do not add up")
            return (along,), one.axes[0], np.split(np.arange(ends[-1]), ends[:-1])
    for one, about in vectors:
        if across := about("instance_dimension"):
            owners = np.nan_to_num(_flat(one), nan=-1).astype(int)
            count = sizes.get(across, owners.max() + 1)
            check_size(count, 1)
            order = np.argsort(owners, kind="stable")
            return (
                one.axes,
                across,
                np.split(order, np.searchsorted(owners[order], np.arange(count + 1)))[1:-1],
            )
    for one in variables:
        is_shared = sum(other.axes == one.axes for other in variables) > 1
        if len(one.axes) == 2 and SINCE.fullmatch(one.unit) and is_shared:
            if any(
                SINCE.fullmatch(other.unit) and other.axes[0] in one.axes for other, _ in vectors
            ):
                continue  # these are the bounds of those times
            times = one.values().reshape(one.shape)
            rises = [
                np.mean(np.diff(times, axis=axis) > 0) if one.shape[axis] > 1 else 0
                for axis in (0, 1)
            ]
            places = np.arange(one.size).reshape(one.shape)
            is_turned = one.shape[0] > one.shape[1] and rises[0] > rises[1]
            return one.axes, one.axes[int(is_turned)], list(places.T if is_turned else places)
    return None
