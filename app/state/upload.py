"""Receiving files from the browser in chunks, straight to a private folder and within limits."""

import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Sequence
from pathlib import Path

from trout_engine import TroutError
from trout_engine._utils import MAX_FILE_BYTES, MAX_SERIES, MAX_UNPACKED_BYTES

from .origin import Files

_UNSAFE = re.compile(r'[\x00-\x1f<>:"|?*\ud800-\udfff]')
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_PREFIX = "trout-upload-"
_LONGEST_NAME = 200  # bytes


class Upload:
    """Files that the browser has announced as (name, size) pairs.

    The folder goes when neither the upload nor the `Files` that it gave are in use any more.
    """

    def __init__(self, announced: Sequence[tuple[str, int]]) -> None:
        _check(announced)
        self._folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
        self._remover = weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        self._paths = [self._folder.joinpath(*_safe_parts(name)) for name, _ in announced]
        self._missing = [size for _, size in announced]
        self._total, self._received = sum(self._missing), 0
        for path in self._paths:
            if path.exists():
                raise TroutError(
                    f"Two of the files are called {path.name}. Rename one, or drop their folders."
                )
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()

    @property
    def share(self) -> float:
        """How much has arrived."""
        return self._received / max(self._total, 1)

    def add(self, parts: Sequence[tuple[int, int]], data: bytes) -> None:
        """Append ``data``, which is ``parts`` (place of a file, number of bytes) end to end."""
        rest = memoryview(data)
        for index, size in parts:
            # What was announced passed the limits, so nothing beyond it is taken.
            if index not in range(len(self._paths)) or not 0 <= size <= min(
                self._missing[index], len(rest)
            ):
                raise TroutError("A file changed while it was being sent. Open it again.")
            with self._paths[index].open("ab") as file:
                file.write(rest[:size])
            rest = rest[size:]
            self._missing[index] -= size
            self._received += size

    def finish(self) -> Files:
        """The files and folders that the user chose."""
        if any(self._missing):
            raise TroutError("Only part of the files arrived. Open them again.")
        names = tuple(
            dict.fromkeys(path.relative_to(self._folder).parts[0] for path in self._paths)
        )
        self._remover.detach()
        return _files_in(self._folder, names)


def copy_files(source: Path, target: Path) -> None:
    """Copy a folder of uploads. They never change, so a link will do where one can be made."""

    def link(one: str, other: str) -> None:
        try:
            os.link(one, other)
        except OSError:
            shutil.copyfile(one, other)

    shutil.copytree(source, target, copy_function=link, dirs_exist_ok=True)


def as_upload(folder: Path, names: Sequence[str]) -> Files | None:
    """A page's own copy of an earlier upload; None unless ``folder`` has these ``names``."""
    try:
        if not names or not set(names) <= {path.name for path in folder.iterdir()}:
            return None
        own = Path(tempfile.mkdtemp(prefix=_PREFIX))
        files = _files_in(own, tuple(names))
        copy_files(folder, own)
    except OSError:
        return None
    return files


def _files_in(folder: Path, names: tuple[str, ...]) -> Files:
    files = Files(tuple(folder / name for name in names), names, is_upload=True)
    weakref.finalize(files, shutil.rmtree, folder, ignore_errors=True)
    return files


def _check(announced: Sequence[tuple[str, int]]) -> None:
    if len(announced) > MAX_SERIES:
        raise TroutError(f"These are {len(announced):,} files, and the limit is {MAX_SERIES:,}.")
    for name, size in announced:
        if not 0 <= size <= MAX_FILE_BYTES:
            raise TroutError(
                f"{name} takes {size / 1e6:,.0f} MB, and the limit is {MAX_FILE_BYTES / 1e6:,.0f} "
                "MB. Use a shorter stretch or fewer channels."
            )
    if (total := sum(size for _, size in announced)) > MAX_UNPACKED_BYTES:
        raise TroutError(
            f"The files take {total / 1e6:,.0f} MB together, and the limit is "
            f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB. Open fewer of them."
        )


def _safe_parts(name: str) -> list[str]:
    """A path that stays inside the folder, and that every system can write."""
    parts = [_UNSAFE.sub("_", part).rstrip(". ") for part in re.split(r"[/\\]", name)]
    parts = [part.encode()[-_LONGEST_NAME:].decode(errors="ignore") for part in parts if part]
    return [f"_{part}" if _RESERVED.fullmatch(part) else part for part in parts] or ["file"]
