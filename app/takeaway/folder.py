"""Writing the downloads into a folder, all or none."""

import io
import logging
import os
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from trout_engine import TroutError
from trout_engine._utils import Progress, all_at_once, during, each, stage
from trout_engine.analysis import Analysis
from trout_engine.export import cannot_write, replacing

from .downloads import DOWNLOADS, Download, with_figure_options
from .figure_options import FigureOptions

_DRAWING_SHARE = 0.9


class _UnfitError(Exception):
    """A result cannot be put in its format, which is no fault of the folder."""


def check_folder(folder: Path, keys: Sequence[str], inputs: Sequence[Path]) -> None:
    """Refuse, before any work is done, a folder in which results would harm or join the data."""
    place = folder.resolve()
    if not next(path for path in (place, *place.parents) if path.exists()).is_dir():
        raise TroutError(f"{folder} is not a folder, or lies in a file. Choose another.")
    targets = [place / DOWNLOADS[key].file_name for key in keys]
    for path in inputs:
        if path.resolve() in targets:
            raise TroutError(f"A result would replace {path}. Write to another folder.")
        if (
            path.is_dir()
            and place.is_relative_to(path.resolve())
            and any(map(Path.exists, targets))
        ):
            raise TroutError(
                f"{folder} lies in {path}, so the results in it would be read as data. "
                "Move them out, and write to a folder elsewhere."
            )


def write_folder(
    analysis: Analysis,
    folder: Path,
    keys: Sequence[str],
    progress: Progress,
    options: FigureOptions | None = None,
) -> tuple[list[str], list[str]]:
    """Write those of ``keys`` that apply; an archive is unpacked into a folder of its name.

    No earlier file is replaced until all new ones are complete.

    Returns
    -------
    written, stale : list of str
        The names of what was written, and of results that an earlier run left there.
    """
    table = with_figure_options(options) if options else DOWNLOADS
    downloads = [table[key] for key in keys if table[key].applies(analysis)]
    targets: set[Path] = set()
    written = []
    drawing = _DRAWING_SHARE if {"figures", "report"} & set(keys) else 0.0
    if drawing:
        report = stage(progress, "Drawing figures", 0.0, drawing)
        from .pictures import pictures_of

        # Drawn ahead, where progress can be reported; the downloads then find them ready.
        pictures_of(analysis, report, options if "figures" in keys else None)
    with ExitStack() as drafts, during(progress, "Writing results", drawing, 1.0):
        for download in each(downloads):
            try:
                with ExitStack() as own:
                    targets.update(_draft(download, analysis, folder, own))
                    drafts.push(own.pop_all())
            except _UnfitError as error:
                # What is too large for its format must not cost the other results of a long run.
                logging.getLogger(__name__).warning("%s is left out. %s", download.file_name, error)
            else:
                written.append(_name_in_folder(download.file_name))
        with all_at_once():
            drafts.close()

    names = [_name_in_folder(download.file_name) for download in DOWNLOADS.values()]
    stale = [name for name in names if name not in written and (folder / name).exists()]
    for name in written:
        if name.endswith("/"):
            stale += sorted(name + path.name for path in set((folder / name).iterdir()) - targets)
    return written, stale


def _draft(download: Download, analysis: Analysis, folder: Path, drafts: ExitStack) -> list[Path]:
    """Write a download's files, which take their places when ``drafts`` closes."""
    targets: list[Path] = []

    @contextmanager
    def opened(name: str) -> Iterator[BinaryIO]:
        targets.append(target := folder / name)
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise cannot_write(target.parent, error) from error
        yield (file := drafts.enter_context(replacing(target)))
        file.flush()  # a full disk must show now, not after others have been replaced
        os.fsync(file.fileno())

    if download.write:
        with opened(download.file_name) as file, _making():
            download.write(analysis, file)
        return targets
    with _making():
        made = download.make(analysis)
    for name, content in _unpacked(download.file_name, made).items():
        with opened(name) as file:
            file.write(content)
    return targets


@contextmanager
def _making() -> Iterator[None]:
    try:
        yield
    except TroutError as error:
        raise _UnfitError(error) from error


def _name_in_folder(file_name: str) -> str:
    return file_name.replace(".zip", "/")


def _unpacked(file_name: str, content: bytes) -> dict[str, bytes]:
    if not file_name.endswith(".zip"):
        return {file_name: content}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {_name_in_folder(file_name) + n: archive.read(n) for n in archive.namelist()}
