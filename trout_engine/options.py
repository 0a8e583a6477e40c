"""Options as dataclass fields, from which the flags, the forms and their help are made."""

from collections.abc import Mapping
from dataclasses import field, fields
from difflib import get_close_matches
from typing import Any, Literal

from .errors import TroutError
from .wording import listed


def described(
    default: Any,
    kind: Literal["text", "list", "number", "integer", "boolean"],
    sentence: str,
    choices: tuple[Any, ...] = (),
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


def check_keywords(options: type, keywords: Mapping[str, Any]) -> None:
    """Refuse a keyword that is no field of the dataclass `options`."""
    known = [option.name for option in fields(options)]
    for name in keywords:
        if name not in known:
            close = get_close_matches(name, known, 1)
            advice = f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(known)}."
            raise TroutError(f"There is no option {listed([name])}. {advice}")
