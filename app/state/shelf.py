"""Each visitor's analyses, saved in the user's own folder as they work."""

import atexit
import hashlib
import json
import os
import re
import shutil
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_data_path

from trout_engine import TroutError
from trout_engine.analysis import Analysis
from trout_engine.export import SUFFIX, cannot_write, load_analysis, replacing, save_analysis

from .names import names_in
from .origin import title_of

MOST_WORKS = 12
_DEFAULT_MEGABYTES = 2000
_WORK = re.compile(r"[0-9a-f]{16}")


def root_folder() -> Path:
    return Path(os.environ.get("TROUT_WORK_DIR") or user_data_path("trout", False) / "work")


def most_bytes() -> int:
    """What all visitors' work may take together; 0 turns saving off."""
    text = os.environ.get("TROUT_WORK_MB", "")
    return 1_000_000 * (int(text) if text.isdecimal() else _DEFAULT_MEGABYTES)


@dataclass(frozen=True)
class Work:
    """A saved analysis: its key, what it is of, and when it was last changed."""

    key: str
    title: str
    files: tuple[str, ...]
    edits: int
    time: float


@dataclass(frozen=True, eq=False)
class _Request:
    work: Work
    analysis: Analysis
    due: float
    done: Callable[[TroutError | None], object]


class Shelf:
    """The work of the visitor who holds ``token``, which no path or other visitor gets to see."""

    # One thread writes for the whole process, so that a save outlives the page that asked for it.
    _waiting: dict[Path, _Request] = {}  # noqa: RUF012
    _changed = threading.Condition()
    _writing = threading.Lock()
    _writer: threading.Thread | None = None

    def __init__(self, token: str) -> None:
        self.folder = root_folder() / hashlib.sha256(token.encode()).hexdigest()[:32]

    def works(self) -> list[Work]:
        """The latest first, with those that are still to be written."""
        with self._changed:
            waiting = [
                one.work for path, one in self._waiting.items() if path.parent == self.folder
            ]
        found = {}
        for path in self.folder.glob("*.json"):
            with suppress(OSError, ValueError, TypeError, KeyError):
                about = json.loads(path.read_bytes())
                details = str(about["title"]), tuple(about["files"]), int(about["edits"])
                found[path.stem] = Work(path.stem, *details, float(about["time"]))
        found |= {work.key: work for work in waiting}
        return sorted(found.values(), key=lambda work: -work.time)

    def changed_at(self, key: str) -> float:
        """When this work was last changed; 0 if there is none."""
        return next((work.time for work in self.works() if work.key == key), 0.0)

    def load(self, key: str) -> Analysis:
        path = self._path(key)
        with self._changed:
            request = self._waiting.get(path)
        return request.analysis if request else load_analysis(path)

    def save(
        self,
        key: str,
        analysis: Analysis,
        delay: float,
        done: Callable[[TroutError | None], object],
    ) -> Work:
        """Write it after ``delay`` seconds, unless a later state comes first, and call ``done``."""
        source = analysis.source
        work = Work(key, title_of(source), source.files, len(analysis.edits), time.time())
        with self._changed:
            self._waiting[self._path(key)] = _Request(
                work, analysis, time.monotonic() + delay, done
            )
            if Shelf._writer is None:
                Shelf._writer = threading.Thread(target=_write_on, name="trout-save", daemon=True)
                Shelf._writer.start()
                atexit.register(write_all)
            self._changed.notify()
        return work

    def clear(self) -> None:
        """Delete all of this visitor's work."""
        with self._writing, self._changed:
            for path in [path for path in self._waiting if path.parent == self.folder]:
                del self._waiting[path]
            shutil.rmtree(self.folder, ignore_errors=True)

    def _path(self, key: str) -> Path:
        if not _WORK.fullmatch(key):
            raise TroutError("This address names no saved analysis.")
        return self.folder / f"{key}{SUFFIX}"


def write_all() -> None:
    """Write whatever is waiting, now."""
    for path in list(Shelf._waiting):
        _write(path)


def _write_on() -> None:
    while True:
        with Shelf._changed:
            dues = {path: request.due for path, request in Shelf._waiting.items()}
            path = min(dues, key=dues.__getitem__, default=None)
            if path is None or (rest := dues[path] - time.monotonic()) > 0:
                Shelf._changed.wait(None if path is None else rest)
                continue
        _write(path)


def _write(path: Path) -> None:
    with Shelf._writing:
        if (request := Shelf._waiting.get(path)) is None:
            return
        problem = None
        try:
            _store(path, request)
        except TroutError as error:
            problem = error
        except (OSError, MemoryError) as error:
            problem = cannot_write(
                path, error if isinstance(error, OSError) else OSError("no memory")
            )
        with Shelf._changed:
            is_latest = Shelf._waiting.get(path) is request
            if is_latest:
                del Shelf._waiting[path]
    if is_latest:
        request.done(problem)


def _store(path: Path, request: _Request) -> None:
    analysis, limit = request.analysis, most_bytes()
    arrays = [analysis.source.signals.values, analysis.signals.values, analysis.clustering.aligned]
    arrays += [analysis.path.problem.rows, *(frame.centroids for frame in analysis.path.frames)]
    if (size := sum(array.nbytes for array in arrays)) > limit:
        raise TroutError(
            f"It takes {size / 1e6:,.0f} MB, and {limit / 1e6:,.0f} MB are allowed. Download it "
            "under Take away."
        )
    path.parent.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.parent.mkdir(mode=0o700, exist_ok=True)
    save_analysis(analysis, path)
    is_curated = bool(analysis.edits or names_in(analysis))
    with replacing(path.with_suffix(".json")) as file:
        file.write(json.dumps(vars(request.work) | {"curated": is_curated}).encode())
    _prune(path, limit)


def _prune(newest: Path, limit: int) -> None:
    """Delete work beyond the limits, and what a killed server left half written.

    What was never edited or named goes first, and of that the oldest.
    """
    root = newest.parent.parent
    for draft in root.glob("*/.trout-*.part"):
        if draft.stat().st_mtime < time.time() - 3600:
            draft.unlink()
    saved = {path: path.stat() for path in root.glob(f"*/*{SUFFIX}") if _WORK.fullmatch(path.stem)}
    total = own = 0
    ranks = {path: (path != newest, not _is_curated(path), -saved[path].st_mtime) for path in saved}
    for path in sorted(saved, key=ranks.__getitem__):
        total += saved[path].st_size
        own += path.parent == newest.parent
        if path != newest and (
            total > limit or (path.parent == newest.parent and own > MOST_WORKS)
        ):
            total -= saved[path].st_size
            path.with_suffix(".json").unlink(missing_ok=True)
            path.unlink()


def _is_curated(path: Path) -> bool:
    try:
        return bool(json.loads(path.with_suffix(".json").read_bytes())["curated"])
    except (OSError, ValueError, TypeError, KeyError):
        return False
