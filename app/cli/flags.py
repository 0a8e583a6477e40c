"""Flags made from the fields of the engine's option classes, so that the two never differ."""

import argparse
from collections.abc import Mapping
from dataclasses import Field, fields
from typing import Any

from trout_engine.preparing import Preparation
from trout_engine.reading import ReadOptions

_TYPES = {"number": float, "integer": int}
_PLACEHOLDERS = {"number": "X", "integer": "N", "list": "LIST", "text": "TEXT"}
_REPEATED = ("like", "add_marks", "remove_marks")


class _Append(argparse.Action):
    """A flag that is given again adds to its list."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        earlier = getattr(namespace, self.dest, None)
        setattr(namespace, self.dest, values if earlier is None else f"{earlier}, {values}")


def flag_of(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def add_flags(group: Any, options: list[Field] | tuple[Field, ...], prefix: str = "") -> None:
    """Add a flag for each field. One that is not given leaves no attribute behind."""
    for option in options:
        kind, default = option.metadata["kind"], option.default
        sentence = option.metadata["help"].replace("%", "%%")
        details: dict[str, Any]
        if kind == "boolean":
            is_off = default is False and not option.metadata.get("is_guessed")
            details = {"action": "store_true" if is_off else argparse.BooleanOptionalAction}
        elif "choices" in option.metadata:
            choices = [str(choice) for choice in option.metadata["choices"]]
            choices += ["none"] * (option.name == "cut")
            details = {"choices": choices, "metavar": "|".join(choices)}
        else:
            details = {"type": _TYPES.get(kind, str), "metavar": _PLACEHOLDERS[kind]}
        if option.name in _REPEATED:
            details["action"] = _Append
            sentence += " Give several with commas, or repeat the flag."
        if option.metadata.get("is_guessed"):
            sentence += " Default: on, where the files say so."
        elif default is not None and default is not False:
            sentence += f" Default: {'on' if default is True else default}."
        group.add_argument(
            flag_of(prefix + option.name), default=argparse.SUPPRESS, help=sentence, **details
        )


def add_data_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how files are read, cut and prepared."""
    cutting = [f for f in fields(Preparation) if f.name == "cut" or "cuts" in f.metadata]
    add_flags(parser.add_argument_group("cutting recordings into series"), cutting)
    add_flags(
        parser.add_argument_group("preparing series"),
        [option for option in fields(Preparation) if option not in cutting],
    )
    add_reading_flags(parser)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    add_flags(
        parser.add_argument_group(
            "reading files", "Each overrides a guess. A LIST has commas: CH1,CH3 or 2-5."
        ),
        fields(ReadOptions),
    )


def given(arguments: argparse.Namespace, *kinds: type, prefix: str = "") -> dict[str, Any]:
    """The keywords of these option classes that the command line holds."""
    names = [option.name for kind in kinds for option in fields(kind)]
    return {name: vars(arguments)[prefix + name] for name in names if prefix + name in arguments}


def as_words(keywords: Mapping[str, Any]) -> list[str]:
    """The flags that stand for these keywords, which hold text, numbers or examples."""
    words = []
    for name, value in keywords.items():
        texts = [_stretch(*stretch) for stretch in value] if name == "like" else [str(value)]
        words += [flag_of(name), ",".join(texts)]
    return words


def _stretch(start: Any, stop: Any, recording: str | None = None) -> str:
    return f"{start}-{stop}" if recording is None else f"{recording} @ {start}-{stop}"
