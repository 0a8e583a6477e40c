"""Finding a series' name among those that a person typed or a spreadsheet saved."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence

from .._utils.text import loosely

# It begins with a letter, so that "beat @ 1.25" keeps its decimals.
_ENDING = re.compile(r"(?<=.)\.[a-z][a-z0-9]{0,7}(\.(gz|bz2|xz|zip))?$")
_WHOLE = re.compile(r"0*(\d+)(\.0+)?")


def _parts(name: str) -> tuple[str, ...]:
    """The folders and the name, forgiving case and blanks."""
    parts = loosely(name).replace("\\", "/").split("/")
    return tuple(part for part in parts if part not in ("", ".")) or ("",)


def _stem(name: str) -> str:
    return _ENDING.sub("", name)


def _number(name: str) -> str:
    """A spreadsheet makes 7 of "007"."""
    return whole[1] if (whole := _WHOLE.fullmatch(name)) else name


# How the last part of a typed name, and of a series' own, are spelt: from strict to forgiving.
# An ending goes on one side at a time, so that "rat.a" is never taken for "rat.b".
_SPELLINGS: tuple[tuple[Callable[[str], str], Callable[[str], str]], ...] = (
    (str, str),
    (_stem, str),
    (str, _stem),
    (lambda name: _number(_stem(name)), _number),
)


class Index:
    """The typed ``names``, to look others up in."""

    def __init__(self, names: Sequence[str]) -> None:
        self._parts = [_parts(name) for name in names]
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._loose: list[dict[str, list[int]]] = [defaultdict(list) for _ in _SPELLINGS]
        for place, (name, parts) in enumerate(zip(names, self._parts, strict=True)):
            if name:
                self._exact[name].append(place)
                for places, (spell, _) in zip(self._loose, _SPELLINGS, strict=True):
                    places[spell(parts[-1])].append(place)

    def find(self, name: str) -> list[int]:
        """The places of those that fit best. Either may lack folders, but none may differ."""
        if name in self._exact:
            return self._exact[name]
        *folders, last = _parts(name)
        for places, (_, spell) in zip(self._loose, _SPELLINGS, strict=True):
            shared = {}
            for place in places.get(spell(last), ()):
                pairs = list(zip(self._parts[place][-2::-1], folders[::-1], strict=False))
                if all(theirs == ours for theirs, ours in pairs):
                    shared[place] = len(pairs)
            if shared:
                most = max(shared.values())
                return [place for place, count in shared.items() if count == most]
        return []
