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
    """Write an analysis as one ``.trout`` file, which every later release opens.

    It holds the data as read and as prepared, the files' paths, every setting, the path, the
    clusters, their edits and names, and the answers. Nothing is pickled.

    Parameters
    ----------
    analysis : Analysis
        From `analyse`, `load_analysis` or `Analysis.from_model`.
    file : path or binary file
        A file that is already at the path stays as it is until the new one is complete.

    Raises
    ------
    TroutError
        If the path cannot be written, or the names and notes take more than 1 GB.

    Examples
    --------
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_heartbeats
    >>> analysis = analyse(make_heartbeats().signals, n_clusters=3)
    >>> from trout_engine.export import save_analysis
    >>> save_analysis(analysis, "beats.trout")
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
    """Reopen a saved analysis. Nothing is solved, and no other file is needed.

    Parameters
    ----------
    file : path, bytes or binary file
        What `save_analysis` wrote.

    Returns
    -------
    Analysis
        With the labels that were saved.

    Raises
    ------
    TroutError
        If the file is damaged, too large, of another kind or from a newer release.

    Examples
    --------
    >>> from trout_engine import analyse
    >>> from trout_engine.datasets import make_heartbeats
    >>> analysis = analyse(make_heartbeats().signals, n_clusters=3)
    >>> from trout_engine.export import load_analysis, save_analysis
    >>> save_analysis(analysis.rename(0, "Normal"), "beats.trout")
    >>> load_analysis("beats.trout").cluster_names[0]
    'Normal'
    """
    source = io.BytesIO(file) if isinstance(file, bytes) else file
    label = "The saved analysis"
    if isinstance(source, str | os.PathLike):
        if not Path(source).is_file():
            raise TroutError(f"{source}: There is no such file. Check the spelling.")
        label = Path(source).name
    with blaming(label, "a saved analysis"), open_container(source) as document:
        return read_analysis(document)
