"""Bytes in any character set, with any line ends, as UTF-8 with line feeds."""

import codecs
import re
from contextlib import suppress

from ..._utils.text import STRAY_BYTE, mend_bytes
from ...errors import TroutError
from ..options import ReadOptions
from ..series import Findings, NoNumbersError, NotTextError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LEGACY = ["cp1251", "cp1252", "cp1253", "cp932", "gb18030", "big5", "cp949", "koi8_r", "cp1255"]
# The encoding is guessed from this many bytes, so that a large file takes no longer.
_SAMPLE = 65536


def decode(data: bytes, options: ReadOptions, findings: Findings) -> bytes:
    encoding = options.encoding or _marked(data)
    if encoding is None:
        # Loggers that lose power leave the rest of the file as zeros.
        data = data.rstrip(b"\0\x1a")
        _refuse_binary(data)
        encoding = "utf-8" if _is_utf8(data) else _guess_legacy(data)
        if encoding != "utf-8" and (mended := _mend(data)):
            data, encoding = mended, "utf-8"
            findings.note("The text mixes UTF-8 with a Western code page. Check the names.")
    findings.guesses["encoding"] = encoding
    if options.encoding is None and encoding != "utf-8":
        findings.note(f"Read the text as {encoding}. If names look wrong, set the encoding.")
    if encoding != "utf-8" or not data.isascii():
        try:
            data = data.decode(encoding).encode()
        except UnicodeError as error:
            raise (TroutError if options.encoding else NotTextError)(
                f"It is not {encoding} text, or is cut short ({error}). Set the encoding, or save "
                "it as UTF-8."
            ) from None
        data = data.removeprefix(codecs.BOM_UTF8)
        _refuse_binary(data)
    if b"\r" in data:
        data = data.replace(b"\r", b"") if _all_paired(data) else _mixed_line_ends(data)
    if not data or data.isspace():
        raise NoNumbersError("It is empty. Save or export it again.")
    return data


def whole_lines(start: bytes) -> bytes:
    end = max(start.rfind(b"\n"), start.rfind(b"\r"))
    # In UTF-16, a letter has two bytes.
    return start[: end - end % 2 if b"\0" in start else end]


def label_text(field: bytes) -> str:
    """A name or unit from a header, which is UTF-8 if it can be and else Western."""
    field = bytes(field).split(b"\0")[0].removeprefix(codecs.BOM_UTF8)
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return field.decode(encoding).strip()
    return field.decode("latin-1").strip()


def _all_paired(data: bytes) -> bool:
    return re.search(rb"\r[^\r\n]", data) is None


def _mixed_line_ends(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _marked(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or that zeros in every other byte do."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


def _refuse_binary(data: bytes) -> None:
    start = data[:_SAMPLE]
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > 0.02 * len(start):
        raise NotTextError(
            "It is not text, nor a format that TROUT knows; or it is damaged. Export the data as "
            "CSV, Excel, MATLAB, NumPy, HDF5, Parquet, WAV, FLAC or EDF."
        )


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _mend(data: bytes) -> bytes | None:
    """UTF-8 with a few stray bytes from a Western code page, as edits on two systems leave it."""
    text = data[:_SAMPLE].decode(errors="surrogateescape")
    strays = len(STRAY_BYTE.findall(text))
    if len(re.findall("[\xa0-\udc7f\udd00-\uffff]", text)) < 2 * max(strays, 1):
        return None
    return mend_bytes(data.decode(errors="surrogateescape")).encode()


def _guess_legacy(data: bytes) -> str:
    """The code page. Statistics mislead on a lone µ or °, so Western text is known by its shape."""
    lines = b"\n".join(line for line in data[:_SAMPLE].splitlines() if not line.isascii())
    runs = re.findall(rb"[\x80-\xff]+", lines)
    if sum(len(run) for run in runs if len(run) > 2) > 0.3 * sum(map(len, runs)):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[^,;\t\n]*[\x80-\xff][^,;\t\n]*", lines[:4096]))
        if best := from_bytes(words, cp_isolation=_LEGACY).best():
            return best.encoding
    unassigned = re.search(rb"[\x81\x8d\x8f\x90\x9d]", data)
    return "latin-1" if unassigned else "cp1252"
