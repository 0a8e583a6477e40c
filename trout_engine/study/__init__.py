"""The paper's simulation study: TROUT beside its competitors, over noise and misalignment."""

from .comparison import UNDONE_BY as UNDONE_BY, Outcome, compare_methods
from .design import MISALIGNMENTS as MISALIGNMENTS, SCENARIOS as SCENARIOS, Design, Trial as Trial
from .figure import ARI_RANGE as ARI_RANGE, PENS as PENS, draw_study
from .methods import METHODS as METHODS, Linkage as Linkage
from .results import Scores as Scores, as_table as as_table, write_table as write_table
from .running import run_study, run_trial as run_trial
from .summary import markdown_table as markdown_table, spell as spell, summarise

__all__ = [
    "Design",
    "Outcome",
    "compare_methods",
    "draw_study",
    "run_study",
    "summarise",
]
