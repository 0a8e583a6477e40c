"""A saved analysis as the shelf lists it, and whether it holds anything of the user's own."""

import json
import re
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from trout_engine._utils import changed_options
from trout_engine.analysis import Analysis
from trout_engine.cache import digest

from .names import names_in
from .origin import marks_by_hand, title_of

KEY = re.compile(r"[0-9a-f]{16}")
UPLOADS = ".files"
"""The suffix of the folder, beside a saved analysis, with the uploads that it was read from."""


def bytes_in(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def holds_own_work(analysis: Analysis) -> bool:
    """Whether the user did something to it by hand, which no computing could bring back."""
    source = analysis.source
    is_curated = analysis.edits or analysis.answers or names_in(analysis) or analysis.metadata
    return bool(is_curated or source.left_out or marks_by_hand(source))


def fingerprint(analysis: Analysis) -> str:
    """The same for two copies of an analysis. The distances stand for the data, which is large."""
    source, clustering = analysis.source, analysis.clustering
    options = source.reading, source.preparation, analysis.path.problem.settings, analysis.cut
    signals = analysis.signals
    # This runs at every move of λ, and `digest` is slow to walk through a long list.
    return digest(
        (source.files, source.example, source.left_out, signals.sample_rate, signals.unit),
        ascii((signals.names, signals.groups)),
        [changed_options(one) for one in options],
        (dict(analysis.answers), analysis.metadata, analysis.design),
        ascii((analysis.cluster_names, analysis.edits)),
        (clustering.labels.astype(np.int64), clustering.distances),
    )


@dataclass(frozen=True)
class Work:
    """A saved analysis: its key, what it is of, and when it was last changed.

    It is ``curated`` if it holds the user's own work, and is then deleted only on request.
    """

    key: str
    title: str
    files: tuple[str, ...]
    edits: int
    time: float
    curated: bool
    names: tuple[str, ...] = ()
    fingerprint: str = ""
    size: int = 0

    @classmethod
    def of(cls, key: str, analysis: Analysis) -> "Work":
        return cls(
            key,
            title_of(analysis.source),
            analysis.source.files,
            len(analysis.edits),
            time.time(),
            holds_own_work(analysis),
            tuple(name for name in analysis.classes() if name != analysis.noise_name()),
            fingerprint(analysis),
        )

    @classmethod
    def at(cls, path: Path) -> "Work | None":
        """What the note beside a saved file says of it; None if there is no such file."""
        try:
            status = path.stat()
            size = status.st_size + bytes_in(path.with_suffix(UPLOADS))
        except OSError:
            return None
        # Of a file without a true note, as a killed server leaves, nothing can be ruled out.
        unknown = cls(path.stem, "An analysis", (), 0, status.st_mtime, True, size=size)
        try:
            note = path.with_suffix(".json")
            about, is_behind = json.loads(note.read_bytes()), note.stat().st_mtime < status.st_mtime
            return replace(
                unknown,
                title=str(about["title"]),
                files=tuple(about["files"]),
                edits=int(about["edits"]),
                time=float(about["time"]),
                curated=bool(about["curated"]) or is_behind,
                names=tuple(map(str, about.get("names", ()))),
                fingerprint="" if is_behind else str(about.get("fingerprint", "")),
            )
        except (OSError, ValueError, TypeError, KeyError):
            return unknown

    def note(self) -> bytes:
        about = {name: value for name, value in vars(self).items() if name != "size"}
        return json.dumps(about).encode()
