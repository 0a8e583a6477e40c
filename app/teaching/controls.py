"""What a page's controls can hold, and how that is spelt in a link."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias


@dataclass(frozen=True)
class Whole:
    """A whole number from ``low`` to ``high``; a slider unless it is ``typed``."""

    key: str
    label: str
    default: int
    low: int
    high: int
    typed: bool = False

    def read(self, text: str) -> int:
        number = _number(text)
        return self.default if number is None else round(min(max(number, self.low), self.high))


@dataclass(frozen=True)
class Steps:
    """One of some rising numbers, which may end in ∞."""

    key: str
    label: str
    default: float
    steps: tuple[float, ...]

    def read(self, text: str) -> float:
        number = _number(text)
        if number is None:
            return self.default
        if number == self.steps[-1]:
            return self.steps[-1]
        finite = [step for step in self.steps if math.isfinite(step)]
        number = min(max(number, finite[0]), finite[-1])
        return min(finite, key=lambda step: abs(step - number))


@dataclass(frozen=True)
class Choice:
    """One of the keys of ``titles``. The first is the default."""

    key: str
    label: str
    titles: Mapping[str, str]

    @property
    def default(self) -> str:
        return next(iter(self.titles))

    def read(self, text: str) -> str:
        return text if text in self.titles else self.default


@dataclass(frozen=True)
class Switch:
    """On or off."""

    key: str
    label: str
    default: bool = False

    def read(self, text: str) -> bool:
        return {"true": True, "1": True, "false": False, "0": False}.get(text.lower(), self.default)


Control: TypeAlias = Whole | Steps | Choice | Switch


def read_link(controls: Sequence[Control], query: Mapping[str, Any]) -> dict[str, Any]:
    """A value for each control: the nearest to the link's that it can hold, or its default."""
    return {control.key: control.read(str(query.get(control.key, ""))) for control in controls}


def write_link(values: Mapping[str, Any]) -> dict[str, str]:
    """The query that `read_link` turns back into ``values``."""
    return {key: str(value).lower().removesuffix(".0") for key, value in values.items()}


def _number(text: str) -> float | None:
    try:
        number = float(text.replace("∞", "inf"))
    except ValueError:
        return None
    return None if math.isnan(number) else number
