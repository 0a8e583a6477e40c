"""The sample rate, units and channel names that instruments write above or beside the data."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

from ..._utils.units import SECONDS, time_unit
from .column_names import is_unit

_NUMBER = r"(?P<number>\+?(?:\d+(?:[.,]\d+)*\.?|\.\d+)(?:e[+-]?\d+)?)(?![\d:-]|[.,/]\d)"
_WORD = r"[^\W\d](?:[^\W\d]|/)*"
_TAIL = (
    rf"(?:\W{{0,2}}(?:in )?(?P<before>{_WORD})[)\]]?)?"
    rf"[\s:=,;\"]*{_NUMBER}\s*(?P<after>{_WORD})?"
)
_RATE = re.compile(
    r"(?<![a-z])(?:(?:sampl(?:e|ing)|scan|frame|data|acquisition|output|record(?:ing)?)[ _-]?"
    r"(?:rate|freq(?:uency)?)|samples per second|sampled at|abtast(?:rate|frequenz)|"
    r"fréquence d.échantillonnage|frecuencia de muestreo|s?fs|srate|sfreq|fps|^\W*rate)(?![a-z])"
    + _TAIL,
    re.IGNORECASE,
)
_INTERVAL = re.compile(
    r"(?<![a-z])(?:(?:sampl(?:e|ing)|time|scan|log(?:ging)?)[ _-]?"
    r"(?:interval|period|step|increment)|"
    r"sampled (?:once )?every|abtastintervall|h[ _]?resolution|x[ _]?inc(?:rement)?|"
    r"^\W*(?:t?interval|increment|delta[ _]?[xt]|dt|tinc))(?![a-z])" + _TAIL,
    re.IGNORECASE,
)
_PER_SAMPLE = re.compile(rf"{_NUMBER}\s*(?P<after>\w+)/sample(?P<before>)", re.IGNORECASE)
_PER_SECOND = re.compile(r"([kmg]?)(?:hz|sa?/s|sps|samples?(?:/s\w*)?|fps)", re.IGNORECASE)
_FRACTIONS = {"half": "0.5", "tenth": "0.1", "hundredth": "0.01", "thousandth": "0.001"}
_FRACTION = re.compile(rf"({'|'.join(_FRACTIONS)})(?: of)? a second")
_UNIT_KEY = re.compile(r"(vertical|y|v|value)?[ _]?units?([ _]?(label|name))?\W*", re.IGNORECASE)
_X_KEY = re.compile(r"(horizontal|x|h)[ _]?(units?([ _]label)?|dimension)\W*", re.IGNORECASE)


def stated_rate(rows: Iterable[Sequence[str]]) -> tuple[float, str] | None:
    """The first sample rate in hertz that these rows state, and the words that state it."""
    rows = list(rows)
    across = next((row[1] for row in rows if len(row) > 1 and _X_KEY.fullmatch(row[0])), "s")
    if across and across.lower() != "time" and not time_unit(across):
        return None  # the step is one of frequency or distance
    for row in rows:
        line = unicodedata.normalize("NFKC", " ".join(filter(None, row[:20]))[:500])
        line = _FRACTION.sub(lambda match: f"{_FRACTIONS[match[1]]} s", line)
        for pattern in (_RATE, _INTERVAL, _PER_SAMPLE):
            match = pattern.search(line)
            rate = match and _hertz(match, pattern is _RATE, time_unit(across) or "s")
            if match and rate and math.isfinite(rate):
                return rate, match[0].strip("#% ")
    return None


def _hertz(match: re.Match[str], is_rate: bool, default_unit: str) -> float | None:
    text = match["number"]
    thousands = is_rate and re.fullmatch(r"[1-9]\d{0,2}(,\d00)(,000)*(\.\d+)?", text)
    try:
        number = float(text.replace(",", "" if thousands else "."))
    except ValueError:
        return None
    units = [unit for unit in (match["after"], match["before"]) if unit]
    if not is_rate:
        step = next(filter(None, map(time_unit, units)), None)
        if step is None and any(map(is_unit, units)):
            return None
        seconds = number * SECONDS[step or default_unit]
        return float(f"{1 / seconds:.12g}") if seconds else None
    for unit in units:
        if per_second := _PER_SECOND.fullmatch(unit):
            prefix = per_second[1]
            scale = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}[prefix.lower()]
            return number * (1e-3 if unit == "mHz" else scale)
        if step := time_unit(unit):  # "Sample rate: 10 ms" is common on loggers
            return 1 / (number * SECONDS[step]) if number * SECONDS[step] else None
    return None if any(map(is_unit, units)) else number


def stated_units(rows: Iterable[Sequence[str]], width: int) -> list[str]:
    """Each column's unit from a row such as "Vertical Units, V". One unit holds for all."""
    for row in rows:
        if len(row) > 1 and _UNIT_KEY.fullmatch(row[0]):
            units = [cell for cell in row[1:] if cell]
            if len(units) == 1 and is_unit(units[0]):
                return units * width
            return ["", *row[1:], *[""] * width][:width]
    return [""] * width


def stated_sources(rows: Iterable[Sequence[str]]) -> list[str]:
    """The channels that rows such as "Source, CH1" name, in order."""
    return [row[1] for row in rows if len(row) > 1 and row[0].lower() == "source" and row[1]]
