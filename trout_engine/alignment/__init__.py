"""Ways of aligning one spectrum to another. A new one is a ``Group`` and an entry here."""

from .distances import distance_matrix
from .group import Group
from .identity import Identity
from .mixing import Rotation, RotationAndShift, Unitary
from .moves import Moves
from .overlap import observed as observed
from .phase import Phase
from .shift import Shift

__all__ = ["GROUPS", "SHIFTING", "Group", "Moves", "distance_matrix"]

GROUPS: dict[str, type[Group]] = {
    "shift": Shift,
    "phase": Phase,
    "none": Identity,
    "unitary": Unitary,
    "rotation": Rotation,
    "rotation+shift": RotationAndShift,
}

SHIFTING = ("shift", "rotation+shift")
"""The alignments that delay series, and so the ones that a largest shift applies to."""
