"""Options as dataclass fields, from which the flags, the forms and their help are made."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from importlib import import_module
from typing import Any, Literal

from ..errors import TroutError
from .text import listed


@dataclass(frozen=True)
class TableKeys:
    """A field's choices: any that come ``first``, and the keys of a ``package``'s plug-in table.

    They are read when they are asked for, so a new entry is a new choice wherever choices are
    checked or offered.
    """

    package: str
    table: str
    first: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[Any]:
        yield from self.first
        yield from getattr(import_module(f"...{self.package}", __name__), self.table)


def described(
    default: Any,
    kind: Literal["text", "list", "number", "integer", "boolean"],
    sentence: str,
    choices: Iterable[Any] = (),
    **more: Any,
) -> Any:
    """A field whose metadata holds "help", "kind", any "choices", and whatever else is given."""
    metadata = {"help": sentence, "kind": kind, **({"choices": choices} if choices else {}), **more}
    return field(default=default, metadata=metadata)


def changed_options(options: Any) -> dict[str, Any]:
    """The fields of a dataclass of options that differ from their defaults, as a matrix does."""
    values = ((option, getattr(options, option.name)) for option in fields(options))
    return {
        option.name: value
        for option, value in values
        if getattr(value, "shape", ()) or value != option.default
    }


def check_keywords(options: type | tuple[type, ...], keywords: Mapping[str, Any]) -> None:
    """Refuse a keyword that is no field of the dataclass `options`, or of any of several."""
    kinds = options if isinstance(options, tuple) else (options,)
    known = [option.name for kind in kinds for option in fields(kind)]
    for name in keywords:
        if name not in known:
            close = get_close_matches(name, known, 1)
            advice = f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(known)}."
            raise TroutError(f"There is no option {listed([name])}. {advice}")
