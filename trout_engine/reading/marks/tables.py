"""Tables of marks: Raven's, Audacity's, BIDS events, and plain ones. Tables of signals are none."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..._utils.text import counted, listed
from ..._utils.units import SECONDS, time_unit
from ...errors import TroutError
from ..formats.splitting import split_line
from ..tables.cells import MISSING_WORDS, to_number
from ..tables.rates import is_even
from .columns import Columns, columns_in, is_unit_row
from .mark_file import UNLABELLED, Mark, MarkFile

Row = tuple[int, list[str]]
"""A line's number, and its cells."""

RAVEN, AUDACITY = "a Raven selection table", "an Audacity label track"
BIDS, PLAIN = "a BIDS events table", "a table of times"
_MOST_TITLE_LINES = 10
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}((,\d{3})+|(\.\d{3})+)")
_AS_AUDACITY = re.compile(r"-?\d+[.,]\d{6}")
_BROKEN_CELL = re.compile(r'(?<=[\t,;])"[^"\n\t]*\n[^"\t]{0,200}"(?=[\t,;\n]|$)')
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d]+)")
_OWN_HEADER = ["name", "cluster", "cluster_name"]


def read(path: Path, text: str) -> MarkFile | None:
    """The marks in a table, or None if it is no table of marks."""
    text = _BROKEN_CELL.sub(lambda cell: cell[0].replace("\n", " "), text)
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;|")]
    # Audacity gives a label's frequencies on a line of their own, after a backslash.
    lines = [(n, line) for n, line in lines if not line.startswith(("\\", "```"))]
    for place, (_, line) in enumerate(lines[:_MOST_TITLE_LINES]):
        separator = _separator(line)
        cells = split_line(line.lstrip("# "), separator)
        is_data = _time(cells[0] if cells else "") is not None
        is_data = (is_data or any(map(_AS_AUDACITY.fullmatch, cells[1:2]))) and line[0] != "#"
        columns = None if is_data else columns_in(cells)
        if is_data or columns:
            rows = [
                (n, split_line(own, separator))
                for n, own in lines[place + (not is_data) :]
                if not own.startswith("#") and own != (None if is_data else line)
            ]
            if columns and rows and is_unit_row(rows[0][1], columns):
                cells = [
                    f"{a} ({b})" if b else a for a, b in zip(cells, rows.pop(0)[1], strict=False)
                ]
                columns = columns_in(cells)
            if columns:
                return _headed(path, cells, columns, rows)
            # Under a header that names no time, numbers are a signal.
            is_titled = place and not lines[place - 1][1].startswith("#")
            return _bare(path, rows, separator, is_titled=bool(is_titled))
    return None


def _separator(line: str) -> str:
    if marks := [mark for mark in "\t;|" if mark in line]:
        return marks[0]
    if "," in line and not re.fullmatch(r"\s*\d+,\d+\s*", line):
        return ","
    words = line.lstrip("# ").split()
    is_spaced = words[1:] and (_time(words[0]) is not None or len(_roles(words)) > 1)
    return " " if is_spaced else "\t"


def _roles(words: list[str]) -> dict[str, int]:
    columns = columns_in(words)
    return columns.places if columns and not any(w[0] in "([" for w in words) else {}


def _headed(path: Path, header: list[str], columns: Columns, rows: list[Row]) -> MarkFile | None:
    places, names = dict(columns.places), columns.names
    onset = places["onset"]
    if header[: len(_OWN_HEADER)] == _OWN_HEADER:
        if "mark" not in header:
            return None
        ending = "_seconds" * ("mark_seconds" in header)
        own = {"onset": f"mark{ending}", "duration": f"duration{ending}"}
        own |= {"label": "cluster_name", "recording": "source"}
        places = {role: header.index(name) for role, name in own.items() if name in header}
        table = _table(path, PLAIN, rows, places, ["s" if ending else "samples"] * len(header))
        return replace(table, is_plain=False, is_result=True)

    texts = [place for place in columns.others if _holds_text(_cells(rows, place))]
    if "label" not in places and texts:
        places["label"] = texts[0]
    units = [unit or columns.units[onset] for unit in columns.units]
    if names[onset] == "begin time" and ("selection" in names or "low freq" in names):
        table = _raven(path, rows, places, names)
    elif names[onset] == "onset" and re.search(r"(^|_)events\.tsv$", path.name, re.IGNORECASE):
        if "label" not in columns.places and "value" in names:
            places["label"] = names.index("value")
        table = _table(path, BIDS, rows, places, [unit or "s" for unit in units])
    else:
        if (plain := _plain(path, rows, columns, places, units)) is None:
            return None
        table = plain
    if "label" in places and len({*texts, places["label"]}) > 1:
        note = f"Took the labels from its column {listed([header[places['label']]])}."
        table = replace(table, notes=(*table.notes, note))
    return table


