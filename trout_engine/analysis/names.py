"""What clusters are called, where the user has not named them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .analysis import Analysis


_UNNAMED = " (unnamed)"


def default_name(label: int) -> str:
    return f"Cluster {label}"


def number_of(analysis: "Analysis", label: int) -> int:
    """The number that a cluster goes by: its label, unless it has kept an earlier one."""
    return analysis.badges[label][0] if analysis.badges else label


def with_default_names(names: Sequence[str], numbers: Sequence[int] = ()) -> tuple[str, ...]:
    """Each cluster without a name gets its number, and a remark if a class is called just so."""
    taken = set(names)
    return tuple(
        name or default_name(number) + _UNNAMED * (default_name(number) in taken)
        for number, name in zip(numbers or range(len(names)), names, strict=True)
    )


def given_names(analysis: "Analysis") -> list[str]:
    """Each cluster's name; empty where it has only its number."""
    classes = analysis.teaching.classes if analysis.teaching else ()
    return [
        ""
        if name.removesuffix(_UNNAMED) == default_name(number_of(analysis, label))
        and name not in classes
        else name
        for label, name in enumerate(analysis.cluster_names)
    ]
