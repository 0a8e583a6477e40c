"""Units, however files and users spell them."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

SECONDS = {"ps": 1e-12, "ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0}
SECONDS |= {"min": 60.0, "h": 3600.0, "d": 86400.0}

_TIME_UNITS = {
    "s": r"s|secs?|seconds?|sek|sekunden?|secondes?|segundos?|seg|秒|с|сек",
    "ms": r"ms|msecs?|millis|millisec(ond)?s?|мс",
    "us": r"[uμ]s|[uμ]secs?|micros|microsec(ond)?s?",
    "ns": r"ns|nsecs?|nanos|nanosec(ond)?s?",
    "ps": r"ps|picosec(ond)?s?",
    "min": r"mins?|minutes?|minuten|minutos",
    "h": r"h|hrs?|hours?|stunden?|heures?|horas",
    "d": r"d|days?|tage?|jours?|d[ií]as?|[mhb]?jd",
}


def time_unit(text: str) -> str | None:
    """The key of `SECONDS` that this spells, if any."""
    text = unicodedata.normalize("NFKC", text).strip("()[] .").casefold()
    return next((unit for unit, words in _TIME_UNITS.items() if re.fullmatch(words, text)), None)


_WORDS = {"nano": "n", "pico": "p", "micro": "μ", "milli": "m", "kilo": "k"}
_WORDS |= {"volts?": "V", "amp(ere)?s?": "A", "pascals?": "Pa", "newtons?": "N", "teslas?": "T"}
_WORDS |= {"ohms?": "Ω", "siemens": "S", "met(er|re)s?": "m", r"deg(rees?)?": "°"}


def is_same_unit(one: str, other: str) -> bool:
    """Whether two spellings, such as "µV", "uV" and "microvolts", mean one unit."""
    return _symbol(one) == _symbol(other)


def distinct_units(units: Iterable[str | None]) -> list[str | None]:
    """The first spelling of each unit, and None if any is missing."""
    found: dict[str | None, str | None] = {}
    for unit in units:
        found.setdefault(unit and _symbol(unit), unit)
    return list(found.values())


@lru_cache(maxsize=256)
def _symbol(unit: str) -> str:
    # "Âµ" is the micro sign in UTF-8, read as Latin-1.
    text = unicodedata.normalize("NFKC", unit.replace("Âµ", "μ")).strip("()[] ")
    for word, symbol in _WORDS.items():
        text = re.sub(word, symbol, text, flags=re.IGNORECASE)
    text = re.sub(r"^[uU](?=[A-Za-zΩ])", "μ", re.sub(r"[\s^*·-](?!\d)|[\^*]", "", text))
    # Case tells milli from mega, and a gram from a gauss; a volt has no such twin.
    return re.sub("v$", "V", text)
