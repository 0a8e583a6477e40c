"""New recordings labelled with an analysis' families, as one archive."""

import io
import zipfile
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import pandas as pd

from trout_engine import TroutError
from trout_engine._utils import Progress
from trout_engine.analysis import Analysis
from trout_engine.diagnostics import Comparison, comparison_of
from trout_engine.export import apply_to_folder, cannot_write, replacing

from .figure_options import FigureOptions

_MOST_PICTURES = 6


class LabelledFiles(NamedTuple):
    """The ``archive`` of what ``trout apply`` would write, and what the page shows of it.

    ``pictures`` are PNG files, of the recordings that fit worst.
    """

    summary: pd.DataFrame
    ill_fitting: tuple[str, ...]
    pictures: dict[str, bytes]
    archive: bytes
    comparison: Comparison | None = None


def draw_comparison(analysis: Analysis, comparison: Comparison, folder: Path) -> None:
    """Write a labelled cohort's figure, with a dot for each unit, to ``figures`` in its folder."""
    from ..figures.finding_sheets import conditions
    from .pictures import picture_of

    picture = picture_of("Families by condition", conditions(analysis, comparison), FigureOptions())
    try:
        (folder / "figures").mkdir(exist_ok=True)
    except OSError as error:
        raise cannot_write(folder / "figures", error) from error
    for kind, content in picture.files.items():
        with replacing(folder / "figures" / f"conditions.{kind}") as file:
            file.write(content)


def labelled_zip(analysis: Analysis, paths: Sequence[Path], progress: Progress) -> LabelledFiles:
    content = io.BytesIO()
    with TemporaryDirectory(prefix="trout-") as name:
        folder = Path(name)
        applied = apply_to_folder(analysis, paths, folder, progress=progress)
        if all(problems := applied.summary["problem"]):
            raise TroutError(" ".join(problems[:3]))
        if comparison := comparison_of(applied.cohort) if applied.cohort else None:
            draw_comparison(analysis, comparison, folder)
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for pattern in ("*.csv", "events/*", "fits/*", "figures/*"):
                for path in sorted(folder.glob(pattern)):
                    archive.write(path, path.relative_to(folder))
        worst = list(applied.pictures.items())[:_MOST_PICTURES]
        pictures = {title: path.read_bytes() for title, path in worst}
    return LabelledFiles(
        applied.summary, applied.ill_fitting, pictures, content.getvalue(), comparison
    )
