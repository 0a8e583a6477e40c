"""The room that saved work may take, and what may be deleted to stay within it."""

import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

from trout_engine import TroutError
from trout_engine.export import SUFFIX

from .works import KEY, UPLOADS, Work

MOST_UNTOUCHED = 12
_DEFAULT_MEGABYTES = 2000


class NoRoomError(TroutError):
    """Only deleting someone's own work would make room."""


def root_folder() -> Path:
    return Path(os.environ.get("TROUT_WORK_DIR") or user_data_path("trout", False) / "work")


def most_bytes() -> int:
    """What all visitors' work may take together; 0 turns saving off."""
    text = os.environ.get("TROUT_WORK_MB", "")
    return 1_000_000 * (int(text) if text.isdecimal() else _DEFAULT_MEGABYTES)


def megabytes(size: int) -> str:
    return f"{size / 1e6:,.{0 if size >= 1e7 else 1}f} MB"


def works_in(folder: Path, pattern: str = "*") -> dict[Path, Work]:
    paths = (path for path in folder.glob(pattern + SUFFIX) if KEY.fullmatch(path.stem))
    return {path: work for path in paths if (work := Work.at(path))}


def remove(path: Path) -> None:
    path.unlink(missing_ok=True)
    path.with_suffix(".json").unlink(missing_ok=True)
    shutil.rmtree(path.with_suffix(UPLOADS), ignore_errors=True)


def check_size(size: int) -> None:
    if size > most_bytes():
        raise TroutError(
            f"It takes {megabytes(size)}, and {megabytes(most_bytes())} are allowed. Download it "
            "under Take away."
        )


def make_room(target: Path, size: int, *, is_curated: bool) -> None:
    """Delete the oldest untouched analyses until ``size`` bytes fit at ``target``, or refuse."""
    check_size(size)
    root, limit = target.parent.parent, most_bytes()
    others = {path: work for path, work in works_in(root, "*/*").items() if path != target}
    kept = {path: work.size for path, work in others.items() if work.curated}
    if (total := size + sum(kept.values())) > limit:
        foreign = sum(taken for path, taken in kept.items() if path.parent != target.parent)
        raise NoRoomError(
            f"It takes {megabytes(size)}, and named or edited analyses fill "
            f"{megabytes(total - size)} of the {megabytes(limit)} allowed. Delete some under Saved "
            "work, or download this one under Take away."
            + bool(foreign)
            * (
                f" {megabytes(foreign)} were saved from other browsers: delete them there, or "
                "start TROUT with a larger TROUT_WORK_MB."
            )
        )
    count = int(not is_curated)
    for path in sorted(others.keys() - kept, key=lambda path: -others[path].time):
        is_own = path.parent == target.parent
        if total + others[path].size > limit or (is_own and count >= MOST_UNTOUCHED):
            remove(path)
        else:
            total, count = total + others[path].size, count + is_own


def sweep(root: Path) -> None:
    """Delete what a killed server left half written."""
    for draft in root.glob("*/.trout-*.part"):
        with suppress(OSError):
            if draft.stat().st_mtime < time.time() - 3600:
                shutil.rmtree(draft) if draft.is_dir() else draft.unlink()
