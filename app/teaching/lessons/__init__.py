"""The lessons, in the order to take them. A new one is a `Sheet` and an entry here."""

from ..sheet import Sheet
from . import averaging, delay, fusion, limits, phase

LESSONS: dict[str, Sheet] = {
    "averaging": averaging.LESSON,
    "phase": phase.LESSON,
    "delay": delay.LESSON,
    "lambda": fusion.LESSON,
    "limits": limits.LESSON,
}
