"""Each visitor's analyses, saved in the user's own folder as they work."""

import atexit
import hashlib
import shutil
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from trout_engine import TroutError
from trout_engine.analysis import Analysis
from trout_engine.export import SUFFIX, cannot_write, load_analysis, replacing, save_analysis

from .origin import Files
from .room import check_size, make_room, most_bytes, remove, root_folder, sweep, works_in
from .upload import as_upload, copy_files
from .works import KEY, UPLOADS, Work, bytes_in

# Larger uploads would crowd out the analyses, and are not kept.
_UPLOAD_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class _Request:
    work: Work
    analysis: Analysis
    upload: Files | None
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
        found = {work.key: work for work in works_in(self.folder).values()}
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

    def upload_of(self, key: str, analysis: Analysis) -> Files | None:
        """The uploaded files behind this work, if they were kept."""
        path = self._path(key)
        with self._changed:
            request = self._waiting.get(path)
        if request and request.upload:
            return request.upload
        return as_upload(path.with_suffix(UPLOADS), analysis.source.files)

    def save(
        self,
        key: str,
        analysis: Analysis,
        delay: float,
        done: Callable[[TroutError | None], object],
        upload: Files | None = None,
    ) -> Work:
        """Write it after ``delay`` seconds, unless a later state comes first, and call ``done``.

        The ``upload`` that it was read from is kept too, so that it can be read in another way.
        """
        work = Work.of(key, analysis)
        with self._changed:
            self._waiting[self._path(key)] = _Request(
                work, analysis, upload, time.monotonic() + delay, done
            )
            if Shelf._writer is None:
                Shelf._writer = threading.Thread(target=_write_on, name="trout-save", daemon=True)
                Shelf._writer.start()
                atexit.register(write_all)
            self._changed.notify()
        return work

    def delete(self, key: str) -> None:
        path = self._path(key)
        with self._writing, self._changed:
            self._waiting.pop(path, None)
            try:
                remove(path)
            except OSError as error:
                raise cannot_write(path, error) from error

    def clear(self) -> None:
        """Delete all of this visitor's work."""
        with self._writing, self._changed:
            for path in [path for path in self._waiting if path.parent == self.folder]:
                del self._waiting[path]
            shutil.rmtree(self.folder, ignore_errors=True)

    def _path(self, key: str) -> Path:
        if not KEY.fullmatch(key):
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
    analysis = request.analysis
    arrays = [analysis.source.signals.values, analysis.signals.values, analysis.clustering.aligned]
    arrays += [analysis.path.problem.rows, *(frame.centroids for frame in analysis.path.frames)]
    check_size(sum(array.nbytes for array in arrays))
    path.parent.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.parent.mkdir(mode=0o700, exist_ok=True)
    sweep(path.parent.parent)
    kept, upload = path.with_suffix(UPLOADS), request.upload and request.upload.paths[0].parent
    if upload and bytes_in(upload) > _UPLOAD_SHARE * most_bytes():
        upload = None
    with replacing(path) as file:
        save_analysis(analysis, file)
        make_room(path, file.tell() + bytes_in(upload or kept), is_curated=request.work.curated)
    if upload and not kept.exists():
        # Part of a file must never be read for all of it. The analysis is safe in any case.
        draft = path.with_name(f".trout-{path.stem}.part")
        shutil.rmtree(draft, ignore_errors=True)
        with suppress(OSError):
            copy_files(upload, draft)
            draft.rename(kept)
        shutil.rmtree(draft, ignore_errors=True)
    with replacing(path.with_suffix(".json")) as file:
        file.write(request.work.note())