def _plain(
    path: Path,
    rows: list[Row],
    columns: Columns,
    places: dict[str, int],
    units: Sequence[str | None],
) -> MarkFile | None:
    """Beside times, numbers are a signal. Beside onsets and offsets, they may describe events."""
    ends = [place for role, place in places.items() if role in ("offset", "duration")]
    lasts = columns.has_onsets and bool(ends)
    others = columns.others
    width = int(np.median([len(cells) for _, cells in rows] or [0]))
    measured = any(
        _is_measured(_cells(rows, place), is_known=place < len(units) and place not in others)
        for place in set(range(width)) - {places["onset"], *ends, places.get("recording")}
    )
    if measured and not lasts:
        return None
    times = [_time(cell) for cell in _cells(rows, places["onset"]) if cell]
    if 2 * times.count(None) >= max(len(times), 1):
        return None
    table = _table(path, PLAIN, rows, places, units)
    is_labelled = "label" in places and _holds_text(_cells(rows, places["label"]))
    if lasts and not measured:
        return table
    onsets = np.array([time for time in times if time is not None])
    # A meter's readings have a start and an end too, and a state may be logged at every sample.
    is_sampled = len(onsets) > 2 and is_even(onsets)
    if is_sampled and (measured or (width > 1 and not is_labelled)):
        return None
    if ends and not lasts and not is_labelled:
        return None  # a length or an offset that was measured in time
    is_certain = not measured and not is_sampled and is_labelled and not ends
    is_ordered = is_labelled or "recording" in places or bool((np.diff(onsets) >= 0).all())
    return replace(table, is_certain=is_certain) if is_ordered else None


def _is_measured(cells: list[str], *, is_known: bool) -> bool:
    """Whether a column holds measurements. Counts and codes, `is_known` by name, are whole."""
    cells = [cell for cell in cells if not _is_missing(cell)]
    if not cells or _holds_text(cells):
        return False
    return not is_known or any(re.search(r"\d[.,]\d*[1-9]", cell) for cell in cells)


def _raven(path: Path, rows: list[Row], places: dict[str, int], names: list[str]) -> MarkFile:
    """Over several sound files, Raven counts time on from one to the next."""
    if "selection" in names and "view" in names:
        # A selection has a row for each view, and the views may differ in what they fill in.
        keys = (names.index("selection"), places["onset"], places.get("recording", 0))
        first: dict[tuple[str, ...], Row] = {}
        for row in rows:
            first.setdefault(tuple(_cells([row], place)[0] for place in keys), row)
        rows = list(first.values())
    table = _table(path, RAVEN, rows, places, ["s"] * len(names))
    files = list(dict.fromkeys(mark.recording for mark in table.marks))
    if files[1:] and "in_file" not in places:
        onsets = [m.onset for m in sorted(table.marks, key=lambda m: files.index(m.recording))]
        if onsets == sorted(onsets):
            problem = (
                "Its times run on from one sound file to the next. In Raven, add the measurement "
                '"File Offset", and save it again.'
            )
            return replace(table, problem=problem)
    return table


def _bare(path: Path, rows: list[Row], separator: str, *, is_titled: bool) -> MarkFile | None:
    """A table without a header: one or two columns of times, and perhaps one of labels."""
    width = max(len(cells) - (cells[-1] == "") for _, cells in rows)
    has_offsets = width > 1 and not _holds_text(_cells(rows, 1))
    if separator == " " and width > 2 + has_offsets:
        if not _holds_text(_cells(rows, 1 + has_offsets)):
            return None
        rows = [(n, [*c[: 1 + has_offsets], " ".join(c[1 + has_offsets :])]) for n, c in rows]
        width = 2 + has_offsets
    if width > 2 + has_offsets:
        return None
    labels = _cells(rows, 1 + has_offsets)
    is_labelled = _holds_text(labels)
    places = {"onset": 0, "label": 1 + has_offsets} | ({"offset": 1} if has_offsets else {})
    is_exact = any(all(map(_AS_AUDACITY.fullmatch, cells[:2])) for _, cells in rows[:2])
    is_audacity = has_offsets and separator == "\t" and (is_exact or "." in "".join(rows[0][1][:2]))
    title, unit = (AUDACITY, "s") if is_audacity else (PLAIN, None)
    table = _table(path, title, rows, places, [unit] * 3)
    if table.problem:
        is_track = is_audacity and is_exact and is_labelled and _begins_as_track(path, rows, places)
        return table if is_track else None
    if not is_labelled and (is_titled or any(re.search(r"\d[.,]\d", label) for label in labels)):
        return None
    onsets, durations = np.array([mark[:2] for mark in table.marks]).T
    if not has_offsets:
        is_rising = (np.diff(onsets) >= 0).all() and onsets[0] >= 0 and np.ptp(onsets) > 0
        return replace(table, is_certain=False) if is_rising else None
    if not _are_stretches(onsets, durations):
        return None
    is_track = is_audacity and is_exact and (durations.any() or len(rows[0][1]) > 2)
    return replace(table, is_certain=is_track or (is_labelled and not is_titled))


def _begins_as_track(path: Path, rows: list[Row], places: dict[str, int]) -> bool:
    """Whether a fault lies in a label track, and is not the sign of a signal."""
    each = (_table(path, AUDACITY, [row], places, ["s"] * 3).marks for row in rows[:100])
    good = np.array([mark[:2] for marks in each for mark in marks])
    return len(good) > 0.5 * len(rows[:100]) and _are_stretches(*good.T)


