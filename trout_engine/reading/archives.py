"""Unpacking zip, tar and compressed files within the limits, and only into their own folder."""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from .._utils.limits import MAX_FILE_BYTES, MAX_SERIES, MAX_UNPACKED_BYTES
from .._utils.text import listed
from ..errors import TroutError

_STREAMS: dict[str, Callable[[Path], Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_TAR = re.compile(r"\.(tar(\.(gz|bz2|xz))?|tgz|sigmf)$", re.IGNORECASE)


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise TroutError(
            f"It unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:,.0f} MB. "
            "Pack fewer or shorter recordings."
        )


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise TroutError(
            f"It is larger than the limit of {MAX_FILE_BYTES / 1e6:,.0f} MB for one file. "
            "Split it, or export fewer channels or a shorter stretch."
        )


def check_file_count(count: int) -> None:
    if count > MAX_SERIES:
        raise TroutError(f"There are more than {MAX_SERIES:,} files. Choose fewer.")


def is_archive(path: Path) -> bool:
    return path.suffix.lower() in (".zip", *_STREAMS) or bool(_TAR.search(path.name))


@dataclass
class Unpacker:
    """Unpacks archives into `scratch`, and keeps count, so that nesting gains nothing."""

    scratch: Path
    archives: int = 0
    files: int = 0
    size: int = 0

    def unpack(self, path: Path) -> Path:
        """The folder that now holds an archive's files; or the file, if it held just a stream."""
        self.archives += 1
        folder = self.scratch / str(self.archives)
        folder.mkdir()
        if _TAR.search(path.name):
            self._untar(path, folder)
        elif path.suffix.lower() == ".zip":
            self._unzip(path, folder)
        else:
            with _STREAMS[path.suffix.lower()](path) as stream:
                return self._copy(stream, _inside(folder, path.stem))
        return folder

    def _unzip(self, path: Path, folder: Path) -> None:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            targets = [_inside(folder, _name_of(member)) for member in members]
            check_file_count(self.files + len(members))
            check_unpacked(self.size + sum(member.file_size for member in members))
            check_file_size(max((member.file_size for member in members), default=0))
            if any(member.flag_bits & 1 for member in members):
                raise TroutError("It is locked with a password. Unpack it, and open the files.")
            for member, target in zip(members, targets, strict=True):
                with archive.open(member) as stream:
                    self._copy(stream, target)

    def _untar(self, path: Path, folder: Path) -> None:
        with tarfile.open(path) as archive:
            for count, member in enumerate(archive):
                check_file_count(count)
                check_unpacked(self.size + member.size)
                check_file_size(member.size)
                if member.isfile() and (stream := archive.extractfile(member)):
                    self._copy(stream, _inside(folder, member.name))

    def _copy(self, stream: IO[bytes], target: Path) -> Path:
        self.files += 1
        check_file_count(self.files)
        if target.exists():
            raise TroutError(
                f"It holds {listed([target.name])} twice. Rename one, and pack it again."
            )
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("wb") as file:
            while block := stream.read(1 << 22):
                self.size += len(block)
                check_unpacked(self.size)
                check_file_size(file.tell() + len(block))
                file.write(block)
        return target


def _name_of(member: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 names without the flag that says so."""
    if not member.flag_bits & 0x800:
        with suppress(UnicodeError):
            return member.filename.encode("cp437").decode()
    return member.filename


def _inside(folder: Path, name: str) -> Path:
    parts = re.split(r"[/\\]", name)
    if (
        not parts[0]
        or re.match(r"[A-Za-z]:", name)
        or any(re.fullmatch(r"\.\.[. ]*", p) for p in parts)
    ):
        raise TroutError(
            f"It names a path outside itself, {listed([name])}, so nothing in it was read. "
            "Pack the files again from within their folder."
        )
    return folder.joinpath(*(part.replace(":", "_") for part in parts))
