"""Dates and clock times, in their many spellings, as seconds."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...signals import later
from ..options import AmbiguousFileError, ReadOptions
from ..series import Findings

DAY = 86400.0

_MONTHS = (
    *("jan|ene", "feb|fév", "mar|mär|mrz", "apr|avr|abr", "may|mai", "jun|juin"),
    *("jul|juil", "aug|aoû|ago", "sep", "oct|okt", "nov", "dec|dez|déc|dic"),
)
_WORD = rf"(?i:(?:{'|'.join(_MONTHS)})[a-z]{{0,6}})"
_PATTERN = (
    r"^ *['\[]?(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? )?"
    rf"(?:(?P<a>\d{{1,4}}|{_WORD})(?P<mark>[-/. 年]) ?(?P<b>\d{{1,2}}|{_WORD})"
    r"(?:[-/.,月 ] ?(?P<c>\d{1,4})日?)?(?:[ T,_-]+|$))?"
    r"(?:(?P<minus>[-−])?(?:(?P<days>\d{1,5}) days?,? \+?)?"
    r"(?P<hour>\d{1,4}):(?P<minute>\d\d?)(?::(?P<second>\d\d?))?"
    r"(?:[.,:](?P<fraction>\d{1,12}))? ?(?P<half>[AaPp][Mm])? ?(?P<zone>Z|[A-Z]{3,4})? ?"
    r"(?:(?P<sign>[+-])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d)?)?)?['\]]? *$"
)
# Hours east of Greenwich, for the zones whose names change with the season.
_WINTER = {"GMT": 0, "WET": 0, "WEZ": 0, "CET": 1, "MEZ": 1, "EET": 2, "OEZ": 2, "NST": -3.5}
_WINTER |= {"AST": -4, "EST": -5, "CST": -6, "MST": -7, "PST": -8, "AKST": -9}
_WINTER |= {"ACST": 9.5, "AEST": 10, "NZST": 12}
_SUMMER = "BST WEST WESZ CEST MESZ EEST OESZ NDT ADT EDT CDT MDT PDT AKDT ACDT AEDT NZDT"
_ZONES = _WINTER | {"UTC": 0, "Z": 0, "IST": 1}
_ZONES |= {name: hours + 1 for name, hours in zip(_SUMMER.split(), _WINTER.values(), strict=True)}
# Spellings that are rewritten first: typographic spaces, and dates without their dashes.
_RESPELT = (
    ("[\u00a0\u2009\u202f]", " "),
    (r"^((?:19|20)\d\d)([01]\d)([0-3]\d)[T_ -](\d\d):?(\d\d):?(\d\d)", r"\1-\2-\3 \4:\5:\6"),
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T][\d:.]+")
_MOMENT = re.compile(_PATTERN, re.ASCII)


@dataclass(frozen=True, eq=False)
class Moments:
    """A column's days since 1970 and seconds into the day; None for a part it lacks.

    They are local times unless they name a zone.
    """

    days: np.ndarray | None
    seconds: np.ndarray | None
    is_local: bool = True

    def elapsed(self) -> np.ndarray:
        """Seconds since the earliest day began. Kept small so that fractions stay exact."""
        if self.days is not None:
            start = (self.days - np.fmin.reduce(self.days)) * DAY
            return start if self.seconds is None else start + self.seconds
        assert self.seconds is not None
        midnights = np.diff(self.seconds, prepend=self.seconds[0]) < -0.75 * DAY
        # Clock times that start over at each midnight of several series are not one long run.
        repeats = len(np.unique(self.seconds)) < len(self.seconds) / 2 and midnights.sum() > 1
        return self.seconds if repeats else self.seconds + np.cumsum(midnights) * DAY

    def first(self) -> datetime | None:
        """The earliest of them, if they have dates: in UTC, if they name a zone."""
        if self.days is None:
            return None
        moment = later(day_at(np.fmin.reduce(self.days)), np.fmin.reduce(self.elapsed()))
        return moment if self.is_local or moment is None else moment.replace(tzinfo=UTC)


def day_at(days: float) -> datetime | None:
    """So many days after 1970 began, to the millisecond that such a count is good for."""
    return later(datetime(1970, 1, 1), np.round(days * DAY, 3))


def epoch_in(unit: str) -> datetime | None:
    """The moment that a unit such as "days since 2000-1-1" counts from, by default in UTC."""
    if not (found := re.search(r"\s(\d{4}-\d\d?-\d\d?.*)", unit)):
        return None
    try:
        moment = pd.Timestamp(found[1]).to_pydatetime(warn=False)
    except (ValueError, OverflowError):
        return None
    # Before this year the standard calendar is the Julian one.
    return moment.replace(tzinfo=moment.tzinfo or UTC) if moment.year > 1582 else None


def is_moment(text: str) -> bool:
    """Whether a cell is a date, a clock time or both."""
    match = _MOMENT.match(_respelt(text)) if len(text) < 60 else None
    if not match:
        return False
    a, c = match.group("a", "c")
    if a is None:
        return match["hour"] is not None
    return c is not None or (len(a) == 4 and a.isdigit() and match["mark"] in "-/")


def _respelt(text: str) -> str:
    for pattern, plain in _RESPELT:
        text = re.sub(pattern, plain, text)
    return text


def compact_moments(stamps: np.ndarray) -> Moments | None:
    """Numbers such as 20240313100010, with or without the seconds, if all are such."""
    low, high = np.fmin.reduce(stamps), np.fmax.reduce(stamps)
    scale = next((s for s in (1, 100) if low * s > 19e12 and high * s < 21e12), None)
    if scale is None:
        return None
    date, clock = np.divmod(stamps * scale, 1e6)
    hour, minute, second = clock // 1e4, clock // 100 % 100, clock % 100
    days = civil_days(date // 1e4, date // 100 % 100, date % 100)
    is_valid = np.isfinite(days) & (hour <= 24) & (minute < 60) & (second < 61)
    return (
        Moments(days, hour * 3600 + minute * 60 + second)
        if (is_valid | np.isnan(stamps)).all()
        else None
    )


def parse_moments(cells: pa.Array, options: ReadOptions, findings: Findings) -> Moments:
    """Dates and times, with NaN for each cell that is neither."""
    if any(_respelt(cell) != cell for cell in cells[:: len(cells) // 50 + 1].to_pylist()):
        for pattern, plain in _RESPELT:
            cells = pc.replace_substring_regex(cells, pattern, plain)
    if _ISO.fullmatch(cells[0].as_py()):
        with suppress(pa.ArrowInvalid):  # some cell is spelt otherwise
            days, rest = np.divmod(
                cells.cast(pa.timestamp("ns")).to_numpy().view(np.int64), 86400 * 10**9
            )
            return Moments(days.astype(float), rest / 1e9)
    parts = _fixed_parts(cells) or _loose_parts(cells)
    seconds = None if np.isnan(parts["hour"]).all() else _seconds(parts)
    is_local = bool(np.isnan(parts["zone"]).all() and np.isnan(parts["sign"]).all())
    if np.isnan(parts["a"]).all():
        return Moments(None, np.full(len(cells), np.nan) if seconds is None else seconds, is_local)
    if seconds is not None:
        seconds = np.nan_to_num(seconds)  # spreadsheets leave midnight out
    example = cells[int(np.isfinite(parts["a"]).argmax())].as_py()
    return Moments(_days(parts, seconds, example, options, findings), seconds, is_local)


def civil_days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Days since 1970, or NaN where the calendar has no such date."""
    valid = (year >= 0) & (year < 1e4) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(int)
    calendar = np.arange(months.min(), months.max() + 2).astype("M8[M]").astype("M8[D]").astype(int)
    months -= months.min()
    days = calendar[months] + day - 1
    return np.where(valid & (days < calendar[months + 1]), days, np.nan)


