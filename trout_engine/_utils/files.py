"""Writing files so that an interruption leaves no half of one, and destroys no earlier one."""

import os
import re
import secrets
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import TroutError

_drafts: set[Path] = set()
_moving = threading.RLock()


@contextmanager
def replacing(target: Path) -> Iterator[BinaryIO]:
    """A file to write to, which takes the place of ``target`` if the block ends without an error.

    Several on one ``ExitStack`` are all written before the first takes its place.
    """
    # Not tempfile's: those are private to their owner, and would stay so.
    draft = target.parent / f".trout-{secrets.token_hex(8)}.part"
    try:
        if target.is_dir():
            raise TroutError(f"{target} is a folder. Move it, or write somewhere else.")
        with _moving:
            _drafts.add(draft)
            file = draft.open("xb")
        with file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with _moving:
            draft.replace(target)
    except OSError as error:
        raise cannot_write(target, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()
        _drafts.discard(draft)


def all_at_once() -> AbstractContextManager[Any]:
    """`abandon_drafts` waits for this block, in which several drafts take their places."""
    return _moving


def abandon_drafts() -> None:
    """Delete what other threads are writing, and hold them up for good. The process must end."""
    _moving.acquire()
    for draft in list(_drafts):
        with suppress(OSError):
            draft.unlink()


def safe_name(text: str) -> str:
    """A file name for ``text`` that stays in its folder, and that every system can write."""
    name = re.sub(r'[\x00-\x1f<>:"/\\|?*\ud800-\udfff]+ ?', "_", text).strip(". ")
    name = name.encode()[-200:].decode(errors="ignore")
    is_reserved = re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?|", name, re.IGNORECASE)
    return f"_{name}" if is_reserved else name


def cannot_write(target: Path, error: OSError) -> TroutError:
    """What to tell the user when the system refuses a file or folder."""
    return TroutError(
        f"{target} could not be written ({error.strerror or error}). Check that its folder exists "
        "and has room, that you may write there, and that no other program has it open."
    )
