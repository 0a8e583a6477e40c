"""Units of time, however files and users spell them."""

import re
import unicodedata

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