def _month(word: str) -> int | None:
    return next((i + 1 for i, names in enumerate(_MONTHS) if re.match(names, word.lower())), None)


def _value(part: str, text: str) -> float:
    if not text or part == "mark":
        return np.nan
    if part in ("half", "sign", "minus"):
        return float(text[0] in "pP-−")
    if part == "zone":
        return _ZONES.get(text, 0)
    if not text.isdigit():
        return _month(text) or np.nan
    return int(text) / 10 ** len(text) if part == "fraction" else int(text)


def _fixed_parts(cells: pa.Array) -> dict[str, np.ndarray] | None:
    """The parts of cells that differ only in their digits: ten times faster than the pattern."""
    first = cells[0].as_py()
    match = _MOMENT.match(first)
    same_length = pc.all(pc.equal(pc.binary_length(cells), len(first))).as_py()
    if not (match and first and first.isascii() and same_length):
        return None
    fixed = cells.cast(pa.binary(len(first)))
    text = np.frombuffer(fixed.buffers()[1], np.uint8, len(cells) * len(first))
    digits = np.ascontiguousarray(text.reshape(len(cells), -1).T) - np.uint8(ord("0"))
    for character, column in zip(first, digits, strict=True):
        if (column.max() > 9) if character.isdigit() else (column != column[0]).any():
            return None
    parts = {}
    for part, found in match.groupdict("").items():
        if found.isdigit():
            value = np.zeros(len(cells))
            for column in digits[slice(*match.span(part))]:
                value *= 10
                value += column
            parts[part] = value / 10 ** len(found) if part == "fraction" else value
        else:
            parts[part] = np.broadcast_to(np.float64(_value(part, found)), len(cells))
    return parts


