"""Recordings that come as several files: a header, its samples, its markers, its segments."""

import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from .._utils.text import listed
from ..errors import TroutError
from .formats import TEXT, Format, format_of

# For the suffix of each kind of header, those of the files that go with it.
_PARTS = {
    ".hea": r"dat|mat|atr|qrs|ecg|ann|ari|xws|hea-|xyz|apn|st|evt|d\d",
    ".vhdr": r"eeg|vmrk|dat|seg|avg",
    ".ahdr": r"eeg|amrk",
    ".set": r"fdt|dat",
    ".cfg": r"dat|hdr|inf",
    ".sigmf-meta": r"sigmf-data",
}
ANNOTATORS = (".atr", ".qrs", ".ecg", ".ann", ".ari")
"""The WFDB annotations that are read: the first of these that a record has."""
_READ = "|".join([r"dat|mat|d\d", *(suffix[1:] for suffix in ANNOTATORS)])


def beside(header: Path, name: str) -> Path | None:
    """The file that a header names, in whatever case. It is never outside the header's folder."""
    name = re.split(r"[/\\]", name)[-1].strip()
    if "\0" in name or ":" in name or len(name) > 255:
        return None
    if (header.parent / name).is_file():
        return header.parent / name
    alike = (file for file in header.parent.iterdir() if file.name.casefold() == name.casefold())
    return next(filter(Path.is_file, alike), None)


def samples_of(header: Path, name: str, *suffixes: str) -> Path:
    """The file that holds a header's samples. If both were renamed, it has one of `suffixes`."""
    for candidate in (name, *(header.stem + suffix for suffix in suffixes)):
        if found := beside(header, candidate):
            return found
    name = re.split(r"[/\\]", name)[-1]
    raise TroutError(f"Its samples are in {listed([name])}. Bring that file along with it.")


@contextmanager
def under_names(files: Mapping[str, Path]) -> Iterator[Path]:
    """A folder that has these files under these names, for a library that insists on them."""
    folder = next(iter(files.values())).parent.resolve()
    # Some libraries take "::" in a path for a chain of addresses.
    if "::" not in str(folder) and all((folder / name).is_file() for name in files):
        yield folder
        return
    with TemporaryDirectory(prefix="trout-") as scratch:
        for name, file in files.items():
            try:
                Path(scratch, name).symlink_to(file.resolve())
            except OSError:  # Windows lets few users make links
                shutil.copyfile(file, Path(scratch, name))
        yield Path(scratch)


class Headers:
    """Says which recording a file belongs to, and reads each header at most once for that."""

    def __init__(self) -> None:
        self.parts = cache(_parts)
        self._owners = cache(self._owners_in)

    def owner(self, path: Path, kind: Format) -> Path | None:
        """The header that a file is part of, if there is one beside it."""
        suffixes = [own for own, parts in _PARTS.items() if _has_suffix(path, parts)]
        if kind is TEXT and not suffixes and is_annotation(path):
            suffixes = [".hea"]
        for suffix in suffixes:
            for header in (path.with_suffix(suffix), path.with_suffix(suffix.upper())):
                if header.is_file() and format_of(header).recording:
                    return header
        # Few headers name their files otherwise than themselves, so those are sought last.
        return self._owners(path.parent).get(path) if suffixes else None

    def _owners_in(self, folder: Path) -> dict[Path, Path]:
        headers = (file for file in sorted(folder.iterdir()) if file.suffix.lower() in _PARTS)
        return {part: header for header in headers for part in self.parts(header)}


def is_other_annotation(path: Path, header: Path) -> bool:
    """Whether a file holds annotations of this WFDB record under a suffix that is not read."""
    return header.suffix.lower() == ".hea" and not _has_suffix(path, _READ) and is_annotation(path)


def is_annotation(path: Path) -> bool:
    """Whether a file ends as WFDB's annotations do. Anyone may make up a suffix for those."""
    size = path.stat().st_size
    with path.open("rb") as file:
        start = file.read(256)
        file.seek(max(size - 2, 0))
        is_binary = size <= 2 or re.search(rb"[\0-\x08\x0e-\x19]", start[:-2].rstrip(b"\0"))
        return size % 2 == 0 and file.read() == b"\0\0" and bool(is_binary or size < 256)


def _has_suffix(path: Path, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, path.suffix[1:], re.IGNORECASE))


def _parts(header: Path) -> list[Path]:
    try:
        names = format_of(header).named_files(header) if header.is_file() else []
    except Exception:  # it is no header, or its reader will say what is wrong with it
        return []
    found = (beside(header, name) for name in names)
    return [part for part in found if part and part != header]
