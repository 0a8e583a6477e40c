"""New recordings labelled with an analysis' families, as one archive."""

import io
import zipfile
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from trout_engine import TroutError
from trout_engine._utils import Progress
from trout_engine.analysis import Analysis
from trout_engine.export import apply_to_folder


def labelled_zip(
    analysis: Analysis, paths: Sequence[Path], progress: Progress
) -> tuple[pd.DataFrame, bytes]:
    """The summary, and the files that ``trout apply`` would write."""
    content = io.BytesIO()
    with TemporaryDirectory(prefix="trout-") as folder:
        summary = apply_to_folder(analysis, paths, folder, progress=progress).summary
        if all(summary["problem"]):
            raise TroutError(" ".join(summary["problem"][:3]))
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted([*Path(folder).glob("*.csv"), *Path(folder).glob("events/*")]):
                archive.write(path, path.relative_to(folder))
    return summary, content.getvalue()
