"""What the name of a column or a variable says about it."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from ..._utils.units import time_unit

Role = Literal["time", "axis", "counter", "name", "group", "error", "value"]

_DATE = r"date|datenum|datum|fecha|datetime|timestamp|дата|日期|日付|日時"
_TIME = (
    rf"{_DATE}|\w*times?|timestamps|timepoints?|time(ms|us|ns|s|sec)|elapsed|\w*zeit|zeitstempel|"
    r"temps|tiempo|tempo|tijd|tid|czas|čas|aika|zaman|heure|hora|[mhb]?jd|utc|время|час|χρόνος|"
    r"时间|時間|時刻|시간"
)
_AXIS = (
    r"t|ts|x|x axis|x value|xs|wave ?length|wave ?number|lambda|raman shift|freq(uency)?|frequenz|"
    r"wellenlänge|depth|distance|position|weg|angle|theta|phase|ppm|m z|nm|hz|lag|age|"
    r"years?|months?|weeks?|jahr|monat|visit|period"
)
_COUNTER = (
    r"|#|n|i|k|no|nr|num|number|idx|index|row ?(names?|id)?|unnamed|obs|(sub ?)?frames?|steps?|"
    r"samples?|points?|records?|scan|seq(uence)?|counter|ticks?|packet|line|\w*nummer|"
    r"(sample|frame|row|point|record|scan|packet|package|seq|sequence|line) ?"
    r"(#|no|nr|num|number|index|idx|count|counter)|index level|n ?seq|"
    r"(pkt|pack|msg|message|rolling|loop) ?(no|nr|num|number|id|cnt|count|counter)|packet (id|cnt)"
)
_NAME = (
    r"(\w+ )*(id|name)|(\w+ )?(series|subject|participant|patient|animal|individual|specimen)"
    r"( ?(id|no|nr|number))?|(trial|sweep|run|rep|replicate|sensor|station|site|device|channel|"
    r"cell|well|gene|case|item|unit|variable|key|signal|recording|file|curve|trace|user|unique|"
    r"sample(?= ?(id|name)))( ?(id|name|no|nr|number))?|nom|nombre|proband|имя|名称|名前"
)
_GROUP = (
    r"(\w+ )?(group|class|label|category|condition|treatment|cluster)(s|es)?( ?(id|name|val))?|"
    r"target|type|kind|species|genotype|diet|cohort|diagnosis|activity|gruppe|klasse|groupe|"
    r"grupo|classe|clase|группа|класс|类别"
)
_ERROR = r"(\w+ )*(err|errors?|sigma|std|stdev|stderr|sd|sem|unc|uncertainty)|(mag|flux)err"
_STATUS = re.compile(
    r"(\w+ )*(status|state|flags?|bits?|qc|valid|validity|trig|trigger|marker|sync|ttl|gpio|dio?|"
    r"din|digital)( (in|out|input|output|line|pin|word|byte|code|channel))?|event( code| id)?|"
    r"(error|quality) code|quality|button"
)
DIGITAL = "digital lines, not signals"
_DIGITAL = re.compile(r"(\w+ )*(digital (in|out|input|output|line|pin)|port line)( \w+)*")
_WELL = re.compile(r"[A-P][0-2]?\d")
PLATE_TEMPERATURE = "the plate's temperature, not a well"
_VALUE = r"values?|val|y|measurement|reading|response|amplitude|wert|messwert|valeur|valor"
_UNIT = re.compile(
    r"[(\[].*[)\]]|[kmuμnpcdhMG]?(V|A|W|N|Pa|g|m|Hz|Ω|T|S|J|L|l|mol|M|bar|Nm)|[%‰-]|°\s?[CFK]?|"
    r"[CFK]|(?i:(milli|micro)?(volts?|amps?|amperes?)|watts?|ohms?|deg(rees?)?\s?[cf]?|rad|rpm|psi|"
    r"db\w?|bpm|pp[mb]|counts?|a\.?u\.?|units?|mmhg|lux|percent|sequence|ts|rn|yr|mo|dy|mn|celsius|kelvin)|"
    r"[^\s/]{1,5}/[^\s/]{1,5}"
)
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]|\s/\s?(\S+)$|\sin\s(\S+)$")


@lru_cache(maxsize=4096)
def stem(name: str) -> str:
    """The words of a name in lower case, without its unit, digits and punctuation."""
    bare = _BRACKETED.sub(" ", unicodedata.normalize("NFKC", name[:200]))
    # Capitals begin words, except within "mS" and "milliSec".
    bare = re.sub(r"(?<![A-Za-z])([munμ]|[Mm]illi|[Mm]icro|[Nn]ano)S(?=ec|$)", r"\1s", bare)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare)
    return " ".join(re.findall(r"[^\W\d_]+|#", spaced.casefold()))


def unit_in(name: str) -> str:
    """The unit of "U (mV)", "U [mV]", "U / mV" or "U in mV"."""
    found = ["".join(parts).strip() for parts in _BRACKETED.findall(name[:200])]
    is_remark = not found or found[-1].isdigit() or ": " in found[-1]
    return "" if is_remark else found[-1]


def time_unit_of(name: str, unit: str) -> str | None:
    """The time unit that a column states, in its unit or as a word of its name."""
    if unit:
        return time_unit(unit.partition(" since ")[0])
    return next(filter(None, map(time_unit, reversed(stem(name).split()))), None)


def is_unit(text: str) -> bool:
    text = text.replace("\N{MICRO SIGN}", "μ").replace("\N{OHM SIGN}", "Ω")
    return len(text) < 30 and bool(_UNIT.fullmatch(text) or time_unit(text))


def says_date(name: str) -> bool:
    return any(re.fullmatch(_DATE, word) for word in stem(name).split())


def says_only_time(name: str) -> bool:
    """Whether this is "Time (s)" or the like, as opposed to "Reaction time"."""
    words = [word for word in stem(name).split() if not time_unit(word)]
    return bool(words) and all(re.fullmatch(_TIME, word) for word in words)


def says_time(name: str) -> bool:
    """Whether an axis of this name is time, as opposed to distance or wavelength."""
    return role(name) == "time" or stem(name) in ("t", "ts")


def says_status(name: str) -> bool:
    return bool(_STATUS.fullmatch(stem(name)))


def says_digital(name: str) -> bool:
    """Whether a recorder's channel is named as a digital line, as "Dev1/port0/line3" is."""
    return bool(_DIGITAL.fullmatch(stem(name)))


