"""What the library raises and warns."""


class TroutError(ValueError):
    """Bad input. The message names the file, series or argument, the cause, and what to do."""


class TroutWarning(UserWarning):
    """A result came back, but there is a reason to doubt it."""
