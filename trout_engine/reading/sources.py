"""From the paths that a user gives to the files to read: folders, archives and companions."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from .._utils.text import listed, mend_bytes, shorten
from ..errors import TroutError
from .archives import Unpacker, check_file_count, check_file_size, is_archive
from .bids import is_sidecar
from .companions import Headers, is_annotation, is_other_annotation
from .formats import JSON, MARKS, TEXT, format_of
from .marks.recognising import OWN_ANNOTATIONS, marks_in
from .series import Findings, shared_start
from .source import Source, paired, with_marks_beside
from .stations import by_station

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

# Enough for a .tar.gz in a zip, and an end to archives that hold themselves.
_DEEPEST_ARCHIVE = 3
_FOLDERS = re.compile(r"(?<![\w.\\])(/|[A-Z]:\\)[^'\"]*[/\\]")
_SYSTEM = re.compile(r"\..*|__MACOSX|__pycache__|~\$.*|Thumbs\.db|desktop\.ini", re.IGNORECASE)
_NOT_DATA = re.compile(
    r"(readme|licen[cs]e|changelog|citation|records|annotators|sha\d+sums)(\.\w+)?|"
    r".*\.(md|rst|pdf|docx?|pptx?|odt|rtf|html?|xml|json|ya?ml|toml|ini|cfg|set|py|ipynb|r|m|sh|"
    r"png|jpe?g|gif|bmp|tiff?|svg|fig|mp4|avi|mov|exe|dll|lnk|sfz|arff|event|tdms_index|qbn)",
    re.IGNORECASE,
)
_SHARED_SUFFIXES = (".set", ".cfg", ".json")
"""Other programs keep their settings under these, so the content decides."""


@contextmanager
def blaming(label: str, title: str) -> Iterator[None]:
    """Put a file's name in front of any message, and make one of whatever else goes wrong.

    The libraries behind the formats raise all manner of errors on a damaged file.
    """
    label = mend_bytes(label)
    try:
        yield
    except TroutError as error:
        error.args = (f"{label}: {error}",)
        raise
    except MemoryError:
        raise TroutError(
            f"{label}: There is not enough memory to read it. Use a smaller file."
        ) from None
    except BaseException as error:
        # A panic in a library written in Rust is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        if isinstance(error, PermissionError):
            raise TroutError(
                f"{label}: It may not be read. Close it elsewhere, or check its permissions."
            ) from error
        cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
        cause = _FOLDERS.sub("", cause)  # where an upload is kept is not for its sender to see
        raise TroutError(
            f"{label}: It could not be read as {title} ({shorten(cause, 120)}). It may be damaged "
            "or cut off: copy or export it again."
        ) from error


def find_sources(
    given: Paths, scratch: Path, findings: Findings, *, partial: bool = False
) -> list[Source]:
    """The files to read, with their marks. One that is read in `partial` stretches may be large."""
    sources, strays = with_their_marks(gather_sources(given, scratch, findings, partial=partial))
    if not sources:
        return [replace(source, format=MARKS, asked=True) for source in strays]
    if any(source.asked for source in strays) and not any(source.marks for source in sources):
        raise TroutError(unmatched(strays[0], sources))
    names = [source.path.name for source in strays]
    findings.left_out(names, "marks that match no recording. Name each like its recording")
    common = shared_start([source.folders for source in sources])
    return [replace(source, folders=source.folders[common:]) for source in sources]


def with_their_marks(sources: list[Source]) -> tuple[list[Source], list[Source]]:
    """The recordings, each with its marks; and the files of marks that match none."""
    sources = paired(sources, is_last=True)
    recordings = with_marks_beside([source for source in sources if not source.is_marks])
    return by_station(recordings), [source for source in sources if source.is_marks]


def unmatched(stray: Source, recordings: list[Source]) -> str:
    """What to say of a file of marks that belongs to none of the recordings."""
    assert stray.table is not None
    start = f"{stray.table.name}: It is {stray.table.title}"
    if not recordings:
        return f"{start}, which holds marks and no signals. Give it together with its recording."
    if named := sorted({mark.recording for mark in stray.table.marks} - {""}):
        return f"{start} with marks of {listed(named)}. Give those too, or correct the names in it."
    return (
        f"{start}, but its name matches none of {listed(one.path.name for one in recordings)}. "
        f"Name it like its recording, such as {listed([recordings[0].stem + stray.path.suffix])}."
    )


def gather_sources(
    given: Paths, scratch: Path, findings: Findings, *, partial: bool = False
) -> list[Source]:
    """The files in `given`, among which those of marks may still lack their recording."""
    paths = _as_paths(given)
    unpacker = Unpacker(scratch)
    shared = Counter(path.parent for path in paths)
    # "normal/*.wav faulty/*.wav" gives groups as the two folders would.
    by_folder = len(shared) > 1 and max(shared.values()) > 1
    sources: list[Source] = []
    for path in paths:
        if path.suffix.lower() == ".tdms_index" and len(paths) > 1:
            continue
        if not path.exists():
            raise TroutError(f"{path}: There is no such file or folder. Check the spelling.")
        folders = (path.resolve().parent.name,) if by_folder else ()
        if len(paths) > 1 and (path.is_dir() or path.suffix.lower() == ".zip"):
            folders = (path.resolve().name if path.is_dir() else path.stem,)
        sources += _expand(path, folders, True, unpacker, findings, 0)
        check_file_count(len(sources))
    sources = _with_headers(_without_sidecars(sources, findings), Headers(), findings)
    if sources[1:]:
        sources = _without_results(sources, findings)
    if any(source.format.recording for source in sources):
        described = [source for source in sources if _is_json(source)]
        findings.left_out([source.path.name for source in described], "not data files")
        sources = [source for source in sources if not _is_json(source)]
    for source in sources:
        if not (partial and source.format.seeks):
            with blaming(source.path.name, "a file"):
                check_file_size(source.path.stat().st_size)
    if not sources:
        raise TroutError(f"{paths[0].name}: There are no data files in it. Choose another.")
    common = shared_start([source.folders for source in sources])
    return [
        replace(source, folders=tuple(map(mend_bytes, source.folders[common:])))
        for source in sources
    ]


def _as_paths(given: Paths) -> list[Path]:
    try:
        paths = [Path(p) for p in ([given] if isinstance(given, str | os.PathLike) else given)]
    except TypeError:
        raise TroutError(
            f"Files are given by their paths, not as {type(given).__name__}. Data that is "
            "already in memory can be clustered as it is."
        ) from None
    if not paths:
        raise TroutError("No files were given. Give a file, a folder or a zip archive.")
    return [
        path.expanduser() if path.parts[:1] == ("~",) else path for path in dict.fromkeys(paths)
    ]


def _expand(
    path: Path,
    folders: tuple[str, ...],
    asked: bool,
    unpacker: Unpacker,
    findings: Findings,
    depth: int,
) -> list[Source]:
    if not path.is_dir():
        with blaming(path.name, "an archive" if is_archive(path) else "a file"):
            if not path.is_file():
                raise TroutError("It is not an ordinary file. Save the data to a file first.")
            if not is_archive(path):
                kind = format_of(path)
                return [Source(path, kind, folders, asked, table=marks_in(path, kind))]
            check_file_size(path.stat().st_size)
            if depth >= _DEEPEST_ARCHIVE:
                raise TroutError("It lies inside too many other archives. Unpack it first.")
            unpacked = unpacker.unpack(path)
        if unpacked.is_dir() and not asked:
            folders = (*folders, path.stem)
        found = _expand(unpacked, folders, asked, unpacker, findings, depth + 1)
        return found if unpacked.is_dir() else [replace(one, packed=path) for one in found]

    sources: list[Source] = []
    documents = []
    for file in _walk(path):
        if _is_document(file):
            documents.append(file.name)
        else:
            below = (*folders, *file.relative_to(path).parts[:-1])
            sources += _expand(file, below, False, unpacker, findings, depth)
    sources = _with_headers(_without_sidecars(sources, findings), Headers(), findings)
    sources = _without_results(sources, findings)
    # Beside other data, JSON describes them.
    if not all(map(_is_json, sources)):
        documents += [source.path.name for source in sources if _is_json(source)]
        sources = [source for source in sources if not _is_json(source)]
    sources = paired(sources, is_last=len(sources) == 2)
    tables = {source for source in sources if source.format is TEXT and not source.is_marks}
    if len(tables) <= sum(source.format.recording for source in sources):
        names = [source.path.name for source in sources if source in tables]
        findings.left_out(names, "text beside the recordings")
        sources = [source for source in sources if source not in tables]
    findings.left_out(documents, "not data files")
    return sources


def _without_sidecars(sources: list[Source], findings: Findings) -> list[Source]:
    """Their recordings find them by name."""
    names = [source.path.name for source in sources if is_sidecar(source.path)]
    if len(names) == len(sources) and all(source.asked for source in sources):
        return sources  # they are refused, unless the options ask for their columns
    if names:
        findings.note(f"Took {listed(names)} as describing the recordings, and not as signals.")
    return [source for source in sources if not is_sidecar(source.path)]


def _without_results(sources: list[Source], findings: Findings) -> list[Source]:
    """TROUT's own events are marks only when they are asked for, lest each run follow the last."""

    def is_result(source: Source) -> bool:
        if source.table is not None:
            return source.table.is_result and not source.asked
        return source.path.suffix == OWN_ANNOTATIONS and is_annotation(source.path)

    results = dict.fromkeys(filter(is_result, sources))
    findings.left_out(
        [source.path.name for source in results],
        "events that TROUT wrote. To use them as marks, give the .txt file by its name",
    )
    return [source for source in sources if source not in results]


