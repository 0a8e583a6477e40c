"""An analysis as one ``.trout`` file: a ZIP archive of a JSON document and named NumPy arrays.

The format is described in docs/results.md, and is a promise: every later release opens what this
one writes. So `writing` and `reading` name each entry themselves, and never follow the engine's
classes. A change to what an entry means needs a new `FORMAT_VERSION`, and a reader for both.
"""

import io
import os
from pathlib import Path
from typing import BinaryIO

from ..._utils.files import replacing
from ...analysis import Analysis
from ...errors import TroutError
from ...reading.sources import blaming
from .container import open_container, write_container
from .reading import read_analysis
from .writing import describe_analysis

__all__ = ["SUFFIX", "load_analysis", "save_analysis", "saved_bytes"]

SUFFIX = ".trout"


def save_analysis(analysis: Analysis, file: str | os.PathLike[str] | BinaryIO) -> None:
    """Write the data, the settings, the path and the clusters to a path or an open binary file.

    A file that is already at the path stays as it is until the new one is complete.
    """
    document, arrays = describe_analysis(analysis)
    if isinstance(file, str | os.PathLike):
        with replacing(Path(file)) as draft:
            write_container(draft, document, arrays)
    else:
        write_container(file, document, arrays)


def saved_bytes(analysis: Analysis) -> bytes:
    """What `save_analysis` writes."""
    file = io.BytesIO()
    save_analysis(analysis, file)
    return file.getvalue()


def load_analysis(file: str | os.PathLike[str] | bytes | BinaryIO) -> Analysis:
    """Reopen a saved analysis from a path, its bytes or an open binary file. Nothing is solved.

    Raises
    ------
    TroutError
        If the file is damaged, too large, of another kind or from a newer release.
    """
    source = io.BytesIO(file) if isinstance(file, bytes) else file
    label = "The saved analysis"
    if isinstance(source, str | os.PathLike):
        if not Path(source).is_file():
            raise TroutError(f"{source}: There is no such file. Check the spelling.")
        label = Path(source).name
    with blaming(label, "a saved analysis"), open_container(source) as document:
        return read_analysis(document)