def _loose_parts(cells: pa.Array) -> dict[str, np.ndarray]:
    found = pc.extract_regex(cells, _PATTERN)
    parts = {}
    for field, column in zip(found.type, found.flatten(), strict=True):
        coded = column.fill_null("").dictionary_encode()
        values = [_value(field.name, text) for text in coded.dictionary.to_pylist()]
        parts[field.name] = np.array(values, dtype=float)[coded.indices.to_numpy()]
    return parts


def _seconds(parts: dict[str, np.ndarray]) -> np.ndarray:
    def given(part: str) -> np.ndarray | float:
        absent = np.isnan(parts[part])
        return 0.0 if absent.all() else np.where(absent, 0, parts[part])

    hour = parts["hour"]
    if not np.isnan(parts["half"]).all():
        hour = np.where(np.isnan(parts["half"]), hour, hour % 12 + 12 * parts["half"])
    minutes = hour * 60 + parts["minute"]
    # 12:34.5 is a stopwatch's minutes and seconds.
    stopwatch = np.isnan(parts["second"]).all() and not np.isnan(parts["fraction"]).all()
    seconds = minutes if stopwatch else minutes * 60 + given("second")
    zone = (1 - 2 * given("sign")) * (given("zone_hour") * 3600 + given("zone_minute") * 60)
    zone = np.where(np.isnan(parts["sign"]), 3600 * given("zone"), zone)
    seconds, days = seconds + given("fraction"), given("days") * DAY
    # Python and pandas write five seconds before zero as "-1 day, 23:59:55".
    backwards = np.where(np.isnan(parts["days"]), -seconds, seconds - days)
    return np.where(np.isnan(parts["minus"]), seconds + days, backwards) - zone


def _days(
    parts: dict[str, np.ndarray],
    seconds: np.ndarray | None,
    example: str,
    options: ReadOptions,
    findings: Findings,
) -> np.ndarray:
    a, b, c = parts["a"], parts["b"], parts["c"]
    if np.nanmax(a) > 31:
        return civil_days(a, b, np.where(np.isnan(c), 1, c))
    year = np.where(c < 100, c + np.where(c < 69, 2000, 1900), c)
    readings = {True: civil_days(year, b, a), False: civil_days(year, a, b)}
    match = _MOMENT.match(example)
    assert match is not None
    if not (match["a"].isdigit() and match["b"].isdigit()):
        return readings[match["a"].isdigit()]
    day_first = options.day_first
    if day_first is None:
        day_first = match["mark"] == "." or _guess_day_first(readings, seconds, example)
        if np.nanmax(readings[day_first], initial=-np.inf) > np.fmin.reduce(readings[day_first]):
            findings.note(f'Read "{example}" with the {"day" if day_first else "month"} first.')
    findings.guesses["day_first"] = day_first
    return readings[day_first]


def _guess_day_first(
    readings: dict[bool, np.ndarray], seconds: np.ndarray | None, example: str
) -> bool:
    invalid = {key: np.isnan(days).sum() for key, days in readings.items()}
    if invalid[True] != invalid[False]:
        return bool(invalid[True] < invalid[False])
    dates = {key: np.unique(days[np.isfinite(days)]) for key, days in readings.items()}
    if len(dates[True]) <= 1:
        return True
    steps = {key: np.diff(days) for key, days in dates.items()}
    # A logger that runs through midnight goes on the next day, not a month later.
    if seconds is not None and np.ptp(seconds) > 0:
        for key in readings:
            if steps[key].max() == 1:
                return key
    # Over more than a year, the first of each month is not twelve days of each January.
    for key in readings:
        if len(steps[key]) > 12 and steps[key].min() >= 28 and steps[key].max() <= 31:
            return key
    raise AmbiguousFileError(
        f'Dates such as "{example}" may begin with the day or with the month. '
        "Say whether the day comes first (day first: true or false).",
        "day_first",
        (True, False),
    )
