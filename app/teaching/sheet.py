"""What a teaching page is made of. Nothing here needs a browser."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from trout_engine import Signals

from ..figures.charts import Chart
from ..figures.colors import PALETTE
from .controls import Control

BLUE, AMBER, GREEN, PINK, RED = PALETTE[:5]


@dataclass(frozen=True)
class Plot:
    """A chart, and what its colours stand for."""

    chart: Chart
    legend: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Reading:
    """A number to read out, with the format to show it in."""

    label: str
    value: float
    form: str = ".2f"
    color: str | None = None

    @property
    def text(self) -> str:
        text = format(self.value, self.form)
        return text.replace("-", "−" if text.strip("-0.%°") else "", 1) if text[0] == "-" else text


@dataclass(frozen=True)
class Scene:
    """What a page shows at one setting of its controls, with ``share`` of the work done.

    All scenes of a page have as many plots, with the same layers. ``legend`` holds for all plots.
    """

    plots: tuple[Plot, ...]
    readings: Mapping[str, Reading] = field(default_factory=dict)
    remark: str = ""
    legend: Mapping[str, str] = field(default_factory=dict)
    share: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """One screen: a few sentences in HTML, controls, and what they compute.

    Attributes
    ----------
    compute : callable
        Takes each control's value by its key, and a `Look` as ``look``. Slow work gives a series
        of scenes, which are drawn as they come, and can be stopped between them.
    sample : callable, optional
        Takes the same values, and gives series and settings for the explorer.
    """

    title: str
    text: str
    controls: tuple[Control, ...]
    compute: Callable[..., Scene | Iterable[Scene]]
    question: str = ""
    answer: str = ""
    sample: Callable[..., tuple[Signals, Mapping[str, Any]]] | None = None