def _are_stretches(onsets: np.ndarray, durations: np.ndarray) -> bool:
    """Whether most end before the next but one begins, as the values beside times do not."""
    order = np.argsort(onsets, kind="stable")
    onsets, durations = onsets[order], durations[order]
    are_apart = (onsets + durations)[:-2] <= onsets[2:] + 1e-6
    return len(onsets) < 3 or bool(are_apart.mean() > 0.5)


def _table(
    path: Path, title: str, rows: list[Row], places: dict[str, int], units: Sequence[str | None]
) -> MarkFile:
    unit = units[places["onset"]]
    table = MarkFile(
        path,
        title,
        unit="samples" if unit == "samples" else "s" if unit else None,
        is_plain=title == PLAIN,
    )
    timed = [row for row in rows if not _is_missing(_cells([row], places["onset"])[0])]
    # Where a table also counts in samples, that column is of no use beside times.
    places = {
        role: place
        for role, place in places.items()
        if role in ("label", "recording") or (units[place] == "samples") == (unit == "samples")
    }
    try:
        times = {
            role: _times(timed, place, units[place])
            for role, place in places.items()
            if role in ("onset", "offset", "duration", "in_file")
        }
        onsets = times["onset"]
        durations = times["offset"] - onsets if "offset" in times else times.get("duration")
        durations = np.nan_to_num(np.zeros(len(timed)) if durations is None else durations)
        if (durations < 0).any():
            line = timed[int(np.argmax(durations < 0))][0]
            raise TroutError(f"The mark in line {line:,} ends before it begins. Correct it.")
    except TroutError as error:
        return replace(table, problem=str(error))
    if "in_file" in times:
        onsets = np.where(np.isnan(times["in_file"]), onsets, times["in_file"])
    labels, recordings = (
        _cells(timed, places[role]) if role in places else [""] * len(timed)
        for role in ("label", "recording")
    )
    labels = [UNLABELLED if label.lower() in ("", "n/a") else label for label in labels]
    marks = list(map(Mark, onsets.tolist(), durations.tolist(), labels, recordings))
    if any(map(_is_in_seconds, _cells(timed[:1], places["onset"]))):
        table = replace(table, unit="s")
    lost = len(rows) - len(timed)
    notes = (f"Left out {counted(lost, 'row')} without a time.",) * bool(lost)
    return replace(table, marks=marks, notes=notes)


def _times(rows: list[Row], place: int, unit: str | None) -> np.ndarray:
    """A column in seconds, unless its unit is samples or not known. NaN where a cell is empty."""
    cells = _cells(rows, place)
    marked = [cell for cell in cells if re.search(r"\d[.,]\d", cell)]
    if marked and unit != "s" and all(map(_THOUSANDS.fullmatch, marked)):
        if unit == "samples" or any(len(cell) > len("999,999") for cell in marked):
            cells = [re.sub("[.,]", "", cell) for cell in cells]
        elif "," in marked[0] or any(re.fullmatch(r"\d{3}", cell) for cell in cells):
            raise TroutError(
                f'"{marked[0]}" may be a decimal fraction or a number with a thousands mark. '
                'Write its times without thousands marks, or give them in seconds: "onset (s)".'
            )
    is_decimal = not any("." in cell for cell in cells)
    times = np.full(len(cells), np.nan)
    for index, cell in enumerate(cells):
        if _is_missing(cell):
            continue
        if (time := _time(cell, ",." if is_decimal else ".,")) is None:
            raise TroutError(
                f"Line {rows[index][0]:,} has {listed([cell])} in the place of a time. Correct it."
            )
        times[index] = time if _is_in_seconds(cell) else time * SECONDS.get(unit or "", 1.0)
    return times


def _time(cell: str, decimals: str = ".,") -> float | None:
    """A number, or the seconds in a time such as 1:02:03.5 or "250 ms"."""
    if (given := _WITH_UNIT.fullmatch(cell)) and (unit := time_unit(given[2])):
        number = _time(given[1], decimals)
        return None if number is None else number * SECONDS[unit]
    if clock := _CLOCK.fullmatch(cell):
        return (
            3600 * float(clock[1] or 0) + 60 * float(clock[2]) + float(clock[3].replace(",", "."))
        )
    numbers = (to_number(cell, decimal) for decimal in decimals)
    return next((number for number in numbers if number is not None and abs(number) < 1e18), None)


def _is_in_seconds(cell: str) -> bool:
    return ":" in cell or bool(_WITH_UNIT.fullmatch(cell))


def _cells(rows: list[Row], place: int) -> list[str]:
    return [cells[place] if place < len(cells) else "" for _, cells in rows]


def _is_missing(cell: str) -> bool:
    return not cell or cell.lower() in MISSING_WORDS


def _holds_text(cells: list[str]) -> bool:
    """Whether most of a column is words. A number with a unit is none, and nor is a date."""
    filled = [cell for cell in cells if not _is_missing(cell)]
    words = sum(not re.match(r"[-+−(<>$€£]?\s*[.,]?\d", cell) for cell in filled)
    return 2 * words > len(filled)
