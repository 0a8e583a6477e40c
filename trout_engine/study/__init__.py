"""The paper's simulation study: TROUT beside its competitors, over noise and misalignment."""

from .comparison import Outcome, compare_methods
from .design import Design
from .figure import draw_study
from .methods import METHODS
from .running import run_study
from .summary import summarise

__all__ = [
    "METHODS",
    "Design",
    "Outcome",
    "compare_methods",
    "draw_study",
    "run_study",
    "summarise",
]
