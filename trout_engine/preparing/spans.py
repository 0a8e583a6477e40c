"""Lengths and positions as users give them: a whole number of samples, or a time with its unit."""

import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

from .._utils.text import counted
from .._utils.units import SECONDS, time_unit
from ..errors import TroutError

Span = int | str

_SPAN = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([^\W\d]*)")
# The dash between a start and a stop, but not that of an exponent.
_DASH = re.compile(r"(?<=[^eE\s])\s*[-\u2013]\s*")
_ITEM = re.compile(r"\s*\d[^,@]*(?=,|$)|[^,@][^@]*@[^,]*|[^,]+")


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


def parse_stretches(name: str, value: Any) -> tuple[tuple[Any, ...], ...]:
    """Each as (start, stop) or (start, stop, recording), from those or "name @ 1 s-2.5 s"."""
    items = _items(value)
    if items and isinstance(items[0], str | Real) and not _DASH.search(str(items[0])):
        items = items if isinstance(value, str) else [items]
    stretches = []
    for item in items:
        if isinstance(item, str):
            recording, _, text = item.rpartition("@")
            parts = [*_DASH.split(text), *filter(None, [recording.strip()])]
        else:
            parts = list(item) if isinstance(item, Iterable) else [item]
        if len(parts) not in (2, 3):
            raise TroutError(
                f"{name} has {item!r}. Give a start and a stop, such as "
                '"12.0 s-13.1 s" or (2400, 2620).'
            )
        # Only text can leave the unit of its start to the stop, as in "12-13.1 s".
        ends = parse_spans(name, parts[:2]) if isinstance(item, str) else parts[:2]
        named = [str(recording) for recording in parts[2:] if recording is not None]
        stretches.append((*(parse_span(name, end) for end in ends), *named))
    return tuple(stretches)


def parse_marks(name: str, value: Any) -> tuple[tuple[str | None, Span], ...]:
    """Each as (recording or None, position), from that, a position, or "name @ 2.5 s"."""
    items = _items(value)
    if isinstance(value, tuple) and len(items) == 2 and _is_name(items[0]):
        items = [items]
    marks: list[tuple[Any, Any]] = []
    for item in items:
        if isinstance(item, str) or not isinstance(item, Iterable):
            recording, _, position = str(item).rpartition("@")
            marks.append((recording.strip() or None, position))
        elif len(pair := tuple(item)) == 2:
            marks.append((None if pair[0] is None else str(pair[0]), pair[1]))
        else:
            raise TroutError(f"{name} has {item!r}. Give a position, or a recording and one.")
    positions = [position for _, position in marks]
    if isinstance(value, str) and positions:
        positions = list(parse_spans(name, positions))
    return tuple(
        (recording, parse_span(name, position))
        for (recording, _), position in zip(marks, positions, strict=True)
    )


def _items(value: Any) -> list[Any]:
    if isinstance(value, str):
        # A comma within a recording's name parts nothing.
        return [item for item in _ITEM.findall(value) if item.strip()]
    return list(value) if isinstance(value, Iterable) else [value]


def _is_name(item: Any) -> bool:
    return isinstance(item, str) and "@" not in item and _split(item)[1] not in SECONDS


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
