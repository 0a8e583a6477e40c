"""From the numbers on an axis to a sample rate, or to uneven times."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._utils.text import listed
from ..._utils.units import SECONDS
from ...preparing.resampling import GAP_INTERVALS
from ..series import Findings, Sampling

_ROLLOVER_PERIODS = (60, 3600, 43_200, 86_400, 2**16, 2**32)
"""A minute, an hour (also the end of summer time), half a day, a day, and full counters."""


class Stated(NamedTuple):
    """A rate that a file states, in hertz, and the words that state it.

    `rounding` is how far off, as a share, an interval may be for the few digits that it has.
    `line` is all that stands with it, and `column` the one that it stands over, if it is for one.
    """

    rate: float
    words: str
    rounding: float = 0.0
    line: str = ""
    column: int | None = None


def is_even(times: np.ndarray, slack: float = 0.25) -> bool:
    """Whether no time is further than `slack` steps from its place on an even grid."""
    if len(times) < 2 or times[0] == times[-1]:
        return False
    step, stray = _fit(times)
    return bool(stray <= slack * abs(step))


def is_coarse(times: np.ndarray) -> bool:
    """Whether a clock ticks more slowly than samples arrive, so that many share a stamp."""
    return len(times) > 2 and np.mean(times[1:] == times[:-1]) > 0.2


def in_pause(times: np.ndarray, moments: np.ndarray) -> np.ndarray:
    """Which moments lie in a stretch without samples, which preparing will make a gap."""
    steps = np.diff(times)
    if not (steps > 0).any():
        return np.zeros(len(moments), dtype=bool)
    usual = np.median(steps[steps > 0])
    before = (np.searchsorted(times, moments, "right") - 1).clip(0, len(steps) - 1)
    nearest = np.minimum(moments - times[before], times[before + 1] - moments)
    return (steps[before] > GAP_INTERVALS * usual) & (nearest > usual / 2)


def unwrap(times: np.ndarray) -> np.ndarray | None:
    """Times that run on where a clock falls back by a full turn; None if it falls otherwise."""
    steps = np.diff(times)
    usual = np.median(steps)
    falls = steps < 0
    for turn in _ROLLOVER_PERIODS:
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


def reconciled(
    own: Sampling,
    stated: Sequence[Stated],
    source: str,
    findings: Findings,
    assumption: str | None = None,
) -> Sampling:
    """The sampling, from what the axis called `source` shows and from what the file states.

    Times in a known unit beat a stated rate, which beats times whose unit is only an `assumption`.
    Either way, a disagreement gets a note.
    """
    pace = _pace(own)
    is_firm = own.times is not None and own.unit in SECONDS and assumption is None
    if not stated or (own.unit and own.unit not in SECONDS and not own.even):
        return _as_shown(own, source, findings, assumption)
    # A clock that only counts may be in any unit.
    units = {"s": 1.0} if is_firm or own.times is None else {"s": 1.0} | SECONDS
    slack = 0.01 if own.even and own.times is not None else 0.05
    agreeing = (
        (one, unit)
        for unit, seconds in units.items()
        for one in stated
        if pace and abs(pace / seconds / one.rate - 1) <= max(slack, one.rounding)
    )
    claim, unit = next(agreeing, (stated[0], None))
    said = f"{listed([claim.words])} says {claim.rate:.6g} Hz"
    if is_firm or not own.even:
        if unit and not is_firm and own.times is not None:
            findings.note(f"Took {source} to be in {unit}, since {said}.")
            return _as_shown(sampling_of(own.times, unit), source, findings)
        if not unit and pace and own.unit:
            findings.note(
                f"{said}, but {source} shows {pace:.6g} Hz, which was taken. Set the sample rate "
                "to change that."
            )
        return _as_shown(own, source, findings, assumption)
    if unit and own.times is not None:
        own = sampling_of(own.times, unit)
        if claim.rounding and not _lies_on(own, claim.rate):
            return _as_shown(own, source, findings)  # the stated step has lost digits
    findings.note(f"Took the sample rate, {claim.rate:.6g} Hz, from {listed([claim.words])}.")
    if source:
        scale = f", in {unit}" if unit not in (None, "s") and pace != 1 else ""
        findings.note(f"Took {source} as the axis{scale}.")
    if unit:
        return replace(own, rate=claim.rate)
    if own.rate:
        remedy = "the sample rate" if own.times is None else "the time unit"
        findings.note(f"{source} would give {own.rate:.6g} Hz instead. Set {remedy} to use that.")
    for other in [one for one in stated if abs(one.rate / claim.rate - 1) > 0.01 + one.rounding][
        :1
    ]:
        findings.note(
            f"{said}, but {listed([other.words])} says {other.rate:.6g} Hz. Set the sample rate if "
            "that is the right one."
        )
    return Sampling(claim.rate)


def all_reconciled(
    samplings: list[Sampling],
    stated: Sequence[Stated],
    source: str,
    findings: Findings,
    assumption: str | None,
) -> list[Sampling]:
    """As `reconciled`, for sweeps or series that share an axis. The least regular one is noted."""
    telling = min(samplings, key=lambda sampling: (sampling.even, sampling.rate is None))
    settled = {telling: reconciled(telling, stated, source, findings, assumption)}
    if not stated:
        return samplings
    # If one bears the unit out, the others' times are to be trusted.
    rate, told = settled[telling].rate, False
    if rate and telling.rate and abs(rate / telling.rate - 1) < 0.01:
        assumption = None
    for own in samplings:
        if own not in settled:
            differs = abs((_pace(own) or 0) - (_pace(telling) or 0)) > 0.01 * (_pace(telling) or 0)
            said = findings if differs and not told else Findings()
            one, told = reconciled(own, stated, source, said, assumption), told or differs
            is_alike = one.rate and rate and not differs
            settled[own] = replace(one, rate=rate) if is_alike else one
    return [settled[own] for own in samplings]


def _as_shown(
    own: Sampling, source: str, findings: Findings, assumption: str | None = None
) -> Sampling:
    for note in (describe(own, source), assumption) if source else ():
        if note:
            findings.note(note)
    return own


def _pace(sampling: Sampling) -> float | None:
    """Samples in a second, or in one of the axis' units if those are not known."""
    if sampling.rate or sampling.times is None or len(sampling.times) < 2:
        return sampling.rate
    step = float(np.median(np.diff(sampling.times))) * SECONDS.get(sampling.unit or "", 1)
    return 1 / step if step else None


def _lies_on(sampling: Sampling, rate: float) -> bool:
    """Whether a rate gives the last of some times as closely as they are printed."""
    assert sampling.times is not None
    times = sampling.times * SECONDS[sampling.unit or "s"]
    span = times[-1] - times[0]
    return bool(abs((len(times) - 1) / rate - span) <= 2 * _fit(times)[1] + 1e-9 * span)