def _is_document(file: Path) -> bool:
    if file.suffix.lower() not in _SHARED_SUFFIXES or not file.is_file():
        return bool(_NOT_DATA.fullmatch(file.name))
    with blaming(file.name, "a file"):
        return format_of(file) is TEXT


def _is_json(source: Source) -> bool:
    return source.format.module == JSON.module


def _walk(folder: Path) -> list[Path]:
    """The files under a folder, with "take2" before "take10"."""
    files: list[Path] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not _SYSTEM.fullmatch(name)]
        files += [Path(parent, name) for name in names if not _SYSTEM.fullmatch(name)]
        check_file_count(len(files))
    return sorted(files, key=lambda file: [_natural(part) for part in file.parts])


def _natural(name: str) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name


def _with_headers(sources: list[Source], headers: Headers, findings: Findings) -> list[Source]:
    """The sources, with all the files of one recording replaced by its first header."""
    kept: dict[Path, Source] = {}
    others = []
    for source in sources:
        with blaming(source.path.name, "a file"):
            header = None if source.format.split else headers.owner(source.path, source.format)
            if header and is_other_annotation(source.path, header):
                others.append(source.path.name)
            if header:
                source = replace(source, path=header, format=format_of(header), table=None)
        kept.setdefault(source.path, source)
    findings.left_out(others, "further annotations. To use one, give it the suffix .atr")
    split = [path for path, source in kept.items() if source.format.split]
    segments = {part for path in split if split[1:] for part in headers.parts(path)}
    # Headers that list each other are left for their reader to refuse.
    return [source for path, source in kept.items() if path not in segments] or [*kept.values()]
