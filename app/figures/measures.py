"""Shares, rates and p-values, in the units and the digits that people read them in."""

from typing import NamedTuple, Self

import numpy as np

from trout_engine.diagnostics import Comparison


class Measure(NamedTuple):
    """A comparison's values are shown ``factor`` times as large, in this ``unit``."""

    factor: float
    unit: str
    label: str
    difference_unit: str

    @classmethod
    def of(cls, comparison: Comparison) -> Self:
        if comparison.measure == "share":
            return cls(100, "%", "Share of events (%)", "percentage points")
        usual = np.nanmean(comparison.values.sum(axis=-1))
        factor, unit = 1000, "per 1,000 samples"
        if comparison.has_seconds:
            factor = 1 if usual > 4 else 60 if usual > 0.02 else 3600
            unit = {1: "per second", 60: "per minute", 3600: "per hour"}[factor]
        return cls(factor, unit, f"Events {unit}", f"events {unit}")

    def text(self, value: float, sign: str = "") -> str:
        shown = value * self.factor
        if not np.isfinite(shown):
            return ""
        digits = 0 if abs(shown) >= 100 else 1 if abs(shown) >= 1 else 2
        return f"{shown:{sign}z,.{digits}f}".replace("-", "−")


def p_text(p: float) -> str:
    if not np.isfinite(p):
        return "no test"
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}" if p < 0.1 else f"p = {p:.2f}"
