"""Lengths and positions as users give them: a whole number of samples, or a time with its unit."""

import math
import re
from typing import Any

from .._utils.text import counted
from .._utils.units import SECONDS, time_unit
from ..errors import TroutError

Span = int | str

_SPAN = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([^\W\d]*)")


def parse_span(name: str, value: Any) -> Span:
    """A number of samples as an int, or a time as text such as "0.8 s"."""
    number, unit = _split(value)
    if unit in ("", "sample", "samples") and number.is_integer() and number < 2**53:
        return int(number)
    if unit in SECONDS and math.isfinite(number):
        return f"{number:.15g} {unit}"
    raise TroutError(
        f"{name} is {value!r}. Give a whole number of samples, such as 256, or a time with its "
        f'unit, such as "0.8 s" ({", ".join(SECONDS)}). It cannot be negative.'
    )


def parse_spans(name: str, values: list[Any]) -> tuple[Span, ...]:
    """Several spans. A unit on the last one alone holds for all, as in "1, 2.5, 4 s"."""
    *others, last = (_split(value)[1] for value in values)
    if last and not any(others):
        values = [*(f"{value} {last}" for value in values[:-1]), values[-1]]
    return tuple(parse_span(name, value) for value in values)


def in_samples(name: str, span: Span, rate: float | None) -> int:
    if isinstance(span, int):
        return span
    if rate is None:
        raise TroutError(
            f'{name} is "{span}", but the sample rate is not known. Give sample_rate when you '
            f"open the file, or give {name} in samples."
        )
    number, unit = _split(span)
    return round(min(number * SECONDS[unit] * rate, 2**53))


def describe(samples: int, rate: float | None) -> str:
    """A length for a note: "288 samples (0.8 s)"."""
    text = counted(samples, "sample")
    return f"{text} ({samples / rate:.4g} s)" if rate else text


def _split(value: Any) -> tuple[float, str]:
    match = _SPAN.fullmatch(str(value).strip().lower())
    return (float(match[1]), time_unit(match[2]) or match[2]) if match else (math.nan, "")


def moment(sample: int, rate: float | None) -> str:
    """The time of a sample, with enough digits to tell it from the next."""
    if rate is None:
        return f"sample {sample}"
    unit, per_second = ("s", 1.0) if rate <= 1e5 else ("µs", 1e6)
    decimals = max(0, math.ceil(math.log10(rate / per_second) - 1e-9))
    return f"{sample * per_second / rate:.{decimals}f} {unit}"
