"""From the numbers on an axis to a sample rate, or to uneven times."""

import numpy as np

from ..._utils.units import SECONDS
from ..series import Sampling

_TURNS = (60, 3600, 43_200, 86_400, 2**16, 2**32)
"""A minute, an hour (also the end of summer time), half a day, a day, and full counters."""


def is_even(times: np.ndarray, slack: float = 0.25) -> bool:
    """Whether no time is further than `slack` steps from its place on an even grid."""
    if len(times) < 2 or times[0] == times[-1]:
        return False
    step, stray = _fit(times)
    return bool(stray <= slack * abs(step))


def is_coarse(times: np.ndarray) -> bool:
    """Whether a clock ticks more slowly than samples arrive, so that many share a stamp."""
    return len(times) > 2 and np.mean(times[1:] == times[:-1]) > 0.2


def unwrap(times: np.ndarray) -> np.ndarray | None:
    """Times that run on where a clock falls back by a full turn; None if it falls otherwise."""
    steps = np.diff(times)
    usual = np.median(steps)
    falls = steps < 0
    for turn in _TURNS:
        if 0 < usual < turn and (np.abs(steps[falls] + turn - usual) < 0.5 * usual).all():
            return times + turn * np.concatenate([[0], np.cumsum(falls)])
    return None


def sampling_of(times: np.ndarray, unit: str | None) -> Sampling:
    """The sampling of finite times that do not decrease. `unit` is theirs, if known."""
    seconds = SECONDS.get(unit or "")
    if seconds and unit != "d":
        times, unit, seconds = times * seconds if seconds != 1 else times, "s", 1.0
    if len(times) < 2 or times[0] == times[-1]:
        return Sampling(None, times if len(times) == 1 else None, unit)
    step, stray = _fit(times)
    if is_coarse(times):
        # Only the moments at which the clock ticks over are known well.
        ticks = np.flatnonzero(np.diff(times)) + 1
        if len(ticks) > 1:
            step = (times[ticks[-1]] - times[ticks[0]]) / (ticks[-1] - ticks[0])
        return Sampling(_rounded(1 / (step * seconds), 1e-4) if seconds else None)
    if not (stray <= 0.25 * step or _only_looks_uneven(np.diff(times), step, stray)):
        return Sampling(None, times, unit, even=False)
    doubt = min(2 * stray / (times[-1] - times[0]), 1e-5)
    return Sampling(_rounded(1 / (step * seconds), doubt) if seconds else None, times, unit)


def _only_looks_uneven(steps: np.ndarray, step: float, stray: float) -> bool:
    """Whether a clock drifts slowly, or is printed to so few digits that it steps 2, 2, 3, 2."""
    short, long = steps.min(), steps.max()
    if max(long - step, step - short) <= 0.1 * step:
        return True
    digit = long - short
    if (
        not 0 < stray < digit <= 1.001 * short
        or abs(np.log10(digit) - round(np.log10(digit))) > 0.001
    ):
        return False
    counts = [np.count_nonzero(np.abs(steps - one) < 0.01 * digit) for one in (short, long)]
    return bool(sum(counts) == len(steps) and min(counts) >= 5)


def _fit(times: np.ndarray) -> tuple[float, float]:
    step = (times[-1] - times[0]) / (len(times) - 1)
    return step, np.abs(times - np.linspace(times[0], times[-1], len(times))).max()


def _rounded(rate: float, doubt: float) -> float | None:
    """The roundest rate that times printed to few digits allow: 150, not 150.000005."""
    if not 0 < rate < np.inf:
        return None
    candidates = (float(f"{rate:.{digits}g}") for digits in (1, 2, 3, 4, 12))
    return next(near for near in candidates if abs(near - rate) <= max(doubt, 1e-11) * rate)


def describe(sampling: Sampling, source: str) -> str:
    """A note on what an axis showed."""
    if not sampling.even:
        return f"The samples are unevenly spaced in {source}, so their times are kept."
    if sampling.rate is None:
        return f"Took {source} as the axis. It gives no sample rate."
    if sampling.times is None:
        return (
            f"Several samples share each time in {source}. Took them as evenly spaced, at the "
            f"average rate of {sampling.rate:.6g} Hz."
        )
    return f"Took the sample rate, {sampling.rate:.6g} Hz, from {source}."
