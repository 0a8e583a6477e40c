"""The lessons, in the order to take them. A new one is a `Sheet` and an entry here."""

from ..sheet import Sheet
from . import averaging, delay, fusion, limits, noise, phase, spectrogram

LESSONS: dict[str, Sheet] = {
    "averaging": averaging.LESSON,
    "phase": phase.LESSON,
    "delay": delay.LESSON,
    "lambda": fusion.LESSON,
    "spectrogram": spectrogram.LESSON,
    "noise": noise.LESSON,
    "limits": limits.LESSON,
}
