"""What the columns of a table of marks hold, by their headers."""

import re
import unicodedata
from dataclasses import dataclass

from ..._utils.units import time_unit

_OF = r"((event|spike|beat|peak|r peak|stim|stimulus|call|mark|marker|trigger) )?"
_TIME = r"( ?(time|timestamp)s?)?"
# For each role, its names from the best to the least good.
_ROLES = {
    "onset": (rf"{_OF}(onset|start|begin|tmin|t start)s?{_TIME}|from",),
    "moment": (rf"{_OF}(time ?(stamp)?s?|t|latency|position|)", r"(event|spike|beat|peak|mark)s?"),
    "offset": (rf"{_OF}(offset|end|stop|tmax|t end|t stop)s?{_TIME}|to",),
    "duration": (rf"{_OF}(durations?|dur|length|delta time)",),
    "in_file": ("file offset",),
    "recording": (
        r"begin file|sound files?|(audio |wav )?file ?(name)?|recording|source",
        r"(begin|audio|file) path|path",
    ),
    "label": (
        r"annotations?|labels?|trial type|cluster name",
        r"common name|species|((call|event|song|sound) )?(type|class)|syllable|symbol|category",
        r"event( name)?|description|text|name|behaviou?r|condition|marker|tags?",
        r"(species |event )?code|trigger|event id",
    ),
}
# Numbers that say nothing of a signal.
_COUNTER = re.compile(
    r"|#|id|no|nr|n|number|index|row|selection|selec|view|channel|trial|unnamed 0"
)
_SAMPLES = re.compile(r"samples?|samp|frames?|idx|ind")
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")


@dataclass(frozen=True)
class Columns:
    """The place of each role's column, and each column's unit and its name without that."""

    places: dict[str, int]
    names: list[str]
    units: list[str | None]

    @property
    def has_onsets(self) -> bool:
        """Whether the times are called onsets, as those of samples seldom are."""
        return bool(re.fullmatch(_ROLES["onset"][0], self.names[self.places["onset"]]))

    @property
    def others(self) -> list[int]:
        """The columns that may hold measurements."""
        known = [name for names in _ROLES.values() for name in names]
        return [
            place
            for place, name in enumerate(self.names)
            if place not in self.places.values()
            and not _COUNTER.fullmatch(name)
            and not any(re.fullmatch(pattern, name) for pattern in known)
        ]


def columns_in(header: list[str]) -> Columns | None:
    """None unless one of them says when."""
    if not header:
        return None
    names, units = map(list, zip(*map(_name_and_unit, header), strict=True))
    places: dict[str, int] = {}
    for role, patterns in _ROLES.items():
        if role == "moment" and "onset" in places:
            continue
        found = [
            place
            for pattern in patterns
            for place, name in enumerate(names)
            if re.fullmatch(pattern, name) and (name or units[place])
            if place not in places.values()
        ]
        if found:
            places["onset" if role == "moment" else role] = found[0]
    return Columns(places, names, units) if "onset" in places else None


def is_unit_row(cells: list[str], columns: Columns) -> bool:
    """Whether the row below the header gives the unit of the times."""
    onset = columns.places["onset"]
    return len(cells) == len(columns.names) and bool(_unit(cells[onset].strip("()[]")))


def _name_and_unit(cell: str) -> tuple[str, str | None]:
    """Such as ("begin time", "s") for "Begin Time (s)", and ("onset", "ms") for "onsetMs"."""
    cell = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", cell)).casefold()
    words = re.findall(r"[^\W_]+", _BRACKETS.sub(" ", cell))
    if bracket := _BRACKETS.search(cell):
        return " ".join(words), _unit(bracket[0][1:-1].strip())
    if words[:1] == ["sample"] and words[1:] in (["number"], ["index"], ["no"]):
        return "", "samples"
    # A lone letter is more likely to be a signal's name.
    if words and (unit := _unit(words[-1])) and (words[1:] or len(words[0]) > 1):
        return " ".join(word for word in words[:-1] if word != "in"), unit
    return " ".join(words), None


def _unit(word: str) -> str | None:
    return "samples" if _SAMPLES.fullmatch(word) else time_unit(word)
