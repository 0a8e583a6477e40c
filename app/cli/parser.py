"""An argument parser that answers a mistake with one message."""

import argparse
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any, NoReturn


class Parser(argparse.ArgumentParser):
    """Flags are spelt in full, so that a new one never breaks a saved command."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def parse_known_args(self, args: Iterable[str] | None = None, namespace: Any = None) -> Any:
        """As argparse's, but the sub-command that meets an unknown word is the one to refuse it."""
        arguments, unknown = super().parse_known_args(args, namespace)
        if hasattr(arguments, "files"):
            # Before Python 3.13, files that follow a flag are left over.
            while unknown and not unknown[0].startswith("-"):
                arguments.files.append(unknown.pop(0))
        if unknown:
            word = unknown[0].partition("=")[0]
            close = get_close_matches(word, self._option_string_actions, 1)
            self.error(f"{word} is not known" + (f". Did you mean {close[0]}?" if close else ""))
        return arguments, unknown

    def error(self, message: str) -> NoReturn:
        ending = "" if message.endswith("?") else "."
        self.exit(2, f"{self.prog}: error: {message}{ending} See {self.prog} --help.\n")
