"""The sample rate, units and channel names that instruments write above or beside the data."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

from ..._utils.units import SECONDS, time_unit
from ...signals import later
from .column_names import is_unit, stem
from .rates import Stated

_NUMBER = (
    r"(?P<number>\+?(?:[1-9]\d{0,2}(?:[ '’]\d{3})+(?= ?[^\W\d])|\d+(?:[.,]\d+)*\.?|\.\d+)"
    r"(?:e[+-]?\d+)?)(?![\d:-]|[.,/]\d)"
)
_PER = r"(?:1? ?/ ?| ?(?:per|every|pro) )(?:\d+ ?)?[^\W\d]+"
_WORD = rf"(?:{_PER}|[^\W\d]+(?:{_PER})*)"
_TAIL = (
    rf"(?:\W{{0,2}}(?:in )?(?P<before>{_WORD})[)\]]?)?"
    rf"[\s:=,;\"]*{_NUMBER}\s*[(\[]?(?P<after>{_WORD})?"
)
_RATE = re.compile(
    r"(?<![a-z])(?:(?:sampl(?:e|ing)|scan|frame|data|acquisition|output|record(?:ing)?)[ _-]?"
    r"(?:rate|freq(?:uency)?)|samples(?= per |/)|sampled at|abtast(?:rate|frequenz)|messrate|"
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
_PER_SECOND = re.compile(r"(k|kilo|m|mega|g|)(?:hz|hertz|sa?/s|sps|samples?(?:/s\w*)?|fps)", re.I)
_PER_TIME = re.compile(r".*?(?:/|\b(?:per|every|pro)) ?(\d*) ?([^\W\d]+)", re.IGNORECASE)
_PREFIXES = {"": 1, "k": 1e3, "kilo": 1e3, "m": 1e6, "mega": 1e6, "g": 1e9}
_PLAIN = re.compile(r"\+?[\d.,]+(e[+-]?\d+)?", re.IGNORECASE)
_FRACTIONS = {"half": "0.5", "tenth": "0.1", "hundredth": "0.01", "thousandth": "0.001"}
_FRACTION = re.compile(rf"({'|'.join(_FRACTIONS)})(?: of)? a second")
_UNIT_KEY = re.compile(r"(vertical|y|v|value)?[ _]?units?([ _]?(label|name))?\W*|einheit", re.I)
_FILL = re.compile(
    r"(?:missing|fill|no[ _]?data|invalid|bad)[ _]?(?:values?|data|flag)?(?: is| are)?[\s:=\"]*"
    r"(-?9{3,}(?:\.\d*)?|-3276[78]|-?\d(?:\.\d*)?e\+?\d\d)(?![\w.])",
    re.IGNORECASE,
)
_START = re.compile(
    r"(?:(?:recording|measurement|acquisition|session)[ _]?)?start(?:ed)?"
    r"(?:[ _/]?(?:date|time|at))*[\s:=]*(\d{4})[-/](\d\d?)[-/](\d\d?)[ T]+(\d\d?):(\d\d)"
    r"(?::(\d\d?(?:[.,]\d+)?))? ?(Z|UTC|[+-]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
_X_KEY = re.compile(r"(horizontal|x|h)[ _]?(units?([ _]label)?|dimension)\W*", re.IGNORECASE)


def stated_rate(rows: Iterable[Sequence[str]]) -> Stated | None:
    return next(iter(stated_rates(rows)), None)


def stated_rates(rows: Iterable[Sequence[str]], decimal: str = ".") -> list[Stated]:
    """The sample rates that these rows state, in a file with this `decimal` mark."""
    rows = list(rows)
    across = next((row[1] for row in rows if len(row) > 1 and _X_KEY.fullmatch(row[0])), "s")
    if across and across.lower() != "time" and not time_unit(across):
        return []  # the step is one of frequency or distance
    unit = time_unit(across) or "s"
    found = []
    for row in rows:
        first = _statement(_line(row), unit, decimal)
        if first is None:
            continue
        cells = {column: cell for column, cell in enumerate(row) if column and cell}
        is_listed = len(set(cells.values())) > 1 and all(map(_PLAIN.fullmatch, cells.values()))
        if is_listed and first.line.split()[-1] in cells.values() and not re.search(r"\d", row[0]):
            # As in "Delta_X, 0.001, 0.002": one for each column.
            own = {c: _statement(f"{row[0]} {cell}", unit, decimal) for c, cell in cells.items()}
            found += [one._replace(column=column) for column, one in own.items() if one]
        else:
            found.append(first)
    return found


def rate_words(name: str) -> str | None:
    """The name of a variable or a column as a preamble would spell it, if it is that of a rate."""
    return _rate_words(stem(name))


@lru_cache(maxsize=4096)
def _rate_words(words: str) -> str | None:
    words = re.sub(r"\b(sr|sf|samp rate|fsample)\b", "fs", words)
    return words if stated_rate([[words, "1"]]) else None


def rates_for(stated: list[Stated], column: int, name: str) -> list[Stated]:
    """The statements that hold for one column: those over it or with its name, if there are any."""
    if len({one.rate for one in stated}) < 2:
        return stated
    word = re.compile(rf"(?<!\w){re.escape(name.split('(')[0].strip())}(?!\w)", re.IGNORECASE)
    own = [one for one in stated if one.column == column or (name and word.search(one.line))]
    return own or [one for one in stated if one.column is None] or stated


def _line(row: Sequence[str]) -> str:
    """A row as one text. Where commas separate the cells, they also cut "2,048 Hz" in two."""
    cells = [cell for cell in row[:20] if cell]
    line = "".join(cells[:1])
    for before, cell in pairwise(cells):
        is_worded = not _PLAIN.fullmatch(before) or re.match(r"\d{3} ?[^\W\d]|0\d\d$", cell)
        is_cut = re.search(r"(?<![\w.,])\d{1,3}$", before) and re.match(
            r"\d+( ?[^\W\d]|$|\.)", cell
        )
        line += ("," if is_worded and is_cut else " ") + cell
    return unicodedata.normalize("NFKC", line[:500])


def _statement(line: str, unit: str, decimal: str) -> Stated | None:
    line = _FRACTION.sub(lambda match: f"{_FRACTIONS[match[1]]} s", line)
    for pattern in (_RATE, _INTERVAL, _PER_SAMPLE):
        if (match := pattern.search(line)) and (text := _digits(match, pattern is _RATE, decimal)):
            number = Decimal(text)
            rate = _hertz(match, float(number), pattern is _RATE, unit)
            if rate and math.isfinite(rate):
                # Half of the last digit, which matters where that is one of very few.
                share = 0.5 / float("".join(map(str, number.as_tuple().digits)))
                is_rounded = pattern is not _RATE and "." in text
                return Stated(rate, match[0].strip("#% "), is_rounded * min(share, 0.1), line)
    return None


def _digits(match: re.Match[str], is_rate: bool, decimal: str) -> str | None:
    """The number in a statement, with a decimal point and no marks between its thousands."""
    text = re.sub("[ '’]", "", match["number"])
    other = "," if decimal == "." else "."
    # In kilohertz, three digits after the mark are a fraction. "1,000 Hz" is never one hertz.
    unit = match["after"] or match["before"] or ""
    is_whole = not re.match("[kmgKMG]", unit) if is_rate else decimal == "." and bool(unit)
    grouped = rf"[1-9]\d{{0,2}}([{other}]\d{{3}})+([{decimal}]\d+)?"
    if is_rate and re.fullmatch(r"[1-9]\d{0,2}(,\d00)(,000)*(\.\d+)?", text):
        text = text.replace(",", "")
    elif re.fullmatch(grouped, text) and (text.count(other) > 1 or is_whole):
        text = text.replace(other, "")
    text = text.replace(",", ".")
    return (
        text
        if text.count(".") < 2 and len(text) < 40 and not re.search(r"e.?\d{4}", text, re.I)
        else None
    )


def _hertz(match: re.Match[str], number: float, is_rate: bool, default_unit: str) -> float | None:
    units = [unit for unit in (match["after"], match["before"]) if unit]
    if not is_rate:
        step = next(filter(None, (time_unit(re.split("[/ ]", unit)[0]) for unit in units)), None)
        if step is None and any(map(is_unit, units)):
            return None
        seconds = number * SECONDS[step or default_unit]
        return float(f"{1 / seconds:.12g}") if seconds else None
    for unit in units:
        if per_second := _PER_SECOND.fullmatch(unit):
            return number * (1e-3 if unit == "mHz" else _PREFIXES[per_second[1].lower()])
        if (per := _PER_TIME.fullmatch(unit)) and (step := time_unit(per[2])):
            return number / (max(int(per[1] or 1), 1) * SECONDS[step])
        if step := time_unit(re.split("[/ ]", unit)[0]):  # "Sample rate: 10 ms" is common
            return 1 / (number * SECONDS[step]) if number * SECONDS[step] else None
    # "Samples per channel" are a count.
    is_count = re.match("samples[ /]", match[0], re.IGNORECASE)
    return None if is_count or any(map(is_unit, units)) else number


def stated_units(rows: Iterable[Sequence[str]], width: int) -> list[str]:
    """Each column's unit from a row such as "Vertical Units, V". One unit holds for all."""
    for row in rows:
        if len(row) > 1 and _UNIT_KEY.fullmatch(row[0]):
            units = [cell for cell in row[1:] if cell]
            if len(units) == 1 and is_unit(units[0]):
                return units * width
            return ["", *(cell.strip("*") for cell in row[1:]), *[""] * width][:width]
    return [""] * width


