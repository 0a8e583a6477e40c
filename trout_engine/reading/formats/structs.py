"""A MATLAB struct, field by field, for the toolboxes that give its fields a meaning."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...errors import TroutError
from .variable import Variable

_DEEPEST = 3
"""A toolbox's struct may lie within a user's, but what lies deeper is its history."""


@dataclass(frozen=True, eq=False)
class Struct:
    """`fields` has all the arrays within, under names such as "srate" and "event(2).type"."""

    name: str
    fields: dict[str, Variable]

    def get(self, field: str) -> Variable | None:
        found = self.fields.get(field)
        return found if found is not None and found.size else None

    def number(self, field: str, default: float | None = None) -> float:
        if found := self.get(field):
            return float(found.values().flat[0])
        if default is None:
            raise TroutError(f'It lacks the field "{field}". Save the whole dataset again.')
        return default

    def text(self, field: str) -> str:
        """A word or one number as text; "" for anything else."""
        found = self.get(field)
        if found is None or found.size != 1:
            return ""
        value = found.values().item()
        return f"{value:.15g}" if isinstance(value, float | np.floating) else str(value).strip()

    def cells(self, field: str) -> list[Variable]:
        """The arrays in a cell array, or the field itself if it is one array."""
        pattern = re.compile(rf"{field}(\{{\d+\}})?")
        return [variable for name, variable in self.fields.items() if pattern.fullmatch(name)]

    def records(self, array: str, field: str) -> list[str]:
        """One field of each element of a struct array, as text."""
        pattern = re.compile(rf"{array}(?:\((\d+)\))?\.{field}")
        matches = filter(None, map(pattern.fullmatch, self.fields))
        texts = {int(match[1] or 1): self.text(match[0]) for match in matches}
        return [texts.get(index + 1, "") for index in range(max(texts, default=0))]


def structs_of(variables: Iterable[Variable]) -> list[Struct]:
    """The file's structs, and the file itself as one without a name."""
    found: dict[str, dict[str, Variable]] = defaultdict(dict)
    for variable in variables:
        parts = variable.name.split(".")
        for depth in range(min(len(parts), _DEEPEST)):
            found[".".join(parts[:depth])][".".join(parts[depth:])] = variable
    return [Struct(name, fields) for name, fields in found.items()]
