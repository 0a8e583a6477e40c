"""From what a form holds, or a link, to the engine's options."""

from dataclasses import fields
from typing import Any

import numpy as np

from trout_engine import TroutError
from trout_engine.preparing import Preparation


def preparation_from_form(values: dict[str, Any]) -> dict[str, Any]:
    """A form's keywords of `Preparation`, without those that its cut has no use for."""
    cuts = {option.name: option.metadata.get("cuts") for option in fields(Preparation)}
    cut = values.get("cut")
    return {k: v for k, v in values.items() if cut in (cuts[k] or [cut])}


def in_seconds(form: dict[str, Any], rate: float | None) -> dict[str, Any]:
    """With marks and examples as times, which stay in place when the series are resampled."""

    def timed(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(timed, value))
        return f"{value / rate:.15g} s" if rate and isinstance(value, int) else value

    pointing = {"like", "at", "add_marks", "remove_marks"} & form.keys()
    return form | {name: timed(form[name]) for name in pointing}


def parse_option(options: type, name: str, text: str) -> Any:
    """The value of a field of ``options`` for what was typed; its default for nothing."""
    option = {option.name: option for option in fields(options)}[name]
    text, kind = text.strip(), option.metadata["kind"]
    if not text:
        return option.default
    if options is Preparation and name == "at":  # the page reads and edits these one by one
        return Preparation(cut="times", at=text).at
    if kind == "boolean":
        truths = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
        if text.lower() not in truths:
            raise TroutError(f"{name} is {text!r}. Give true or false.")
        return truths[text.lower()]
    return (
        parse_number(name, text, whole=kind == "integer") if kind in ("number", "integer") else text
    )


def parse_number(name: str, text: str, *, whole: bool = False) -> Any:
    """A finite number. A comma is refused, since 1,000 and 1,5 cannot both be understood."""
    try:
        number = float(text)
    except ValueError:
        number = np.nan
    if not np.isfinite(number) or (whole and not number.is_integer()):
        wanted = "a whole number, such as 10" if whole else "a number, such as 0.5 or 2000"
        raise TroutError(f"{name} is {text!r}. Give {wanted}.")
    return int(number) if whole else number