def stated_fills(rows: Iterable[Sequence[str]]) -> list[float]:
    """The numbers that rows such as "missing value: -9999" say are gaps."""
    return [float(found) for row in rows for found in _FILL.findall(" ".join(row[:20])[:500])]


def stated_start(rows: Sequence[Sequence[str]]) -> datetime | None:
    """The date and time that rows such as "Start time: 2024-03-15 10:00:00" give, year first.

    A bare "Date" is as often that of the export, except in LabVIEW's files.
    """
    if rows and "LabVIEW Measurement" in rows[0][:1]:
        found = {row[0]: row[1] for row in rows if row[1:]}  # the channels' own come last
        rows = [["start", found.get("Date", ""), found.get("Time", "")]]
    for row in rows:
        if said := _START.match(" ".join(row[:4])[:200].strip()):
            year, month, day, hour, minute = map(int, said.groups()[:5])
            seconds, zone = (said[6] or "0").replace(",", "."), (said[7] or "").replace("UTC", "Z")
            with suppress(ValueError):
                clock = f"{year}-{month:02}-{day:02}T{hour:02}:{minute:02}{zone}"
                return later(datetime.fromisoformat(clock), float(seconds))
    return None


def stated_sources(rows: Iterable[Sequence[str]]) -> list[str]:
    """The channels that rows such as "Source, CH1" name, in order."""
    return [row[1] for row in rows if len(row) > 1 and row[0].lower() == "source" and row[1]]