def beside_wells(names: Sequence[str]) -> list[int]:
    """The place of a plate reader's temperature, if the other names are those of wells."""
    warm = [at for at, name in enumerate(names[:3]) if re.match(r"T°|(?i:temp(erature)?\b)", name)]
    wells = [name for name in names if _WELL.fullmatch(name)] if warm else []
    return warm if len(wells) >= max(3, len(names) - 3) else []


def role(name: str) -> Role | None:
    """What a column of this name is likely to be. Its values have the last word."""
    words = stem(name)
    return _role(words) if words or not name else None


@lru_cache(maxsize=4096)
def _role(words: str) -> Role | None:
    parts = words.split()
    is_elapsed = parts[1:2] == ["since"] and time_unit(parts[0])
    if is_elapsed or any(re.fullmatch(_TIME, part) for part in parts):
        return "time"
    bare = " ".join(part for part in parts if not time_unit(part))
    if parts and (not bare or re.fullmatch(_AXIS, bare) or re.fullmatch(_AXIS, words)):
        return "axis"
    patterns: dict[Role, str] = {
        "counter": _COUNTER,
        "group": _GROUP,
        "name": _NAME,
        "error": _ERROR,
        "value": _VALUE,
    }
    return next((key for key, pattern in patterns.items() if re.fullmatch(pattern, words)), None)
