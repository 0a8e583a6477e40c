"""A file of marks that came without a recording."""

from pathlib import Path

from ...errors import TroutError
from ..marks.recognising import marks_in
from ..options import ReadOptions
from ..series import Findings, Series
from . import format_of


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    """Its columns are read as signals only for one who asks for them."""
    table = marks_in(path, kind := format_of(path))
    if table is None or options.layout or options.columns or options.channels:
        return kind.read(path, options, findings)
    raise TroutError(
        f"It is {table.title}, which holds marks and no signals. Open it together with its "
        "recording."
    )
