"""What clusters are called, where the user has not named them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .analysis import Analysis


_UNNAMED = " (unnamed)"


def default_name(label: int) -> str:
    return f"Cluster {label}"


def with_default_names(names: Sequence[str]) -> tuple[str, ...]:
    """Each cluster without a name gets its number, and a remark if a class is called just so."""
    taken = set(names)
    return tuple(
        name or default_name(label) + _UNNAMED * (default_name(label) in taken)
        for label, name in enumerate(names)
    )


def given_names(analysis: "Analysis") -> list[str]:
    """Each cluster's name; empty where it has only its number."""
    classes = analysis.teaching.classes if analysis.teaching else ()
    return [
        "" if name.removesuffix(_UNNAMED) == default_name(label) and name not in classes else name
        for label, name in enumerate(analysis.cluster_names)
    ]
