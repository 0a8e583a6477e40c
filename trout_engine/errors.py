"""What the library raises and warns."""


class TroutError(ValueError):
    """Bad input. The message names the file, series or argument, the cause, and what to do.

    It is a ``ValueError``.

    Examples
    --------
    >>> from trout_engine import TroutError, prepare
    >>> try:
    ...     prepare([[1, 2, 3]], normalize="yes")
    ... except TroutError as error:
    ...     print(error)
    normalize is 'yes'. Give True or False.
    """


class TroutWarning(UserWarning):
    """A result came back, but it may be off, as when a solver reaches its cap.

    It is a ``UserWarning``.

    Examples
    --------
    >>> import warnings
    >>> from trout_engine import TroutWarning, prepare
    >>> with warnings.catch_warnings(action="ignore", category=TroutWarning):
    ...     prepare([[[0.0]] * 20]).values.shape  # the samples were not last
    (1, 20)
    """
